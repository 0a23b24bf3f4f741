// Sweeps and merges keep up, whatever the program's rhythm.
import { nodeEnvironment, openIn } from '@firkin/core/internal'
import { describe, expect, onTestFinished, test } from 'vitest'
import { scratchDirectory } from '../../../../test/support/scratch.js'
import {
  fill,
  keyOf,
  KiB,
  openStore,
  partitionBytes,
  partitionFiles,
  reopen,
  stopClock,
  sweep,
  times,
  until,
} from '../stores.js'
import { meterIndex } from '../work.js'

describe.each([5000, 50_000])('among %i deadlines', (count) => {
  test.each([
    ['in the table', (db) => db],
    ['in a run', (db) => reopen(db)],
  ])('%s, a sweep looks only near those that are due @long', async (_, settle) => {
    const clock = stopClock()
    const looks = meterIndex()
    let db = await openStore()
    await Promise.all(
      times(count, (index) => db.put(keyOf(index), '', { ttl: index % (count / 20) ? 9000 : 10 })),
    )
    db = await settle(db)
    clock.now += 10
    expect(await looks(() => sweep(db))).toBeLessThan(20 * 100)
    expect(db.size).toBe(count - 20)
  })
})

test('a writer that adds more keys in a turn than a slice removes does not outrun their expiry @long', async () => {
  // Each look at this clock takes a slice's time, so the sweep gets one step a turn, on any machine.
  let [elapsedMs, now] = [0, Date.UTC(2030, 0, 1)]
  const { clock } = nodeEnvironment
  const slow = {
    ...clock,
    now: () => now,
    elapsed: () => (elapsedMs += 10),
    after: (delayMs, callback) => clock.after(delayMs > 250 ? delayMs : 0, callback),
  }
  const thresholds = { ...nodeEnvironment.thresholds, slowWriteMs: Infinity }
  const db = await openIn({ ...nodeEnvironment, clock: slow, thresholds }, scratchDirectory())
  onTestFinished(() => db.close())
  const sizes = []
  for (let turn = 0; turn < 100; turn++, now++) {
    await Promise.all(times(2000, (index) => db.put(keyOf(2000 * turn + index), '', { ttl: 1 })))
    sizes.push(db.size)
  }
  expect(Math.max(...sizes)).toBeLessThan(60_000)
})

const SHORT = { partitionSize: 16 * KiB }
const VALUE = 'x'.repeat(4 * KiB)

test.each([
  ['overwrites a key', {}, (db) => db.put('k', VALUE)],
  ['overwrites a key, with a history', { history: { versions: 1 } }, (db) => db.put('k', VALUE)],
  ['overwrites a key, with slow merges', { merge: { bytesPerSecond: 1e6 } }, (db) => db.put('k', VALUE)],
  ['adds a key that expires', {}, (db, run) => db.put(keyOf(run), VALUE, { ttl: 10 })],
])('a program that opens, %s and closes keeps to the bound on the disk @long', async (_, options, write) => {
  const clock = stopClock()
  let db = await openStore({ ...SHORT, ...options })
  for (let run = 0; run < 30; run++, clock.now += 10) {
    await write(db, run)
    db = await reopen(db)
    expect(partitionBytes(db)).toBeLessThan(2.5 * 2 * VALUE.length + 2 * SHORT.partitionSize)
  }
})

test.each([
  ['with automatic merges off', { auto: false }, (db) => db.put('k', 1)],
  ['outside the window', { window: { startHour: 1, endHour: 2 } }, (db) => db.put('k', 1)],
  ['if nothing was written', { bytesPerSecond: 1 }, () => {}],
])('close merges nothing %s', async (_, merge, use) => {
  stopClock(new Date(2030, 0, 1, 12).getTime())
  let db = await openStore({ ...SHORT, merge: { auto: false } })
  for (let round = 0; round < 10; round++) await fill(db, 100, round)
  const files = partitionFiles(db)
  db = await reopen(db, { ...SHORT, merge })
  await use(db)
  await db.close()
  expect(partitionFiles(db)).toEqual(expect.arrayContaining(files))
})

test('close pays for the writes since open, and leaves older arrears to later runs', async () => {
  let db = await openStore({ ...SHORT, merge: { auto: false } })
  for (let round = 0; round < 40; round++) await fill(db, 100, round)
  const before = partitionBytes(db)
  db = await reopen(db, { ...SHORT, merge: { bytesPerSecond: 1 } })
  void db.put('k', 1)
  await db.close()
  expect(partitionBytes(db)).toBeLessThan(0.9 * before)
  expect(partitionBytes(db)).toBeGreaterThan(0.3 * before)
})

test('the first write starts a sweep and a merge without a timer, which would keep no process alive', async () => {
  const clock = stopClock()
  const directory = scratchDirectory()
  const first = await openStore(SHORT, directory)
  await Promise.all(times(20, (index) => first.put(keyOf(index), VALUE, { ttl: 10 })))
  await first.close()
  clock.now += 10
  const after = (delayMs, callback, keepAlive) =>
    keepAlive ? nodeEnvironment.clock.after(delayMs, callback, true) : () => {}
  const db = await openIn(
    { ...nodeEnvironment, clock: { ...nodeEnvironment.clock, after } },
    directory,
    SHORT,
  )
  onTestFinished(() => db.close())
  await db.put('k', 1)
  await until(() => db.stats().merge.completed > 0)
  expect(db.size).toBe(1)
})

test('the index gives back its room while clears of other keys follow one another without a gap @long', async () => {
  const db = await openStore({ merge: { auto: false } })
  await fill(db, 100_000)
  await db.clear({ prefix: 'other' })
  const { indexBytes } = db.stats()
  let isDone = false
  const churn = async () => {
    while (!isDone) {
      const puts = times(2000, (index) => db.put(`other:${index}`, ''))
      await Promise.all([...puts, db.clear({ prefix: 'other' })])
    }
  }
  const churning = times(3, churn)
  await db.clear({ prefix: 'key' })
  try {
    await until(() => db.stats().indexBytes < indexBytes / 2)
  } finally {
    isDone = true
    await Promise.all(churning)
  }
})
