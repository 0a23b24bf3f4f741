import { SHARD_COUNT, shardOf } from '@firkin/record'
import type { Signal } from '../runtime/signal.js'
import type { Timeline } from '../time/timeline.js'

/** A hash may be in any of this many neighbouring entries. */
const WAYS = 8
/** A table stops growing once it has this many entries for each key, and then forgets its oldest reads. */
const ENTRIES_A_KEY = 1.25
/** So many reads after one write take a stamp half of the way to the next. */
const HALFWAY_READS = 4096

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
 * fraction, so it compares with the version in a posting, and writes need not be noted. It is only in memory.
 */
export class Recency {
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
    const shard = shardOf(hash)
    let table = (this.tables[shard] ??= new Table(WAYS))
    let at = table.find(hash)
    const displaces = table.hashes[at] !== hash && table.stamps[at] > 0
    if (displaces && table.size < WAYS + (ENTRIES_A_KEY * this.directory.count) / SHARD_COUNT) {
      table = this.tables[shard] = table.doubled()
      at = table.find(hash)
    }
    table.set(at, hash, this.nextStamp())
    this.used.fire(hash)
  }

  /** The later of a key's last read and its last write, which had this version. */
  lastUse(hash: number, version: number): number {
    const table = this.tables[shardOf(hash)]
    if (!table) return version
    const at = table.find(hash)
    return table.hashes[at] === hash ? Math.max(version, table.stamps[at]) : version
  }

  private nextStamp(): number {
    const { version } = this.timeline
    if (version !== this.version) this.readsSince = 0
    this.version = version
    return version + ++this.readsSince / (this.readsSince + HALFWAY_READS)
  }
}
