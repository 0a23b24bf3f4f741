/** The running totals of a partition's records. */
import { PARTITION_HEADER_BYTES } from '@firkin/files'
import { RecordType } from './layout.js'

/** What is known of a partition's records without reading them again. */
export interface PartitionSummary {
  id: number
  size: number
  capacity: number
  /** Puts and tombstones. */
  entries: number
  /** Bounds on the versions of the puts, tombstones and epochs. Both are 0 while there is none. */
  firstVersion: number
  lastVersion: number
  /** Bytes of epoch records, which every merge keeps. */
  epochBytes: number
  /** Bytes of shape records, which a merge writes anew for the documents that it keeps. */
  shapeBytes: number
}

export function emptySummary(id: number, capacity: number): PartitionSummary {
  return {
    id,
    size: PARTITION_HEADER_BYTES,
    capacity,
    entries: 0,
    firstVersion: 0,
    lastVersion: 0,
    epochBytes: 0,
    shapeBytes: 0,
  }
}

/** Accounts for one more record at the end of a partition. */
export function addToSummary(
  summary: PartitionSummary,
  type: RecordType,
  version: number,
  size: number,
): void {
  summary.size += size
  if (type === RecordType.Put || type === RecordType.Tombstone) summary.entries++
  else if (type === RecordType.Epoch) summary.epochBytes += size
  else {
    if (type === RecordType.Shape) summary.shapeBytes += size
    return
  }
  if (summary.firstVersion === 0) summary.firstVersion = version
  summary.lastVersion = version
}
