/** Secondary indexes: their definitions, their entries, and which entries a write adds and removes. */
export { CatalogReader } from './catalog-reader.js'
export { Catalog, type IndexChange, type StoredCatalog } from './catalog.js'
export { anIndexName, type Build, checkDefinition, DEFINITION_FIELDS, nameIndex } from './definition.js'
export { INDEX_REFUSALS, Indexer } from './indexer.js'
export { countIn, KEY_ORDER, type KeyCursor, type Order, positionOf } from './order.js'
export { idOf, rangeOfIds, SecondaryIndex, textOf } from './secondary-index.js'
export { SecondaryWrites } from './secondary-writes.js'
