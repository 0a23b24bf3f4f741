/** The manifest and the index files, and the checkpoints that replace them. */
export { Checkpointer } from './checkpointer.js'
export { generationOf, indexFileName, REQUIRED_KINDS } from './index-file.js'
export {
  decodeState,
  headOf,
  type Identity,
  type IndexDescriptor,
  type Manifest,
  MANIFEST,
  newSecret,
  writeManifest,
} from './manifest.js'
export { beginLog, createStore, prepareLog, type SealedStore } from './new-store.js'
export {
  addMarker,
  hasMarker,
  removeMarker,
  REPLICA_MARKER,
  requireFinishedReplica,
  UNFINISHED_MARKER,
} from './replica-marker.js'
export { SavedIndex } from './saved-index.js'
export {
  BACKUP_MARKER,
  findManifest,
  headerOf,
  isDataName,
  isOurs,
  listStore,
  nextNumber,
  noStore,
  originOf,
} from './store-files.js'
export { upgrade } from './upgrade.js'
