import type { Job, Signal } from '../runtime/index.js'
import type { Timeline } from '../time/index.js'

/** A hash may be in any of this many neighbouring entries. */
const WAYS = 8
/** A table stops growing once it has this many entries for each key, and then forgets its oldest reads. */
const ENTRIES_A_KEY = 1.25
/**
 * A read's stamp is the store's version plus a fraction that grows with each read. It reaches one half after this many.
 */
const HALFWAY_READS = 4096
/** An entry is a stamp, which is a double, and its key's hash. */
const ENTRY_BYTES = 12
/** One table for each first byte of a hash, so that doubling one is quick. */
const TABLE_COUNT = 256

class StampTable {
  readonly hashes: Int32Array
  /** When each entry's key was last read, or 0 if the entry is free. */
  readonly stamps: Float64Array

  constructor(readonly size: number) {
    this.hashes = new Int32Array(size)
    this.stamps = new Float64Array(size)
  }

  /** The hash's entry, or else the oldest of the entries that it may take. */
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

  doubled(): StampTable {
    const larger = new StampTable(2 * this.size)
    this.hashes.forEach(
      (hash, at) => this.stamps[at] > 0 && larger.set(larger.find(hash), hash, this.stamps[at]),
    )
    return larger
  }
}

/**
 * When keys were last read, by their hashes, for a store that evicts. A read is stamped with the store's version and a
 * fraction, so it compares with the version of a write, and writes need not be noted. Checkpoints save the stamps.
 */
export class Recency {
  /** Whether a key has been read since the stamps were loaded. */
  changed = false
  private readonly tables = new Array<StampTable | undefined>(TABLE_COUNT).fill(undefined)
  private version = 0
  private readsSince = 0

  constructor(
    private readonly timeline: Timeline,
    private readonly directory: { readonly size: number },
    private readonly memoryBytes: number,
    private readonly used: Signal<number>,
  ) {}

  get allocatedBytes(): number {
    return this.tables.reduce((bytes, table) => bytes + ENTRY_BYTES * (table?.size ?? 0), 0)
  }

  note(hash: number): void {
    this.set(hash, this.nextStamp())
    this.changed = true
    this.used.fire(hash)
  }

  /** The later of a key's last read and its last write, which had this version. */
  lastUse(hash: number, version: number): number {
    const table = this.tables[hash >>> 24]
    if (!table) return version
    const at = table.find(hash)
    return table.hashes[at] === hash ? Math.max(version, table.stamps[at]) : version
  }

  /** The stamps as a file has them, a table at a time. */
  *save(): Generator<Buffer, void> {
    for (const { size, hashes, stamps } of this.tables.filter((table) => table !== undefined)) {
      const bytes = Buffer.allocUnsafe(ENTRY_BYTES * size)
      let end = 0
      for (let at = 0; at < size; at++)
        if (stamps[at] > 0) end = bytes.writeInt32LE(hashes[at], bytes.writeDoubleLE(stamps[at], end))
      yield bytes.subarray(0, end)
    }
  }

  /** Takes back what `save` gave, joined. */
  *restore(bytes: Buffer): Job {
    for (let at = 0; at + ENTRY_BYTES <= bytes.length; at += ENTRY_BYTES) {
      const hash = bytes.readInt32LE(at + 8)
      this.set(hash, this.lastUse(hash, bytes.readDoubleLE(at)))
      if (at % (1024 * ENTRY_BYTES) === 0) yield
    }
  }

  private set(hash: number, stamp: number): void {
    const rank = hash >>> 24
    let table = (this.tables[rank] ??= new StampTable(WAYS))
    let at = table.find(hash)
    const displaces = table.hashes[at] !== hash && table.stamps[at] > 0
    const wanted = Math.min(ENTRIES_A_KEY * this.directory.size, this.memoryBytes / ENTRY_BYTES / 2)
    if (displaces && table.size < WAYS + wanted / TABLE_COUNT) {
      table = this.tables[rank] = table.doubled()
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
