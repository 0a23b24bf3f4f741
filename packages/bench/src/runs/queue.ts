/** Whether a second process slows a job queue, whose claims all want the same key. */
import assert from 'node:assert/strict'
import type { Flags } from '../flags.js'
import { Child } from '../processes/child.js'
import { type Figure, figureOf, type Section } from '../report/results.js'
import { rotated } from '../table/rotation.js'

const JOBS_SHARE = 1 / 100
/** The first is the example as it is. */
const WAYS = [
  { label: 'Empty jobs, 16 to a claim', limit: 16, workMs: 0 },
  { label: 'Jobs of 0.1 ms, 16 to a claim', limit: 16, workMs: 0.1 },
  { label: 'Empty jobs, one to a claim', limit: 1, workMs: 0 },
]

export async function runQueue({ nodeFlags, keys, rounds }: Flags, directory: string): Promise<Section> {
  const count = Math.ceil(JOBS_SHARE * keys)
  const children = [new Child('owner', nodeFlags), new Child('guest', nodeFlags)]
  for (const child of children) await child.call('openQueue', directory)
  const rateOf = async (processes: number, limit: number, workMs: number): Promise<number> => {
    await children[0].call('fillQueue', count)
    const began = performance.now()
    const done = await Promise.all(
      children.slice(0, processes).map((child) => child.call('drainQueue', limit, workMs)),
    )
    assert.equal(done[0] + (done.at(1) ?? 0), count, 'each job is done once')
    return (1000 * count) / (performance.now() - began)
  }
  const figures: Figure[] = []
  for (const { label, limit, workMs } of WAYS) {
    const rates: number[][] = [[], []]
    // The first round is the warm-up.
    for (let round = 0; round <= rounds; round++)
      for (const processes of rotated([1, 2], round))
        rates[processes - 1].push(await rateOf(processes, limit, workMs))
    const [one, two] = rates.map((each) => each.slice(1))
    const ratios = two.map((rate, round) => rate / one[round])
    figures.push(figureOf(`${label}, one process`, one, '/s'), {
      ...figureOf(`${label}, two processes over one`, ratios, '×'),
      atLeast: 1,
    })
  }
  for (const child of children.toReversed()) await child.call('closeQueue').finally(() => child.end())
  return { id: 'queue', title: `A durable queue of ${count.toLocaleString('en')} jobs`, figures }
}
