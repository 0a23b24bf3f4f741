import type { Progress } from '../api/index.js'

const REPORT_BYTES = 4 * 1024 * 1024

/** Counts the plain bytes that a backup has copied, tells its caller, and stops it. */
export class Meter {
  private totalBytes = 0
  private processedBytes = 0
  private reportedBytes = 0

  constructor(
    private readonly signal: AbortSignal,
    private readonly onProgress: ((progress: Progress) => void) | undefined,
  ) {}

  expect(totalBytes: number): void {
    this.totalBytes = totalBytes
  }

  /** Throws if the backup is to stop. */
  advance(bytes: number, endsFile = false): void {
    const processedBytes = (this.processedBytes += bytes)
    if (endsFile || processedBytes - this.reportedBytes >= REPORT_BYTES) {
      this.reportedBytes = processedBytes
      this.onProgress?.({ processedBytes, totalBytes: this.totalBytes })
    }
    this.signal.throwIfAborted()
  }
}
