import { IndexEntry } from '@firkin/runs'
import {
  Advance,
  type Clearing,
  endingBefore,
  type KeyRange,
  type Present,
  type RangeCursor,
  type View,
} from '../directory/index.js'
import type { Group, Log } from '../log/index.js'
import { finishNow, type Job, type Turns } from '../runtime/index.js'
import type { Timeline } from '../time/index.js'
import type { Commits } from './commits.js'
import type { Writes } from './writes.js'

const KEYS_A_BATCH = 256

interface Parts {
  writes: Writes
  commits: Commits
  log: Log
  /** The store as it is now, without the keys that these clears hide. By default they are those under way. */
  freeze(clearings?: readonly Clearing[]): View
  present: Present
  timeline: Timeline
  /** Returns what must be waited for before the index takes more entries, if anything. */
  whenIndexHasRoom: () => Promise<void> | undefined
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
  private readonly entry = new IndexEntry()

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
    const { turns, log, commits, whenIndexHasRoom } = this.parts
    const release = commits.hold()
    do {
      // The usual backpressure delays acknowledgements, which no slice waits for. So the slices wait here.
      await (whenIndexHasRoom() ?? turns.share())
      await log.pipeline.flushed()?.ended
    } while (!job.next().done)
    await log.pipeline.flushed()?.ended
    this.jobs.delete(job)
    release()
  }

  /**
   * The same range with a bound in place of its `limit`. The keys past the limit must be those of the moment of the
   * call, so this walks to the first of them now.
   */
  withoutLimit(range: KeyRange): KeyRange {
    if (range.limit === Infinity) return range
    const view = this.parts.freeze()
    try {
      const cursor = view.cursor(range)
      for (let left = range.limit; cursor.next(Infinity) === Advance.Found; left--)
        if (left === 0) return endingBefore(range, cursor.block.copy(0, cursor.size))
      return range
    } finally {
      view.release()
    }
  }

  /** Writes one slice of tombstones at each step. It never throws: a failure goes into `outcome`. */
  private *steps(clearing: Clearing, outcome: Outcome): Job {
    const { present } = this.parts
    const view = this.parts.freeze([])
    present.clearings = [...present.clearings, clearing]
    try {
      yield* view.sort()
      const cursor = view.cursor(clearing.range)
      while (!outcome.group?.failure && this.deleteSome(cursor, clearing.version, outcome)) yield
    } catch (error) {
      outcome.failure = error as Error
    }
    view.release()
    present.clearings = present.clearings.filter((other) => other !== clearing)
  }

  /** Returns whether there may be more. A key that has been written since `version` keeps its new value. */
  private deleteSome(cursor: RangeCursor, version: number, outcome: Outcome): boolean {
    const { writes, log, present } = this.parts
    const { entry } = this
    const batch = writes.beginBatch()
    let advance = Advance.Found
    for (
      let keys = 0;
      keys < KEYS_A_BATCH && (advance = cursor.next(KEYS_A_BATCH)) === Advance.Found;
      keys++
    ) {
      const key = writes.key.loadFrom(cursor.block, 0, cursor.size)
      if (present.hasInLog(key, entry) && entry.version <= version) batch.delete(key)
    }
    outcome.last = writes.commit(batch, undefined, outcome.sync)
    outcome.last.catch((error: Error) => (outcome.failure ??= error))
    outcome.group = log.appender.filling
    return advance !== Advance.Ended
  }
}
