import { PARTITION_HEADER_BYTES } from '@firkin/files'

/** There is at most one entry in each 64 KiB. */
const STRETCH_SHIFT = 16

/**
 * Maps a few versions to offsets in one partition, so that a feed need not read it from the start. It has what this
 * process has come across.
 */
export class SparseIndex {
  private readonly byStretch = new Map<number, { offset: number; version: number }>()
  private lastStretch = 0

  /**
   * Notes the end of a record. No record before the offset has a later version, and every put, tombstone and epoch
   * after it has one.
   */
  note(offset: number, version: number): void {
    const stretch = offset >>> STRETCH_SHIFT
    if (stretch === this.lastStretch) return
    this.lastStretch = stretch
    if (!this.byStretch.has(stretch)) this.byStretch.set(stretch, { offset, version })
  }

  /** The offsets between which the records after a version begin, in a partition of this size. */
  around(version: number, size: number): { from: number; to: number } {
    let from = PARTITION_HEADER_BYTES
    let to = size
    for (const entry of this.byStretch.values()) {
      if (entry.version > version) to = Math.min(to, entry.offset)
      else if (entry.offset <= size) from = Math.max(from, entry.offset)
    }
    return { from, to }
  }
}
