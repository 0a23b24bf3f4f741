import { hasCode, Queue, withAnySignal } from '@firkin/base'
import { partitionName } from '@firkin/files'
import type { MergeOptions, MergeResult, Progress, Stats } from '../api/index.js'
import type { Checkpointer, Compactor } from '../checkpoint/index.js'
import type { Sweeper } from '../directory/index.js'
import type { Log } from '../log/index.js'
import type { Partition } from '../partitions/index.js'
import { type Clock, type Signal, sleep, sum, type Turns } from '../runtime/index.js'
import type { Settings } from '../settings/index.js'
import type { Compressor } from './compressor.js'
import type { MergePolicy } from './policy.js'
import type { Pass } from './round.js'

/** Why an automatic merge stops when its window closes. It is no failure. */
const WINDOW_CLOSED = new Error('The merge window has closed.')
/**
 * Why a compression stops when a merge is due, which is no failure either. Compressing is slow, and writers would be
 * throttled for a merge that had to wait behind it.
 */
const GAVE_WAY = new Error('A merge is due.')

/** One merge, of one or more rounds. */
interface Merge {
  signal: AbortSignal
  result: MergeResult
  startedAt: number
  bytesPerSecond: number
  /** Hears of progress, and may throw to stop the merge. */
  report?: (progress: Progress) => void
}

interface Parts {
  policy: () => MergePolicy
  newRound: (inputs: Partition[]) => Pass
  compressor: Compressor
  checkpointer: Checkpointer
  log: Log
  compactor: Compactor
  sweeper: Sweeper
  settings: Settings['merge']
  clock: Clock
  turns: Turns
  stats: Stats['merge']
  merged: Signal<MergeResult>
  /** Whether automatic merges may run at this hour. */
  isInWindow: () => boolean
  stopping: AbortSignal
  warn: (error: unknown) => void
}

/** Runs merges and compressions, one at a time. */
export class Merger {
  private readonly queue = new Queue()
  private compressing: AbortController | undefined

  constructor(private readonly parts: Parts) {}

  /** Merges the partitions that are dead enough once `after` has resolved, the active one included. Then compresses. */
  mergeAll(
    { signal, onProgress, deadRatio = 0 }: MergeOptions,
    after?: Promise<unknown>,
  ): Promise<MergeResult> {
    const { policy, checkpointer, log, sweeper, turns } = this.parts
    this.compressing?.abort(GAVE_WAY)
    return this.enqueue(signal, onProgress, async (merge) => {
      // With nothing to merge, a loop of calls would otherwise never let the event loop turn.
      await Promise.all([turns.next(), after])
      await log.pipeline.flushed()?.ended
      await sweeper.sweep()
      merge.signal.throwIfAborted()
      // Only a compaction finds out which of the history has become dead.
      if (this.parts.compactor.hasHistory) await this.compactIndex(merge)
      if (policy().isActiveDead(deadRatio)) await log.seal()
      await this.mergeInRounds(merge, policy().everything(deadRatio))
      // An early round keeps tombstones that hide older puts, and a later round may have dropped those puts.
      await this.mergeInRounds(merge, policy().withDroppableMarkers(deadRatio))
      await this.compress(merge, policy().uncompressed())
      if (checkpointer.isOwed || checkpointer.hasNews) await checkpointer.checkpoint()
    })
  }

  /** Queues one round. The policy picks its inputs when its turn comes, and may pick none. */
  mergeAutomatically(): Promise<void> {
    this.compressing?.abort(GAVE_WAY)
    return this.inBackground(undefined, (merge) => {
      const inputs = this.parts.policy().automatic()
      this.parts.stats.totalBytes = sum(inputs, ({ size }) => size)
      return this.mergeRound(merge, inputs)
    })
  }

  /** Joins all runs of the index, which drops the history that is past its limits. */
  pruneHistory(): Promise<void> {
    return this.inBackground(undefined, (merge) => this.compactIndex(merge))
  }

  /** Runs `work` while no merge is running. */
  exclusively(work: (signal: AbortSignal) => Promise<void>): Promise<void> {
    const { stopping } = this.parts
    return this.queue.run(() => work(stopping), stopping)
  }

  dueForCompression(policy: MergePolicy): Partition[] {
    return policy.worthCompressing(this.parts.compressor.isInPlace)
  }

  /** Compresses a few partitions, and stops if a merge is asked for meanwhile. One call at a time. */
  compressAutomatically(): Promise<void> {
    this.compressing = new AbortController()
    return this.inBackground(this.compressing.signal, (merge) =>
      this.compress(merge, this.onePass(this.dueForCompression(this.parts.policy()))),
    )
  }

  /** Runs one round for a store that is closing: at full speed, and although `stopping` has aborted. */
  mergeAtClose(inputs: Partition[]): Promise<MergeResult> {
    const { signal } = new AbortController()
    return this.runInTurn(
      { signal, bytesPerSecond: Infinity },
      (merge) => this.mergeRound(merge, inputs),
      false,
    )
  }

  /** Resolves when no merge is running. Call it once `stopping` has aborted. */
  ended(): Promise<void> {
    return this.queue.drained()
  }

  private async inBackground(
    signal: AbortSignal | undefined,
    work: (merge: Merge) => Promise<void>,
  ): Promise<void> {
    const requireWindow = (): void => {
      if (!this.parts.isInWindow()) throw WINDOW_CLOSED
    }
    try {
      await this.enqueue(signal, requireWindow, work, false)
    } catch (error) {
      if (error !== WINDOW_CLOSED && error !== GAVE_WAY) throw error
    }
  }

  private enqueue(
    signal: AbortSignal | undefined,
    report: Merge['report'],
    work: (merge: Merge) => Promise<void>,
    announceEmpty = true,
  ): Promise<MergeResult> {
    const { stopping, settings } = this.parts
    return withAnySignal([signal, stopping], ({ signal }) =>
      this.runInTurn({ signal, report, bytesPerSecond: settings.bytesPerSecond }, work, announceEmpty),
    )
  }

  private runInTurn(
    terms: Omit<Merge, 'result' | 'startedAt'>,
    work: (merge: Merge) => Promise<void>,
    announceEmpty: boolean,
  ): Promise<MergeResult> {
    const { stats, merged, clock } = this.parts
    const { signal } = terms
    return this.queue.run(async () => {
      const result = { reclaimedBytes: 0, partitionsMerged: 0, duration: 0 }
      const merge = { ...terms, result, startedAt: clock.elapsed() }
      stats.running = true
      try {
        await work(merge)
      } catch (error) {
        if (error !== signal.reason && error !== WINDOW_CLOSED) stats.failures++
        throw error
      } finally {
        Object.assign(stats, { running: false, processedBytes: 0, totalBytes: 0 })
      }
      result.duration = clock.elapsed() - merge.startedAt
      if (result.partitionsMerged > 0 || announceEmpty) {
        stats.completed++
        merged.fire({ ...result })
      }
      return result
    }, signal)
  }

  private async compactIndex({ signal }: Merge): Promise<void> {
    await withAnySignal([signal], (stop) => this.parts.newRound([]).run(() => Promise.resolve(true), stop))
  }

  private async mergeInRounds(merge: Merge, partitions: Partition[]): Promise<void> {
    this.parts.stats.totalBytes += sum(partitions, ({ size }) => size)
    while (partitions.length > 0) {
      const inputs = this.parts.policy().oneRound(partitions)
      await this.mergeRound(merge, inputs)
      partitions = partitions.slice(inputs.length)
    }
  }

  private async mergeRound(merge: Merge, inputs: Partition[]): Promise<void> {
    const count = await this.pass(merge, inputs, this.parts.newRound)
    merge.result.partitionsMerged += count
  }

  private async compress(merge: Merge, partitions: Partition[]): Promise<void> {
    const { compressor, stats } = this.parts
    stats.totalBytes += sum(partitions, ({ size }) => size)
    while (partitions.length > 0) {
      const inputs = this.onePass(partitions)
      await this.pass(merge, inputs, (sound) => compressor.passOver(sound))
      partitions = partitions.slice(inputs.length)
    }
  }

  private onePass(uncompressed: Partition[]): Partition[] {
    const { compressor, policy, settings } = this.parts
    return compressor.isInPlace ? uncompressed.slice(0, settings.threads) : policy().oneRound(uncompressed)
  }

  /**
   * Merges or compresses `inputs`. One that proves damaged is left as it is, for good, and the pass starts over without
   * it. Resolves to how many inputs were sound.
   */
  private async pass(
    merge: Merge,
    inputs: Partition[],
    newPass: (inputs: Partition[]) => Pass,
  ): Promise<number> {
    const { stats, warn } = this.parts
    const roundEnd = stats.processedBytes + sum(inputs, ({ size }) => size)
    while (inputs.length > 0) {
      try {
        const reclaimedBytes = await withAnySignal([merge.signal], (stop) => {
          const pace = (bytes: number): Promise<boolean> =>
            this.pace(merge, stop, Math.min(stats.processedBytes + bytes, roundEnd))
          return newPass(inputs).run(pace, stop)
        })
        merge.result.reclaimedBytes += reclaimedBytes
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
    if (roundEnd > 0) merge.report?.({ processedBytes: roundEnd, totalBytes: stats.totalBytes })
    return inputs.length
  }

  /** Reports progress, holds the merge to its rate, and resolves to whether it may go on. */
  private async pace(merge: Merge, stop: AbortController, processedBytes: number): Promise<boolean> {
    const { stats, clock } = this.parts
    if (stop.signal.aborted) return false
    stats.processedBytes = processedBytes
    try {
      merge.report?.({ processedBytes, totalBytes: stats.totalBytes })
    } catch (error) {
      stop.abort(error)
    }
    const aheadMs = merge.startedAt + (1000 * processedBytes) / merge.bytesPerSecond - clock.elapsed()
    if (aheadMs > 0) await sleep(clock, aheadMs, stop.signal)
    return !stop.signal.aborted
  }
}
