import { verify } from '@firkin/core'
import { outboxOf, Replica } from '@firkin/core/internal'
import { LRUCache } from 'lru-cache'
import { expect, test } from 'vitest'
import { scratchDirectory } from '../../../../test/support/scratch.js'
import { Random, SEED } from '../../../../test/support/seed.js'
import {
  collect,
  directoryOf,
  failure,
  filesIn,
  fill,
  keyOf,
  KiB,
  MiB,
  openStore,
  partitionBytes,
  reopen,
  reopenWithoutIndex,
  stopClock,
  times,
  valueOf,
} from '../stores.js'

/** Of `keyOf` and `valueOf`. */
const RECORD_BYTES = 32 + 10 + 100
const roomFor = (count) => ({ maxBytes: count * RECORD_BYTES })
const put = (db, index) => db.put(keyOf(index), valueOf(index))

test('a small cache evicts the key least recently read or written', async () => {
  const db = await openStore(roomFor(5))
  await fill(db, 5)
  await db.getMany([keyOf(2)])
  db.getEntry(keyOf(1))
  db.get(keyOf(0))
  db.has(keyOf(3))
  await put(db, 4)
  for (let index = 5; index < 10; index++) await put(db, index)
  await db.sync()
  const deletes = (await collect(db.changes())).filter(({ type }) => type === 'delete')
  expect(deletes.map(({ key }) => key)).toEqual([3, 2, 1, 0, 4].map(keyOf))
  expect(db.stats()).toMatchObject({ keys: 5, evictions: 5, liveBytes: 5 * RECORD_BYTES })
})

test('a key that is read after it was chosen is spared', async () => {
  const db = await openStore(roomFor(100))
  await fill(db, 101)
  db.get(keyOf(1))
  await put(db, 101)
  expect([0, 1, 2, 3].map((index) => db.has(keyOf(index)))).toEqual([false, true, false, true])
})

test.each([
  ['before', (db, write) => [db.clear({ prefix: 'key' }), write()]],
  ['after', (db, write) => [write(), db.clear({ prefix: 'key' })]],
])('no key is evicted for room that a clear %s the write is about to free', async (_, calls) => {
  const db = await openStore(roomFor(5010))
  await db.put('oldest', 1)
  await fill(db, 5000)
  await Promise.all(calls(db, () => db.put('new', Buffer.alloc(200 * KiB))))
  expect([...db.keys()]).toEqual(['new', 'oldest'])
  expect(db.stats().evictions).toBe(0)
})

test.each([
  ['a moment ago', (db) => db],
  ['just after an open', reopen],
])('no key is evicted for room that is taken by keys that expired %s', async (_, resume) => {
  const clock = stopClock()
  let db = await openStore(roomFor(5010))
  await db.put('oldest', 1)
  await db.batch(times(4500, (index) => ({ type: 'put', key: keyOf(index), value: valueOf(0), ttl: 60_000 })))
  db = await resume(db)
  clock.now += 60_000
  await db.put('new', Buffer.alloc(200 * KiB))
  expect([...db.keys()]).toEqual(['new', 'oldest'])
  expect(db.stats().evictions).toBe(0)
})

test('a burst of many times the cap is within it once it has resolved, or the store is closed @long', async () => {
  let db = await openStore(roomFor(1000))
  await fill(db, 10_000)
  expect(db.size).toBeLessThanOrEqual(1000)
  expect(db.size).toBeGreaterThan(980)
  void fill(db.sub('other'), 5000)
  db = await reopen(db)
  expect(db.stats().liveBytes).toBeLessThanOrEqual(1000 * RECORD_BYTES)
  expect(db.count({ prefix: 'key' })).toBeLessThan(20)
})

test('a record larger than the cap is refused, and one that just fits evicts all else', async () => {
  const db = await openStore({ maxBytes: 1000 })
  await db.put('small', 1)
  const value = Buffer.alloc(1000 - 32)
  const refusal = failure('VALUE_TOO_LARGE', '"maxBytes" is 1000')
  await expect(db.put('k', value)).rejects.toThrow(refusal)
  await expect(db.batch([{ type: 'put', key: 'k', value }])).rejects.toThrow(refusal)
  await expect(db.transaction((tx) => tx.put('k', value))).rejects.toThrow(refusal)
  expect([...db.keys()]).toEqual(['small'])
  await db.put('k', value.subarray(1))
  expect([...db.keys()]).toEqual(['k'])
})

test('what only a snapshot holds does not count, and it keeps what is evicted', async () => {
  const db = await openStore(roomFor(50))
  await fill(db, 50)
  const snapshot = db.snapshot()
  await fill(db, 50, 1)
  expect(db.stats().evictions).toBe(0)
  await Promise.all(times(50, (index) => put(db, 50 + index)))
  expect([db.size, db.stats().evictions, snapshot.get(keyOf(0))]).toEqual([50, 50, valueOf(0)])
})

test('a cache and its backup open only with a cap, which may change, and Infinity removes', async () => {
  let db = await openStore(roomFor(100))
  await fill(db, 100)
  db = await reopen(db, roomFor(40))
  expect([...db.keys()]).toEqual(times(40, (index) => keyOf(60 + index)))
  const backup = scratchDirectory()
  await db.backup(backup)
  const refusal = failure('INVALID_ARGUMENT', 'is a cache')
  await expect(reopenWithoutIndex(db, {})).rejects.toThrow(refusal)
  await expect(openStore({}, backup)).rejects.toThrow(refusal)
  expect((await openStore({ readOnly: true }, backup)).size).toBe(40)
  db = await reopen(await reopen(db, { maxBytes: Infinity }), {})
  await fill(db, 100)
  expect(db.size).toBe(100)
})

test('only an empty store can be given a cap', async () => {
  let db = await openStore()
  await fill(db, 100)
  await db.close()
  const before = filesIn(directoryOf(db))
  await expect(reopen(db, roomFor(40))).rejects.toThrow(failure('INVALID_ARGUMENT', 'directory of its own'))
  expect(filesIn(directoryOf(db))).toEqual(before)
  db = await reopen(db)
  await db.clear()
  db = await reopen(db, roomFor(40))
  await fill(db, 100)
  expect(db.size).toBe(40)
})

test('a cap and a history are refused together, whether given or stored', async () => {
  const refusal = failure('INVALID_ARGUMENT', '"maxBytes" and "history"')
  await expect(openStore({ maxBytes: MiB, history: true })).rejects.toThrow(refusal)
  let db = await openStore({ history: true })
  await expect(reopen(db, { maxBytes: MiB })).rejects.toThrow(refusal)
  db = await reopen(db, { maxBytes: MiB, history: false })
  await expect(reopen(db, { history: { versions: 1 } })).rejects.toThrow('is a cache')
  await reopen(db, { maxBytes: Infinity, history: true })
  for (const maxBytes of [0, -1, 1.5, NaN, '1'])
    await expect(openStore({ maxBytes })).rejects.toThrow(failure('INVALID_ARGUMENT', '"maxBytes"'))
})

test("a replica makes its source's evictions and none of its own, until it takes over", async () => {
  const db = await openStore(roomFor(20))
  const directory = scratchDirectory()
  const outbox = outboxOf(db)
  await outbox.takeOver()
  await expect(Replica.open(directory, roomFor(1))).rejects.toThrow(failure('INVALID_ARGUMENT', 'maxBytes'))
  const replica = await Replica.open(directory)
  const copy = await outbox.export()
  await replica.replace(copy.chunks(1000), copy.lineage)
  await replica.finish()
  copy.close()
  outbox.seek(replica.point.version)
  await fill(db, 100)
  await db.sync()
  const { signal } = new AbortController()
  while (replica.point.version < db.version) await replica.apply(await outbox.read(1000, signal))
  expect([[...replica.store.entries()], replica.store.stats().evictions]).toEqual([[...db.entries()], 0])
  outbox.close()
  await replica.store.close()
  const promoted = await openStore(roomFor(20), directory)
  await fill(promoted, 50)
  expect(promoted.size).toBe(20)
})

test(`on a Zipfian trace it hits as often as an exact LRU, within its bounds (seed ${SEED}) @long`, async () => {
  const maxBytes = 768 * KiB
  const random = new Random(SEED)
  const db = await openStore({ maxBytes })
  const exact = new LRUCache({ maxSize: maxBytes, sizeCalculation: () => RECORD_BYTES })
  const hits = { store: 0, exact: 0 }
  const requests = 100_000
  for (let done = 0; done < requests; done += 250) {
    const ask = () => {
      const index = Math.floor(100_000 ** random.fraction())
      if (exact.get(index)) hits.exact++
      else exact.set(index, true)
      return db.get(keyOf(index)) === undefined ? put(db, index) : hits.store++
    }
    await Promise.all(times(250, ask))
    expect(db.size * RECORD_BYTES).toBeLessThanOrEqual(maxBytes)
    expect(partitionBytes(db)).toBeLessThan(3 * maxBytes)
  }
  expect(db.stats().evictions).toBeGreaterThan(20_000)
  expect(Math.abs(hits.store - hits.exact) / requests).toBeLessThan(0.01)
  expect((await verify(directoryOf(db))).problems).toEqual([])
})
