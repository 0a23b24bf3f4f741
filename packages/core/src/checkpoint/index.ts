/** The manifest and the index files, and the checkpoints that replace them. */
export { Checkpointer } from './checkpointer.js'
export { type Claim, Compactor, type CompactorParts } from './compactor.js'
export { IndexFiles } from './index-files.js'
export {
  decodeManifest,
  decodeState,
  encodeManifest,
  type Identity,
  type Manifest,
  MANIFEST,
  newSecret,
  readManifestHead,
  readManifestBytes,
  writeManifest,
} from './manifest.js'
export { beginLog, createStore, prepareLog, type SealedStore } from './new-store.js'
export { Rebuild, REBUILD_CHANNEL } from './rebuild.js'
export { loadRecency } from './recency-file.js'
export {
  addMarker,
  FENCED_MARKER,
  hasMarker,
  removeMarker,
  REPLICA_MARKER,
  requireFinishedReplica,
  storedFenceOf,
  UNFINISHED_MARKER,
} from './replica-marker.js'
export {
  filesOfIndex,
  type IndexFile,
  indexIdOf,
  payloadsOf,
  type SavedCatalog,
  segmentFileNames,
  type StoredIndex,
  withRuns,
} from './saved-index.js'
export { SeparateLedger } from './separate-ledger.js'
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
