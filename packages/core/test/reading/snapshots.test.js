import { setImmediate as nextTurn } from 'node:timers/promises'
import { engines } from '@firkin/core/internal'
import { expect, test } from 'vitest'
import {
  collect,
  entriesOf,
  failure,
  fill,
  keyOf,
  KiB,
  openStore,
  partitionBytes,
  SMALL,
  stopClock,
  times,
  until,
  valueOf,
} from '../stores.js'

test('a snapshot shows its version by every way of reading, while writes and merges go on', async () => {
  const db = await openStore(SMALL)
  await fill(db, 100)
  await db.delete(keyOf(99))
  const entry = db.getEntry(keyOf(0))
  const snapshot = db.snapshot()
  await fill(db, 200, 1)
  await db.clear({ lt: keyOf(50) })
  await db.merge()
  expect(snapshot.version).toBe(101)
  expect(snapshot.getEntry(keyOf(0))).toStrictEqual(entry)
  expect([snapshot.get(keyOf(60)), snapshot.get(keyOf(99))]).toEqual([valueOf(60), undefined])
  expect([snapshot.has(keyOf(0)), snapshot.has(keyOf(150))]).toEqual([true, false])
  expect([...snapshot.entries()]).toEqual(entriesOf(99))
  expect(await collect(snapshot.keys({ reverse: true, limit: 1 }))).toEqual([keyOf(98)])
  expect([...snapshot.values({ prefix: keyOf(5) })]).toEqual([valueOf(5)])
})

test('each of many snapshots keeps its own state when the others are closed', async () => {
  const db = await openStore(SMALL)
  const snapshots = times(12, (round) => {
    void (round % 3 === 2 ? db.delete('k') : db.put('k', round))
    return db.snapshot()
  })
  for (const round of [5, 0, 11, 6, 1, 9]) snapshots[round].close()
  await db.merge()
  expect([2, 3, 4, 7, 8, 10].map((round) => snapshots[round].get('k'))).toEqual([
    undefined,
    3,
    4,
    7,
    undefined,
    10,
  ])
})

test('time stands still in a snapshot', async () => {
  const clock = stopClock()
  const db = await openStore(SMALL)
  await Promise.all([db.put('before', 1, { ttl: 10 }), db.put('after', 2, { ttl: 20 })])
  clock.now += 10
  const snapshot = db.snapshot()
  clock.now += 10
  await db.merge()
  expect(db.size).toBe(0)
  expect([...snapshot.entries()]).toEqual([['after', 2]])
})

test('a snapshot hides a key that has expired, before any sweep has seen that', async () => {
  const clock = stopClock()
  const db = await openStore(SMALL)
  await db.put('key', 1, { ttl: 10 })
  clock.now += 10
  expect(db.snapshot().has('key')).toBe(false)
})

test('a scan gives each key once, as it was at the call, though a merge replaces its files', async () => {
  const db = await openStore(SMALL)
  await fill(db, 100, 1)
  await fill(db, 100)
  const scan = db.scan()
  await fill(db, 100, 2)
  await db.merge()
  expect((await collect(scan)).sort()).toEqual(entriesOf(100))
})

test.each(['close', Symbol.dispose])(
  'after %s a snapshot refuses reads, and its iterators go on',
  async (end) => {
    const db = await openStore(SMALL)
    await fill(db, 50)
    const snapshot = db.snapshot()
    const entries = snapshot.entries()
    snapshot[end]()
    snapshot[end]()
    for (const call of ['get', 'getEntry', 'has'])
      expect(() => snapshot[call]('k')).toThrow(failure('CLOSED'))
    for (const call of ['entries', 'keys', 'values'])
      expect(() => snapshot[call]()).toThrow(failure('CLOSED'))
    await db.clear()
    await db.merge()
    expect([...entries]).toEqual(entriesOf(50))
  },
)

async function begun(iterable) {
  const iterator = iterable[Symbol.asyncIterator]()
  await iterator.next()
  return iterator
}

const HOLDERS = [
  ['a snapshot', (db) => db.snapshot(), 'close'],
  ['an unread range', (db) => db.entries(), 'return'],
  ['a half-read range', (db) => begun(db.entries()), 'return'],
  ['an unread scan', (db) => db.scan(), 'return'],
  ['a half-read scan', (db) => begun(db.scan()), 'return'],
  ['a half-read change feed', (db) => begun(db.changes()), 'return'],
]

/** A store whose disk is in use only for the sake of `held.holder`. */
async function heldStore(hold) {
  const db = await openStore(SMALL)
  await fill(db, 300)
  const held = { holder: await hold(db) }
  await db.clear()
  await db.merge()
  expect(partitionBytes(db)).toBeGreaterThan(30 * KiB)
  return { db, held }
}

test.each(HOLDERS)('%s gives back its disk when it is ended', async (_, hold, end) => {
  const { db, held } = await heldStore(hold)
  await held.holder[end]()
  await db.merge()
  await until(() => partitionBytes(db) < 4 * KiB)
  expect(db.stats().liveBytes).toBe(0)
})

test.each(HOLDERS)('%s gives back its disk when it is abandoned @long', async (_, hold) => {
  const { db, held } = await heldStore(hold)
  held.holder = undefined
  await until(async () => {
    globalThis.gc()
    await db.merge()
    return partitionBytes(db) < 4 * KiB
  })
  expect(db.stats().liveBytes).toBe(0)
})

test('a closed snapshot that is still referenced keeps no table of the index in memory', async () => {
  const db = await openStore(SMALL)
  await fill(db, 100)
  const table = new WeakRef(engines.get(db).contents.directory.layers.tables[0])
  const snapshot = db.snapshot()
  snapshot.close()
  await fill(db, 100, 1)
  await db.merge()
  await until(async () => {
    await nextTurn()
    globalThis.gc()
    return table.deref() === undefined
  })
  expect(() => snapshot.get(keyOf(0))).toThrow(failure('CLOSED'))
})

test('an iterator outlives the collection of its snapshot', async () => {
  const db = await openStore(SMALL)
  await fill(db, 100)
  const iterator = await begun(db.snapshot().entries())
  await db.clear()
  globalThis.gc()
  await db.merge()
  await db.merge()
  expect(await collect(iterator)).toEqual(entriesOf(100).slice(1))
})
