import { aFunction, aSignal, checkOptions, hasCode, partitionName, type Rules } from '@firkin/record'
import type { MergeResult, Progress, TaskOptions } from '../api/types.js'
import type { Checkpointer } from '../checkpoint/checkpointer.js'
import type { Contents } from '../engines/contents.js'
import type { Log } from '../log/log.js'
import type { Partition } from '../partitions/partition.js'
import { sleep } from '../runtime/clock.js'
import { Queue, withAnySignal } from '../runtime/promises.js'
import { sum } from '../runtime/totals.js'
import type { Workers } from '../runtime/workers.js'
import { isWithin, Prospects } from './policy.js'
import { Round } from './round.js'

export const TASK_RULES: Rules<TaskOptions> = { signal: aSignal, onProgress: aFunction }

/** Why an automatic merge stops when its window closes. It is no failure. */
const WINDOW_CLOSED = new Error('The merge window has closed.')

/** One merge, of one or more rounds. */
interface Run {
  signal: AbortSignal
  result: MergeResult
  startedAt: number
  /** Hears of progress, and may throw to stop the merge. */
  report?: (progress: Progress) => void
}

/** Runs merges, one at a time. */
export class Merger {
  private readonly queue = new Queue()
  private readonly workers: Workers

  constructor(
    private readonly contents: Contents,
    private readonly log: Log,
    private readonly checkpointer: Checkpointer,
    private readonly stopping: AbortSignal,
  ) {
    const { environment, settings } = contents.context
    this.workers = environment.workers(settings.merge.threads)
  }

  /** Seals the active partition and reclaims all dead space. */
  mergeAll(options: unknown): Promise<MergeResult> {
    const { signal, onProgress } = checkOptions(options, TASK_RULES)
    const { contents } = this
    return this.enqueue(signal, onProgress, async (run) => {
      // With nothing to merge, a loop of calls would otherwise never let the event loop turn.
      await contents.context.turns.next()
      await contents.sweeper.sweep()
      run.signal.throwIfAborted()
      contents.flush()
      if (contents.partitions.active.entries > 0) this.log.seal()
      await this.mergeInRounds(run, new Prospects(contents).everything())
      // Tombstones that an early round had to keep may have lost their purpose in a later one.
      await this.mergeInRounds(run, new Prospects(contents).withDroppableMarkers())
      if (contents.partitions.hasReplaced) await this.checkpointer.checkpoint()
    })
  }

  /** Runs one round, if the policy has one by the time that it is its turn. */
  async mergeAutomatically(): Promise<void> {
    const { settings, clock } = this.contents.context
    const requireWindow = (): void => {
      if (!isWithin(settings.merge.window, clock.now())) throw WINDOW_CLOSED
    }
    try {
      await this.enqueue(
        undefined,
        requireWindow,
        (run) => {
          const inputs = new Prospects(this.contents).automatic()
          this.contents.context.merge.totalBytes = sum(inputs, ({ size }) => size)
          return this.mergeRound(run, inputs)
        },
        false,
      )
    } catch (error) {
      if (error !== WINDOW_CLOSED) throw error
    }
  }

  /** For once `stopping` has aborted. */
  async stop(): Promise<void> {
    await this.queue.drained()
    await this.workers.close()
  }

  private enqueue(
    signal: AbortSignal | undefined,
    report: Run['report'],
    merge: (run: Run) => Promise<void>,
    announceEmpty = true,
  ): Promise<MergeResult> {
    const { context, loader } = this.contents
    const { merge: stats, clock } = context
    return withAnySignal([signal, this.stopping], ({ signal }) =>
      this.queue.run(async () => {
        const result = { reclaimedBytes: 0, partitionsMerged: 0, duration: 0 }
        const run = { signal, result, report, startedAt: clock.elapsed() }
        stats.running = true
        try {
          await loader.loadAll(() => signal.throwIfAborted())
          await merge(run)
        } catch (error) {
          if (error !== signal.reason && error !== WINDOW_CLOSED) stats.failures++
          throw error
        } finally {
          Object.assign(stats, { running: false, processedBytes: 0, totalBytes: 0 })
        }
        result.duration = clock.elapsed() - run.startedAt
        if (result.partitionsMerged > 0 || announceEmpty) {
          stats.completed++
          context.onMerge({ ...result })
        }
        return result
      }, signal),
    )
  }

  private async mergeInRounds(run: Run, partitions: Partition[]): Promise<void> {
    this.contents.context.merge.totalBytes += sum(partitions, ({ size }) => size)
    while (partitions.length > 0) {
      const inputs = new Prospects(this.contents).oneRound(partitions)
      await this.mergeRound(run, inputs)
      partitions = partitions.slice(inputs.length)
    }
  }

  /** An input that proves damaged is left as it is, for good, and the round starts over without it. */
  private async mergeRound(run: Run, inputs: Partition[]): Promise<void> {
    const { contents, workers, checkpointer } = this
    const { merge: stats, warn } = contents.context
    const roundEnd = stats.processedBytes + sum(inputs, ({ size }) => size)
    while (inputs.length > 0) {
      try {
        const reclaimedBytes = await withAnySignal([run.signal], (stop) => {
          const pace = (bytes: number): Promise<boolean> =>
            this.pace(run, stop, Math.min(stats.processedBytes + bytes, roundEnd))
          return new Round(contents, workers, checkpointer, inputs).run(pace, stop)
        })
        run.result.reclaimedBytes += reclaimedBytes
        run.result.partitionsMerged += inputs.length
        stats.reclaimedBytes += reclaimedBytes
        break
      } catch (error) {
        const culprit =
          hasCode(error, 'FIRKIN_CORRUPT') && inputs.find(({ id }) => partitionName(id) === error.file)
        if (!culprit) throw error
        culprit.damaged = true
        stats.failures++
        warn(error)
        inputs = inputs.filter((input) => input !== culprit)
      }
    }
    stats.processedBytes = roundEnd
    if (roundEnd > 0) run.report?.({ processedBytes: roundEnd, totalBytes: stats.totalBytes })
  }

  /** Reports progress, holds the merge to its rate, and resolves to whether it may go on. */
  private async pace(run: Run, stop: AbortController, processedBytes: number): Promise<boolean> {
    const { merge: stats, settings, clock } = this.contents.context
    if (stop.signal.aborted) return false
    stats.processedBytes = processedBytes
    try {
      run.report?.({ processedBytes, totalBytes: stats.totalBytes })
    } catch (error) {
      stop.abort(error)
    }
    const aheadMs = run.startedAt + (1000 * processedBytes) / settings.merge.bytesPerSecond - clock.elapsed()
    if (aheadMs > 0) await sleep(clock, aheadMs, stop.signal)
    return !stop.signal.aborted
  }
}
