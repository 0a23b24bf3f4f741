import { expect, test } from 'vitest'
import { Random, SEED } from '../../../../test/support/seed.js'
import { failure, fill, keyOf, openStore, stopClock, times, until } from '../stores.js'

test('a count heeds every bound and the limit, and reads nothing', async () => {
  const db = await openStore()
  expect([db.count(), db.count({ prefix: 'a' })]).toEqual([0, 0])
  await fill(db, 3000)
  expect(db.count()).toBe(3000)
  expect(db.count({ prefix: 'key:001' })).toBe(1000)
  expect(db.count({ gt: keyOf(10), lte: keyOf(2000), reverse: true })).toBe(1990)
  expect([db.count({ limit: 7 }), db.count({ gte: keyOf(2998), limit: 7 })]).toEqual([7, 2])
  expect(db.count({ gt: keyOf(9), lt: keyOf(3) })).toBe(0)
  expect(db.stats().operations.gets).toBe(0)
  expect(() => db.count({ from: 'a' })).toThrow(failure('INVALID_ARGUMENT', '"from"'))
})

test('a count shows a clear that is under way', async () => {
  const db = await openStore()
  await fill(db, 3000)
  const clearing = db.clear({ gte: keyOf(100) })
  expect(db.count({ prefix: 'key' })).toBe(100)
  await clearing
})

test.each([
  ['the history', { history: true }],
  ['a snapshot', {}],
])(`keys that only %s keeps are not counted (seed ${SEED}) @long`, async (_, options) => {
  const clock = stopClock()
  const random = new Random(SEED)
  const db = await openStore(options)
  const anyKey = () => keyOf(random.below(4000))
  await fill(db, 4000)
  let snapshot = db.snapshot()
  for (let round = 0; round < 8; round++) {
    const write = () =>
      random.chance(0.7) ? db.delete(anyKey()) : db.put(anyKey(), 1, random.chance(0.3) ? { ttl: 10 } : {})
    await Promise.all(times(1500, write))
    clock.now += 10
    await until(() => db.size === [...db.keys()].length)
    for (const range of times(20, () => ({ gte: anyKey(), lt: anyKey() })))
      expect(db.count(range)).toBe([...db.keys(range)].length)
    if (round % 3 < 2) continue
    snapshot.close()
    await db.merge()
    snapshot = db.snapshot()
  }
})
