import { RecordType } from './layout.js'
import { type RecordCursor, Step } from './record-cursor.js'

/** One partition's records, in version order. */
export interface OrderInput {
  cursor: RecordCursor
  /** No record in the input has a lower version. */
  firstVersion: number
}

/**
 * Interleaves the records of several partitions in version order. Yields puts, tombstones and epochs. An input is
 * not read before its turn, so the memory needed grows with how many inputs overlap, not with their number.
 */
export class VersionOrder<I extends OrderInput> {
  /** The input that the last step was about: its cursor has the record or the fault, or needs a `fill`. */
  input!: I

  private advancing = false
  /** The inputs that have not been read yet, the highest `firstVersion` first. */
  private readonly unopened: I[]
  /** Inputs whose cursor stands at a record that has yet to be yielded. */
  private readonly paused: I[] = []
  /** Up to this version, no other input has anything to yield. */
  private clearThrough = -1

  constructor(inputs: I[]) {
    this.unopened = inputs.toSorted((a, b) => b.firstVersion - a.firstVersion)
  }

  step(): Step {
    for (;;) {
      while (this.advancing) {
        const step = this.input.cursor.step()
        if (step === Step.Hungry || step === Step.Fault) return step
        if (step === Step.Record) {
          const { record } = this.input.cursor
          if (!record.isData && record.type !== RecordType.Epoch) continue
          if (record.version <= this.clearThrough) return step
          this.paused.push(this.input)
        }
        this.advancing = false
      }
      const step = this.switchInputs()
      if (step !== undefined) return step
    }
  }

  private switchInputs(): Step | undefined {
    const { paused, unopened } = this
    let least = Infinity
    let runnerUp = Infinity
    let leastIndex = -1
    for (let index = 0; index < paused.length; index++) {
      const { version } = paused[index].cursor.record
      runnerUp = Math.min(runnerUp, Math.max(least, version))
      if (version < least) [least, leastIndex] = [version, index]
    }
    const nextUnopened = unopened.at(-1)?.firstVersion ?? Infinity
    if (leastIndex < 0 && unopened.length === 0) return Step.End

    this.advancing = true
    if (nextUnopened < least || leastIndex < 0) {
      this.input = unopened.pop()!
      this.clearThrough = -1
      return undefined
    }
    this.input = paused[leastIndex]
    paused[leastIndex] = paused[paused.length - 1]
    paused.pop()
    this.clearThrough = Math.min(runnerUp, nextUnopened)
    return Step.Record
  }
}
