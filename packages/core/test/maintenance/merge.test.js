import { verify } from '@firkin/core'
import { openIn, nodeEnvironment } from '@firkin/core/internal'
import { once } from 'node:events'
import { expect, onTestFinished, test } from 'vitest'
import { scratchDirectory } from '../../../../test/support/scratch.js'
import {
  directoryOf,
  entriesOf,
  failure,
  fill,
  fillHalfDead,
  keyOf,
  KiB,
  openStore,
  partitionBytes,
  partitionFiles,
  reopen,
  reopenWithoutIndex,
  SMALL,
  stopClock,
  times,
  until,
} from '../stores.js'

/** At this rate no merge of these tests ends by itself. */
const CRAWLING = { partitionSize: 16 * KiB, merge: { auto: false, bytesPerSecond: 1 } }

test('a merge reclaims all dead space, the active partition included, and reports it @long', async () => {
  const db = await openStore(SMALL)
  await fillHalfDead(db, 300)
  await db.clear({ gte: keyOf(200) })
  const before = db.stats()
  const [result, [announced]] = await Promise.all([db.merge(), once(db, 'merge')])
  const after = db.stats()
  expect(announced).toEqual(result)
  expect(result).toEqual({
    reclaimedBytes: expect.any(Number),
    partitionsMerged: expect.any(Number),
    duration: expect.any(Number),
  })
  expect(result.partitionsMerged).toBeGreaterThanOrEqual(
    before.partitions.filter(({ deleted }) => deleted > 0).length,
  )
  // Each checkpoint logs the state of the store.
  expect(Math.abs(result.reclaimedBytes - (before.diskBytes - after.diskBytes))).toBeLessThan(4 * KiB)
  // The newest write stays, for the change feed, though it is a deletion.
  expect(after.partitions.map(({ deleted }) => deleted).filter(Boolean)).toEqual([1])
  expect(after).toMatchObject({ version: before.version, liveBytes: before.liveBytes })
  expect(after.merge).toMatchObject({ running: false, completed: 1, reclaimedBytes: result.reclaimedBytes })
  expect(partitionFiles(db)).toHaveLength(after.partitions.length)
  expect([...db.entries()]).toEqual(entriesOf(200))
})

test('a merge of an empty store has nothing to do', async () => {
  const db = await openStore()
  expect(await db.merge()).toMatchObject({ reclaimedBytes: 0, partitionsMerged: 0 })
})

test('merges that are asked for together take turns', async () => {
  const db = await openStore(SMALL)
  await fillHalfDead(db, 100)
  const results = await Promise.all([db.merge(), db.merge(), db.merge()])
  expect(results[0].reclaimedBytes).toBeGreaterThan(10 * KiB)
  expect(results[2].reclaimedBytes).toBeLessThan(KiB)
  expect([...db.entries()]).toEqual(entriesOf(100))
})

test('progress only rises, ends at the total, and shows in the stats', async () => {
  const db = await openStore(SMALL)
  await fillHalfDead(db, 500)
  const reports = []
  await db.merge({ onProgress: (progress) => reports.push({ ...progress, stats: db.stats().merge }) })
  const processed = reports.map(({ processedBytes }) => processedBytes)
  expect(new Set(processed).size).toBeGreaterThan(2)
  expect(processed).toEqual(processed.toSorted((a, b) => a - b))
  expect(processed.at(-1)).toBe(reports.at(-1).totalBytes)
  for (const { stats, ...progress } of reports) expect(stats).toMatchObject({ running: true, ...progress })
})

test('a merge with an aborted signal does not start', async () => {
  const db = await openStore(SMALL)
  await fillHalfDead(db, 100)
  const files = partitionFiles(db)
  const signal = AbortSignal.abort()
  await expect(db.merge({ signal })).rejects.toBe(signal.reason)
  expect(partitionFiles(db)).toEqual(files)
})

test("an aborted merge rejects with the signal's reason, and leaves no file behind", async () => {
  let db = await openStore(CRAWLING)
  await fillHalfDead(db, 300)
  const [running, queued] = [new AbortController(), new AbortController()]
  const merges = [running, queued].map(({ signal }) => db.merge({ signal }).catch((error) => error))
  await until(() => db.stats().merge.processedBytes > 0)
  queued.abort()
  expect(await merges[1]).toBe(queued.signal.reason)
  running.abort(new Error('enough'))
  expect(await merges[0]).toBe(running.signal.reason)
  expect(db.stats().merge).toMatchObject({ running: false, completed: 0, failures: 0 })
  expect(partitionFiles(db)).toHaveLength(db.stats().partitions.length)
  db = await reopen(db, SMALL)
  expect([...db.entries()]).toEqual(entriesOf(300))
})

test('an error from onProgress stops that merge and no later one', async () => {
  const db = await openStore(SMALL)
  await fillHalfDead(db, 300)
  const error = new Error('from onProgress')
  await expect(
    db.merge({
      onProgress() {
        throw error
      },
    }),
  ).rejects.toBe(error)
  await db.merge()
  expect(db.stats().partitions.filter(({ deleted }) => deleted > 0)).toEqual([])
  expect([...db.entries()]).toEqual(entriesOf(300))
})

/** A store whose monotonic clock moves only by the waits of a merge, which themselves take no real time. */
async function storeWithSkippedWaits(options) {
  let elapsedMs = 0
  const { clock } = nodeEnvironment
  const skipping = {
    ...clock,
    elapsed: () => elapsedMs,
    after(delayMs, callback, keepAlive) {
      if (!keepAlive) return clock.after(delayMs, callback)
      const dueAt = elapsedMs + delayMs
      return clock.after(0, () => callback((elapsedMs = Math.max(elapsedMs, dueAt))), true)
    },
  }
  const db = await openIn({ ...nodeEnvironment, clock: skipping }, scratchDirectory(), options)
  onTestFinished(() => db.close())
  return db
}

test.each([1, 3])('a merge on %i threads waits as long as its rate asks', async (threads) => {
  const bytesPerSecond = 40 * KiB
  const db = await storeWithSkippedWaits({
    partitionSize: 32 * KiB,
    merge: { auto: false, bytesPerSecond, threads },
  })
  await fillHalfDead(db, 700)
  const { diskBytes } = db.stats()
  const { duration } = await db.merge()
  expect((bytesPerSecond * duration) / 1000 / diskBytes).toBeCloseTo(1, 0.7)
})

test('a merge on several threads, beside writes, leaves a whole store @long', async () => {
  let db = await openStore({ partitionSize: 16 * KiB, merge: { auto: false, threads: 3 } })
  await fillHalfDead(db, 2000)
  const writes = []
  await db.merge({ onProgress: () => writes.push(fill(db, 500, 1)) })
  await Promise.all(writes)
  const expected = [...entriesOf(500, 1), ...entriesOf(2000).slice(500)]
  expect([...db.entries()]).toEqual(expected)
  db = await reopenWithoutIndex(db)
  expect([...db.entries()]).toEqual(expected)
  expect(await verify(directoryOf(db))).toMatchObject({ ok: true })
})

test('by default a store merges by itself, and says so', async () => {
  const db = await openStore({ partitionSize: 16 * KiB })
  const merged = once(db, 'merge')
  for (let round = 0; round < 20; round++) await fill(db, 200, round)
  expect((await merged)[0].reclaimedBytes).toBeGreaterThan(0)
  await until(() => partitionBytes(db) < 128 * KiB)
  expect([...db.entries()]).toEqual(entriesOf(200, 19))
})

test('an automatic merge takes only the partitions that are past the dead ratio', async () => {
  let db = await openStore(SMALL)
  await fillHalfDead(db, 100)
  const halfDead = db.stats().partitions.slice(0, -1)
  await Promise.all(times(500, () => db.put('churn', 'x'.repeat(100))))
  db = await reopen(db, { ...SMALL, merge: { deadRatio: 0.9 } })
  await once(db, 'merge')
  expect(db.stats().partitions.slice(0, halfDead.length)).toEqual(halfDead)
})

/** Writes until the store has taken two checkpoints, so it has had at least two chances to merge by itself. */
async function churnThroughCheckpoints(db) {
  const { completed } = db.stats().checkpoint
  await until(async () => {
    await fill(db, 100)
    return db.stats().checkpoint.completed >= completed + 2
  })
}

test('with auto off nothing is merged unasked', async () => {
  const db = await openStore(SMALL)
  await churnThroughCheckpoints(db)
  expect(db.stats().merge).toMatchObject({ running: false, completed: 0 })
})

test.each([
  [{ startHour: 2, endHour: 4 }, 4, 2],
  [{ startHour: 22, endHour: 3 }, 21, 0],
])(
  'with the window %j automatic merges wait at hour %i and run at hour %i',
  async (window, outside, inside) => {
    const clock = stopClock(new Date(2030, 0, 1, outside).getTime())
    const db = await openStore({ partitionSize: 4 * KiB, merge: { window } })
    await churnThroughCheckpoints(db)
    expect(db.stats().merge).toMatchObject({ running: false, completed: 0 })
    expect((await db.merge()).reclaimedBytes).toBeGreaterThan(0)
    clock.now = new Date(2030, 0, 2, inside).getTime()
    await until(() => fill(db, 100).then(() => db.stats().merge.completed > 1))
  },
)

test('an error from a merge listener becomes a warning', async () => {
  const db = await openStore()
  const cause = new Error('from the listener')
  db.on('merge', () => {
    throw cause
  })
  const [[warning]] = await Promise.all([once(db, 'warning'), db.merge()])
  expect(warning).toEqual(failure('IO', 'listener'))
  expect(warning.cause).toBe(cause)
})
