import { NEVER } from '@firkin/record'

/** The index keeps separate sets of keys apart by a first byte, which callers never see. */
export enum Space {
  /** The keys that users read and write. */
  Keys = 0,
  /** The entries of secondary indexes. */
  Secondary = 1,
}

export enum EntryKind {
  Put = 0,
  /** A delete whose record is kept, as a part of its key's history. */
  Tombstone = 1,
  /** A delete that names no record, and only hides the key's older entries. */
  Deleted = 2,
  /** Says that the key's next older entry, a put with the same version, has expired. It names no record. */
  Expired = 3,
}

export const IS_LINKED = 16
const RELEASED_OLDER = 32

/** Where a record is, and which write it is. */
export interface Location {
  partition: number
  offset: number
  size: number
  version: number
}

/** What the index knows of one version of a key. A key's entries lie newest first. */
export class IndexEntry implements Location {
  kind = EntryKind.Put
  partition = 0
  offset = 0
  size = 0
  version = 0
  expiresAt = NEVER
  /** When it was written, or 0 if the store kept no history then. */
  timestamp = 0
  /**
   * +1 if the entry made its key present, -1 if it made it absent, or else 0. So the weights in a range add up to its
   * count.
   */
  weight = 0
  /** Whether the key's next older entry is the version that this one replaced, and is kept as history. */
  isLinked = false
  /** Whether the put that this entry hides has been counted as dead. If not, the compaction that drops that put counts it. */
  releasedOlder = false

  get hasRecord(): boolean {
    return this.kind <= EntryKind.Tombstone
  }

  assign(other: IndexEntry): this {
    this.kind = other.kind
    this.partition = other.partition
    this.offset = other.offset
    this.size = other.size
    this.version = other.version
    this.expiresAt = other.expiresAt
    this.timestamp = other.timestamp
    this.weight = other.weight
    this.isLinked = other.isLinked
    this.releasedOlder = other.releasedOlder
    return this
  }

  /** The kind, the weight and the two flags, in the low six bits. */
  get flags(): number {
    return (
      this.kind |
      ((this.weight + 1) << 2) |
      (this.isLinked ? IS_LINKED : 0) |
      (this.releasedOlder ? RELEASED_OLDER : 0)
    )
  }

  set flags(flags: number) {
    this.kind = flags & 3
    this.weight = weightIn(flags)
    this.isLinked = (flags & IS_LINKED) !== 0
    this.releasedOlder = (flags & RELEASED_OLDER) !== 0
  }
}

export function weightIn(flags: number): number {
  return ((flags >> 2) & 3) - 1
}
