import type { Checkpointer } from '../checkpoint/checkpointer.js'
import type { Log } from '../log/log.js'
import type { Merger } from '../merge/merger.js'
import { isWithin, Prospects } from '../merge/policy.js'
import { Alarm, type Clock, sleep } from '../runtime/clock.js'
import type { Contents } from './contents.js'

const MiB = 1024 * 1024
const REVIEW_MS = 1000
const CLOSED_WINDOW_REVIEW_MS = 60_000
/** A checkpoint is due when the log has grown by this many times the last one. */
const TAIL_FACTOR = 3
/** While merges are behind, writers get this much a second, or a quarter of the merge's own limit. */
const THROTTLED_BYTES_PER_SECOND = 4 * MiB
const MIN_EXPIRED_BYTES = 64 * 1024

/** Work that runs one at a time, and after each failure in a row waits twice as long to be tried again. */
class Chore {
  running: Promise<void> | undefined
  private retryAt = 0
  private failures = 0

  constructor(
    private readonly clock: Clock,
    private readonly onEnd: (error: unknown) => void,
  ) {}

  start(work: () => Promise<void>): void {
    if (this.running || this.clock.elapsed() < this.retryAt) return
    const end = (error: unknown, retryMs: number): void => {
      this.running = undefined
      this.retryAt = this.clock.elapsed() + retryMs
      this.onEnd(error)
    }
    this.running = work().then(
      () => end(undefined, (this.failures = 0)),
      (error: unknown) => end(error, Math.min(1000 * 2 ** this.failures++, 300_000)),
    )
  }

  get waitMs(): number {
    return this.retryAt - this.clock.elapsed()
  }
}

/** Decides when a writer checkpoints and merges by itself, and slows its writes while merges are behind. */
export class Housekeeping {
  private readonly alarm: Alarm
  private readonly merging: Chore
  private readonly checkpointing: Chore
  private reviewBytes = 0
  private unreviewedBytes = 0
  private lastWrite = { version: 0, seenAt: 0 }
  private owedBytes = 0
  private stopped = false
  private roundEnded = new AbortController()

  constructor(
    private readonly contents: Contents,
    private readonly log: Log,
    private readonly checkpointer: Checkpointer,
    private readonly merger: Merger,
  ) {
    const { context } = contents
    const onEnd = (error: unknown): void => {
      if (error) context.warn(error)
      this.roundEnded.abort()
      this.roundEnded = new AbortController()
      this.review()
    }
    this.alarm = new Alarm(context.clock, () => this.review())
    this.merging = new Chore(context.clock, onEnd)
    this.checkpointing = new Chore(context.clock, onEnd)
  }

  /** For anything that may have made work due. */
  readonly reviewSoon = (): void => this.alarm.within(0)

  noteWritten(bytes: number): void {
    this.checkpointer.tailBytes += bytes
    this.unreviewedBytes += bytes
    if (this.contents.context.merge.throttling) this.owedBytes += bytes
    if (!this.alarm.isSet) this.alarm.within(REVIEW_MS)
  }

  /** What writers must wait for, if anything. */
  brake(): Promise<void> | undefined {
    const { merge, settings, clock } = this.contents.context
    if (this.unreviewedBytes > this.reviewBytes) this.review()
    if (!merge.throttling) return undefined
    const delayMs =
      (1000 * this.owedBytes) / Math.min(THROTTLED_BYTES_PER_SECOND, settings.merge.bytesPerSecond / 4)
    if (delayMs < 2) return undefined
    this.owedBytes = 0
    return sleep(clock, delayMs, this.roundEnded.signal)
  }

  async stop(): Promise<void> {
    this.stopped = true
    this.alarm.stop()
    this.contents.context.merge.throttling = false
    this.roundEnded.abort()
    await Promise.all([this.merging.running, this.checkpointing.running])
  }

  private review(): void {
    const { context, directory, partitions } = this.contents
    this.unreviewedBytes = 0
    // A review looks at every partition, so a larger store has fewer.
    this.reviewBytes = Math.max(
      Math.min(4 * MiB, context.settings.partitionSize / 2),
      partitions.diskBytes / 256,
    )
    context.merge.throttling = false
    if (this.stopped || context.closed || this.log.syncer.failure) return
    // The partitions' counts are not to be trusted until every shard is in.
    if (directory.source) return this.alarm.within(REVIEW_MS)
    this.contents.flush()
    if (context.settings.merge.auto) this.reviewMerge()
    this.reviewCheckpoint()
    for (const { waitMs } of [this.merging, this.checkpointing]) if (waitMs > 0) this.alarm.within(waitMs)
  }

  private reviewMerge(): void {
    const { context, partitions } = this.contents
    const { settings, clock } = context
    if (!isWithin(settings.merge.window, clock.now())) return this.alarm.within(CLOSED_WINDOW_REVIEW_MS)

    // Without writes to fill it, a partition of expired keys would stay active, and on the disk, for ever.
    const { expiredBytes, deadBytes, size } = partitions.active
    const hasExpired =
      expiredBytes >= Math.min(MIN_EXPIRED_BYTES, settings.partitionSize / 4) &&
      deadBytes >= settings.merge.deadRatio * size
    const sealFirst = hasExpired && this.isIdle()
    const prospects = new Prospects(this.contents)
    if (sealFirst || prospects.automatic().length > 0) {
      this.merging.start(async () => {
        if (sealFirst) this.log.seal()
        await this.merger.mergeAutomatically()
      })
    }
    context.merge.throttling = this.merging.running !== undefined && prospects.isBehind()
  }

  private reviewCheckpoint(): void {
    const { checkpointer } = this
    const { partitions, context } = this.contents
    const { tailBytes, indexBytes } = checkpointer
    const isLong =
      tailBytes >= Math.max(TAIL_FACTOR * indexBytes, Math.min(2 * context.settings.partitionSize, 128 * MiB))
    const isWorthAPause = tailBytes >= Math.max(indexBytes, MiB) && this.isIdle()
    const isOwed = (partitions.hasReplaced || checkpointer.isMissing) && !context.merge.running
    if (isLong || isWorthAPause || isOwed) this.checkpointing.start(() => checkpointer.checkpoint())
  }

  /** Whether there has been no write for a while. If there has, it looks again later. */
  private isIdle(): boolean {
    const { timeline, context } = this.contents
    const now = context.clock.elapsed()
    if (timeline.version !== this.lastWrite.version)
      this.lastWrite = { version: timeline.version, seenAt: now }
    if (now - this.lastWrite.seenAt >= REVIEW_MS / 2) return true
    this.alarm.within(REVIEW_MS)
    return false
  }
}
