import { setImmediate as nextTurn } from 'node:timers/promises'
import { open, verify } from '@firkin/core'
import { engines } from '@firkin/core/internal'
import { expect, test } from 'vitest'
import { scratchDirectory } from '../../../../test/support/scratch.js'
import {
  CAN_LIST_DESCRIPTORS,
  collect,
  descriptorsIn,
  directoryOf,
  entriesOf,
  failure,
  fill,
  fillHalfDead,
  keyOf,
  giveEachStoreItsOwnThreads,
  KiB,
  openReader,
  openStore,
  reopen,
  SMALL,
  stopClock,
  times,
  until,
} from '../stores.js'

giveEachStoreItsOwnThreads()

const CLOSED = failure('CLOSED')

test.each([
  ['writer', (db) => db],
  ['reader', (db) => openReader(db)],
])('every call on a closed %s is refused, from the moment of the call to close', async (_, choose) => {
  const writer = await openStore()
  await fill(writer, 3)
  const db = await choose(writer)
  const snapshot = db.snapshot()
  const expectRefusals = async () => {
    for (const call of ['get', 'getEntry', 'has', 'history'])
      expect(() => db[call]('k'), call).toThrow(CLOSED)
    for (const call of ['entries', 'keys', 'values', 'scan', 'snapshot', 'changes', 'stats'])
      expect(() => db[call](), call).toThrow(CLOSED)
    expect(() => snapshot.get('k')).toThrow(CLOSED)
    const results = await Promise.allSettled([
      db.getMany([]),
      db.put('k', 1),
      db.delete('k'),
      db.batch([]),
      db.transaction(() => {}),
      db.clear(),
      db.merge(),
      db.backup(scratchDirectory()),
      db.refresh(),
      db.sync(),
    ])
    for (const { reason } of results) expect(reason).toEqual(CLOSED)
  }
  await Promise.all([db.close(), expectRefusals(), db.close()])
  await expectRefusals()
  snapshot.close()
  await db.close()
})

test('a closed store keeps its last size, and no cache of keys', async () => {
  const clock = stopClock()
  const db = await openStore()
  await db.batch(times(5000, (index) => ({ type: 'put', key: keyOf(index), value: 1, ttl: 1000 })))
  const { indexBytes } = db.stats()
  await db.close()
  clock.now += 60_000
  expect(db.size).toBe(5000)
  expect(engines.get(db).contents.directory.memoryBytes).toBeLessThan(indexBytes / 10)
})

test('an iterator that outlives its store fails rather than ending early', async () => {
  const db = await openStore()
  await fill(db, 100)
  const keys = db.keys()
  keys.next()
  const make = () => [db.entries()[Symbol.asyncIterator](), db.scan(), db.changes()]
  const [unread, begun] = [make(), make()]
  await Promise.all(begun.map((iterator) => iterator.next()))
  await db.close()
  expect(() => keys.next()).toThrow(CLOSED)
  for (const iterator of [...unread, ...begun]) await expect(iterator.next()).rejects.toThrow(CLOSED)
})

test.each(['close', Symbol.asyncDispose])(
  '%s finishes pending writes, saves the index and frees the lock',
  async (close) => {
    const db = await openStore(SMALL)
    const pending = Promise.all([fill(db, 200), db.put('synced', 1, { sync: true }), db.sync()])
    await db[close]()
    await pending
    const reopened = await openStore(SMALL, directoryOf(db))
    expect(reopened.recovery).toEqual({ replayedRecords: 0, discardedBytes: 0, rebuiltIndex: false })
    expect([reopened.size, reopened.version]).toEqual([201, 201])
  },
)

test('close stops a merge that would not end by itself @long', async () => {
  const db = await openStore({ partitionSize: 16 * KiB, merge: { auto: false, bytesPerSecond: 1 } })
  await fillHalfDead(db, 300)
  const merges = Promise.allSettled([db.merge(), db.merge()])
  await until(() => db.stats().merge.processedBytes > 0)
  const reopened = await reopen(db, SMALL)
  for (const { reason } of await merges) expect(reason).toEqual(CLOSED)
  expect([...reopened.entries()]).toEqual(entriesOf(300))
})

test('close inside a transaction refuses that transaction', async () => {
  const db = await openStore()
  await expect(db.transaction((tx) => void (tx.put('k', 1) && db.close()))).rejects.toThrow(CLOSED)
  expect((await reopen(db)).size).toBe(0)
})

test('close from a getter of the value being put leaves that put refused or kept', async () => {
  const db = await openStore()
  const kept = await db
    .put('k', {
      get field() {
        void db.close()
        return 1
      },
    })
    .catch(() => false)
  expect((await reopen(db)).has('k')).toBe(kept)
})

const afterTurns = (count) => async () => {
  for (let turn = 0; turn < count; turn++) await nextTurn()
}

test.each([
  ['at once', () => {}],
  ...[3, 50].map((count) => [`after ${count} turns`, afterTurns(count)]),
  ["at the merge's first progress", (merging) => merging],
])(
  'close in the middle of everything, %s, settles every call and leaves a whole store @long',
  async (_, wait) => {
    let db = await openStore({ partitionSize: 16 * KiB, cacheSize: 0 })
    await fill(db, 1000)
    await Promise.all(times(600, (index) => db.put(`doomed:${index}`, 0)))
    db = await reopen(db)
    const target = scratchDirectory()
    let onProgress
    const merging = new Promise((resolve) => (onProgress = resolve))
    const writes = Promise.all([
      fill(db, 1000, 1),
      db.sync(),
      db.clear({ prefix: 'doomed:' }),
      db.getMany(times(1000, keyOf)),
    ])
    const stoppable = Promise.allSettled([
      db.backup(target),
      db.merge({ onProgress }),
      collect(db.entries()),
      collect(db.scan()),
      collect(db.changes()),
      collect(db.changes({ live: true })),
    ])
    await wait(merging)
    await db.close()
    if (CAN_LIST_DESCRIPTORS)
      expect([...descriptorsIn(directoryOf(db)), ...descriptorsIn(target)]).toEqual([])
    await writes
    const results = await stoppable
    for (const { reason } of results.filter(({ status }) => status === 'rejected'))
      expect(reason).toEqual(CLOSED)
    expect(await verify(directoryOf(db))).toMatchObject({ ok: true })
    expect([...(await reopen(db)).entries()]).toEqual(entriesOf(1000, 1))
    if (results[0].reason)
      await expect(open(target, { readOnly: true })).rejects.toThrow(failure('NOT_A_STORE'))
  },
)

test.runIf(CAN_LIST_DESCRIPTORS)(
  'a reader that is closed while it refreshes lets go of every file @long',
  async () => {
    const db = await openStore(SMALL)
    await fill(db, 200)
    const readers = await Promise.all(times(4, () => openReader(db, { follow: false })))
    await fill(db, 200, 1)
    await db.merge()
    await db.close()
    for (const [turns, reader] of readers.entries()) {
      const refreshed = reader.refresh().catch((error) => expect(error).toEqual(CLOSED))
      await afterTurns(turns)()
      await Promise.all([reader.close(), refreshed])
    }
    expect(descriptorsIn(directoryOf(db))).toEqual([])
  },
)
