import { NEVER } from '@firkin/record'
import type { PartitionSet } from '../partitions/partition-set.js'
import { Alarm, type Clock } from '../runtime/clock.js'
import { Queue } from '../runtime/promises.js'
import { Signal } from '../runtime/signal.js'
import type { Job, Turns } from '../runtime/turns.js'
import type { Expiry, Moment } from '../time/expiry.js'
import type { Pins } from '../time/pins.js'
import type { Retention } from '../time/retention.js'
import type { Timeline } from '../time/timeline.js'
import type { KeyDirectory } from './key-directory.js'
import { Location, Standing, Superseded } from './location.js'
import { NO_ENTRY } from './past-postings.js'
import { postingOf, shardIndexOf } from './posting-id.js'
import { NO_POSTING } from './postings.js'
import type { Shard } from './shard.js'

const MIN_REST_MS = 50
/** Looking this often at what is due also notices a clock that has jumped ahead. */
const MAX_WAIT_MS = 1000
/** A sweep walks whole shards, so it rests this many times as long as it took. */
const REST_FACTOR = 10
/** Work between yields, where stepping over a plain posting counts 1. */
const STEP_EFFORT = 16_384
const TIDY_EFFORT = 64

interface Parts {
  directory: KeyDirectory
  partitions: PartitionSet
  timeline: Timeline
  expiry: Expiry
  retention: Retention
  pins: Pins
  clock: Clock
  turns: Turns
  warn: (error: unknown) => void
}

/** Lets go of what nobody can read any more: expired keys, and past postings that no pin or history keeps. */
export class Sweeper {
  /** A sweep is over, and may have left dead records. */
  readonly swept = new Signal()
  private readonly alarm: Alarm
  private readonly queue = new Queue()
  private restMs = MIN_REST_MS
  private sweeping = false
  private stopped = false
  private readonly current = new Location()
  private readonly older = new Superseded()

  constructor(private readonly parts: Parts) {
    this.alarm = new Alarm(parts.clock, () => void this.sweep().catch(parts.warn))
    parts.pins.released.listen(() => this.unpinned())
  }

  /** For once the store is recovered. */
  start(): void {
    this.parts.directory.due.listen((dueAt) => this.wakeFor(dueAt))
    this.wakeForNext()
  }

  /** Sweeps the shards that are due. */
  sweep(): Promise<void> {
    const { directory, clock, turns } = this.parts
    return this.queue.run(async () => {
      const startedAt = clock.elapsed()
      this.sweeping = true
      try {
        await turns.inSlices(this.sweepShards(), () => directory.catchUp())
      } finally {
        this.sweeping = false
      }
      this.restMs = Math.max(MIN_REST_MS, REST_FACTOR * (clock.elapsed() - startedAt))
      this.wakeForNext()
      this.swept.fire()
    })
  }

  async stop(): Promise<void> {
    this.stopped = true
    this.alarm.stop()
    await this.queue.drained()
  }

  private unpinned(): void {
    const { directory, expiry, pins } = this.parts
    // A queue that iterates and deletes would otherwise step over its own deletions until the next sweep.
    if (directory.ghosts.length > 0 && pins.newest < 0 && !this.stopped) {
      directory.catchUp()
      for (const id of directory.ghosts.splice(0)) {
        const shard = directory.shardAt(shardIndexOf(id))
        if (shard.postings.isFree(postingOf(id))) continue
        this.tidy(shard, postingOf(id), expiry.now())
        if (this.current.version >= directory.pending.firstVersion) directory.ghosts.push(id)
      }
    }
    directory.scheduleHeld()
  }

  private wakeForNext(): void {
    this.wakeFor(Math.min(...this.parts.directory.shards.map((shard) => shard?.dueAt ?? Infinity)))
  }

  private wakeFor(dueAt: number): void {
    if (dueAt === Infinity || this.sweeping) return
    const waitMs = Math.min(dueAt - this.parts.clock.now(), MAX_WAIT_MS)
    this.alarm.within(Math.max(waitMs, this.restMs))
  }

  private *sweepShards(): Job {
    const { directory, expiry } = this.parts
    const { furthestTime } = expiry
    for (const shard of directory.shards) {
      if (this.stopped) return
      if (shard && shard.dueAt <= furthestTime) yield* this.sweepShard(shard)
    }
  }

  private *sweepShard(shard: Shard): Job {
    const { postings } = shard
    shard.dueAt = Infinity
    for (let posting = NO_POSTING; ;) {
      posting = this.sweepSome(shard, posting)
      yield
      if (posting === NO_POSTING || this.stopped) break
    }
    if (!shard.isSparse) return
    if (!postings.reuseFreed) return this.parts.directory.schedule(shard, 0)
    this.parts.directory.ghosts.length = 0
    const renumbered = shard.compact()
    this.parts.directory.ordering.renumber(shard.index, renumbered)
    yield
  }

  /** Goes on after `posting`, and returns where it got to: `NO_POSTING` at the end. */
  private sweepSome(shard: Shard, posting: number): number {
    const now = this.parts.expiry.now()
    for (let effort = 0; effort < STEP_EFFORT; effort++) {
      posting = shard.postings.next(posting)
      if (posting === NO_POSTING) break
      if (shard.postings.isPlain(posting)) continue
      this.tidy(shard, posting, now)
      effort += TIDY_EFFORT
    }
    return posting
  }

  private tidy(shard: Shard, posting: number, now: Moment): void {
    const { directory, retention, pins, partitions, timeline } = this.parts
    const { current } = this
    shard.postings.read(posting, current)
    const { expiresAt, version } = current
    const { firstVersion: firstPending } = directory.pending
    // Undoing that write needs the posting and its past as they are.
    if (version >= firstPending) {
      const isSettled = current.standing === Standing.Present && shard.postings.pastOf(posting) === NO_ENTRY
      return directory.schedule(shard, isSettled ? expiresAt || Infinity : 0)
    }
    if (current.standing === Standing.Present && now.hasExpired(expiresAt, version)) {
      current.standing = Standing.Lapsed
      directory.lapse(shard, posting, current)
    }
    const hasPast = this.prunePast(shard, posting, now)
    if (current.standing === Standing.Present) {
      if (expiresAt !== NEVER) directory.schedule(shard, expiresAt)
      return
    }

    if (current.standing === Standing.Lapsed) {
      if (retention.allows(1, expiresAt, now.time))
        return directory.schedule(shard, expiresAt + retention.ageMs)
      if (pins.oldestBetween(version, Infinity)?.moment.hasExpired(expiresAt, version) === false) {
        return directory.holdForPin(shard)
      }
      if (hasPast) return
      const partition = partitions.get(current.partition)
      partition.noteDeath(Math.min(timeline.version + 1, firstPending))
      partition.expiredBytes += current.size
      retention.forget(timeline.version + 1, expiresAt)
    }
    if (hasPast) return
    directory.changed = true
    directory.release(current)
    directory.remove(shard, posting)
  }

  /** Drops what is not needed of the past of `this.current`, and returns whether any of it is left. */
  private prunePast(shard: Shard, posting: number, now: Moment): boolean {
    const { directory, retention, pins } = this.parts
    const { current, older } = this
    const { postings, past } = shard
    let successor = current.version
    let rank = current.standing === Standing.Lapsed ? 1 : 0
    let isHistory = true
    let lastKept = NO_ENTRY
    for (let entry = postings.pastOf(posting); entry !== NO_ENTRY;) {
      const next = past.olderThan(entry)
      past.read(entry, older)
      isHistory &&= retention.keeps(older, successor, ++rank, now.time)
      if (!isHistory && successor === current.version && current.standing === Standing.Deleted) {
        retention.forget(successor, older.until === successor ? older.untilTime : now.time)
      }
      successor = older.version

      if (isHistory || pins.oldestBetween(older.version, older.until)) {
        if (isHistory) directory.schedule(shard, older.untilTime + retention.ageMs)
        else directory.holdForPin(shard)
        lastKept = entry
      } else {
        if (lastKept === NO_ENTRY) postings.setPast(posting, next)
        else past.setOlder(lastKept, next)
        directory.changed = true
        directory.release(older)
        past.free(entry)
      }
      entry = next
    }
    return lastKept !== NO_ENTRY
  }
}
