import { Queue } from '@firkin/base'
import { Alarm, type Clock, finishNow, type Job, Signal, type Turns } from '../runtime/index.js'
import type { Expiry } from '../time/index.js'
import { segmentOf } from './agenda.js'
import type { KeyDirectory } from './key-directory.js'
import { NO_POSTING } from './postings.js'
import type { Clearing, Present } from './present.js'
import type { Pruner } from './pruner.js'
import type { Shard } from './shard.js'

/** A sweep rests this many times as long as it took, within bounds, so that each has enough to do to be worth it. */
const REST_FACTOR = 4
const MIN_REST_MS = 50
const MAX_REST_MS = 250
/** Looking this often at what is due also notices a clock that has jumped ahead. */
const MAX_WAIT_MS = 1000
/** A sweep that has lasted this long is late, and writers who make work for it must let it catch up. */
const LATE_MS = 200
/** Work between yields, where looking at a posting counts 1. */
const STEP_EFFORT = 2048
const REMOVAL_EFFORT = 8
/** What a late sweep gets done for each write that makes work for it: more than that write will cost it. */
const WRITE_EFFORT = 3 * REMOVAL_EFFORT

interface Parts {
  directory: KeyDirectory
  pruner: Pruner
  present: Pick<Present, 'clearings'>
  expiry: Expiry
  clock: Clock
  turns: Turns
  warn: (error: unknown) => void
}

/** Takes the pruner to the postings that are due, in the background, and compacts the shards that this leaves sparse. */
export class Sweeper {
  /** A sweep is over, and may have left dead records. */
  readonly swept = new Signal()
  private readonly alarm: Alarm
  private readonly queue = new Queue()
  /** For each shard whose compaction is put off, the clears that it waits for. */
  private readonly awaited = new WeakMap<Shard, readonly Clearing[]>()
  private restMs = MIN_REST_MS
  /** Of the sweep that is running. */
  private startedAt: number | undefined = undefined
  private stopped = false
  /** The work done so far, what writers expect that to reach, and the directory's `errands` when they last asked. */
  private effort = 0
  private owedEffort = 0
  private errands = 0

  constructor(private readonly parts: Parts) {
    this.alarm = new Alarm(parts.clock, () => void this.sweep().catch(parts.warn))
  }

  /** For once the store is recovered. */
  start(): void {
    this.parts.directory.due.listen((dueAt) => this.wakeFor(dueAt))
    this.wakeFor(this.nextDueAt)
  }

  get isDue(): boolean {
    const { nextDueAt } = this
    return nextDueAt !== Infinity && nextDueAt <= this.parts.expiry.furthestTime
  }

  /** Holds the thread until the directory counts no key that expired over a second ago. */
  sweepOverdue(): void {
    const { directory, expiry } = this.parts
    if (!directory.isLoaded) finishNow(directory.loadAll())
    directory.catchUp()
    const overdueAt = expiry.furthestTime - MAX_WAIT_MS
    for (const shard of directory.shards) {
      if (!shard || shard.dueAt > overdueAt) continue
      for (let segment = 0, first; (first = shard.agenda.takeDue(segment, overdueAt)) !== NO_POSTING;) {
        this.sweepSegment(shard, first)
        segment = segmentOf(first) + 1
      }
    }
  }

  /** Sweeps what is due. */
  sweep(): Promise<void> {
    const { directory, clock, turns } = this.parts
    return this.queue.run(async () => {
      const startedAt = (this.startedAt = clock.elapsed())
      this.effort = this.owedEffort = 0
      this.errands = directory.errands
      try {
        await turns.inSlices(this.sweepShards(), () => directory.catchUp())
      } finally {
        this.startedAt = undefined
      }
      const restMs = REST_FACTOR * (clock.elapsed() - startedAt)
      this.restMs = Math.min(Math.max(restMs, MIN_REST_MS), MAX_REST_MS)
      this.wakeFor(this.nextDueAt)
      this.swept.fire()
    })
  }

  /**
   * For after each write. Returns what writers must wait for, if anything. A sweep gets one slice a turn, however much
   * they write in one, so it could otherwise fall behind for good.
   */
  brake(): Promise<void> | undefined {
    if (this.startedAt === undefined) return undefined
    const { directory, clock } = this.parts
    const errands = directory.errands - this.errands
    this.errands = directory.errands
    if (errands === 0 || clock.elapsed() - this.startedAt < LATE_MS) this.owedEffort = this.effort
    else this.owedEffort += errands * WRITE_EFFORT
    return this.effort < this.owedEffort ? this.caughtUp() : undefined
  }

  async stop(): Promise<void> {
    this.stopped = true
    this.alarm.stop()
    await this.queue.drained()
  }

  private get nextDueAt(): number {
    return Math.min(...this.parts.directory.shards.map((shard) => shard?.dueAt ?? Infinity))
  }

  private async caughtUp(): Promise<void> {
    while (this.startedAt !== undefined && this.effort < this.owedEffort) await this.parts.turns.next()
  }

  private wakeFor(dueAt: number): void {
    if (dueAt === Infinity || this.startedAt !== undefined) return
    const waitMs = Math.min(dueAt - this.parts.clock.now(), MAX_WAIT_MS)
    this.alarm.within(Math.max(waitMs, this.restMs))
  }

  private *sweepShards(): Job {
    const { directory, expiry } = this.parts
    let { furthestTime } = expiry
    for (const shard of directory.shards) {
      if (this.stopped) return
      if (!shard || shard.dueAt > furthestTime) continue
      yield* this.sweepShard(shard, furthestTime)
      furthestTime = expiry.furthestTime
    }
  }

  private *sweepShard(shard: Shard, time: number): Job {
    // A cache fills again what each sweep frees. Only room that has stayed free since the last is given back.
    const wasSparse = shard.isSparse
    let pauseAt = this.effort + STEP_EFFORT
    for (let segment = 0, first; (first = shard.agenda.takeDue(segment, time)) !== NO_POSTING;) {
      this.sweepSegment(shard, first)
      segment = segmentOf(first) + 1
      if (this.effort < pauseAt) continue
      yield
      if (this.stopped) return
      pauseAt = this.effort + STEP_EFFORT
    }
    shard.dueAt = shard.agenda.earliest
    if (shard.isSparse) {
      if (wasSparse && shard.postings.reuseFreed && !this.awaitsClears(shard)) this.compact(shard)
      else shard.dueAt = 0
    }
    yield
  }

  /**
   * Compacting goes through the whole key order, which a clear is about to shorten. But clears may follow one another
   * without a gap, so a shard waits only for those that were running when it first asked.
   */
  private awaitsClears(shard: Shard): boolean {
    const { clearings } = this.parts.present
    const running = (this.awaited.get(shard) ?? clearings).filter((clearing) => clearings.includes(clearing))
    if (running.length > 0) this.awaited.set(shard, running)
    else this.awaited.delete(shard)
    return running.length > 0
  }

  private compact(shard: Shard): void {
    const { directory, warn } = this.parts
    try {
      directory.ordering.renumber(shard.index, shard.compact())
      shard.dueAt = shard.agenda.earliest
    } catch (error) {
      warn(error)
    }
  }

  private sweepSegment(shard: Shard, first: number): void {
    const { pruner, expiry } = this.parts
    const { postings } = shard
    const now = expiry.now()
    const segment = segmentOf(first)
    for (let posting = first; segmentOf(posting) === segment;) {
      this.effort++
      if (!postings.isFree(posting) && !postings.isPlain(posting))
        this.effort += REMOVAL_EFFORT * pruner.prune(shard, posting, now)
      posting = postings.next(posting)
      if (posting === NO_POSTING) return
    }
  }
}
