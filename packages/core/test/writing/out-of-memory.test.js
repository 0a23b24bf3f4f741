// Typed arrays live outside the heap, so failing to make one is an error like any other, and the process goes on.
import { open } from '@firkin/core'
import { engines } from '@firkin/core/internal'
import { describe, expect, onTestFinished, test, vi } from 'vitest'
import { scratchDirectory } from '../../../../test/support/scratch.js'
import { entriesOf, failure, fill, keyOf, openStore, reopen, times } from '../stores.js'

const DAY = 86_400_000

/** The table's arrays soon have this many items. Those of the cache of keys, in so small a store, have fewer. */
const LARGE = 1000
const isLarge = (length) => length >= LARGE

/** From now on, refuses up to `refused` of the index's arrays, of those whose length `matches`. */
function limitArrays(matches, refused) {
  const originals = { Int32Array, Float64Array }
  const limit = { wasHit: false, lift: () => void Object.assign(globalThis, originals) }
  const construct = (Kind, args) => {
    if (typeof args[0] === 'number' && matches(args[0]) && refused-- > 0) {
      limit.wasHit = true
      throw new RangeError('Array buffer allocation failed')
    }
    return new Kind(...args)
  }
  for (const [name, Kind] of Object.entries(originals)) globalThis[name] = new Proxy(Kind, { construct })
  onTestFinished(limit.lift)
  return limit
}

/** Makes the writes, 100 to a group, until one is refused. The model gets those that resolve. Returns whether one was. */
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
    if (outcomes.some(({ reason }) => reason)) return true
  }
  return false
}

async function filledStore(count, options) {
  const db = await openStore({ merge: { auto: false }, ...options })
  const model = new Map()
  await writeUntilRefused(
    db,
    model,
    times(count, (index) => [keyOf(index), 'old']),
  )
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
    ['an overwrite that adds a deadline', (index) => [keyOf(index % 600), 'new', { ttl: DAY }]],
    ['a new key', (index) => [`${keyOf(index)}+`, 'new']],
    ['a delete', (index) => [keyOf((index >> 1) % 600), index % 2 ? 'new' : undefined]],
  ])('%s that the table has no room for changes nothing @long', async (_, write) => {
    const { db, model } = await filledStore(600, { history })
    for (let attempt = 0; attempt < 2; attempt++) {
      const limit = limitArrays(isLarge, 1)
      expect(await writeUntilRefused(db, model, times(5000, write))).toBe(true)
      limit.lift()
      expectHolds(db, model)
    }
    await expectHoldsForGood(db, model)
  })
})

test('a batch that the table has no room for is refused whole', async () => {
  const { db, model } = await filledStore(600)
  const limit = limitArrays(isLarge, 1)
  const refusal = db.batch(times(5000, (index) => ({ type: 'put', key: keyOf(index), value: 'new' })))
  await expect(refusal).rejects.toEqual(failure('IO', 'allocation failed'))
  limit.lift()
  await expectHoldsForGood(db, model)
})

test.each([
  ['grow', (index) => [`${keyOf(index)}+`, 'new']],
  ['shrink', (index) => [keyOf(index)]],
])('a cache of keys that cannot %s refuses no write, and loses no key @long', async (_, write) => {
  const { db, model } = await filledStore(5000)
  // The table's slots are 16 times a power of 8.
  const limit = limitArrays((length) => !isLarge(length) && length !== 128, Infinity)
  expect(await writeUntilRefused(db, model, times(4900, write))).toBe(false)
  limit.lift()
  expect(limit.wasHit).toBe(true)
  expect([...model].filter(([key, value]) => db.get(key) !== value)).toEqual([])
  await expectHoldsForGood(db, model)
})

test.each([
  ['a range', async (db) => [...db.keys()]],
  ['a count', async (db) => db.count({ gt: keyOf(5) })],
  ['a merge', (db) => db.merge()],
])('%s that finds no memory fails, and the store goes on', async (_, call) => {
  const { db, model } = await filledStore(2000)
  await writeUntilRefused(db, model, [[keyOf(0)]])
  const limit = limitArrays(isLarge, 1)
  await expect(call(db)).rejects.toThrow('allocation failed')
  limit.lift()
  await expectHoldsForGood(db, model)
})

test('a store that cannot undo a write stops answering, and opens again whole', async () => {
  const directory = scratchDirectory()
  const db = await open(directory)
  const model = new Map()
  const putsOf = (count, value) => times(count, (index) => [keyOf(index), value])
  db.on('warning', () => {})
  await writeUntilRefused(db, model, putsOf(600, 'old'))
  // An undo looks keys up in the table, which hashes its rows only then.
  const limit = limitArrays(isLarge, Infinity)
  expect(await writeUntilRefused(db, model, putsOf(5000, 'new'))).toBe(true)
  limit.lift()
  expect(() => db.get(keyOf(0))).toThrow(failure('IO', 'close and reopen'))
  await expect(db.merge()).rejects.toEqual(failure('IO', 'close and reopen'))
  await expect(db.close()).rejects.toEqual(failure('IO', 'close and reopen'))
  expectHolds(await openStore({}, directory), model)
})

describe.each([false, true])('when the directory cannot grow (history: %s)', (withHistory) => {
  const put = (index) => ({ type: 'put', key: keyOf(index), value: 'refused' })
  const remove = (index) => ({ type: 'delete', key: keyOf(index) })
  const putSome = (db, count) => times(count, (index) => db.put(keyOf(8 + index), 'refused'))

  test.each([
    ['a few puts, as they are written', 3, (db) => putSome(db, 5)],
    ['many puts, midway', 40, (db) => putSome(db, 100)],
    ['puts that a get is waiting for', 3, (db) => [...putSome(db, 5), db.get(keyOf(8))].slice(0, -1)],
    ['a batch of puts', 40, (db) => [db.batch(times(100, put))]],
    ['a batch with deletes', 2, (db) => [db.batch([put(0), put(20), remove(1), put(21), remove(2)])]],
  ])('%s are refused whole, and the store goes on @long', async (_, failingCall, write) => {
    const db = await openStore(withHistory ? { history: { versions: 3 } } : {})
    await fill(db, 10)
    const { directory } = engines.get(db).contents
    const apply = directory.apply.bind(directory)
    let calls = 0
    vi.spyOn(directory, 'apply').mockImplementation((...args) => {
      if (++calls === failingCall) throw new RangeError('Array buffer allocation failed')
      apply(...args)
    })

    for (const outcome of await Promise.allSettled(write(db)))
      expect(outcome.reason).toEqual(failure('IO', 'allocation failed'))
    expect([db.size, [...db.entries()]]).toEqual([10, entriesOf(10)])
    await db.put('later', 1)
    expect([...(await reopen(db)).entries()]).toEqual([...entriesOf(10), ['later', 1]])
  })
})
