import { type Key, RecordView } from '@firkin/record'
import { Location } from '../directory/location.js'
import type { Contents } from '../engines/contents.js'
import type { Tail } from '../partitions/records.js'

enum Field {
  /** Where the new record is. Its key and version are read from there. */
  RecordOffset,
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

  /** `key` is scratch space. */
  constructor(
    private readonly contents: Contents,
    private readonly key: Key,
  ) {}

  /** For one `add`. Once the directory has changed, it is too late to fail. */
  makeRoom(): void {
    if (this.length < this.entries.length) return
    const entries = new Float64Array(this.entries.length * 2)
    entries.set(this.entries)
    this.entries = entries
  }

  add(recordOffset: number, replaced: Location): void {
    const { entries, length: at } = this
    this.length += Field.Count
    entries[at + Field.RecordOffset] = recordOffset
    entries[at + Field.Partition] = replaced.partition
    if (replaced.partition === 0) return
    entries[at + Field.Offset] = replaced.offset
    entries[at + Field.Size] = replaced.size
    entries[at + Field.Version] = replaced.version
    entries[at + Field.ExpiresAt] = replaced.expiresAt
    entries[at + Field.Standing] = replaced.standing
  }

  clear(): void {
    this.length = 0
    if (this.entries.length > 16 * USUAL_LENGTH) this.entries = this.usualEntries
  }

  undo({ block, blockOffset }: Tail): void {
    const { entries, contents, key } = this
    const record = new RecordView()
    const replaced = new Location()
    for (let at = this.length - Field.Count; at >= 0; at -= Field.Count) {
      record.readHeader(block, entries[at + Field.RecordOffset] - blockOffset)
      replaced.partition = entries[at + Field.Partition] | 0
      replaced.offset = entries[at + Field.Offset] | 0
      replaced.size = entries[at + Field.Size] | 0
      replaced.version = entries[at + Field.Version]
      replaced.expiresAt = entries[at + Field.ExpiresAt]
      replaced.standing = entries[at + Field.Standing] | 0
      contents.directory.undo(key.loadFrom(block, record.keyStart, record.keySize), record.version, replaced)
    }
    this.clear()
  }
}
