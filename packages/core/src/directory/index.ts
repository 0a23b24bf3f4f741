/** The index: where each key's record is. */
export { Census } from './census.js'
export { KeyDirectory, type ShardSource, type Write } from './key-directory.js'
export { Location, Place, type PlaceVisitor, SIZE_MASK, Standing, Superseded } from './location.js'
export {
  aKey,
  bytesOf,
  endingBefore,
  estimateBytes,
  isInRange,
  KeyOrder,
  type KeyRange,
  keyRangeOf,
  RangeCursor,
} from './order/index.js'
export { NO_ENTRY, PastPostings } from './past-postings.js'
export { PendingWrites, PREFETCH_KEYS } from './pending-writes.js'
export { postingOf, shardIndexOf, type ShardTable } from './posting-id.js'
export { NO_POSTING } from './postings.js'
export { type Clearing, isCleared, type Perspective, Present } from './present.js'
export { Pruner } from './pruner.js'
export { Recency } from './recency.js'
export { Shard, type ShardImage } from './shard.js'
export { Sweeper } from './sweeper.js'
export { Victims } from './victims.js'
