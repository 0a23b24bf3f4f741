/** What a sub-store costs beside its store, and `count` beside listing. */
import assert from 'node:assert/strict'
import { join } from 'node:path'
import type { SubStore } from '@firkin/core'
import { firkin } from '../built-package.js'
import { Random } from '../data/random.js'
import { keyOf, VALUE_BYTES } from '../data/records.js'
import { figureOf, type Section } from '../report/results.js'
import { USUAL_CONDITIONS } from '../stores/catalogue.js'
import { firkinSettings } from '../stores/settings.js'
import { rotated } from '../table/rotation.js'

const NAME = 'users'
const WRITERS = 256
const SLICE = 10_000
const SLICES_A_ROUND = 20
const VALUE = Buffer.alloc(VALUE_BYTES, 1)

interface Side {
  db: SubStore<Buffer>
  keys: string[]
}

async function put({ db, keys }: Side, ids: Int32Array): Promise<void> {
  let next = 0
  const writer = async (): Promise<void> => {
    while (next < ids.length) await db.put(keys[ids[next++]], VALUE)
  }
  await Promise.all(Array.from({ length: WRITERS }, writer))
}

function get({ db, keys }: Side, ids: Int32Array): void {
  for (const id of ids)
    if (db.get(keys[id])?.length !== VALUE_BYTES) throw new Error('A read gave the wrong value.')
}

async function timed(work: () => unknown): Promise<number> {
  const began = performance.now()
  await work()
  return performance.now() - began
}

/**
 * Both sides use one store, in short turns, and their stored keys are equally long. The keys differ, since the store
 * refuses to put text that begins `!name!`.
 */
export async function measureSubStores(directory: string, count: number, rounds: number): Promise<Section> {
  const settings = { ...firkinSettings(USUAL_CONDITIONS), merge: { auto: false } }
  const db = await firkin().open<Buffer>(join(directory, 'store'), settings)
  const keys = Array.from({ length: count }, (_, id) => keyOf(id))
  const whole: Side = { db, keys: keys.map((key) => Buffer.from(`:${NAME}:${key}`).toString('latin1')) }
  const part: Side = { db: db.sub(NAME), keys }
  for (const side of [whole, part]) await put(side, Int32Array.from(keys.keys()))

  const random = new Random(1)
  const shareOf = async (work: (side: Side, ids: Int32Array) => unknown): Promise<number[]> => {
    const shares: number[] = []
    for (let round = 0; round <= rounds; round++) {
      const spentMs = new Map([whole, part].map((side) => [side, 0]))
      for (let slice = 0; slice < SLICES_A_ROUND; slice++) {
        for (const side of rotated([whole, part], slice)) {
          const ids = Int32Array.from({ length: Math.min(SLICE, count) }, () => random.below(count))
          spentMs.set(side, spentMs.get(side)! + (await timed(() => work(side, ids))))
        }
      }
      shares.push((100 * spentMs.get(whole)!) / spentMs.get(part)!)
    }
    // The first round is the warm-up.
    return shares.slice(1)
  }
  const puts = await shareOf(put)
  const gets = await shareOf(get)

  assert.equal(part.db.count(), count)
  const speedUps: number[] = []
  for (let round = 0; round < rounds; round++) {
    const listingMs = await timed(() => assert.equal([...part.db.keys()].length, count))
    speedUps.push(listingMs / (await timed(() => part.db.count())))
  }
  await db.close()
  return {
    id: 'sub-stores',
    title: `A sub-store of ${count.toLocaleString('en')} keys`,
    figures: [
      { ...figureOf(`Puts from ${WRITERS} writers, of the store's rate`, puts, '%'), atLeast: 90 },
      { ...figureOf("Gets, of the store's rate", gets, '%'), atLeast: 90 },
      { ...figureOf('count, faster than listing the keys', speedUps, '×'), atLeast: 100 },
    ],
  }
}
