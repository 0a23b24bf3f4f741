import { type HashSecret, type Key, NEVER, SHARD_COUNT, shardOf } from '@firkin/record'
import type { PartitionSet } from '../partitions/index.js'
import { finishNow, type Job, type Lifetime, Prefetcher, Signal, sum } from '../runtime/index.js'
import type { Pin, Pins, Retention } from '../time/index.js'
import { segmentOf, startOfSegment } from './agenda.js'
import { type Location, Standing, Superseded } from './location.js'
import { type KeyRange, Ordering } from './order/index.js'
import { NO_ENTRY } from './past-postings.js'
import { PendingWrites } from './pending-writes.js'
import { postingId, postingOf, shardIndexOf, type ShardTable } from './posting-id.js'
import { NO_POSTING } from './postings.js'
import { Shard } from './shard.js'

/** Supplies the shards that are still on disk. */
export interface ShardSource {
  /** How many keys all of its shards have. */
  readonly keys: number
  readonly isExhausted: boolean
  /** Whether the directory's counts will change as the rest is loaded. */
  readonly altersCounts: boolean
  /** Installs one shard. */
  load(directory: KeyDirectory, index: number): void
  /** Installs the rest. Any number of callers may run this at once, and they share the work. */
  loadAll(directory: KeyDirectory): Job
}

interface Parts {
  partitions: PartitionSet
  retention: Retention
  pins: Pins
  source: ShardSource
  lifetime: Lifetime
  secret: HashSecret
  expectedKeys: number
}

/** A write, as the directory needs to know it. */
export interface Write {
  location: Location
  timestamp: number
  /** The record's previous-version field. */
  previous: number
}

/**
 * Maps each key to its current record, and to the superseded ones that a pin or the history may still read.
 * A record is live exactly while a posting names it; the partitions' live counts are kept to match.
 */
export class KeyDirectory implements ShardTable {
  readonly shards = new Array<Shard | undefined>(SHARD_COUNT).fill(undefined)
  readonly pending: PendingWrites
  readonly ordering = new Ordering(this)
  /** A shard has become due for a sweep, at this time, which is earlier than it was. */
  readonly due = new Signal<number>()
  /** The keys that are present. */
  count: number
  /** Whether anything has changed since a checkpoint last began. */
  changed = false
  /** How many writes have left something for a sweep to do. */
  errands = 0
  /** What the last `apply` replaced. Its partition is 0 if the key had no posting. */
  readonly replaced = new Superseded()

  private readonly partitions: PartitionSet
  private readonly retention: Retention
  private readonly pins: Pins
  private readonly source: ShardSource
  private readonly expectedPerShard: number
  private readonly prefetcher = new Prefetcher()

  constructor({ partitions, retention, pins, source, lifetime, secret, expectedKeys }: Parts) {
    const mean = expectedKeys / SHARD_COUNT
    this.partitions = partitions
    this.retention = retention
    this.pins = pins
    this.source = source
    this.count = source.keys
    this.pending = new PendingWrites(this, pins, lifetime, secret)
    this.expectedPerShard = Math.ceil(mean + 5 * Math.sqrt(mean))
    pins.released.listen((pin) => this.unpinned(pin))
  }

  get size(): number {
    this.catchUp()
    if (this.source.altersCounts) finishNow(this.loadAll())
    return this.count
  }

  get isLoaded(): boolean {
    return this.source.isExhausted
  }

  /** Whether the last checkpoint no longer tells all. */
  get needsSaving(): boolean {
    this.catchUp()
    return this.changed || this.source.altersCounts
  }

  /** The size of the current records of the keys that are present, in the shards that are loaded. */
  get presentBytes(): number {
    this.catchUp()
    return sum(this.shards, (shard) => shard?.postings.presentBytes ?? 0)
  }

  get allocatedBytes(): number {
    return sum(this.shards, (shard) => shard?.allocatedBytes ?? 0)
  }

  /** Only a range with a bound needs the key order. */
  countIn(range: KeyRange): number {
    const { size } = this
    return Math.min(range.lower || range.upper ? this.ordering.count(range) : size, range.limit)
  }

  /** An empty shard, not yet part of the directory. */
  newShard(index: number): Shard {
    return new Shard(index, this.expectedPerShard)
  }

  install(shard: Shard): Shard {
    this.shards[shard.index] = shard
    if (shard.dueAt !== Infinity) this.due.fire(shard.dueAt)
    return shard
  }

  loadAll(): Job {
    return this.source.loadAll(this)
  }

  catchUp(): void {
    if (this.pending.waiting > 0) this.pending.catchUp()
  }

  /** May lack the newest writes. A view needs none of them; anyone else must flush or `catchUp` first. */
  shardAt(index: number): Shard {
    return this.shards[index] ?? this.load(index)
  }

  shardFor(key: Key): Shard {
    this.catchUp()
    return this.shardAt(shardOf(key.hash))
  }

  /** Has the processor fetch what these postings' reads will need, all at once instead of one after another. */
  prefetchPostings(ids: Int32Array, count: number): void {
    const { prefetcher } = this
    for (let at = 0; at < count; at++)
      this.shardAt(shardIndexOf(ids[at])).postings.prefetch(postingOf(ids[at]), prefetcher)
    prefetcher.fetch()
  }

  /** Likewise for the lookups of some keys: first their slots, then the postings that those name. */
  prefetchKeys(hashes: Int32Array, count: number): void {
    const { prefetcher } = this
    for (let at = 0; at < count; at++) this.shardAt(shardOf(hashes[at])).prefetchSlot(hashes[at], prefetcher)
    prefetcher.fetch()
    for (let at = 0; at < count; at++)
      this.shardAt(shardOf(hashes[at])).prefetchPosting(hashes[at], prefetcher)
    prefetcher.fetch()
  }

  /**
   * Makes a write the key's current one. `posting` is what `shard.find(key)` gave. Whatever memory that takes is
   * found before any posting or count changes, so a throw leaves them as they were.
   */
  apply(shard: Shard, posting: number, key: Key, write: Write): void {
    const { location } = write
    if (posting === NO_POSTING || !shard.postings.canHold(posting, location)) {
      shard.makeRoom(key, location)
      this.ordering.makeRoom()
    } else if (location.standing !== Standing.Present) {
      this.ordering.makeRoom()
    }
    this.changed = true
    this.replaced.partition = 0
    const past = posting === NO_POSTING ? NO_ENTRY : this.supersede(shard, posting, write)
    // A past that only pins keep is no history, and may not tell later when the key ended.
    if (location.standing === Standing.Deleted && (past === NO_ENTRY || !this.replaced.linked)) {
      this.forget(write)
      if (past === NO_ENTRY && (!this.retention.enabled || isMarker(location))) {
        if (posting !== NO_POSTING) this.remove(shard, posting)
        return
      }
    }
    const original = posting
    if (posting === NO_POSTING) {
      posting = this.insert(shard, key, location)
    } else {
      posting = this.rewrite(shard, posting, key, location)
      shard.postings.setPast(posting, past)
    }
    this.claim(location)
    if (location.expiresAt !== NEVER) this.schedule(shard, posting, location.expiresAt)
    else if (past === NO_ENTRY && location.standing === Standing.Present) return
    this.errands++
    // In a replay, a lone tombstone may yet turn out to be the oldest version in a later write's history.
    if (past === NO_ENTRY ? location.standing === Standing.Deleted : posting !== original)
      this.schedule(shard, posting, 0)
  }

  /** Takes back the newest write to a key, given what it `replaced`. No sweep has touched its posting since. */
  undo(key: Key, version: number, replaced: Location): void {
    const shard = this.shardFor(key)
    const scratch = this.replaced
    const posting = shard.find(key)
    let past = NO_ENTRY
    if (posting !== NO_POSTING) {
      shard.postings.read(posting, scratch)
      this.release(scratch)
      past = shard.postings.pastOf(posting)
      if (replaced.partition === 0) return this.remove(shard, posting)
    }
    if (replaced.partition === 0) return

    if (past !== NO_ENTRY && shard.past.read(past, scratch).until === version) {
      const older = shard.past.olderThan(past)
      shard.past.free(past)
      past = older
    } else {
      this.claim(replaced)
    }
    const restored =
      posting === NO_POSTING ? this.insert(shard, key, replaced) : this.rewrite(shard, posting, key, replaced)
    shard.postings.setPast(restored, past)
    // What comes back may be something that a sweep has looked for in vain.
    this.schedule(shard, restored, 0)
  }

  /** Takes an expired key out of the count. `location` is its own, with the new standing. */
  lapse(shard: Shard, posting: number, location: Location): void {
    this.ordering.noteAbsent(postingId(shard, posting), true)
    shard.postings.write(posting, location)
    this.count--
    this.changed = true
  }

  /** Removes a posting whose record is already released. */
  remove(shard: Shard, posting: number): void {
    if (shard.postings.isPresent(posting)) this.count--
    else this.ordering.noteAbsent(postingId(shard, posting), false)
    this.ordering.removed(postingId(shard, posting))
    shard.remove(posting)
    if (shard.postings.isSparse) this.wake(shard, 0)
  }

  release(location: Location): void {
    const partition = this.partitions.get(location.partition)
    partition.liveEntries--
    partition.liveBytes -= location.size
  }

  /** Has a sweep look at the posting, from this time on. */
  schedule(shard: Shard, posting: number, dueAt: number): void {
    shard.agenda.add(posting, dueAt)
    this.wake(shard, dueAt)
  }

  /** Has a sweep look at the posting once the pin is gone. */
  keepFor(pin: Pin, shard: Shard, posting: number): void {
    shard.agenda.add(posting, Infinity)
    ;(pin.keeps ??= new Set()).add(postingId(shard, startOfSegment(segmentOf(posting))))
  }

  /** For when the rules of what is kept have changed. */
  scheduleAll(): void {
    for (const shard of this.shards) {
      shard?.agenda.hastenAll()
      if (shard) this.wake(shard, 0)
    }
  }

  private unpinned({ keeps }: Pin): void {
    for (const id of keeps ?? []) {
      const shard = this.shards[shardIndexOf(id)]
      shard?.agenda.hasten(segmentOf(postingOf(id)))
      if (shard) this.wake(shard, 0)
    }
  }

  private wake(shard: Shard, dueAt: number): void {
    if (dueAt >= shard.dueAt) return
    shard.dueAt = dueAt
    this.due.fire(dueAt)
  }

  private load(index: number): Shard {
    if (!this.isLoaded) this.source.load(this, index)
    return this.shards[index] ?? this.install(this.newShard(index))
  }

  private claim(location: Location): void {
    const partition = this.partitions.get(location.partition)
    partition.liveEntries++
    partition.liveBytes += location.size
  }

  private insert(shard: Shard, key: Key, location: Location): number {
    const posting = shard.insert(key, location)
    if (location.standing === Standing.Present) this.count++
    else this.ordering.noteAbsent(postingId(shard, posting), true)
    this.ordering.inserted(postingId(shard, posting))
    return posting
  }

  /** Changes a posting's fields. It moves if it has no room for a deadline, so the result is its number. */
  private rewrite(shard: Shard, posting: number, key: Key, location: Location): number {
    const { postings } = shard
    if (!postings.canHold(posting, location)) {
      this.remove(shard, posting)
      return this.insert(shard, key, location)
    }
    if (!postings.isPresent(posting)) this.ordering.revived(postingId(shard, posting))
    const isPresent = location.standing === Standing.Present
    if (isPresent !== postings.isPresent(posting)) {
      this.ordering.noteAbsent(postingId(shard, posting), !isPresent)
      this.count += isPresent ? 1 : -1
    }
    postings.write(posting, location)
    return posting
  }

  /** Releases the posting's record, or moves it into the key's past. Returns the newest entry of that past. */
  private supersede(shard: Shard, posting: number, write: Write): number {
    const { replaced: old, retention } = this
    const { version } = write.location
    const past = shard.postings.pastOf(posting)
    shard.postings.read(posting, old)
    if (old.standing !== Standing.Deleted) this.partitions.get(old.partition).noteDeath(version)

    old.linked =
      retention.enabled && write.previous === old.version && !isMarker(old) && !isMarker(write.location)
    // The writer had forgotten this key, so the record before this write can never be asked for.
    if (write.previous === 0) this.forget(write)
    if (retention.enabled && past !== NO_ENTRY && !old.linked) this.schedule(shard, posting, 0)
    if (!old.linked && old.version > this.pins.newest) {
      this.release(old)
      return past
    }

    if (!old.linked) this.keepFor(this.pins.oldestBetween(old.version, Infinity)!, shard, posting)
    else
      this.schedule(shard, posting, retention.versions === Infinity ? write.timestamp + retention.ageMs : 0)
    old.until = version
    old.untilTime = write.timestamp
    return shard.past.add(old, past)
  }

  private forget({ location, timestamp }: Write): void {
    this.retention.forget(location.version, Math.max(timestamp, location.expiresAt))
  }
}

/** A tombstone that a merge left in place of an expired put. It was never a deletion, so it is not history. */
function isMarker({ standing, expiresAt }: Location): boolean {
  return standing === Standing.Deleted && expiresAt !== NEVER
}
