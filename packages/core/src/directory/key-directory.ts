import { assert, expectDetaching, type FirkinError, hasCode } from '@firkin/base'
import { type HashSecret, Key, NEVER, RecordType, type RecordView } from '@firkin/record'
import { EntryKind, IndexEntry, KeyBuffer, type KeySpan, type Location, Space } from '@firkin/runs'
import { Prefetcher, Signal, sum } from '../runtime/index.js'
import type { Retention } from '../time/index.js'
import type { Budget } from './budget.js'
import { CacheLoader } from './cache-loader.js'
import { isHistory, isLoneTombstone, raiseFloors } from './history.js'
import { KeyCache, Known, knownOf } from './key-cache.js'
import type { KeyRange } from './key-range.js'
import { Layers, type OpenRun } from './layers.js'
import type { OpenSegments } from './open-segments.js'
import { Sampler } from './sampler.js'
import { Table } from './table.js'
import { type Instant, View } from './view.js'

/** While ranges are being read, writes are sorted this many at a time, so that no range has many to wait for. */
const SORTED_AT_ONCE = 2048

/** Where the directory keeps count of which records it still needs. */
export interface Ledger {
  /** Whether a location that names this partition is still good. A merge moves the records of those that it replaces. */
  isCurrent(partition: number): boolean
  /** Whether `account` and `noteDeath` can tell where the records of this partition are now. */
  canTrace(partition: number): boolean
  /** Counts a record as live, with `sign` 1, or takes it out of that count, with -1. */
  account(record: Location, sign: number): void
  /** Notes that a put has been replaced by a write with this version. */
  noteDeath(record: Location, version: number): void
}

export interface DirectoryParts {
  ledger: Ledger
  retention: Retention
  segments: OpenSegments
  budget: Budget
  state: { readonly maxBytes: number }
  secret: HashSecret
  expectedKeys: number
}

/** What the runs of a checkpoint add up to. */
export interface Totals {
  /** How many of the users' keys are present. */
  size: number
  /** The size of the records that are current. */
  presentBytes: number
}

/**
 * The index: it maps each key to its newest record, and to the older ones that the history keeps. Writes go into a table in
 * memory, which checkpoints turn into runs on disk. A lookup tries the cache of keys, the tables, and then the runs.
 */
export class KeyDirectory implements Totals {
  size: number
  presentBytes: number
  layers: Layers
  /** No key expires before this time, but for those that have been swept. */
  nextDeadline = Infinity
  /** How many puts have had a deadline. */
  deadlinesAdded = 0
  /**
   * Rises whenever the record that defines the secondary indexes is written or undone. No other secondary key is one
   * byte long.
   */
  catalogChanges = 0
  /** Every write after this version is of the secondary space. `Infinity` until one of either space has been seen. */
  lastKeyVersion = Infinity
  /** `nextDeadline` has come forward. */
  readonly deadlineMoved = new Signal()

  private table!: Table
  private cache: KeyCache
  /** If the cache was another directory's: the time up to which either may have swept expired keys when it changed hands. */
  private inheritedThrough: number | undefined = undefined
  private readonly views: View[] = []
  /** Whether the table has been read in order, and so probably will be again. */
  private keepsOrder = false
  /** Whether damage has kept an undo from putting the counts of bytes right. Only a rebuild can then. */
  private hasLostCount = false
  private readonly key: Key
  private readonly sampler: Sampler
  private readonly loader: CacheLoader
  private readonly prefetcher = new Prefetcher()
  private readonly probe = new KeyBuffer()
  private readonly write = new IndexEntry()
  private readonly old = new IndexEntry()

  constructor(
    private readonly parts: DirectoryParts,
    runs: OpenRun[] = [],
    { size, presentBytes }: Totals = { size: 0, presentBytes: 0 },
  ) {
    expectDetaching()
    this.size = size
    this.presentBytes = presentBytes
    this.key = new Key(parts.secret)
    this.sampler = new Sampler(parts.secret[0])
    this.loader = new CacheLoader(parts.secret)
    this.cache = new KeyCache(runs.length === 0, parts.expectedKeys)
    this.layers = new Layers([], [])
    this.beginTable(runs)
  }

  get memoryBytes(): number {
    const tableBytes = sum(this.layers.tables, ({ bytes }) => bytes)
    return tableBytes + this.cache.allocatedBytes + this.parts.segments.pages.usedBytes
  }

  get diskBytes(): number {
    return sum(this.layers.segments, ({ diskBytes }) => diskBytes)
  }

  /** How many entries all layers have, including those that a later entry has replaced. */
  get entries(): number {
    const { tables, runs } = this.layers
    return sum(tables, ({ length }) => length) + sum(runs, ({ entries }) => entries)
  }

  get isDamaged(): boolean {
    return this.hasLostCount || this.layers.segments.some(({ isDamaged }) => isDamaged)
  }

  /** Whether the cache of keys has been given every key. */
  get hasWholeCache(): boolean {
    return this.cache.isLoaded
  }

  get hasDroppedCache(): boolean {
    return !this.cache.seesEveryWrite
  }

  get isTableFull(): boolean {
    return this.table.isFull
  }

  /** Whether the key's newest entry is a put, expired or not. If so, `into` has it, and its location is good. */
  find(key: Key, into: IndexEntry): boolean {
    const known = this.cache.find(key, into)
    if (known === Known.Absent) return false
    if (known === Known.Put && this.parts.ledger.isCurrent(into.partition)) return true
    if (!this.search(key, Space.Keys, into) || into.kind !== EntryKind.Put) return false
    this.cache.set(key, Known.Put, into, true)
    return true
  }

  /** For keys that are about to be looked up or written. Most of a lookup is waiting for memory, and they can wait together. */
  prefetch(hashes: number[], start: number, end: number): void {
    const { cache, table, prefetcher } = this
    if (table.isHashed) for (let at = start; at < end; at++) table.prefetch(hashes[at], prefetcher)
    cache.prefetch(hashes, start, end, prefetcher)
  }

  /** As `find`, if the cache of keys has the answer. */
  findCached(key: Key, into: IndexEntry): boolean {
    return this.cache.find(key, into) === Known.Put && this.parts.ledger.isCurrent(into.partition)
  }

  /**
   * Whether the key has an entry that matters to a write: a put, or a part of its history. If so, `into` has its newest. A
   * merge may have moved the record since, so the location is good only for the ledger.
   */
  findNewest(key: Key, space: Space, into: IndexEntry): boolean {
    const known = space === Space.Keys ? this.cache.find(key, into) : Known.Nothing
    if (this.inheritedThrough === undefined || !this.isInDoubt(known, into)) {
      if (known === Known.Absent) return false
      if (known === Known.Put && this.parts.ledger.canTrace(into.partition)) return true
    }
    return this.search(key, space, into) && knownOf(into) !== Known.Absent
  }

  /** The version that a write to this key should name as the one that it replaces, or 0. */
  lastVersionOf(key: Key): number {
    const { old } = this
    return this.findNewest(key, Space.Keys, old) && !isLoneTombstone(old) ? old.version : 0
  }

  /** The key's entries, newest first, to be read at once. Of those for which `maySkip` holds, some may be left out. */
  entriesOf(key: Key, maySkip?: (entry: IndexEntry) => boolean): Iterable<IndexEntry> {
    return this.layers.entriesOf(new KeyBuffer().load(Space.Keys, key), key.hash, Infinity, maySkip)
  }

  /** Calls `visit` with about `count` puts at random, some of which later writes have replaced. */
  sample(count: number, visit: (key: KeySpan, entry: IndexEntry) => void): void {
    this.sampler.draw(this.layers, count, visit)
  }

  /** How many keys of a range are present, with those that have expired and not been swept. */
  count(range: KeyRange, space: Space): number {
    if (space === Space.Keys && !range.lower && !range.upper) return Math.min(this.size, range.limit)
    this.expectRanges()
    return this.layers.count(range, space, this.table.length)
  }

  /** The index as it is now. `onRelease` runs when its last user has let go. */
  freeze(instant: Instant, onRelease: () => void): View {
    const { layers, table, views } = this
    const view: View = new View(instant, this, layers, table.length, () => {
      const last = views.pop()!
      if (last !== view) views[(last.rank = view.rank)] = last
      layers.holders.release()
      onRelease()
    })
    layers.holders.retain()
    view.rank = views.push(view) - 1
    return view
  }

  /** Keeps the table sorted from now on, because a view is about to be read in order. */
  expectRanges(): void {
    this.keepsOrder = true
  }

  /**
   * Takes in the put or tombstone that lies at an offset of a partition. If this throws, because an index file cannot be
   * read or memory has run out, nothing has changed.
   */
  apply(record: RecordView, partition: number, offset: number, hash?: number): void {
    const { write, old } = this
    const { ledger, retention } = this.parts
    const { block, keyStart, keySize, version, expiresAt, previous, timestamp } = record
    const key =
      hash === undefined
        ? this.key.loadFrom(block, keyStart, keySize)
        : this.key.loadHashed(block, keyStart, keySize, hash)
    const space = record.isSecondary ? Space.Secondary : Space.Keys
    const isPut = record.type === RecordType.Put
    const mayBeHistory = isHistory(retention, record)
    const hasOld = this.findNewest(key, space, old)
    const wasPresent = hasOld && old.kind === EntryKind.Put

    write.kind = isPut ? EntryKind.Put : mayBeHistory ? EntryKind.Tombstone : EntryKind.Deleted
    write.partition = partition
    write.offset = offset
    write.size = record.size
    write.version = version
    write.expiresAt = isPut ? expiresAt : NEVER
    write.timestamp = mayBeHistory ? Math.ceil(timestamp) : 0
    write.weight = (isPut ? 1 : 0) - (wasPresent ? 1 : 0)
    write.isLinked = mayBeHistory && hasOld && previous === old.version
    write.releasedOlder = wasPresent && !write.isLinked
    if (hasOld || write.hasRecord) this.add(space, key, write, old, timestamp)

    if (wasPresent) ledger.noteDeath(old, version)
    if (space === Space.Keys) this.lastKeyVersion = version
    else if (this.lastKeyVersion === Infinity) this.lastKeyVersion = version - 1
    if (space === Space.Keys && !write.isLinked) raiseFloors(retention, record, hasOld ? old : undefined)
    if (write.expiresAt === NEVER) return
    this.deadlinesAdded++
    this.noteDeadline(expiresAt)
  }

  /**
   * Takes a put that has expired out of the counts, unless its key has been written since. Returns its entry if that has
   * left its record dead. The result is reused by the next call.
   */
  expire(span: KeySpan, version: number, now: { time: number; version: number }): IndexEntry | undefined {
    const { write, old } = this
    const { ledger, retention } = this.parts
    const space: Space = span.keyBlock.bytes[span.keyStart]
    const key = this.key.loadFrom(span.keyBlock, span.keyStart + 1, span.keySize - 1)
    if (!this.findNewest(key, space, old) || old.kind !== EntryKind.Put || old.version !== version)
      return undefined
    write.assign(old)
    write.kind = EntryKind.Expired
    write.timestamp = 0
    write.weight = -1
    write.isLinked = false
    write.releasedOlder = space !== Space.Keys || !retention.allows(1, old.expiresAt, now.time)
    this.add(space, key, write, old, Infinity)
    ledger.noteDeath(old, now.version + 1)
    if (!write.releasedOlder) return undefined
    if (space === Space.Keys) {
      retention.forget(now.version + 1, old.expiresAt)
      retention.prune(version, old.expiresAt)
    }
    return old
  }

  /** Takes back every write after a version, and fails the views that show one. After a throw the directory is of no use. */
  undo(lastKept: number, error: FirkinError): void {
    const { write } = this
    this.lastKeyVersion = Math.min(this.lastKeyVersion, lastKept)
    for (const table of this.layers.tables) {
      const { rows } = table
      for (let row = rows.length - 1; row >= 0; row--) {
        if (rows.isUndone(row)) return
        rows.read(row, write)
        if (write.version <= lastKept && write.kind !== EntryKind.Expired) return
        if (write.version <= lastKept) continue
        for (const view of this.views) if (view.version >= write.version) view.failure ??= error
        this.undoRow(table, row)
      }
    }
  }

  /** Begins a new table, unless this one is empty. Returns the others, which are ready to be flushed. */
  freezeTables(): Table[] {
    if (this.table.length > 0) this.beginTable(this.layers.runs)
    return this.layers.tables.slice(1)
  }

  /** Puts a run in the place of the neighbouring tables and runs that it was made from. */
  replace(tables: Table[], runs: OpenRun[], output: OpenRun): void {
    const others = this.layers.runs.filter((run) => !runs.includes(run))
    assert(others.length + runs.length === this.layers.runs.length, "a compaction's inputs are in the index")
    others.splice(
      runs.length > 0 ? this.layers.runs.indexOf(runs[0]) : 0,
      0,
      ...(output.entries > 0 ? [output] : []),
    )
    this.setLayers(
      this.layers.tables.filter((table) => !tables.includes(table)),
      others,
    )
  }

  /** Takes over all that a rebuilt directory has, which is then only to be closed. */
  adopt(rebuilt: KeyDirectory): void {
    this.size = rebuilt.size
    this.presentBytes = rebuilt.presentBytes
    this.table = rebuilt.table
    this.cache = rebuilt.cache
    this.hasLostCount = false
    this.setLayers(rebuilt.layers.tables, rebuilt.layers.runs)
  }

  /**
   * Takes the cache of keys from a directory that has had the same writes. Neither may have swept a deadline after
   * `time`. This one must have swept all up to then, or it would count keys that the cache knows to be gone.
   */
  inheritCache(old: KeyDirectory, time: number): void {
    if (this.nextDeadline <= time) return
    this.cache = old.cache
    this.inheritedThrough = Math.max(time, old.inheritedThrough ?? 0)
    old.dropCache()
  }

  /** Gives the caches their shares of the memory. For when the runs have changed, or whether the store has a cap. */
  shareOutMemory(): void {
    const { budget, segments, state } = this.parts
    const isCache = state.maxBytes !== Infinity
    const hotBytes = sum(this.layers.segments, (segment) => segment.hotBytes)
    segments.pages.growTo(budget.pageBytes(hotBytes, isCache))
    this.cache.capacityBytes = budget.keyCacheBytes(segments.pages.capacityBytes, isCache)
  }

  /** Empties the cache of keys. It takes no key until the next `shareOutMemory`, and will never have them all. */
  dropCache(): void {
    this.cache = new KeyCache(false, 0, false)
  }

  /** Updates `nextDeadline`, as after a step of a sweep. */
  findNextDeadline(): void {
    const { tables, segments } = this.layers
    this.nextDeadline = Infinity
    for (const { deadlines } of tables)
      this.nextDeadline = Math.min(this.nextDeadline, deadlines.nextDeadline)
    for (const { nextDeadline } of segments) this.nextDeadline = Math.min(this.nextDeadline, nextDeadline)
  }

  /** Lets go of the index files as the store closes. A view that is still open is of no use from then on. */
  close(): void {
    while (this.views.length > 0) this.views[0].abandon()
    this.layers.holders.release()
  }

  /**
   * Whether an inherited cache may disagree with the layers about a key that is gone. Each directory sweeps and prunes
   * in its own time, so only one of them may have counted the key out, or still have its history.
   */
  private isInDoubt(known: Known, { expiresAt }: IndexEntry): boolean {
    if (known === Known.Absent) return this.parts.retention.enabled
    return expiresAt !== NEVER && expiresAt <= this.inheritedThrough!
  }

  private search(key: Key, space: Space, into: IndexEntry): boolean {
    // After a load, the key's slot must be found again for the `set` that may follow.
    if (space === Space.Keys && this.loader.noteMiss(this.cache, this.layers, this.size))
      this.cache.find(key, into)
    return this.layers.find(this.probe.load(space, key), key.hash, into, Infinity)
  }

  /** `findNewest` must have been the last lookup, and have filled `old` if the key had a put. */
  private add(space: Space, key: Key, entry: IndexEntry, old: IndexEntry, writtenAt: number): void {
    if (!this.table.hasRoom) this.freezeTables()
    const { table } = this
    if (this.keepsOrder && table.length % SORTED_AT_ONCE === 0)
      table.sortSome(table.length, 2 * SORTED_AT_ONCE)
    table.add(space, key, entry)
    if (writtenAt < table.firstWriteAt) table.firstWriteAt = writtenAt
    if (space === Space.Keys) this.cache.set(key, knownOf(entry), entry, false)
    else if (key.size === 1) this.catalogChanges++
    this.account(space, entry, old, 1)
  }

  /** Adds an entry's effect to the counts, with `sign` 1, or takes it out, with -1. `old` is the entry that it replaced. */
  private account(space: Space, entry: IndexEntry, old: IndexEntry, sign: number): void {
    const { ledger } = this.parts
    const isPut = entry.kind === EntryKind.Put
    // A put over a present key weighs 0, and a delete of one weighs -1.
    const wasPresent = entry.weight < (isPut ? 1 : 0)
    if (space === Space.Keys) this.size += sign * entry.weight
    this.presentBytes += sign * ((isPut ? entry.size : 0) - (wasPresent ? old.size : 0))
    if (entry.hasRecord) ledger.account(entry, sign)
    if (entry.releasedOlder) ledger.account(old, -sign)
  }

  /** Undoes the row that is in `this.write`. What it replaced is simply the key's newest entry once the row is gone. */
  private undoRow(table: Table, row: number): void {
    const { write, old } = this
    const { rows } = table
    const start = rows.keyStartOf(row)
    const space = rows.spaceOf(row)
    const key = this.key.loadHashed(rows.keys, start + 1, rows.keySizeOf(row) - 1, rows.hashOf(row))
    table.undo(row)
    // Finds the key's slot, for the `set` below.
    if (space === Space.Keys) this.cache.find(key, old)
    let hasOld: boolean
    try {
      hasOld = this.search(key, space, old)
    } catch (error) {
      // The write may have found its key in the cache, and be undone because a later one has met the same damage.
      if (!hasCode(error, 'FIRKIN_CORRUPT')) throw error
      this.hasLostCount = true
      if (space !== Space.Keys) return
      this.size -= write.weight
      return this.cache.set(key, Known.Nothing, old, false)
    }
    if (space === Space.Keys) this.cache.set(key, hasOld ? knownOf(old) : Known.Absent, old, false)
    else if (key.size === 1) this.catalogChanges++
    this.account(space, write, old, -1)
    if (hasOld && old.kind === EntryKind.Put && old.expiresAt !== NEVER) this.revisit(old.expiresAt)
  }

  /**
   * Makes sweeps visit a deadline again. An undo has brought its put back, which a sweep may have passed while it was
   * hidden.
   */
  private revisit(deadline: number): void {
    for (const { deadlines } of this.layers.tables)
      if (deadlines.nextDeadline >= deadline) deadlines.restore(deadline)
    for (const segment of this.layers.segments) {
      if (segment.nextDeadline < deadline || segment.stored.deadlines === 0) continue
      segment.nextDeadline = deadline
      segment.nextItem = undefined
    }
    this.noteDeadline(deadline)
  }

  private noteDeadline(deadline: number): void {
    if (deadline >= this.nextDeadline) return
    this.nextDeadline = deadline
    this.deadlineMoved.fire()
  }

  private beginTable(runs: OpenRun[]): void {
    const table = (this.table = new Table(this.parts.budget.tableBytes))
    this.keepsOrder = false
    this.setLayers([table, ...this.layers.tables], runs)
    table.holders.release()
  }

  private setLayers(tables: Table[], runs: OpenRun[]): void {
    const { layers, nextDeadline } = this
    this.layers = new Layers(tables, runs)
    layers.holders.release()
    this.shareOutMemory()
    this.findNextDeadline()
    if (this.nextDeadline < nextDeadline) this.deadlineMoved.fire()
  }
}
