// Typed arrays live outside the heap, so failing to make one is an error like any other, and the process goes on.
import { open } from '@firkin/core'
import { describe, expect, onTestFinished, test } from 'vitest'
import { scratchDirectory } from '../../../test/support/scratch.js'
import { failure, keyOf, openStore, reopen, times } from './stores.js'

const DAY = 86_400_000

/** So long that almost every new posting makes its shard grow. */
const longKeyOf = (index) => keyOf(index).padEnd(200, '.')

/** From now on, lets `allowed` of the index's arrays be made, and then refuses `refused` of them. */
function limitArrays(allowed, refused) {
  const originals = { Int32Array, Float64Array }
  const limit = { wasHit: false, lift: () => void Object.assign(globalThis, originals) }
  const construct = (Kind, args) => {
    if (typeof args[0] === 'number' && allowed-- <= 0 && refused-- > 0) {
      limit.wasHit = true
      throw new RangeError('Array buffer allocation failed')
    }
    return new Kind(...args)
  }
  for (const [name, Kind] of Object.entries(originals)) globalThis[name] = new Proxy(Kind, { construct })
  onTestFinished(limit.lift)
  return limit
}

/** Makes the writes, 100 to a group, until one is refused. The model gets those that resolve. */
async function writeUntilRefused(db, model, writes) {
  for (let done = 0; done < writes.length; done += 100) {
    const group = writes.slice(done, done + 100)
    const outcomes = await Promise.allSettled(
      group.map(([key, value, options]) => (value ? db.put(key, value, options) : db.delete(key))),
    )
    for (const [index, { reason }] of outcomes.entries()) {
      const [key, value] = group[index]
      if (reason) expect(reason).toEqual(failure('IO', 'allocation failed'))
      else if (value) model.set(key, value)
      else model.delete(key)
    }
    if (outcomes.some(({ reason }) => reason)) return
  }
}

async function filledStore(count, options) {
  const db = await openStore({ merge: { auto: false }, ...options })
  const model = new Map()
  await writeUntilRefused(
    db,
    model,
    times(count, (index) => [longKeyOf(index), 'old']),
  )
  expect([...db.keys({ limit: 1 })]).toEqual([longKeyOf(0)])
  return { db, model }
}

function expectHolds(db, model) {
  const sorted = [...model].sort(([a], [b]) => (a < b ? -1 : 1))
  expect([db.size, [...db.entries()].join()]).toEqual([model.size, sorted.join()])
}

async function expectHoldsForGood(db, model) {
  expectHolds(db, model)
  await db.merge()
  expectHolds(await reopen(db), model)
}

describe.each([false, true])('with history: %s', (history) => {
  test.each([
    ['an overwrite that adds a deadline', (index) => [longKeyOf(index), 'new', { ttl: DAY }]],
    ['a new key', (index) => [`${longKeyOf(index)}+`, 'new']],
  ])('%s that is refused changes nothing', async (_, write) => {
    const { db, model } = await filledStore(600, { history })
    for (let allowed = 0; allowed < 6; allowed++) {
      const limit = limitArrays(allowed, 1)
      await writeUntilRefused(db, model, times(600, write).slice(100 * allowed, 100 * (allowed + 1)))
      limit.lift()
      expect(limit.wasHit).toBe(true)
      expectHolds(db, model)
    }
    await expectHoldsForGood(db, model)
  })
})

test('a new key that the key order has no room for leaves no trace', async () => {
  // Every shard has its table, and the order's first slab is all in use.
  const { db, model } = await filledStore(16 * 448, { expectedKeys: 100_000 })
  const limit = limitArrays(0, 1)
  await writeUntilRefused(db, model, [['new', 'new']])
  limit.lift()
  expect([limit.wasHit, db.has('new')]).toEqual([true, false])
  await expectHoldsForGood(db, model)
})

test('a batch that cannot be made undoable is refused whole', async () => {
  const { db, model } = await filledStore(5000)
  const batch = times(5000, (index) => ({ type: 'put', key: longKeyOf(index), value: 'new' }))
  const { Float64Array: original } = globalThis
  globalThis.Float64Array = function () {
    throw new RangeError('Array buffer allocation failed')
  }
  const refusal = db.batch(batch)
  globalThis.Float64Array = original
  await expect(refusal).rejects.toEqual(failure('IO', 'allocation failed'))
  await expectHoldsForGood(db, model)
})

test.each([0, 1, 2])('a shard that fails to shrink, at array %i, keeps its keys', async (allowed) => {
  const { db, model } = await filledStore(6000)
  db.on('warning', () => {})
  const deletes = times(6000, (index) => [longKeyOf(index)]).filter((_, index) => index % 5 !== 0)
  const written = Promise.all(deletes.map(([key]) => model.delete(key) && db.delete(key)))
  const limit = limitArrays(allowed, 1)
  await written
  // A merge begins with a sweep, unless the timer's has come first.
  await db.merge().catch(() => {})
  limit.lift()
  expect(limit.wasHit).toBe(true)
  await expectHoldsForGood(db, model)
})

test('a store that cannot undo a write stops answering, and opens again whole', async () => {
  const directory = scratchDirectory()
  const db = await open(directory)
  const model = new Map()
  const keys = times(3000, (index) => `expiring:${index}`)
  db.on('warning', () => {})
  // These postings keep their room for a deadline, so a deleted one does not fit back where it was.
  await writeUntilRefused(
    db,
    model,
    keys.map((key) => [key, 'old', { ttl: DAY }]),
  )
  await writeUntilRefused(
    db,
    model,
    keys.map((key) => [key, 'old']),
  )
  const limit = limitArrays(0, Infinity)
  const refusal = Promise.all([...keys.map((key) => db.delete(key)), db.put('long'.repeat(1000), 'new')])
  await expect(refusal).rejects.toEqual(failure('IO', 'allocation failed'))
  limit.lift()
  expect(() => db.get(keys[0])).toThrow(failure('IO', 'close and reopen'))
  await expect(db.merge()).rejects.toEqual(failure('IO', 'close and reopen'))
  await expect(db.close()).rejects.toEqual(failure('IO', 'close and reopen'))
  expectHolds(await openStore({}, directory), model)
})
