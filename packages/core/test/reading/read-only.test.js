import { expect, test } from 'vitest'
import {
  collect,
  directoryOf,
  entriesOf,
  failure,
  filesIn,
  fill,
  fillHalfDead,
  keyOf,
  openReader,
  openStore,
  reopen,
  SMALL,
  stopClock,
  times,
  until,
  UPHEAVALS,
} from '../stores.js'

test('a read-only store refuses every write, and changes no file', async () => {
  const db = await openStore(SMALL)
  await fillHalfDead(db, 100)
  await db.close()
  const files = filesIn(directoryOf(db))
  const reader = await openReader(db, { history: true })
  const results = await Promise.allSettled([
    reader.put('k', 1),
    reader.delete('absent'),
    reader.batch([]),
    reader.transaction((tx) => tx.put('k', 1)),
    reader.clear(),
    reader.merge(),
  ])
  for (const { reason } of results) expect(reason).toEqual(failure('READ_ONLY'))
  expect([...reader.entries()]).toEqual(entriesOf(100))
  await Promise.all([reader.sync(), reader.refresh()])
  await reader.close()
  expect(filesIn(directoryOf(db))).toEqual(files)
})

test('readers do not keep a writer out, and stay where they are until they refresh', async () => {
  let db = await openStore()
  await db.put('k', 1)
  const readers = [await openReader(db), await openReader(db)]
  db = await reopen(db)
  await db.put('k', 2)
  await readers[1].refresh()
  expect(readers.map((reader) => [reader.get('k'), reader.version])).toEqual([
    [1, 1],
    [2, 2],
  ])
})

test.each(UPHEAVALS)(
  "a reader keeps its state through the writer's deletes and %s, and then catches up",
  async (_, upheaval) => {
    let db = await openStore(SMALL)
    await fill(db, 300)
    const reader = await openReader(db, { cacheSize: 0 })
    await db.clear({ gte: keyOf(100) })
    await fill(db, 100, 1)
    db = await upheaval(db)
    await db.put('last', 1)
    expect([...reader.entries()]).toEqual(entriesOf(300))
    await reader.refresh()
    expect([...reader.entries()]).toEqual([...entriesOf(100, 1), ['last', 1]])
    expect([reader.size, reader.version]).toEqual([101, db.version])
  },
)

test('a reader of more partitions than a writer keeps open survives their deletion @long', async () => {
  const db = await openStore({ ...SMALL, cacheSize: 0 })
  await fill(db, 4500)
  expect(db.stats().partitions.length).toBeGreaterThan(150)
  const reader = await openReader(db, { cacheSize: 0 })
  await db.clear()
  await db.merge()
  expect([...reader.entries()]).toEqual(entriesOf(4500))
})

test("a reader's snapshots, ranges and scans hold across refreshes and merges", async () => {
  const db = await openStore(SMALL)
  await fill(db, 100)
  const reader = await openReader(db)
  const views = [reader.snapshot().entries(), reader.entries(), reader.scan()]
  await fill(db, 150, 1)
  await reader.refresh()
  await db.merge()
  await reader.refresh()
  for (const view of views) expect(await collect(view)).toEqual(entriesOf(100))
  expect([...reader.entries()]).toEqual(entriesOf(150, 1))
})

test('keys expire in a reader without a refresh', async () => {
  const clock = stopClock()
  const db = await openStore()
  await db.put('k', 1, { ttl: 10 })
  const reader = await openReader(db)
  expect(reader.has('k')).toBe(true)
  clock.now += 10
  expect(reader.has('k')).toBe(false)
  await until(() => reader.size === 0)
})

test('a reader shows a key that was written after the clock was turned back', async () => {
  const clock = stopClock()
  const db = await openStore()
  await db.put('expired', 1, { ttl: 10 })
  const reader = await openReader(db)
  clock.now += 10
  expect(reader.has('expired')).toBe(false)
  clock.now -= 5000
  await db.put('fresh', 2, { ttl: 100 })
  await reader.refresh()
  expect([reader.get('expired'), reader.get('fresh')]).toEqual([undefined, 2])
})

test('a follower and its live feed keep up through rotations, merges and a new writer', async () => {
  let db = await openStore(SMALL)
  const follower = await openReader(db, { follow: true })
  const feed = follower.changes({ live: true })
  for (const [round, [, upheaval]] of UPHEAVALS.entries()) {
    await fill(db, 100, round)
    const steps = await Promise.all(times(100, () => feed.next()))
    expect(steps.map(({ value }) => [value.key, value.value])).toEqual(entriesOf(100, round))
    expect([...follower.entries()]).toEqual(entriesOf(100, round))
    db = await upheaval(db)
  }
})
