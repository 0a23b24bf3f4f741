/** The index on disk: sorted, immutable runs, and how they are read, written and compacted. */
export { type CompactionOutcome, compactLayers, type LayersToRead, walkLayers } from './compaction.js'
export { CursorMerge } from './cursor-merge.js'
export { compareKeys, type EntryCursor, type KeySpan } from './cursor.js'
export { EntryKind, IndexEntry, type Location, Space } from './entry.js'
export { INDEX_ID_BYTES, loadFields } from './fields.js'
export { KeyBuffer } from './key-buffer.js'
export { NodeReader } from './node.js'
export { type Floor, type Keep, type Pruned, Pruner, type PruningRules, raise } from './pruner.js'
export { NO_ROW, ROW_BYTES, RowCursor, Rows, type RowsImage } from './rows.js'
export type { RunOutput } from './run-writer.js'
export { RunCursor, SortedRun } from './run.js'
export {
  INDEX_MAGIC,
  malformedSector,
  openIndexFile,
  PAYLOAD_BYTES,
  readSectors,
  requireSectors,
  SECTOR_BYTES,
  type Sectors,
  SectorStream,
  SectorWriter,
} from './sectors.js'
export {
  layoutOf,
  Segment,
  SEGMENT_FILES,
  type SegmentFile,
  segmentFileName,
  type StoredSegment,
} from './segment.js'
export { ListMerge, MAX_SORTED_ROWS, sortRows } from './sort.js'
