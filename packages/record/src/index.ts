/** Records and partitions: their layout, and how they are read and written. Users get `tools`, as `firkin/record`. */
export { checkedSpans } from './checked-spans.js'
export {
  draftEpoch,
  draftShape,
  draftState,
  draftSyncMark,
  type Epoch,
  EPOCH_ID_BYTES,
  isAfter,
  isSyncMark,
  learnShape,
  type Position,
  readEpoch,
  readState,
  readSyncMark,
} from './control.js'
export { definitionBytesOf, Definitions } from './definitions.js'
export { type Digest, digestPartition } from './digest.js'
export { Draft, writeCrc } from './draft.js'
export {
  checkedKey,
  type HashSecret,
  isDetached,
  Key,
  KeyPrefix,
  nameKey,
  PrefixedKey,
  wordsFor,
} from './key.js'
export {
  HEADER_BYTES,
  MAX_KEY_BYTES,
  MAX_VALUE_BYTES,
  NEVER,
  OPTIONAL_FIELD_BYTES,
  RecordType,
  UNLINKED,
  ValueType,
} from './layout.js'
export {
  decodePartitionHeader,
  encodePartitionHeader,
  newIdentity,
  NO_PREDECESSOR,
  type PartitionHeader,
  PartitionKind,
  readPartitionHeader,
  type StoreIdentity,
} from './partition-header.js'
export { addToSummary, emptySummary, type PartitionSummary } from './partition-summary.js'
export { type OutputSettings, PartitionWriter } from './partition-writer.js'
export { draftReceipt, readReceipt, type Receipt, Wholeness } from './receipt.js'
export { endOfContent, RecordCursor, type RecordSource, Step } from './record-cursor.js'
export { Fault, RecordView, unknownRecord } from './record-view.js'
export { type Shapeless, withoutShapes } from './shapeless.js'
export { endOfTuple, hasNullPart, TUPLE_LAYOUT, TupleTag } from './tuple-layout.js'
export { type OrderInput, VersionOrder } from './version-order.js'
export * from './tools/index.js'
