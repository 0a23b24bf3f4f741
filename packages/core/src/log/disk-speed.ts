import type { Clock } from '../runtime/index.js'

/** A write into the page cache is at least this fast, unless it has to wait for the disk. */
const LEAST_BYTES_PER_MS = 256 * 1024
/** After a slow write, the disk must be quick for this many times as long before it is trusted again. */
const PATIENCE = 10
/**
 * A write also runs late when its thread has lost the processor. So a lone late write counts only at this multiple of
 * `slowWriteMs`.
 */
const BEYOND_DOUBT = 4
/**
 * A write that holds the thread for this share of `slowWriteMs` turns `isPrompt` off, for `PROMPT_PATIENCE` times as
 * long as it took. So such writes take about a hundredth of the thread's time at most.
 */
const PROMPT_SHARE = 1 / 4
const PROMPT_PATIENCE = 100

/** Tells from the last writes whether the next would hold the thread that makes it. */
export class DiskSpeed {
  isSlow = false
  /**
   * Whether no write on this thread has lately been even a little late. On some disks, a write waits while its page is
   * being synced.
   */
  isPrompt = true
  private promptAt = 0
  private trustedAt = 0
  private startedAt = 0
  private wasLate = false

  constructor(
    private readonly clock: Clock,
    private readonly slowWriteMs: number,
  ) {}

  noteStart(): void {
    this.startedAt = this.clock.elapsed()
  }

  noteEnd(bytes: number, heldThread: boolean): void {
    const now = this.clock.elapsed()
    const delayMs = now - this.startedAt - bytes / LEAST_BYTES_PER_MS
    const wasSlow = delayMs >= this.slowWriteMs * (this.wasLate ? 1 : BEYOND_DOUBT)
    this.wasLate = delayMs >= this.slowWriteMs
    if (wasSlow) this.trustedAt = now + PATIENCE * delayMs
    this.isSlow = wasSlow || now < this.trustedAt
    if (heldThread && delayMs >= PROMPT_SHARE * this.slowWriteMs)
      this.promptAt = now + PROMPT_PATIENCE * delayMs
    this.isPrompt = now >= this.promptAt
  }
}
