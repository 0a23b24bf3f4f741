/** The index: where each key's record is. */
export { Budget } from './budget.js'
export { isLoneTombstone } from './history.js'
export { type DirectoryParts, KeyDirectory, type Ledger, type Totals } from './key-directory.js'
export {
  aKey,
  ALL_KEYS,
  boundsOf,
  bytesOf,
  endingBefore,
  isInRange,
  type KeyRange,
  keyRangeOf,
  narrowed,
} from './key-range.js'
export { Layers, type OpenRun } from './layers.js'
export { indexDamage, OpenSegment, OpenSegments } from './open-segments.js'
export { PastView } from './past-view.js'
export { type Clearing, type Perspective, Present } from './present.js'
export { Advance, RangeCursor } from './range-cursor.js'
export { estimateBytes } from './range-size.js'
export { Recency } from './recency.js'
export { Sweeper } from './sweeper.js'
export { Table } from './table.js'
export { Victims } from './victims.js'
export { View } from './view.js'
