const FIRST_SAMPLE_AT = 128 * 1024
const SAMPLE_BYTES = 512
const MAX_SAMPLES_PER_PART = 8

/**
 * Notices that a value holds a few parts many times over. Forty arrays that each hold the next one twice have 2^40
 * leaves, and such a value should be measured, not walked to the limit. So a large value's parts are sampled.
 */
export class Repetition {
  private sampleAt = FIRST_SAMPLE_AT
  private samples = 0
  private parts: Set<object> | undefined = undefined

  /**
   * Whether repetition is high so far. Call it for each array and object, with the count of bytes encoded before it.
   */
  isHigh(part: object, bytes: number): boolean {
    if (bytes < this.sampleAt) return false
    this.sampleAt = bytes + SAMPLE_BYTES
    return ++this.samples > MAX_SAMPLES_PER_PART * (this.parts ??= new Set()).add(part).size
  }

  /** Starts again. A value that `isMeasured` is not sampled. */
  reset(isMeasured: boolean): void {
    this.sampleAt = isMeasured ? 2 ** 30 - 1 : FIRST_SAMPLE_AT
    this.samples = 0
    this.parts = undefined
  }
}
