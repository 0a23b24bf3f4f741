import { NEVER } from '@firkin/record'

/** A key that is not `Present` keeps its posting only while a snapshot or the history needs its past. */
export enum Standing {
  Present = 0,
  /** A put whose deadline has passed, and which no longer counts in the store's size. */
  Lapsed = 1,
  /** The record is a tombstone. */
  Deleted = 2,
}

/** A posting's fields, unpacked: where a record is, and what must be known of it without reading it. */
export class Location {
  partition = 0
  offset = 0
  size = 0
  version = 0
  expiresAt = NEVER
  standing = Standing.Present

  assign(other: Location): this {
    this.partition = other.partition
    this.offset = other.offset
    this.size = other.size
    this.version = other.version
    this.expiresAt = other.expiresAt
    this.standing = other.standing
    return this
  }
}

/** The location of a record that a later write to its key has replaced. */
export class Superseded extends Location {
  /** The version and the timestamp of that write. */
  until = 0
  untilTime = 0
  /** That write named this record as the one before it, so that no version between them can be missing. */
  linked = false
}

/**
 * Current and past postings both have these three words in a row, which is all that a merge or a checkpoint
 * looks at. A free posting has partition 0.
 */
export enum Place {
  Partition = 0,
  Offset = 1,
  /** The size in the low bits, then the standing, then one flag. */
  Size = 2,
}

const STANDING_SHIFT = 29
export const SIZE_MASK = (1 << STANDING_SHIFT) - 1
export const PLACE_FLAG = 1 << 31

/** `supersededBy` is `Infinity` for a current posting. */
export type PlaceVisitor = (words: Int32Array, place: number, supersededBy: number) => void

export function standingAt(words: Int32Array, place: number): Standing {
  return (words[place + Place.Size] >>> STANDING_SHIFT) & 3
}

export function readPlace(words: Int32Array, place: number, into: Location): void {
  into.partition = words[place + Place.Partition]
  into.offset = words[place + Place.Offset]
  into.size = words[place + Place.Size] & SIZE_MASK
  into.standing = standingAt(words, place)
}

export function writePlace(words: Int32Array, place: number, location: Location, flag: boolean): void {
  words[place + Place.Partition] = location.partition
  words[place + Place.Offset] = location.offset
  words[place + Place.Size] = location.size | (location.standing << STANDING_SHIFT) | (flag ? PLACE_FLAG : 0)
}
