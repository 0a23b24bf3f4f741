import type { Block } from '@firkin/base'
import { Location } from './location.js'

enum Field {
  /** The new record's version, and where it starts in its block. */
  RecordVersion,
  RecordStart,
  Partition,
  Offset,
  Size,
  Version,
  ExpiresAt,
  Standing,
  Count,
}

const USUAL_LENGTH = 4096 * Field.Count

/** What each unwritten record replaced in the key directory, so that a failed write can be taken back. */
export class UndoLog {
  private readonly usualEntries = new Float64Array(USUAL_LENGTH)
  private entries = this.usualEntries
  private length = 0
  /** The blocks that the records are in, each with the first version that it has. */
  private readonly blocks: { block: Block; firstVersion: number }[] = []

  /** `Infinity` if there is nothing to undo. */
  get firstVersion(): number {
    return this.length === 0 ? Infinity : this.entries[Field.RecordVersion]
  }

  /** For `count` records in a block. Once the directory has changed, it is too late to fail. */
  makeRoom(count: number, block: Block, firstVersion: number): void {
    if (this.blocks.at(-1)?.block !== block) this.blocks.push({ block, firstVersion })
    if (this.length + count * Field.Count <= this.entries.length) return
    const entries = new Float64Array(this.entries.length * 2)
    entries.set(this.entries)
    this.entries = entries
  }

  add(version: number, start: number, replaced: Location): void {
    const { entries, length: at } = this
    this.length += Field.Count
    entries[at + Field.RecordVersion] = version
    entries[at + Field.RecordStart] = start
    entries[at + Field.Partition] = replaced.partition
    if (replaced.partition === 0) return
    entries[at + Field.Offset] = replaced.offset
    entries[at + Field.Size] = replaced.size
    entries[at + Field.Version] = replaced.version
    entries[at + Field.ExpiresAt] = replaced.expiresAt
    entries[at + Field.Standing] = replaced.standing
  }

  forgetThrough(version: number): void {
    const { entries, blocks, length } = this
    let kept = length
    while (kept > 0 && entries[kept - Field.Count + Field.RecordVersion] > version) kept -= Field.Count
    this.length -= kept
    if (this.length > 0) {
      entries.copyWithin(0, kept, length)
      while (blocks.length > 1 && blocks[1].firstVersion <= this.firstVersion) blocks.shift()
    } else {
      while (blocks.length > 0) blocks.pop()
      if (entries.length > 16 * USUAL_LENGTH) this.entries = this.usualEntries
    }
  }

  /** Empties itself into `undo`, newest record first. */
  unwind(undo: (block: Block, start: number, replaced: Location) => void): void {
    const { entries, blocks } = this
    const replaced = new Location()
    while (this.length > 0) {
      const at = (this.length -= Field.Count)
      while (blocks.at(-1)!.firstVersion > entries[at + Field.RecordVersion]) blocks.pop()
      replaced.partition = entries[at + Field.Partition] | 0
      replaced.offset = entries[at + Field.Offset] | 0
      replaced.size = entries[at + Field.Size] | 0
      replaced.version = entries[at + Field.Version]
      replaced.expiresAt = entries[at + Field.ExpiresAt]
      replaced.standing = entries[at + Field.Standing] | 0
      undo(blocks.at(-1)!.block, entries[at + Field.RecordStart] | 0, replaced)
    }
    this.forgetThrough(Infinity)
  }
}
