/** `firkin/level`. Whatever is exported here is supported for good. */
export { FirkinLevel } from './database.js'
export type {
  FirkinChainedBatch,
  FirkinLevelOptions,
  LevelIteratorOptions,
  LevelOpenOptions,
  LevelWriteOptions,
} from './types.js'
