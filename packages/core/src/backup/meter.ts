import type { Progress } from '../api/index.js'
import type { Items } from './stored-files.js'

const REPORT_BYTES = 4 * 1024 * 1024

/**
 * Counts the bytes that a backup or a restore has gone through, reports its progress, and throws once it is aborted.
 */
export class Meter {
  private totalBytes = 0
  private processedBytes = 0
  private reportedBytes = 0

  constructor(
    private readonly signal: AbortSignal,
    private readonly onProgress: ((progress: Progress) => void) | undefined,
  ) {}

  /** Without this, the total is always what has been counted so far. */
  expect(totalBytes: number): this {
    this.totalBytes = totalBytes
    return this
  }

  async *count(chunks: Items<Uint8Array>): AsyncGenerator<Uint8Array, void> {
    for await (const chunk of chunks) {
      this.advance(chunk.length)
      yield chunk
    }
  }

  /** Reports that all is done. */
  finish(): void {
    this.advance(Math.max(0, this.totalBytes - this.processedBytes), true)
  }

  /**
   * Throws if the signal has aborted. With `reportsNow`, it reports however few bytes have passed since the last
   * report.
   */
  advance(bytes: number, reportsNow = false): void {
    const processedBytes = (this.processedBytes += bytes)
    if (reportsNow || processedBytes - this.reportedBytes >= REPORT_BYTES) {
      this.reportedBytes = processedBytes
      this.onProgress?.({ processedBytes, totalBytes: Math.max(processedBytes, this.totalBytes) })
    }
    this.signal.throwIfAborted()
  }
}
