/** Nothing is noted during a walk's first steps. A step is about one member, or one byte of a string. */
const FREE_STEPS = 4096
const STEPS_PER_NOTE = 64

/**
 * What a walk of a value has found out about its parts. Forty arrays that each hold the next one twice have 2^40 leaves,
 * so a walk must not go through a part every time that it meets it. Noting every part would double the memory of a large
 * value. So it notes those that took more than a few steps, and one of the others every few steps. That bounds the steps by
 * the number of distinct parts.
 */
export class SharedParts<Finding> {
  steps = 0
  private findings: Map<object, Finding> | undefined = undefined
  private notedAt = 0

  recall(part: object): Finding | undefined {
    return this.findings?.get(part)
  }

  step(count = 1): void {
    this.steps += count
  }

  /** May note a part that has just been walked to its end, from step `start`. */
  remember(part: object, start: number, finding: Finding): void {
    if (this.steps < FREE_STEPS || this.steps - Math.min(start, this.notedAt) < STEPS_PER_NOTE) return
    this.notedAt = this.steps
    ;(this.findings ??= new Map()).set(part, finding)
  }
}
