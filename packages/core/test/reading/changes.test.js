import { expect, test } from 'vitest'
import {
  collect,
  failure,
  fill,
  fillHalfDead,
  keyOf,
  openStore,
  SMALL,
  stopClock,
  times,
  UPHEAVALS,
} from '../stores.js'

const GONE = failure('VERSION_GONE')
const versionsOf = async (feed) => (await collect(feed)).map(({ version }) => version)
const put = (key) => ({ type: 'put', key, value: 0 })

test('the feed gives each write with its version, time, deadline and place in its batch', async () => {
  const { now: timestamp } = stopClock()
  const db = await openStore()
  await db.put('a', new Set([1]), { ttl: 50 })
  await db.batch([put('b'), { type: 'delete', key: 'a' }, { type: 'delete', key: 'absent' }])
  expect(await collect(db.changes())).toStrictEqual([
    {
      type: 'put',
      key: 'a',
      value: new Set([1]),
      version: 1,
      timestamp,
      expiresAt: timestamp + 50,
      endsBatch: true,
    },
    { type: 'put', key: 'b', value: 0, version: 2, timestamp, endsBatch: false },
    { type: 'delete', key: 'a', version: 3, timestamp, endsBatch: true },
  ])
})

test.each(UPHEAVALS)('the feed resumes after any version, after %s', async (_, upheaval) => {
  let db = await openStore(SMALL)
  await fill(db, 100)
  db = await upheaval(db)
  for (let since = 0; since <= 100; since += 5) {
    expect(await versionsOf(db.changes({ since }))).toEqual(times(100 - since, (index) => since + index + 1))
  }
})

test('with a prefix, the last change that matches ends its batch', async () => {
  stopClock()
  const db = await openStore()
  await db.batch(['a1', 'b', 'a2', 'b'].map(put))
  await db.batch(['b', 'a3'].map(put))
  const changes = await collect(db.changes({ prefix: 'a' }))
  expect(changes.map(({ key, endsBatch }) => [key, endsBatch])).toEqual([
    ['a1', false],
    ['a2', true],
    ['a3', true],
  ])
})

test('a write is not in the feed before it has resolved', async () => {
  const db = await openStore({ sync: true })
  const feed = db.changes({ live: true })
  let resolved = false
  void db.put('k', 1).then(() => (resolved = true))
  await feed.next()
  expect([resolved, db.stats().sync.unsyncedBytes]).toEqual([true, 0])
})

test('a feed that is not live ends although its consumer keeps writing', async () => {
  const db = await openStore(SMALL)
  await fill(db, 100)
  for await (const { key } of db.changes()) await db.put(`copy of ${key}`, 0)
  expect(db.size).toBe(200)
})

test('merged-away versions are skipped, and the rest stay in version order', async () => {
  const db = await openStore(SMALL)
  await fill(db, 200)
  await Promise.all(times(40, (index) => db.put(keyOf(index < 20 ? index : 80 + index), 'again')))
  await db.merge()
  const current = times(200, (index) => db.getEntry(keyOf(index)).version).sort((a, b) => a - b)
  expect(await versionsOf(db.changes())).toEqual(current)
  expect(await versionsOf(db.changes({ since: 105 }))).toEqual(current.filter((version) => version > 105))
})

test.each(UPHEAVALS.filter(([name]) => name.includes('merge')))(
  'a deletion that a consumer has not seen is never skipped silently after %s',
  async (_, upheaval) => {
    let db = await openStore(SMALL)
    await Promise.all([db.put('kept', 1), db.put('deleted', 1), db.delete('deleted'), db.put('later', 1)])
    db = await upheaval(db)
    await expect(collect(db.changes({ since: 2 }))).rejects.toThrow(GONE)
    expect(await versionsOf(db.changes({ since: 3 }))).toEqual([4])
    expect(await versionsOf(db.changes({ since: 0 }))).toEqual([1, 4])
  },
)

test('an expired put that a consumer has not seen is never skipped silently', async () => {
  const clock = stopClock()
  const db = await openStore(SMALL)
  await Promise.all([db.put('k', 'for ever'), db.put('k', 'briefly', { ttl: 10 })])
  clock.now += 10
  await db.merge()
  expect(await collect(db.changes({ since: 1 }))).toMatchObject([{ type: 'delete', expiresAt: clock.now }])
  await db.put('later', 1)
  await db.merge()
  await expect(collect(db.changes({ since: 1 }))).rejects.toThrow(GONE)
})

test.each(UPHEAVALS)('a feed from 0 ends where it can resume, after %s', async (_, upheaval) => {
  let db = await openStore(SMALL)
  await fill(db, 200)
  await db.clear({ gte: keyOf(1) })
  db = await upheaval(db)
  const since = (await versionsOf(db.changes())).at(-1)
  expect(await versionsOf(db.changes({ since }))).toEqual([])
})

test('a feed from 0 hears of the deletion of a key that it has given, though a merge has dropped that', async () => {
  const db = await openStore(SMALL)
  await fill(db, 100)
  const feed = db.changes({ live: true })
  expect((await feed.next()).value.key).toBe(keyOf(0))
  await db.delete(keyOf(0))
  await db.delete(keyOf(1))
  await db.put('last', 0)
  await db.merge()
  const deleted = []
  for await (const { type, key } of feed) {
    if (type === 'delete') deleted.push(key)
    if (key === 'last') break
  }
  expect(deleted).toEqual([keyOf(0), keyOf(1)])
})

test('the last deletion is all that merges keep of a cleared store, and they do not come back for it', async () => {
  const db = await openStore(SMALL)
  await fill(db, 2000)
  await db.clear()
  await db.merge()
  expect(await versionsOf(db.changes())).toEqual([4000])
  await db.merge()
  expect((await db.merge()).reclaimedBytes).toBeLessThan(1024)
  await db.put('k', 1)
  await db.merge()
  expect(await versionsOf(db.changes())).toEqual([4001])
})

test("a feed with a prefix resumes from the store's version before its pass", async () => {
  const db = await openStore(SMALL)
  await Promise.all([db.put('quiet', 1), db.put('busy', 1), db.delete('busy'), db.put('other', 1)])
  await db.merge()
  void db.put('quiet', 2)
  void db.put('other', 2)
  const since = db.version
  await db.sync()
  expect(await versionsOf(db.changes({ prefix: 'quiet' }))).toEqual([1, 5])
  await Promise.all([db.merge(), db.put('quiet', 3)])
  expect(await versionsOf(db.changes({ prefix: 'quiet', since }))).toEqual([7])
})

test('a live feed with a quiet prefix is not overtaken by the deletions of other keys', async () => {
  const db = await openStore(SMALL)
  await db.put('first', 1)
  const [quiet, witness] = ['quiet', 'other'].map((prefix) => db.changes({ since: 1, prefix, live: true }))
  const waiting = quiet.next()
  await Promise.all([db.delete('first'), db.put('other', 1), witness.next()])
  await db.merge()
  await db.put('quiet', 1)
  expect((await waiting).value.version).toBe(4)
})

test.each([
  ['a sync', (db) => db.sync()],
  ['a synced write', (db) => db.put('a', 2, { sync: true })],
])('a write that has resolved is in the feed while %s is under way', async (_, begin) => {
  const db = await openStore()
  await db.put('a', 1)
  const syncing = begin(db)
  await db.put('b', 2)
  expect((await collect(db.changes())).at(-1).key).toBe('b')
  await syncing
})

test('a version that the store has not reached is refused', async () => {
  const db = await openStore()
  await expect(collect(db.changes({ since: 1 }))).rejects.toThrow(GONE)
})

test('a consumer that is overtaken by a merge goes on without a gap or a repeat', async () => {
  const db = await openStore(SMALL)
  await fillHalfDead(db, 200)
  const feed = db.changes({ since: 1 })
  const seen = [(await feed.next()).value.version]
  await db.merge()
  seen.push(...(await versionsOf(feed)))
  expect(seen).toEqual([...new Set(seen)].sort((a, b) => a - b))
  expect(seen.filter((version) => version % 2 === 0)).toEqual(times(200, (index) => 2 * index + 2))
})

test('a live feed follows rotations and merges, and ends when the store closes', async () => {
  const db = await openStore(SMALL)
  const feed = db.changes({ live: true })
  for (let round = 0; round < 3; round++) {
    const steps = Promise.all(times(100, () => feed.next()))
    await fill(db, 100, round)
    expect((await steps).map(({ value }) => value.version)).toEqual(
      times(100, (index) => 100 * round + index + 1),
    )
    await db.merge()
  }
  const last = feed.next()
  await db.close()
  expect(await last).toEqual({ done: true, value: undefined })
})

test("an aborted feed throws the signal's reason, also while it waits", async () => {
  const db = await openStore()
  const controller = new AbortController()
  const { signal } = controller
  const waiting = db.changes({ live: true, signal }).next()
  await db.sync()
  controller.abort(new Error('enough'))
  await expect(waiting).rejects.toBe(signal.reason)
  await expect(collect(db.changes({ signal }))).rejects.toBe(signal.reason)
})

test('returning from a live feed that waits ends it, as destroying a stream over it does', async () => {
  const db = await openStore()
  const feed = db.changes({ live: true })
  const waiting = feed.next()
  await db.sync()
  const returned = feed.return()
  await db.put('after the return', 1)
  expect([(await waiting).done, (await returned).done]).toEqual([true, true])
})
