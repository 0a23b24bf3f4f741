import { expect, test } from 'vitest'
import {
  collect,
  failure,
  fill,
  keyOf,
  KiB,
  openStore,
  partitionBytes,
  reopen,
  SMALL,
  stopClock,
  times,
  until,
  UPHEAVALS,
  valueOf,
} from '../stores.js'

test('a key is there until its deadline, and absent from then on by every way of asking', async () => {
  const clock = stopClock()
  const db = await openStore()
  await db.put('k', 1, { ttl: 1000 })
  const entry = { value: 1, version: 1, timestamp: clock.now, expiresAt: clock.now + 1000 }
  clock.now += 999
  expect(db.getEntry('k')).toStrictEqual(entry)
  clock.now += 1
  expect([db.get('k'), db.getEntry('k'), db.has('k'), db.snapshot().has('k')]).toEqual([
    undefined,
    undefined,
    false,
    false,
  ])
  expect([[...db.keys()], db.history('k')]).toEqual([[], []])
  expect(
    await Promise.all([
      db.getMany(['k']),
      collect(db.scan()),
      db.delete('k'),
      db.transaction((tx) => tx.has('k')),
    ]),
  ).toEqual([[undefined], [], false, false])
  await until(() => db.size === 0)
  expect(db.version).toBe(1)
})

test('an expired key counts as absent for a condition', async () => {
  const clock = stopClock()
  const db = await openStore()
  await db.put('lease', 'mine', { ttl: 10 })
  clock.now += 10
  expect(await db.put('lease', 'renewed', { ifVersion: 1 })).toBe(false)
  expect(await db.put('lease', 'yours', { ifVersion: 0 })).toBe(true)
  expect(db.size).toBe(1)
})

test("each put replaces the key's deadline, and one without a ttl removes it", async () => {
  const clock = stopClock()
  const db = await openStore()
  await Promise.all(['longer', 'for ever'].map((key) => db.put(key, 1, { ttl: 10 })))
  await db.put('shorter', 1)
  await db.batch([
    { type: 'put', key: 'longer', value: 2, ttl: 1000 },
    { type: 'put', key: 'for ever', value: 2 },
  ])
  await db.transaction((tx) => tx.put('shorter', 2, { ttl: 10 }))
  clock.now += 500
  await until(() => db.size < 3)
  expect([...db.keys()]).toEqual(['for ever', 'longer'])
})

test('a ttl that is not a positive finite number is refused', async () => {
  const db = await openStore()
  for (const ttl of [0, -1, NaN, Infinity, '10', null]) {
    await expect(db.put('k', 1, { ttl })).rejects.toThrow(failure('INVALID_ARGUMENT', '"ttl"'))
  }
})

test.each(UPHEAVALS)(
  'deadlines hold, and an expired key uncovers no older value, after %s',
  async (_, upheaval) => {
    const clock = stopClock()
    let db = await openStore(SMALL)
    await db.put('expired', 'older')
    await fill(db, 100)
    await db.put('expired', 'newer', { ttl: 10 })
    await db.put('later', 1, { ttl: 1000 })
    await db.put('distant', 1, { ttl: Number.MAX_SAFE_INTEGER })
    const deadlines = (db) => ['later', 'distant'].map((key) => db.getEntry(key).expiresAt)
    const before = deadlines(db)
    clock.now += 10
    db = await upheaval(db)
    expect([db.get('expired'), deadlines(db)]).toEqual([undefined, before])
    clock.now += 990
    await until(() => db.size === 101)
    expect(db.has('later')).toBe(false)
  },
)

test('a key that was seen to expire stays expired when the clock is turned back', async () => {
  const clock = stopClock()
  const db = await openStore()
  await db.put('old', 1, { ttl: 1000 })
  clock.now += 1000
  expect(db.has('old')).toBe(false)
  clock.now -= 60_000
  await db.put('new', 1, { ttl: 1000 })
  expect([...db.keys()]).toEqual(['new'])
  expect([...(await reopen(db)).keys()]).toEqual(['new'])
})

test('expired entries that are never read give back their memory and disk @long', async () => {
  const clock = stopClock()
  const db = await openStore({ partitionSize: 256 * KiB })
  await db.put('kept', 1)
  await Promise.all(times(20_000, (index) => db.put(keyOf(index), valueOf(index), { ttl: 100 })))
  const full = db.stats()
  clock.now += 100
  await until(() => partitionBytes(db) < full.diskBytes / 10 && db.stats().indexBytes < full.indexBytes / 4)
  expect([...db.keys()]).toEqual(['kept'])
})
