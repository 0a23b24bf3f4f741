import type { Stats } from '../api/index.js'
import type { Sweeper } from '../directory/index.js'
import type { Log } from '../log/index.js'
import type { PartitionSet } from '../partitions/index.js'
import { Alarm, type Clock, sleep } from '../runtime/index.js'
import type { Settings } from '../settings/index.js'
import { BackgroundTask } from './background-task.js'
import { IndexMaintenance } from './index-maintenance.js'
import type { Merger } from './merger.js'
import { isWithin, type MergePolicy } from './policy.js'

const MiB = 1024 * 1024
const REVIEW_MS = 1000
const CLOSED_WINDOW_REVIEW_MS = 60_000
/** While merges are behind, writers get this much a second, or a quarter of the merge's own limit. */
const THROTTLED_BYTES_PER_SECOND = 4 * MiB
const MIN_EXPIRED_BYTES = 64 * 1024

interface Parts {
  policy: () => MergePolicy
  merger: Merger
  index: ConstructorParameters<typeof IndexMaintenance>[0]
  log: Log
  partitions: PartitionSet
  sweeper: Sweeper
  settings: Pick<Settings, 'partitionSize' | 'merge'>
  clock: Clock
  nextTurn: () => Promise<void>
  stats: Stats['merge']
  warn: (error: unknown) => void
}

/**
 * Decides when a writer checkpoints, merges and compresses by itself, and slows its writes while merges are behind. A
 * _review_ is one look at the store, which starts whatever is due.
 */
export class Maintenance {
  readonly index: IndexMaintenance
  private readonly alarm: Alarm
  private readonly merging: BackgroundTask
  private readonly compressing: BackgroundTask
  private readonly tasks: BackgroundTask[]
  /**
   * Three places in the log's count of written bytes: where the next review is due, up to where writers have served
   * their delay, and where the last write ended.
   */
  private reviewAtBytes = 0
  private delayedThroughBytes = 0
  private seenBytes = 0
  private lastWrite = { version: 0, seenAt: 0 }
  /** Where the log stood before any caller's write. */
  private startBytes = 0
  private startVersion = 0
  private firstReview: Promise<void> | undefined = undefined
  /** Whether the disk, or a store with a cap, has so little room that writers wait for the whole merge. */
  private isFull = false
  private stopped = false
  private roundEnded = new AbortController()

  constructor(private readonly parts: Parts) {
    const { clock, sweeper, warn } = parts
    const onEnd = (error: unknown): void => {
      if (error) warn(error)
      this.roundEnded.abort()
      this.roundEnded = new AbortController()
      this.review()
    }
    this.alarm = new Alarm(clock, () => this.review())
    this.merging = new BackgroundTask(clock, onEnd)
    this.compressing = new BackgroundTask(clock, onEnd)
    this.index = new IndexMaintenance(parts.index, onEnd)
    this.tasks = [this.merging, this.compressing, ...this.index.tasks]
    sweeper.swept.listen(() => this.alarm.within(0))
    sweeper.whenTableHasRoom = () => this.index.backpressure()?.then(parts.nextTurn)
  }

  /** Whether it is writing files of its own, which a sync of the log may have to wait behind. */
  get isBusy(): boolean {
    return this.parts.stats.running || this.tasks.some(({ running }) => running !== undefined)
  }

  /** Begins the reviews. Call it once the store is open. */
  start(): void {
    this.startBytes = this.parts.log.syncer.writtenBytes
    this.startVersion = this.parts.log.syncer.writtenVersion
    this.alarm.within(0)
  }

  /** Reviews in the next turn, as after a change of settings. */
  reviewSoon(): void {
    this.alarm.within(0)
  }

  /**
   * Notes that the disk has refused a write. A merge may make room, and the next write that works lets failed tasks
   * retry.
   */
  noteFailedWrite(): void {
    for (const task of this.tasks) task.noteFailedWrite()
    this.alarm.within(REVIEW_MS)
  }

  /** Runs after each write. Returns what writers must wait for, if anything. */
  backpressure(): Promise<void> | undefined {
    const { log, stats, settings, clock } = this.parts
    const { writtenBytes } = log.syncer
    this.firstReview ??= this.reviewAtFirstWrite()
    if (!this.alarm.isSet) this.alarm.within(REVIEW_MS)
    if (this.noteWritesForRetries() || writtenBytes > this.reviewAtBytes) this.review()
    const indexing = this.index.backpressure()
    if (indexing) return indexing
    if (!stats.throttling) {
      this.delayedThroughBytes = writtenBytes
      return undefined
    }
    if (this.isFull) return this.merging.running
    const bytesPerSecond = Math.min(THROTTLED_BYTES_PER_SECOND, settings.merge.bytesPerSecond / 4)
    const delayMs = (1000 * (writtenBytes - this.delayedThroughBytes)) / bytesPerSecond
    if (delayMs < 2) return undefined
    this.delayedThroughBytes = writtenBytes
    return sleep(clock, delayMs, this.roundEnded.signal)
  }

  async stop(): Promise<void> {
    this.stopped = true
    this.alarm.stop()
    this.parts.stats.throttling = false
    // Without a reason, this would make an exception, with a stack trace that nobody reads.
    this.roundEnded.abort('stopped')
    for (const work of [...this.tasks.map(({ running }) => running), this.firstReview]) await work
  }

  /**
   * Runs as the store closes, after `stop`. A program that is never open for long would finish no sweep and no
   * merge, so one that has written does here what it had no time for. The work is bounded by what it has written itself.
   */
  async catchUpAtClose(): Promise<void> {
    const { log } = this.parts
    if (log.syncer.writtenVersion === this.startVersion) return
    const owedBytes = 2 * (log.syncer.writtenBytes - this.startBytes)
    await this.sweepIfDue()
    // A merge joins all runs, so it goes first.
    await this.mergeAtClose(owedBytes).finally(() => this.index.catchUpAtClose(owedBytes))
  }

  private async mergeAtClose(owedBytes: number): Promise<void> {
    const { merger, settings, clock, stats } = this.parts
    if (!settings.merge.auto || !isWithin(settings.merge.window, clock.now())) return
    while (owedBytes > 0) {
      const policy = this.parts.policy()
      // Only if no merge has finished since `open`, or the files are larger than the live data and `deadRatio` allow.
      const inputs = stats.completed === 0 || policy.isOverBound() ? policy.automatic() : []
      if (inputs.length === 0) return
      const { reclaimedBytes } = await merger.mergeAtClose(inputs)
      if (reclaimedBytes <= 0) return
      owedBytes -= reclaimedBytes
    }
  }

  /** Tells the tasks how the last writes went. Returns whether one that had failed is now due again. */
  private noteWritesForRetries(): boolean {
    const { log, settings } = this.parts
    const bytes = log.syncer.writtenBytes - this.seenBytes
    this.seenBytes += bytes
    let wakes = false
    // After a failed write, the writer has an epoch to announce.
    if (!log.epochs.isAnnounced) this.noteFailedWrite()
    else if (bytes > 0)
      for (const task of this.tasks) wakes = task.noteWritten(bytes, 2 * settings.partitionSize) || wakes
    return wakes
  }

  /**
   * Timers keep no process alive, so a program that writes and ends without `close` would be gone before the first
   * timed review.
   */
  private async reviewAtFirstWrite(): Promise<void> {
    try {
      await this.sweepIfDue()
      this.review()
    } catch {
      // The sweeper meets the same failure by itself, and warns of it.
    }
  }

  /** Sweeps expired keys, so that the partitions' counts of dead bytes are up to date. */
  private async sweepIfDue(): Promise<void> {
    const { sweeper } = this.parts
    if (sweeper.isDue) await sweeper.sweep()
  }

  private review(): void {
    const { log, partitions, settings, clock, stats } = this.parts
    // A review looks at every partition, so a larger store has fewer.
    this.reviewAtBytes =
      log.syncer.writtenBytes +
      Math.max(Math.min(4 * MiB, settings.partitionSize / 2), partitions.plainBytes / 256)
    if (!stats.throttling) this.delayedThroughBytes = log.syncer.writtenBytes
    stats.throttling = false
    if (this.stopped || log.syncer.failure) return
    // Set the retry timers first. If a task's wait ran out after it had declined to start, nothing would start it.
    for (const { waitMs } of this.tasks) if (waitMs > 0) this.alarm.within(waitMs)
    if (settings.merge.auto) this.reviewMerge()
    const mayMerge = settings.merge.auto && isWithin(settings.merge.window, clock.now())
    const waitMs = this.index.review(() => this.isIdle(), mayMerge)
    if (waitMs < Infinity) this.alarm.within(Math.min(waitMs, CLOSED_WINDOW_REVIEW_MS))
  }

  private reviewMerge(): void {
    const { merger, log, partitions, settings, clock, stats } = this.parts
    if (!isWithin(settings.merge.window, clock.now())) return this.alarm.within(CLOSED_WINDOW_REVIEW_MS)

    // Without writes to fill it, a partition of expired keys would stay active, and on the disk, for ever.
    const { expiredBytes, deadBytes, size } = partitions.active
    const hasExpired =
      expiredBytes >= Math.min(MIN_EXPIRED_BYTES, settings.partitionSize / 4) &&
      deadBytes >= settings.merge.deadRatio * size
    const sealFirst = hasExpired && this.isIdle()
    const policy = this.parts.policy()
    if (sealFirst || policy.automatic().length > 0) {
      this.merging.start(async () => {
        if (sealFirst) await log.seal()
        await merger.mergeAutomatically()
      })
    }
    this.isFull = policy.isFull(stats.totalBytes - stats.processedBytes)
    if (!this.merging.running && merger.dueForCompression(policy).length > 0)
      this.compressing.start(() => merger.compressAutomatically())
    stats.throttling = this.merging.running !== undefined && (this.isFull || policy.isBehind())
  }

  /** Whether there has been no write for a while. If there has been one, this schedules another review. */
  private isIdle(): boolean {
    const { log, clock } = this.parts
    const version = log.syncer.writtenVersion
    const now = clock.elapsed()
    if (version !== this.lastWrite.version) this.lastWrite = { version, seenAt: now }
    if (now - this.lastWrite.seenAt >= REVIEW_MS / 2) return true
    this.alarm.within(REVIEW_MS)
    return false
  }
}
