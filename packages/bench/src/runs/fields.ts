/** What a field that JSON lacks costs a document, beside a number in its place. */
import assert from 'node:assert/strict'
import { firkin } from '../built-package.js'
import { loadDocuments } from '../data/documents.js'
import { Random } from '../data/random.js'
import { keyOf } from '../data/records.js'
import { type Figure, figureOf, type Section } from '../report/results.js'
import { rotated } from '../table/rotation.js'

const TIME = Date.UTC(2024, 0, 1)
const FIELDS: Record<string, (id: number) => unknown> = {
  number: (id) => TIME + id,
  Date: (id) => new Date(TIME + id),
  Buffer: (id) => Buffer.alloc(16, id),
  Uint8Array: (id) => new Uint8Array(16).fill(id),
  bigint: (id) => BigInt(TIME + id),
  undefined: () => undefined,
  NaN: () => NaN,
}
const KEYS_SHARE = 1 / 100
const SLICES_A_ROUND = 6
const TARGET = 1.5

/** The kinds share one store, and take short turns. */
export async function measureFields(directory: string, allKeys: number, rounds: number): Promise<Section> {
  const db = await firkin().open(directory, { sync: false, merge: { auto: false } })
  const cities = loadDocuments('cities').slice(0, Math.ceil(KEYS_SHARE * allKeys))
  const random = new Random(1)
  const kinds = Object.entries(FIELDS).map(([name, fieldOf], rank) => ({
    name,
    keys: cities.map((_, id) => keyOf(rank * cities.length + id)),
    documents: cities.map((city, id) => ({ ...city, field: fieldOf(id) })),
    // The first round is the warm-up.
    put: Array<number>(1 + rounds).fill(0),
    get: Array<number>(1 + rounds).fill(0),
  }))
  for (let slice = 0; slice < SLICES_A_ROUND * (1 + rounds); slice++) {
    const round = Math.floor(slice / SLICES_A_ROUND)
    for (const { keys, documents, put, get } of rotated(kinds, slice)) {
      let began = performance.now()
      await Promise.all(new Set(keys.map((key, id) => db.put(key, documents[id]))))
      put[round] += performance.now() - began
      assert.deepEqual(db.get(keys[0]), documents[0])
      began = performance.now()
      for (let left = keys.length; left > 0; left--) assert.ok(db.get(keys[random.below(keys.length)]))
      get[round] += performance.now() - began
    }
  }
  await db.close()

  const [number, ...others] = kinds
  const figuresOf = (label: string, call: 'put' | 'get'): Figure[] =>
    others.map((kind) => {
      const ratios = kind[call].map((spentMs, round) => spentMs / number[call][round])
      return { ...figureOf(`${label}: ${kind.name}`, ratios.slice(1), '×'), atMost: TARGET }
    })
  const figures = [...figuresOf('Cached get', 'get'), ...figuresOf('Put', 'put')]
  return { id: 'fields', title: 'Time for a city with one more field, over that with a number', figures }
}
