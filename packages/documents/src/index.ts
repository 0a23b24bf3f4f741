/** The encoding of plain objects, whose field names are stored once. */
export { decodeDocument, MalformedDocument } from './decoder.js'
export { Documents } from './documents.js'
export { Verdict } from './encoder.js'
export { MAX_DOCUMENT_BYTES, MAX_NESTING, shapeCountOf, shapeIdOf, shapeIdsOf } from './layout.js'
export { MAX_SHAPES, MAX_TABLE_BYTES, ShapeTable, type StoredShapes } from './shape-table.js'
export { Shape } from './shape.js'
