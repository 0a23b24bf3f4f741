/** Versions, expiry and the limits of history. */
export { Expiry, type Horizon, Moment } from './expiry.js'
export { hasPassed, type Lineage, type Point, pointAt } from './lineage.js'
export { Receipts, type StoredReceipts } from './receipts.js'
export { latestOf, Retention } from './retention.js'
export { pastFloorOf, State, type StoredOptions, type StoredState } from './state.js'
export { randomId, requireNotSkipped, Timeline, versionGone } from './timeline.js'
