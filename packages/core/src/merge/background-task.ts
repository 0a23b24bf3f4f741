import type { Clock } from '../runtime/index.js'

const FIRST_RETRY_MS = 1000
const MAX_RETRY_MS = 300_000

/**
 * Background work that runs one at a time, and after each failure in a row waits twice as long to be tried again. Writes
 * cut that wait short, since they show that the disk works and they add to the work.
 */
export class BackgroundTask {
  running: Promise<void> | undefined
  private retryAt = 0
  private failures = 0
  /** How much the log has written since the task last failed. */
  private writtenBytes = 0
  /** Whether the disk may have been refusing all writes. If so, the first write that works ends the wait to retry. */
  private awaitsAnyWrite = false

  constructor(
    private readonly clock: Clock,
    private readonly onEnd: (error: unknown) => void,
  ) {}

  get waitMs(): number {
    return this.retryAt - this.clock.elapsed()
  }

  start(work: () => Promise<void>): void {
    if (this.running || this.waitMs > 0) return
    const end = (error: unknown, retryMs: number): void => {
      this.running = undefined
      this.retryAt = this.clock.elapsed() + retryMs
      this.onEnd(error)
    }
    this.running = work().then(
      () => end(undefined, (this.failures = 0)),
      (error: unknown) => {
        this.awaitsAnyWrite = this.failures === 0 || this.writtenBytes === 0
        this.writtenBytes = 0
        end(error, Math.min(FIRST_RETRY_MS * 2 ** this.failures++, MAX_RETRY_MS))
      },
    )
  }

  noteFailedWrite(): void {
    this.awaitsAnyWrite = true
  }

  /**
   * Counts bytes that the log has written, and returns whether they end the wait after a failure. If writes have
   * worked all along, that takes `enoughBytes`.
   */
  noteWritten(bytes: number, enoughBytes: number): boolean {
    if (this.failures === 0) return false
    this.writtenBytes += bytes
    if (this.waitMs <= 0 || !(this.awaitsAnyWrite || this.writtenBytes >= enoughBytes)) return false
    this.retryAt = 0
    return true
  }
}
