/** The encoding of plain objects, whose field names are stored once; and CBOR, for what is no document. */
export { decodeCbor, encodeCbor } from './cbor.js'
export { decodeDocument, MalformedDocument } from './decoder.js'
export { Documents } from './documents.js'
export { Verdict } from './encoder.js'
export { isExtended, MAX_DOCUMENT_BYTES, MAX_NESTING, shapeCountOf, shapeIdOf, shapeIdsOf } from './layout.js'
export { MAX_SHAPES, MAX_TABLE_BYTES, ShapeTable, type StoredShapes } from './shape-table.js'
export { Shape } from './shape.js'
