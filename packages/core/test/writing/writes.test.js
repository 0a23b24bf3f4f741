import { expect, test } from 'vitest'
import {
  collect,
  entriesOf,
  failure,
  fill,
  keyOf,
  KiB,
  MiB,
  openReader,
  openStore,
  partitionBytes,
  reopen,
  reopenWithoutIndex,
  SMALL,
  stopClock,
  times,
  UPHEAVALS,
  valueOf,
} from '../stores.js'

test('an absent key is absent by every way of asking', async () => {
  const db = await openStore()
  expect([db.get('k'), db.getEntry('k'), db.has('k'), db.size, db.version]).toEqual([
    undefined,
    undefined,
    false,
    0,
    0,
  ])
  expect(await db.getMany(['k'])).toEqual([undefined])
  expect(await db.delete('k')).toBe(false)
})

test.each([false, true])('writes show at once and apply in call order (sync: %s)', async (sync) => {
  const db = await openStore({ sync })
  const results = [db.put('k', 1)]
  expect([db.get('k'), db.has('k'), db.size, db.version]).toEqual([1, true, 1, 1])
  results.push(db.delete('k'), db.delete('k'))
  expect([db.get('k'), db.has('k'), db.size, db.version]).toEqual([undefined, false, 0, 2])
  results.push(db.batch([{ type: 'put', key: 'k', value: 2 }]), db.put('k', 3))
  expect([db.get('k'), db.size, db.version]).toEqual([3, 1, 4])
  expect(await Promise.all(results)).toEqual([true, true, false, undefined, true])
  expect((await reopenWithoutIndex(db)).getEntry('k')).toMatchObject({ value: 3, version: 4 })
})

test.each(UPHEAVALS)(
  'an entry keeps its version and time, and versions go on, after %s',
  async (_, upheaval) => {
    const clock = stopClock()
    let db = await openStore(SMALL)
    await db.put('k', 'old')
    await db.put('k', 'new')
    await db.put('gone', 1)
    await db.delete('gone')
    const timestamp = clock.now++
    db = await upheaval(db)
    expect(db.getEntry('k')).toStrictEqual({ value: 'new', version: 2, timestamp })
    expect([db.version, db.size]).toEqual([4, 1])
    await db.put('next', 1)
    expect(db.getEntry('next').version).toBe(5)
  },
)

test('the later write wins although the clock was turned back', async () => {
  const clock = stopClock()
  const db = await openStore()
  await db.put('k', 'earlier')
  clock.now -= 60_000
  await db.put('k', 'later')
  expect((await reopenWithoutIndex(db)).get('k')).toBe('later')
})

test('the operating system has a write once it resolves, and what a false result saw', async () => {
  const db = await openStore()
  await db.put('a', 1)
  expect((await openReader(db)).get('a')).toBe(1)
  void db.put('b', 2, { sync: true })
  expect(await db.put('b', 3, { ifVersion: 0 })).toBe(false)
  expect((await openReader(db)).get('b')).toBe(2)
})

test('a false result resolves no earlier than the write that it saw', async () => {
  const db = await openStore({ sync: true })
  void db.put('k', 1)
  expect(await db.put('k', 2, { ifVersion: 0 })).toBe(false)
  expect(db.stats().sync.unsyncedBytes).toBe(0)
})

test.each([
  ['put', (db) => db.put('k', 2, { sync: true })],
  ['delete', (db) => db.delete('k', { sync: true })],
  ['batch', (db) => db.batch([{ type: 'delete', key: 'k' }], { sync: true })],
  ['transaction', (db) => db.transaction((tx) => tx.put('k', 2), { sync: true })],
  ['sync()', (db) => db.put('k', 2) && db.sync()],
])('nothing is left unsynced after a synced %s', async (_, write) => {
  const db = await openStore({ sync: false, syncInterval: 2 ** 30 })
  await db.put('k', 1)
  expect(db.stats().sync.unsyncedBytes).toBeGreaterThan(0)
  await write(db)
  expect(db.stats().sync.unsyncedBytes).toBe(0)
})

test.each([
  [{}, undefined, true],
  [{}, false, false],
  [{ sync: false }, undefined, false],
  [{ sync: false }, true, true],
  [{ sync: true }, false, true],
])(
  'with the options %j and a call whose sync is %s, a write waits for the disk: %s',
  async (options, sync, waits) => {
    for (const shared of [false, true]) {
      const db = await openStore({ ...options, shared, syncInterval: 2 ** 30 })
      for (const write of [
        () => db.put('k', 1, { sync }),
        () => db.increment('k', 1, { sync }),
        () => db.touch('k', 60_000, { sync }),
        () => db.take('k', { sync }),
        () => db.batch([{ type: 'put', key: 'k', value: 1 }], { sync }),
        () => db.delete('k', { sync }),
        () => db.transaction((tx) => tx.put('k', 1), { sync }),
        () => db.clear({ sync }),
      ]) {
        await write()
        expect(db.stats().sync.unsyncedBytes === 0).toBe(waits)
      }
    }
  },
)

test('synced writes that wait together share their syncs', async () => {
  const db = await openStore({ sync: true })
  await fill(db, 1000)
  expect(db.stats().sync.count).toBeLessThan(10)
})

test('a batch applies in order, and its deletes of absent keys take no version', async () => {
  const db = await openStore()
  await db.batch([])
  await db.batch([
    { type: 'delete', key: 'absent' },
    { type: 'put', key: 'a', value: 1 },
    { type: 'put', key: 'b', value: 1 },
    { type: 'delete', key: 'a' },
    { type: 'put', key: 'b', value: 2 },
    { type: 'delete', key: 'a' },
  ])
  const reopened = await reopenWithoutIndex(db)
  expect([...reopened.entries()]).toEqual([['b', 2]])
  expect(reopened.version).toBe(4)
})

test('a batch with one bad operation changes nothing, and says which', async () => {
  const db = await openStore()
  const good = { type: 'put', key: 'a', value: 1 }
  for (const bad of [
    null,
    { type: 'del', key: 'a' },
    { type: 'put', key: 'b' },
    { ...good, ttl: -1 },
    { ...good, ifVersion: 0 },
  ]) {
    await expect(db.batch([good, bad])).rejects.toThrow(failure('INVALID_ARGUMENT', 'Operation 1'))
  }
  await expect(db.batch(good)).rejects.toThrow(failure('INVALID_ARGUMENT'))
  expect([db.size, db.version]).toEqual([0, 0])
})

test('a partition is sealed at its size, and only a batch overfills one', async () => {
  const db = await openStore(SMALL)
  await fill(db, 200)
  expect(db.stats().partitions.filter(({ size }) => size > 4 * KiB)).toEqual([])
  await db.batch(entriesOf(300).map(([key, value]) => ({ type: 'put', key, value })))
  expect(db.stats().partitions.filter(({ size }) => size > 4 * KiB)).toMatchObject([{ entries: 300 }])
})

test('getMany gives the values as of the call, in the order of its keys', async () => {
  const db = await openStore({ ...SMALL, cacheSize: 0 })
  await fill(db, 300)
  void db.put('pending', 'unwritten')
  const keys = [...times(300, keyOf).reverse(), 'absent', 'pending', keyOf(7)]
  const values = db.getMany(keys)
  keys.length = 0
  await Promise.all([fill(db, 300, 1), db.put('absent', 1), db.merge()])
  expect(await values).toEqual([...times(300, valueOf).reverse(), undefined, 'unwritten', valueOf(7)])
  expect(await db.getMany([])).toEqual([])
  await expect(db.getMany('key')).rejects.toThrow(failure('INVALID_ARGUMENT'))
})

test('a caller who never awaits has its writes flushed as it goes', async () => {
  const db = await openStore()
  for (let index = 0; index < 400; index++) void db.put(keyOf(index), Buffer.alloc(64 * KiB, index))
  expect(partitionBytes(db)).toBeGreaterThan(8 * MiB)
  expect(await collect((await reopen(db)).keys())).toEqual(times(400, keyOf))
})

test('recovery tells a clean open from a rebuilt index', async () => {
  let db = await openStore()
  const clean = { replayedRecords: 0, discardedBytes: 0, rebuiltIndex: false }
  expect(db.recovery).toEqual(clean)
  await fill(db, 10)
  db = await reopen(db)
  expect(db.recovery).toEqual(clean)
  db = await reopenWithoutIndex(db)
  expect(db.recovery).toEqual({ replayedRecords: 10, discardedBytes: 0, rebuiltIndex: true })
  expect((await reopen(db)).recovery).toEqual(clean)
})
