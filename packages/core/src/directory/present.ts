import type { Key } from '@firkin/record'
import { EntryKind, type IndexEntry, type KeySpan, Space } from '@firkin/runs'
import type { Expiry } from '../time/index.js'
import { isInRange, type KeyRange } from './key-range.js'

/** A state of the store that can be read: the present, or a frozen view. */
export interface Perspective {
  /** Whether the key is there. If so, `into` says where its record is. */
  locate(key: Key, into: IndexEntry): boolean
}

/** A `clear` that has been called, and has yet to write all its tombstones. */
export interface Clearing {
  range: KeyRange
  /** The store's version at the call. */
  version: number
}

/** Whether one of the clears has deleted this version of a key of the index. */
export function isCleared(
  clearings: readonly Clearing[],
  { keyBlock, keyStart, keySize }: KeySpan,
  version: number,
): boolean {
  const { bytes } = keyBlock
  return (
    bytes[keyStart] === (Space.Keys as number) &&
    covers(clearings, bytes, keyStart + 1, keyStart + keySize, version)
  )
}

function covers(
  clearings: readonly Clearing[],
  bytes: Buffer,
  start: number,
  end: number,
  version: number,
): boolean {
  return clearings.some(
    (clearing) => version <= clearing.version && isInRange(clearing.range, bytes, start, end),
  )
}

interface Directory {
  find(key: Key, into: IndexEntry): boolean
  findNewest(key: Key, space: Space, into: IndexEntry): boolean
}

/** The store as it is now: what the directory has, without the keys that have expired or are being cleared. */
export class Present implements Perspective {
  /** The clears that are under way. The list is replaced and never changed, so views may keep it. */
  clearings: readonly Clearing[] = []

  constructor(
    private readonly directory: Directory,
    private readonly expiry: Expiry,
  ) {}

  locate(key: Key, into: IndexEntry): boolean {
    return (
      this.directory.find(key, into) &&
      !this.expiry.hasExpired(into.expiresAt, into.version) &&
      !this.hides(key, into)
    )
  }

  /** As `locate`, at less cost, for a caller who will not read the record: `into` may not say where that is. */
  has(key: Key, into: IndexEntry): boolean {
    return this.hasInLog(key, into) && !this.hides(key, into)
  }

  /** As `has`, but a key that a clear hides counts until its tombstone is written. */
  hasInLog(key: Key, into: IndexEntry): boolean {
    return (
      this.directory.findNewest(key, Space.Keys, into) &&
      into.kind === EntryKind.Put &&
      !this.expiry.hasExpired(into.expiresAt, into.version)
    )
  }

  private hides({ bytes, size }: Key, { version }: IndexEntry): boolean {
    return this.clearings.length > 0 && covers(this.clearings, bytes, 0, size, version)
  }
}
