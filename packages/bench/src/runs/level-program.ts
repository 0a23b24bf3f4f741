/** One program for `abstract-level`, which is told only the class to construct. */
import assert from 'node:assert/strict'
import type { AbstractLevel, AbstractSublevel } from 'abstract-level'
import { requireFromRoot } from '../built-package.js'
import { loadDocuments } from '../data/documents.js'
import { Random } from '../data/random.js'
import { keyOf } from '../data/records.js'
import { USUAL_CONDITIONS } from '../stores/catalogue.js'
import { levelSettings } from '../stores/settings.js'
import { sampleBelow } from '../table/audit.js'
import { settle } from '../table/contestant.js'
import type { LEVEL_ROWS } from '../table/rows.js'
import { timeSlices } from '../table/stopwatch.js'

export type LevelEngine = 'firkin' | 'classic-level'
export type LevelStep = (typeof LEVEL_ROWS)[number]['id']

type Database = AbstractLevel<string>
type Sublevel = AbstractSublevel<Database, string, string, object>

const BATCH_SIZE = 500
const RANGE_SIZE = 20
/** classic-level's defaults would leave its cache empty, and make a trip to the thread pool for each 16 KiB. */
const READING = { fillCache: true, highWaterMarkBytes: 1 << 20 }

/** Operations a second, for the steps asked for and for the batches, which every step needs. */
export async function runLevelProgram(
  engine: LevelEngine,
  directory: string,
  steps: LevelStep[],
  size: { keys: number; boxMs: number },
): Promise<Partial<Record<LevelStep, number>>> {
  const Level = await classOf(engine)
  const settings = levelSettings({ ...USUAL_CONDITIONS, content: 'cities' })
  // classic-level syncs only when a call asks, and ignores `sync` here.
  const db = new Level(directory, { ...settings, sync: false, valueEncoding: 'utf8' })
  await db.put('neighbour', 'kept')
  const program = new Program(db.sublevel<string, object>('cities', { valueEncoding: 'json' }), size.keys)

  const rates: Partial<Record<LevelStep, number>> = { 'level-batch': await program.batches() }
  if (steps.includes('level-iterate')) rates['level-iterate'] = await program.iterate()
  if (steps.includes('level-range')) rates['level-range'] = await program.ranges(size.boxMs)
  if (steps.includes('level-clear')) rates['level-clear'] = await program.clear()
  assert.equal(await db.get('neighbour'), 'kept', 'A key outside the sublevel was lost.')
  await db.close()
  return rates
}

async function classOf(engine: LevelEngine): Promise<new (directory: string, options: object) => Database> {
  const module: Record<string, unknown> =
    engine === 'firkin'
      ? (requireFromRoot('firkin/level') as Record<string, unknown>)
      : await import('classic-level')
  return module[engine === 'firkin' ? 'FirkinLevel' : 'ClassicLevel'] as Awaited<ReturnType<typeof classOf>>
}

class Program {
  private readonly documents = loadDocuments('cities')
  private readonly keys: string[]

  constructor(
    private readonly cities: Sublevel,
    count: number,
  ) {
    this.keys = Array.from({ length: count }, (_, id) => keyOf(id))
  }

  async batches(): Promise<number> {
    const { cities, keys } = this
    // A store may keep its keys in order only once it has been asked for a range.
    await cities.put(keys[0], this.documentOf(0))
    assert.deepEqual(await cities.keys().all(), [keys[0]])
    const perSecond = await this.timeEveryKey(async () => {
      for (let start = 0; start < keys.length; start += BATCH_SIZE) {
        const batch = keys.slice(start, start + BATCH_SIZE)
        await cities.batch(batch.map((key, at) => ({ type: 'put', key, value: this.documentOf(start + at) })))
      }
    })
    for (const id of sampleBelow(keys.length))
      assert.deepEqual(await cities.get(keys[id]), this.documentOf(id), `${keys[id]} was lost or changed.`)
    return perSecond
  }

  /** The first long iterator, so each store fills its cache on the clock. */
  iterate(): Promise<number> {
    return this.timeEveryKey(async () => {
      let count = 0
      let last = ''
      for await (const [key, value] of this.cities.iterator({ ...READING, reverse: false })) {
        if (key <= last || !('name' in value)) throw new Error(`The iterator went wrong at ${key}.`)
        last = key
        count++
      }
      assert.equal(count, this.keys.length, 'The iterator missed keys.')
    })
  }

  /** Ranges a second. */
  async ranges(boxMs: number): Promise<number> {
    const { cities, keys } = this
    const random = new Random(1)
    const readSome = async (start: number, end: number): Promise<void> => {
      for (let left = end - start; left > 0; left--) {
        const gte = keys[random.below(keys.length)]
        const entries = await cities.iterator({ ...READING, gte, limit: RANGE_SIZE }).all()
        // Only a range that starts in the last sixteenth of the keys can run out of them.
        if (entries[0][0] !== gte || (entries.length !== RANGE_SIZE && gte[0] !== 'f'))
          throw new Error(`The range from ${gte} is wrong.`)
      }
    }
    await settle()
    await timeSlices({ total: Infinity, sliceLength: 100, boxMs: boxMs / 2 }, readSome)
    return (await timeSlices({ total: Infinity, sliceLength: 100, boxMs }, readSome)).perSecond
  }

  async clear(): Promise<number> {
    const perSecond = await this.timeEveryKey(() => this.cities.clear())
    assert.deepEqual(await this.cities.keys({ limit: 1 }).all(), [], 'The sublevel still has keys.')
    return perSecond
  }

  /** Keys a second. The compactions that the step before left are off the clock. */
  private async timeEveryKey(work: () => Promise<void>): Promise<number> {
    await settle()
    globalThis.gc?.()
    const began = performance.now()
    await work()
    return (1000 * this.keys.length) / (performance.now() - began)
  }

  private documentOf(id: number): object {
    return this.documents[id % this.documents.length]
  }
}
