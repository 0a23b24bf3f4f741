/** A store far larger than the heap, beside one of the usual size. */
import assert from 'node:assert/strict'
import { readdirSync, rmSync } from 'node:fs'
import { join } from 'node:path'
import type { Flags } from '../flags.js'
import { Child, runJob } from '../processes/child.js'
import { type Figure, figureOf, median, type Section } from '../report/results.js'
import { showProgress } from '../report/text.js'

const HEAP_FLAG = '--max-old-space-size=128'
/** As shares of the small store's keys. Both are too short to set off a checkpoint. */
const TAILS = [0.05, 0.5]

interface Sized {
  directory: string
  keys: number
}

const count = (value: number): string => value.toLocaleString('en')

export async function runScale(flags: Flags, scratch: string): Promise<Section> {
  const small = { directory: join(scratch, 'small'), keys: flags.keys }
  const large = { directory: join(scratch, 'large'), keys: flags.scaleKeys }
  const run = new ScaleRun([HEAP_FLAG, ...flags.nodeFlags], flags.rounds)
  const figures = [...(await run.loads(small, large)), ...(await run.opens(large))]
  for (const share of TAILS)
    figures.push(...(await run.crashes(small, large, Math.round(share * small.keys))))
  return { id: 'scale', title: `Scale: ${count(large.keys)} keys under ${HEAP_FLAG}`, figures }
}

class ScaleRun {
  private variant = 0

  constructor(
    private readonly nodeFlags: string[],
    private readonly rounds: number,
  ) {}

  async loads(small: Sized, large: Sized): Promise<Figure[]> {
    showProgress('Scale: loading')
    const smallRates = await this.repeat(async () => {
      rmSync(small.directory, { recursive: true, force: true })
      return (await runJob(this.nodeFlags, 'loadAtScale', small.directory, small.keys)).perSecond
    })
    const { perSecond, indexBytes, residentBytes } = await runJob(
      this.nodeFlags,
      'loadAtScale',
      large.directory,
      large.keys,
    )
    return [
      { label: 'Index', value: indexBytes / large.keys, unit: 'bytes a key', atMost: 60 },
      { label: 'Resident memory after the load', value: residentBytes / 1e6, unit: 'MB' },
      figureOf(`Load of ${count(small.keys)} keys`, smallRates, 'a second'),
      { label: `Load of ${count(large.keys)} keys`, value: perSecond, unit: 'a second' },
      {
        label: '  share of the smaller load’s rate',
        value: (100 * perSecond) / median(smallRates),
        unit: '%',
        atLeast: 60,
      },
    ]
  }

  async opens({ directory, keys }: Sized): Promise<Figure[]> {
    showProgress('Scale: opening and rebuilding')
    const clean = await this.repeat(async () => {
      const opening = await runJob(this.nodeFlags, 'reopen', directory, keys, keys, 0)
      assert.ok(
        !opening.rebuiltIndex && opening.replayedRecords === 0,
        'An open after a clean close read the log.',
      )
      return opening.elapsedMs
    })
    for (const name of readdirSync(directory))
      if (/^(hashtable|keys|history)\b/.test(name)) rmSync(join(directory, name))
    const rebuild = await runJob(this.nodeFlags, 'reopen', directory, keys, keys, 0)
    assert.ok(rebuild.rebuiltIndex, 'An open without index files did not rebuild them.')
    return [
      figureOf('Open and first get, after a clean close', clean, 'ms'),
      { label: 'Open and first get, with a full rebuild', value: rebuild.elapsedMs, unit: 'ms' },
      { label: '  over the clean open', value: rebuild.elapsedMs / median(clean), unit: '×', atLeast: 50 },
    ]
  }

  async crashes(small: Sized, large: Sized, tail: number): Promise<Figure[]> {
    showProgress(`Scale: kill -9 with a tail of ${count(tail)}`)
    const figures: Figure[] = []
    for (const { directory, keys } of [small, large]) {
      const openings = await this.repeat(async () => {
        const victim = new Child('writeTail', this.nodeFlags)
        await victim.call('writeTail', directory, tail, ++this.variant)
        await victim.kill()
        return runJob(this.nodeFlags, 'reopen', directory, keys, tail, this.variant)
      })
      const replayed = median(openings.map((opening) => opening.replayedRecords))
      const label = `Open after kill -9: ${count(keys)} keys, ${count(replayed)} replayed`
      figures.push(
        figureOf(
          label,
          openings.map((opening) => opening.elapsedMs),
          'ms',
        ),
      )
    }
    const ratio = figures[1].value / figures[0].value
    return [...figures, { label: '  large store over small', value: ratio, unit: '×', atMost: 2 }]
  }

  private async repeat<T>(measure: () => Promise<T>): Promise<T[]> {
    const results: T[] = []
    while (results.length < this.rounds) results.push(await measure())
    return results
  }
}
