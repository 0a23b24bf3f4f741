import { RecordType } from './layout.js'
import { type RecordCursor, Step } from './record-cursor.js'

/** One partition's records, in version order. Not a run of the index. */
export interface Run {
  cursor: RecordCursor
  /** No record in the run has a lower version. */
  firstVersion: number
}

/**
 * Interleaves runs of records, each in version order, into one. Yields puts, tombstones and epochs. A run is
 * not read before its turn, so the memory needed grows with how many runs overlap, not with their number.
 */
export class VersionOrder<R extends Run> {
  /** The run that the last step was about: its cursor has the record or the fault, or needs a `fill`. */
  run!: R

  private advancing = false
  /** The runs that have not been read yet, the highest `firstVersion` first. */
  private readonly unopened: R[]
  /** Runs whose cursor stands at a record that has yet to be yielded. */
  private readonly paused: R[] = []
  /** Up to this version, no other run has anything to yield. */
  private clearThrough = -1

  constructor(runs: R[]) {
    this.unopened = runs.toSorted((a, b) => b.firstVersion - a.firstVersion)
  }

  step(): Step {
    for (;;) {
      while (this.advancing) {
        const step = this.run.cursor.step()
        if (step === Step.Hungry || step === Step.Fault) return step
        if (step === Step.Record) {
          const { record } = this.run.cursor
          if (!record.isData && record.type !== RecordType.Epoch) continue
          if (record.version <= this.clearThrough) return step
          this.paused.push(this.run)
        }
        this.advancing = false
      }
      const step = this.switchRuns()
      if (step !== undefined) return step
    }
  }

  private switchRuns(): Step | undefined {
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
      this.run = unopened.pop()!
      this.clearThrough = -1
      return undefined
    }
    this.run = paused[leastIndex]
    paused[leastIndex] = paused[paused.length - 1]
    paused.pop()
    this.clearThrough = Math.min(runnerUp, nextUnopened)
    return Step.Record
  }
}
