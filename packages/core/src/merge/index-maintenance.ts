import type { Stats } from '../api/index.js'
import type { Checkpointer, Compactor } from '../checkpoint/index.js'
import type { KeyDirectory } from '../directory/index.js'
import { type Clock, sum } from '../runtime/index.js'
import type { Settings } from '../settings/index.js'
import type { Retention } from '../time/index.js'
import { BackgroundTask } from './background-task.js'
import type { Merger } from './merger.js'

const MiB = 1024 * 1024
/** The most compactions at once. Each takes the newest runs, so short ones go on beside a long one of old runs. */
const MAX_COMPACTIONS = 3
/** A checkpoint is due after this much log, or two partitions if that is less. It bounds the replay after a crash. */
const MAX_TAIL_BYTES = 128 * MiB
/** A close may always compact this many entries, each of which is about this large. */
const CHEAP_ENTRIES = 32_768
const ENTRY_BYTES = 32
/** The history is pruned at most four times within its `age`, and for no more than a twentieth of the time. */
const PRUNINGS_PER_AGE = 4
const PRUNING_REST_FACTOR = 20

interface Parts {
  directory: KeyDirectory
  compactor: Compactor
  checkpointer: Checkpointer
  merger: Merger
  /** Makes the index anew, beside the one in use. */
  rebuild: (signal: AbortSignal) => Promise<void>
  retention: Retention
  settings: Pick<Settings, 'partitionSize'>
  stats: Stats['merge']
  clock: Clock
  stopping: AbortSignal
}

/** Decides when a writer's index is flushed, compacted, pruned and rebuilt, and holds writers up when that falls behind. */
export class IndexMaintenance {
  readonly tasks: BackgroundTask[]
  private readonly checkpointing: BackgroundTask
  private readonly pruning: BackgroundTask
  private readonly rebuilding: BackgroundTask
  private readonly compacting: BackgroundTask[]
  private restsUntil = 0
  private hasNewLimits = false
  private hasCompacted = false

  /** `onEnd` hears of the end of each piece of work. */
  constructor(
    private readonly parts: Parts,
    onEnd: (error: unknown) => void,
  ) {
    this.tasks = Array.from({ length: 3 + MAX_COMPACTIONS }, () => new BackgroundTask(parts.clock, onEnd))
    ;[this.checkpointing, this.pruning, this.rebuilding, ...this.compacting] = this.tasks
  }

  /** Makes the history due for pruning, because its limits have changed. */
  noteNewLimits(): void {
    this.hasNewLimits = this.parts.compactor.hasHistory
  }

  /** Returns what writers must wait for, if anything. While a flush or a compaction keeps failing, they do not wait. */
  backpressure(): Promise<void> | undefined {
    const { directory, compactor } = this.parts
    if (directory.isTableFull) return this.untilTableHasRoom()
    const running = compactor.isCrowded ? this.compacting.flatMap((task) => task.running ?? []) : []
    return running.length > 0 ? Promise.race(running) : undefined
  }

  /** Starts what is due. `isIdle` tells whether writes have paused. Returns in how many milliseconds more may be due. */
  review(isIdle: () => boolean, mayMerge: boolean): number {
    const { directory, compactor, checkpointer, merger, rebuild, stats, stopping } = this.parts
    // A merge may replace the damaged run while a rebuild waits its turn. A compaction must still not run beside that.
    if (directory.isDamaged || this.rebuilding.running) {
      if (this.compacting.every(({ running }) => !running))
        this.rebuilding.start(() =>
          merger.exclusively((signal) => checkpointer.checkpoint(() => rebuild(signal))),
        )
    } else if (compactor.dueRuns().length > 0 && this.compacting.every(({ waitMs }) => waitMs <= 0)) {
      const isBusy = !isIdle()
      if (compactor.dueRuns(isBusy).length > 0)
        this.compacting
          .find(({ running }) => !running)
          ?.start(async () => {
            await compactor.compactDue(stopping, isBusy)
            this.hasCompacted = true
          })
    }
    const isDueWhileIdle =
      (checkpointer.hasNews || checkpointer.tailBytes >= MiB) && !stats.running && isIdle()
    if (this.isTailLong || isDueWhileIdle || (checkpointer.isOwed && !stats.running)) this.checkpoint()
    return mayMerge ? this.reviewHistory() : Infinity
  }

  /**
   * Takes a checkpoint that is due before `open` resolves. Until a rebuilt index is in the manifest, each guest and reader
   * builds its own, all in memory. And a program that always ends with `process.exit` would replay more at each start.
   * Never rejects.
   */
  async catchUpAtOpen(): Promise<void> {
    if (this.isTailLong || this.parts.checkpointer.isOwed) this.checkpoint()
    await this.checkpointing.running
  }

  /**
   * Compacts as the store closes, if that is cheap. A program that is never open for long would otherwise leave a run
   * at each close. So one that has finished no compaction may also spend about as much work as `owedBytes` would take.
   */
  async catchUpAtClose(owedBytes: number): Promise<void> {
    const { compactor } = this.parts
    const maxEntries = Math.max(CHEAP_ENTRIES, this.hasCompacted ? 0 : owedBytes / ENTRY_BYTES)
    const entries = sum(compactor.dueRuns(), (run) => run.entries)
    if (entries <= maxEntries || compactor.isCrowded) await compactor.compactDue()
  }

  private get isTailLong(): boolean {
    const { directory, checkpointer, settings } = this.parts
    return (
      directory.isTableFull || checkpointer.tailBytes >= Math.min(2 * settings.partitionSize, MAX_TAIL_BYTES)
    )
  }

  private checkpoint(): void {
    if (!this.parts.stopping.aborted) this.checkpointing.start(() => this.parts.checkpointer.checkpoint())
  }

  private async untilTableHasRoom(): Promise<void> {
    const { directory, compactor } = this.parts
    while (directory.isTableFull) {
      this.checkpoint()
      if (!this.checkpointing.running) return
      await Promise.race([compactor.froze.next(), this.checkpointing.running])
    }
  }

  private reviewHistory(): number {
    const { compactor, merger, retention, clock } = this.parts
    const waitMs = this.hasNewLimits
      ? 0
      : Math.max(compactor.pruneAt - clock.now(), this.restsUntil - clock.elapsed())
    if (waitMs > 0) return waitMs
    this.pruning.start(async () => {
      const startedAt = clock.elapsed()
      this.hasNewLimits = false
      await merger.pruneHistory()
      const ageMs = Number.isFinite(retention.ageMs) ? retention.ageMs : 0
      this.restsUntil =
        clock.elapsed() +
        Math.max(1000, ageMs / PRUNINGS_PER_AGE, PRUNING_REST_FACTOR * (clock.elapsed() - startedAt))
    })
    return Infinity
  }
}
