import { SHARD_COUNT, shardOf } from '@firkin/record'
import type { Signal } from '../runtime/index.js'
import type { Timeline } from '../time/index.js'
import { Location } from './location.js'
import { NO_POSTING } from './postings.js'
import type { Shard } from './shard.js'

/** A hash may be in any of this many neighbouring entries. */
const WAYS = 8
/** A table stops growing once it has this many entries for each key, and then forgets its oldest reads. */
const ENTRIES_A_KEY = 1.25
/** So many reads after one write take a stamp half of the way to the next. */
const HALFWAY_READS = 4096
/** In an index file, a read is its stamp, which is a double, and its key's hash. */
const SAVED_WORDS = 3

class Table {
  readonly hashes: Int32Array
  /** 0 in an entry that is free. */
  readonly stamps: Float64Array

  constructor(readonly size: number) {
    this.hashes = new Int32Array(size)
    this.stamps = new Float64Array(size)
  }

  /** The hash's entry, or else the oldest that it could have. */
  find(hash: number): number {
    const { hashes, stamps } = this
    const first = (hash * WAYS) & (this.size - 1)
    for (let at = first; at < first + WAYS; at++) if (hashes[at] === hash) return at
    let oldest = first
    for (let at = first + 1; at < first + WAYS; at++) if (stamps[at] < stamps[oldest]) oldest = at
    return oldest
  }

  set(at: number, hash: number, stamp: number): void {
    this.hashes[at] = hash
    this.stamps[at] = stamp
  }

  doubled(): Table {
    const larger = new Table(2 * this.size)
    this.hashes.forEach(
      (hash, at) => this.stamps[at] > 0 && larger.set(larger.find(hash), hash, this.stamps[at]),
    )
    return larger
  }
}

/**
 * When keys were last read, by their hashes, for a store that evicts. A read is stamped with the store's version and a
 * fraction, so it compares with the version in a posting, and writes need not be noted. Checkpoints save the stamps.
 */
export class Recency {
  /** Whether a key has been read since a checkpoint last began. */
  changed = false
  private readonly tables = new Array<Table | undefined>(SHARD_COUNT).fill(undefined)
  private version = 0
  private readsSince = 0

  constructor(
    private readonly timeline: Timeline,
    private readonly directory: { readonly count: number },
    private readonly used: Signal<number>,
  ) {}

  get allocatedBytes(): number {
    return this.tables.reduce((bytes, table) => bytes + 12 * (table?.size ?? 0), 0)
  }

  note(hash: number): void {
    this.set(hash, this.nextStamp())
    this.changed = true
    this.used.fire(hash)
  }

  /** The later of a key's last read and its last write, which had this version. */
  lastUse(hash: number, version: number): number {
    const table = this.tables[shardOf(hash)]
    if (!table) return version
    const at = table.find(hash)
    return table.hashes[at] === hash ? Math.max(version, table.stamps[at]) : version
  }

  /** For an index file: the stamps of the shard's keys that were read after they were written, and then their hashes. */
  imageOf({ index, postings }: Shard): Int32Array {
    if (!this.tables[index]) return new Int32Array(0)
    const location = new Location()
    const stamps: number[] = []
    const hashes: number[] = []
    for (let posting = postings.next(NO_POSTING); posting !== NO_POSTING; posting = postings.next(posting)) {
      postings.read(posting, location)
      const stamp = this.lastUse(postings.hashOf(posting), location.version)
      if (stamp === location.version) continue
      stamps.push(stamp)
      hashes.push(postings.hashOf(posting))
    }
    const image = new Int32Array(SAVED_WORDS * stamps.length)
    new Float64Array(image.buffer, 0, stamps.length).set(stamps)
    image.set(hashes, 2 * stamps.length)
    return image
  }

  /** Takes back what `imageOf` gave. */
  restore(image: Int32Array): void {
    const count = image.length / SAVED_WORDS
    new Float64Array(image.buffer, image.byteOffset, count).forEach((stamp, at) => {
      const hash = image[2 * count + at]
      this.set(hash, this.lastUse(hash, stamp))
    })
  }

  private set(hash: number, stamp: number): void {
    const shard = shardOf(hash)
    let table = (this.tables[shard] ??= new Table(WAYS))
    let at = table.find(hash)
    const displaces = table.hashes[at] !== hash && table.stamps[at] > 0
    if (displaces && table.size < WAYS + (ENTRIES_A_KEY * this.directory.count) / SHARD_COUNT) {
      table = this.tables[shard] = table.doubled()
      at = table.find(hash)
    }
    table.set(at, hash, stamp)
  }

  private nextStamp(): number {
    const { version } = this.timeline
    if (version !== this.version) this.readsSince = 0
    this.version = version
    return version + ++this.readsSince / (this.readsSince + HALFWAY_READS)
  }
}
