import { setImmediate as nextTurn } from 'node:timers/promises'
import { Bench } from 'tinybench'

export interface Timing {
  operations: number
  perSecond: number
}

/**
 * Runs slices of `total` operations as tinybench iterations, until they or the time box run out. The rate is all
 * operations over all time, so that a stall counts in full.
 */
export async function timeSlices(
  { total, sliceLength, boxMs }: { total: number; sliceLength: number; boxMs: number },
  slice: (start: number, end: number) => Promise<void> | void,
): Promise<Timing> {
  const exhausted = new AbortController()
  const bench = new Bench({ time: boxMs, iterations: 1, warmup: false, throws: true })
  let operations = 0
  const iteration = async (): Promise<void> => {
    const end = Math.min(total, operations + sliceLength)
    await slice(operations, end)
    operations = end
    // Work that a store has left to the event loop is part of its cost.
    await nextTurn()
    if (end === total) exhausted.abort()
  }
  bench.add('round', iteration, { async: true, signal: exhausted.signal })
  const [{ result }] = await bench.run()
  if (!('totalTime' in result)) throw new Error(`The round ended as "${result.state}".`)
  return { operations, perSecond: (1000 * operations) / result.totalTime }
}
