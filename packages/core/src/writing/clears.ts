import {
  type Clearing,
  endingBefore,
  type KeyDirectory,
  type KeyRange,
  Location,
  type Present,
  RangeCursor,
} from '../directory/index.js'
import type { Group, Log } from '../log/index.js'
import { finishNow, type Job, type Turns } from '../runtime/index.js'
import type { Timeline } from '../time/index.js'
import type { Commits } from './commits.js'
import type { Writes } from './writes.js'

const KEYS_A_BATCH = 256
/** Up to this many keys are sorted in one go, which is quicker than a turn of the event loop. */
const FEW_KEYS = 2048

const upcoming = new Int32Array(KEYS_A_BATCH)

interface Parts {
  writes: Writes
  commits: Commits
  log: Log
  directory: KeyDirectory
  present: Present
  timeline: Timeline
  turns: Turns
}

/** How the writes of one clear are faring. */
interface Outcome {
  /** The last slice's promise, and its group, which knows of a failure sooner. */
  last: Promise<void>
  group?: Group
  failure?: Error
  sync: boolean
}

/**
 * Deletes ranges, each as of its call. The tombstones are written in slices, among later writes. Until all are, reads
 * hide the keys that still lack one, and no later write is acknowledged: one that has resolved comes after the whole clear.
 */
export class Clears {
  private readonly jobs = new Map<Job, Promise<void>>()
  private readonly location = new Location()

  constructor(private readonly parts: Parts) {}

  /** Resolves when the clears that are under way have written all their tombstones. `undefined` if there is none. */
  get ended(): Promise<unknown> | undefined {
    return this.jobs.size > 0 ? Promise.all(this.jobs.values()) : undefined
  }

  async clear(limited: KeyRange, sync: boolean): Promise<void> {
    const range = this.withoutLimit(limited)
    await this.carryOut({ range, version: this.parts.timeline.version }, sync)
  }

  /** Carries out a clear whose range has no limit. A clear that a crash cut short can be carried out again. */
  async carryOut(clearing: Clearing, sync: boolean): Promise<void> {
    const outcome: Outcome = { last: Promise.resolve(), sync }
    const job = this.steps(clearing, outcome)
    if (!job.next().done) {
      this.jobs.set(job, this.inSlices(job))
      await this.jobs.get(job)
    }
    if (outcome.failure) throw outcome.failure
    await outcome.last
  }

  /** Writes all remaining tombstones without yielding, for a read that cannot tell which keys a clear hides. */
  finishNow(): void {
    for (const job of this.jobs.keys()) finishNow(job)
  }

  private async inSlices(job: Job): Promise<void> {
    const { turns, log, commits } = this.parts
    const release = commits.hold()
    do {
      await turns.share()
      await log.pipeline.flushed()?.ended
    } while (!job.next().done)
    await log.pipeline.flushed()?.ended
    this.jobs.delete(job)
    release()
  }

  /** Which keys a limit spares must be settled at the call, so this walks to the first of them. */
  withoutLimit(range: KeyRange): KeyRange {
    if (range.limit === Infinity) return range
    const { directory, present } = this.parts
    directory.catchUp()
    const cursor = new RangeCursor(directory, range)
    for (let left = range.limit; cursor.next(directory.ordering.now());) {
      if (present.locate(cursor.shard, cursor.posting, this.location) && left-- === 0)
        return endingBefore(range, cursor.block.copy(0, cursor.size))
    }
    return range
  }

  /** Writes one slice of tombstones at each step. It never throws: a failure goes into `outcome`. */
  private *steps(clearing: Clearing, outcome: Outcome): Job {
    const { directory, present } = this.parts
    const cursor = new RangeCursor(directory, clearing.range)
    present.clearings = [...present.clearings, clearing]
    try {
      directory.catchUp()
      if (directory.count > FEW_KEYS) yield* directory.ordering.build()
      while (!outcome.group?.failure && this.deleteSome(cursor, clearing.version, outcome)) yield
    } catch (error) {
      outcome.failure = error as Error
    }
    present.clearings = present.clearings.filter((other) => other !== clearing)
  }

  /** Returns whether there may be more. A key that has been written since `version` keeps its new value. */
  private deleteSome(cursor: RangeCursor, version: number, outcome: Outcome): boolean {
    const { writes, log, directory, present } = this.parts
    const { location } = this
    directory.catchUp()
    const order = directory.ordering.now()
    const batch = writes.beginBatch()
    let visits = 0
    directory.prefetchPostings(upcoming, cursor.peek(order, upcoming, KEYS_A_BATCH))
    for (; visits < KEYS_A_BATCH && cursor.next(order); visits++) {
      if (present.locateInLog(cursor.shard, cursor.posting, location) && location.version <= version)
        batch.delete(cursor.shard.postings.loadKey(cursor.posting, writes.key))
    }
    outcome.last = writes.commit(batch, undefined, outcome.sync)
    outcome.last.catch((error: Error) => (outcome.failure ??= error))
    outcome.group = log.appender.filling
    return visits === KEYS_A_BATCH
  }
}
