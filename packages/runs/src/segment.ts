import type { KeySpan } from './cursor.js'
import { DeadlineReader } from './deadlines.js'
import type { IndexEntry } from './entry.js'
import { mayHaveHash } from './filter.js'
import { KeyBuffer } from './key-buffer.js'
import { NodeReader } from './node.js'
import { type Sectors, startOfNode } from './sectors.js'
import { placeOf, PLACES_A_LEAF, type StoredWriteOrder } from './write-order.js'

/** A segment as the manifest lists it. A run is a list of segments, whose ranges of keys do not overlap. */
export interface StoredSegment {
  /** The `N` of `keys.N` and `hashtable.N`. */
  id: number
  /** Random, and part of every CRC in the two files. */
  token: number
  /** The least and the greatest key, in base64. */
  first: string
  last: string
  entries: number
  /** How many of the entries are a key's newest, and puts. The others are history, or hide older entries. */
  puts: number
  /** The sum of its entries' weights: how many keys it makes present, less those that it makes absent. */
  weight: number
  hasHistory: boolean
  /**
   * Set if a key has a version with an earlier time than the one that it replaced, which rules out a binary search by
   * time.
   */
  goesBackInTime?: boolean
  /** In `keys.N`: where the leaves end, where the root is and how many levels lie below it, and where the deadlines start. */
  leavesEnd: number
  root: number
  depth: number
  deadlinesStart: number
  deadlines: number
  /** Where `keys.N` lists its writes in version order. Absent if their numbers outgrew that list's bits. */
  writes?: StoredWriteOrder
  /** The lengths of the two files: `keys.N`, and the Bloom filter in `hashtable.N`. */
  keySectors: number
  filterSectors: number
  /** Every key of the segment that expires before this time has been dealt with. Absent if all have been. */
  nextDeadline?: number
  /** When some of its history will be past the limit on age. Absent if none ever will. */
  pruneAt?: number
}

export type SegmentFile = 'keys' | 'hashtable'
export const SEGMENT_FILES: SegmentFile[] = ['keys', 'hashtable']

export function segmentFileName(file: SegmentFile, id: number): string {
  return `${file}.${id}`
}

/** How many sectors one of a segment's files has, and the token of their CRCs. */
export function layoutOf(segment: StoredSegment, file: SegmentFile): { sectors: number; token: number } {
  return {
    sectors: file === 'keys' ? segment.keySectors : segment.filterSectors,
    token: tokenOf(segment.token, file),
  }
}

export function tokenOf(token: number, file: SegmentFile): number {
  return file === 'keys' ? token : ~token
}

const node = new NodeReader()

/** A part of a run, read in place: a B-tree in a `keys` file, and its Bloom filter in a `hashtable` file. */
export class Segment {
  readonly first: KeyBuffer
  readonly last: KeyBuffer
  readonly deadlines: DeadlineReader

  /** Only `mayHave` needs the `filter`. */
  constructor(
    readonly stored: StoredSegment,
    readonly keys: Sectors,
    private readonly filter?: Sectors,
  ) {
    this.first = KeyBuffer.from(Buffer.from(stored.first, 'base64'))
    this.last = KeyBuffer.from(Buffer.from(stored.last, 'base64'))
    this.deadlines = new DeadlineReader(keys, stored.deadlinesStart, stored.deadlines)
  }

  mayHave(hash: number): boolean {
    return mayHaveHash(this.filter!, this.stored.filterSectors, hash)
  }

  /** Whether the segment has a key at or after the one given. If so, `found` is the first, and `into` its newest entry. */
  seek(key: KeySpan, found: KeyBuffer, into: IndexEntry): boolean {
    node.load(this.keys, this.leafFor(key), false)
    let index = node.rankOf(key)
    if (index === node.count) {
      if (node.sector + node.sectors >= this.stored.leavesEnd) return false
      node.load(this.keys, node.sector + node.sectors, false)
      index = 0
    }
    node.readKey(index, found)
    node.readEntry(index, into)
    return true
  }

  /** Reads the write that has this rank in `stored.writes`. */
  readWrite(rank: number, key: KeyBuffer, entry: IndexEntry): void {
    this.readAt(placeOf(this.keys, this.stored.writes!, rank), key, entry)
  }

  readAt(place: number, key: KeyBuffer, entry: IndexEntry): void {
    const [leaf, index] = [Math.floor(place / PLACES_A_LEAF), place % PLACES_A_LEAF]
    node.load(this.keys, leaf, false)
    if (index >= node.count) throw this.keys.malformed(leaf)
    node.readKey(index, key)
    node.readEntry(index, entry)
  }

  /** The weight of the entries whose keys are below the one given. */
  weightBefore(key: KeySpan): number {
    node.load(this.keys, this.leafFor(key), false)
    return node.weightBeforeEntry(node.rankOf(key))
  }

  /** The sector of a leaf that has the first entry at or after the key, or else ends just before that entry. */
  leafFor(key: KeySpan): number {
    let sector = this.stored.root
    for (let level = this.stored.depth; level > 0; level--) {
      node.load(this.keys, sector, false)
      sector = node.childOf(Math.max(0, node.rankOf(key) - 1))
    }
    return sector
  }

  /** The first sector of the leaf that has this one, or of the nearest leaf. */
  leafAt(sector: number): number {
    return startOfNode(this.keys, Math.max(1, Math.min(Math.floor(sector), this.stored.leavesEnd - 1)))
  }
}
