import { expect, test } from 'vitest'
import {
  failure,
  fill,
  keyOf,
  KiB,
  openReader,
  openStore,
  reopen,
  reopenWithoutIndex,
  SMALL,
  stopClock,
  times,
  UPHEAVALS,
} from '../stores.js'

const GONE = failure('VERSION_GONE')
const valuesOf = (db, key) => db.history(key).map(({ value }) => value)

test.each([['nothing', (db) => db], ...UPHEAVALS])(
  'every past state can be read, by version and by time, after %s',
  async (_, upheaval) => {
    const clock = stopClock()
    const start = clock.now
    let db = await openStore({ ...SMALL, history: true })
    for (const write of [
      () => db.put('other', 0),
      () => db.put('k', 'one'),
      () => db.put('other', 1),
      () => db.delete('k'),
      () => db.put('k', 'two'),
    ]) {
      clock.now += 10
      await write()
    }
    db = await upheaval(db)
    expect(db.history('k')).toStrictEqual([
      { version: 5, timestamp: start + 50, value: 'two' },
      { version: 4, timestamp: start + 40, deleted: true },
      { version: 2, timestamp: start + 20, value: 'one' },
    ])
    const states = [undefined, undefined, 'one', 'one', undefined, 'two']
    expect(times(6, (atVersion) => db.get('k', { atVersion }))).toEqual(states)
    expect(times(6, (step) => db.get('k', { atTime: start + 10 * step }))).toEqual(states)
    expect(times(6, (step) => db.get('k', { atTime: new Date(start + 10 * step + 9) }))).toEqual(states)
    expect([db.history('never'), db.get('never', { atVersion: 3 })]).toEqual([[], undefined])
  },
)

test('without history a key has only its current version, and its past is gone, not wrong', async () => {
  const clock = stopClock()
  const db = await openStore()
  await Promise.all([db.put('k', 1), db.put('deleted', 1)])
  clock.now += 10
  await Promise.all([db.put('k', 2), db.delete('deleted')])
  expect([valuesOf(db, 'k'), db.history('deleted'), db.get('k', { atVersion: 3 })]).toEqual([[2], [], 2])
  for (const key of ['k', 'deleted']) {
    expect(() => db.get(key, { atVersion: 2 })).toThrow(GONE)
    expect(() => db.get(key, { atTime: clock.now - 5 })).toThrow(GONE)
  }
})

test.each(UPHEAVALS)('only the last versions are kept after %s', async (_, upheaval) => {
  let db = await openStore({ ...SMALL, history: { versions: 2 } })
  await Promise.all(times(200, (index) => db.put('k', index + 1)))
  db = await upheaval(db)
  expect([valuesOf(db, 'k'), db.get('k', { atVersion: 198 })]).toEqual([[200, 199, 198], 198])
  expect(() => db.get('k', { atVersion: 197 })).toThrow(GONE)
})

test.each(UPHEAVALS)(
  'a version is kept for its age from when it was replaced, after %s',
  async (_, upheaval) => {
    const clock = stopClock()
    let db = await openStore({ ...SMALL, history: { age: 1000 } })
    await Promise.all([db.put('k', 1), db.put('deleted', 1)])
    clock.now += 5000
    await Promise.all([db.put('k', 2), db.delete('deleted')])
    clock.now += 999
    await db.put('k', 3)
    expect(valuesOf(db, 'k')).toEqual([3, 2, 1])
    clock.now += 1
    db = await upheaval(db)
    expect([valuesOf(db, 'k'), db.history('deleted')]).toEqual([[3, 2], []])
    for (const key of ['k', 'deleted']) expect(() => db.get(key, { atVersion: 2 })).toThrow(GONE)
  },
)

test('the setting is stored, so an open without it loses nothing', async () => {
  let db = await openStore({ history: { versions: 2 } })
  await Promise.all([db.put('k', 1), db.put('k', 2)])
  db = await reopenWithoutIndex(db, {})
  await Promise.all([db.put('k', 3), db.put('k', 4)])
  await db.merge()
  expect(valuesOf(db, 'k')).toEqual([4, 3, 2])
  expect(valuesOf(await openReader(db), 'k')).toEqual([4, 3, 2])
})

test('history that is turned on later starts from the value of that time', async () => {
  let db = await openStore()
  await Promise.all([db.put('k', 1), db.put('k', 2)])
  db = await reopen(db, { history: true })
  await db.put('k', 3)
  expect(valuesOf(db, 'k')).toEqual([3, 2])
  expect(() => db.get('k', { atVersion: 1 })).toThrow(GONE)
})

test('history that is turned off is reclaimed, and leaves no gap when it is turned on again', async () => {
  let db = await openStore({ ...SMALL, history: true })
  await Promise.all(times(10, (round) => fill(db, 20, round)))
  await db.merge()
  expect(db.stats().diskBytes).toBeGreaterThan(25 * KiB)
  db = await reopen(db, { ...SMALL, history: false })
  await db.put(keyOf(0), 'while off')
  await db.merge()
  expect(db.stats().diskBytes).toBeLessThan(5 * KiB)
  db = await reopen(db, { ...SMALL, history: true })
  await db.put(keyOf(0), 'on again')
  expect(valuesOf(db, keyOf(0))).toEqual(['on again', 'while off'])
})

test('deleted and expired keys are in the history and nowhere else', async () => {
  const clock = stopClock()
  const db = await openStore({ history: true })
  await Promise.all([db.put('deleted', 1), db.delete('deleted'), db.put('expired', 2, { ttl: 10 })])
  clock.now += 10
  await db.merge()
  expect([db.size, [...db.keys()], db.has('deleted'), db.has('expired')]).toEqual([0, [], false, false])
  expect([valuesOf(db, 'deleted'), valuesOf(db, 'expired')]).toEqual([[undefined, 1], [2]])
  expect([-1, 0].map((ms) => db.get('expired', { atTime: clock.now + ms }))).toEqual([2, undefined])
})

test('a deleted key that a snapshot kept is gone, not absent, after the clock goes back', async () => {
  const clock = stopClock()
  const db = await openStore()
  await db.put('k', 1)
  const snapshot = db.snapshot()
  await db.put('k', 2)
  const whilePresent = (clock.now += 10)
  clock.now += 10
  await db.delete('k')
  clock.now -= 1000
  snapshot.close()
  await db.merge()
  expect(() => db.get('k', { atTime: whilePresent })).toThrow(failure('VERSION_GONE'))
})

test('a past that makes no sense is refused', async () => {
  const db = await openStore({ history: true })
  for (const past of [
    { atVersion: -1 },
    { atVersion: 1 },
    { atTime: 'noon' },
    { atTime: new Date(NaN) },
    { atVersion: 0, atTime: 0 },
  ]) {
    expect(() => db.get('k', past)).toThrow(failure('INVALID_ARGUMENT'))
  }
})
