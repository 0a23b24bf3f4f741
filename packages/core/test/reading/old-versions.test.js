// What a snapshot or the history keeps must not slow down those who do not ask for it.
import { setImmediate as nextTurn } from 'node:timers/promises'
import { describe, expect, test } from 'vitest'
import { Random, SEED } from '../../../../test/support/seed.js'
import { collect, failure, keyOf, openStore, reopen, stopClock, sweep, times } from '../stores.js'
import { meterIndex } from '../work.js'

const putAll = (db, count, options) => Promise.all(times(count, (index) => db.put(keyOf(index), 0, options)))
const liveRecords = (db) =>
  db.stats().partitions.reduce((sum, { entries, deleted }) => sum + entries - deleted, 0)

describe.each([
  ['the history', { history: { age: 3_600_000 } }, () => {}],
  ['a snapshot', {}, (db) => db.snapshot()],
])('with %s keeping the jobs that are done', (_, options, pin) => {
  test.each([false, true])(
    'the head of a queue is found without passing them (reverse: %s) @long',
    async (reverse) => {
      const visits = meterIndex()
      const db = await openStore(options)
      const jobs = times(22_000, keyOf)
      await putAll(db, jobs.length)
      const snapshot = pin(db)
      if (reverse) jobs.reverse()
      for (const [from, done] of [
        [0, 2000],
        [2000, 20_000],
      ]) {
        await Promise.all(jobs.slice(from, done).map((key) => db.delete(key)))
        const head = () => expect([...db.keys({ limit: 1, reverse })]).toEqual([jobs[done]])
        expect(await visits(head)).toBeLessThan(2000)
        expect(await visits(head)).toBeLessThan(200)
      }
      if (snapshot) expect([...snapshot.keys({ limit: 1, reverse })]).toEqual([jobs[0]])
    },
  )
})

test('a range jumps over expired keys that the history keeps, unless it began before they expired', async () => {
  const clock = stopClock()
  const visits = meterIndex()
  const db = await openStore({ history: true })
  await Promise.all([putAll(db, 5000, { ttl: 10 }), db.put('last', 0)])
  const before = db.snapshot()
  clock.now += 10
  await sweep(db)
  const list = () => expect([...db.keys()]).toEqual(['last'])
  list()
  expect(await visits(list)).toBeLessThan(1024)
  expect([...before.keys()]).toHaveLength(5001)
})

test(`ranges of every age are right while runs of keys go and come back (seed ${SEED}) @long`, async () => {
  const random = new Random(SEED)
  const db = await openStore()
  const keys = new Set()
  const frozen = []
  const check = async (reader, sorted) => {
    const [gte, reverse] = [keyOf(random.below(3000)), random.chance(0.5)]
    const range = reader.keys({ gte, reverse })
    const expected = sorted.filter((key) => key >= gte)
    const found = random.chance(0.8) ? [...range] : await collect(range)
    expect(found.join()).toBe((reverse ? expected.reverse() : expected).join())
  }
  for (let step = 0; step < 50; step++) {
    const [first, deletes] = [random.below(4000), step > 3 && random.chance(0.5)]
    const run = times(deletes || step % 8 < 4 ? 2000 : 1, (index) => keyOf(first + index))
    await db.batch(run.map((key) => (deletes ? { type: 'delete', key } : { type: 'put', key, value: 0 })))
    for (const key of run) keys[deletes ? 'delete' : 'add'](key)
    const sorted = [...keys].sort()
    if (random.chance(0.3)) frozen.push([db.snapshot(), sorted])
    if (frozen.length > 4) frozen.splice(random.below(5), 1)[0][0].close()
    if (random.chance(0.2)) await sweep(db)
    for (const [reader, expected] of [[db, sorted], [db, sorted], ...frozen]) await check(reader, expected)
  }
})

describe.each([2000, 20_000])('among %i versions of a key', (count) => {
  test.each([
    ['in the table', (db) => db],
    ['in a run', (db) => reopen(db)],
  ])('%s, any is found by halving', async (_, settle) => {
    const clock = stopClock()
    const start = clock.now
    const steps = meterIndex()
    let db = await openStore({ history: { age: 3_600_000 } })
    const write = (value) => ((clock.now = start + value), db.put('hot', value))
    await Promise.all(times(count + 1, write))
    db = await settle(db)
    const read = () => {
      expect(db.get('hot', { atVersion: 101 })).toBe(100)
      expect(db.get('hot', { atTime: start + 200 })).toBe(200)
    }
    expect(await steps(read)).toBeLessThan(1500)
    await write(count + 1)
    expect(await steps(read)).toBeLessThan(1500)
    clock.now = start + 3_600_000 + 10
    expect(db.history('hot')).toHaveLength(count + 2 - 10)
    expect(await steps(read)).toBeLessThan(1500)
  })

  test("a snapshot's is found by halving", async () => {
    const steps = meterIndex()
    const db = await openStore()
    await db.put('hot', 0)
    const snapshot = db.snapshot()
    await Promise.all(times(count, (index) => db.put('hot', index + 1)))
    expect(await steps(() => expect(snapshot.get('hot')).toBe(0))).toBeLessThan(1500)
  })
})

test.each([false, { versions: 150 }, { age: 150 }])(
  `a long past reads right as it is pruned, with the history %j (seed ${SEED}) @long`,
  async (history) => {
    const random = new Random(SEED)
    const clock = stopClock()
    const db = await openStore({ history })
    const timestamps = [undefined]
    const snapshots = []
    for (let version = 1; version <= 1500; version++) {
      timestamps.push((clock.now += random.below(3)))
      void db.put('hot', version)
      if (random.chance(0.3)) snapshots.push(db.snapshot())
      if (snapshots.length > 80) snapshots.splice(random.below(81), 1)[0].close()
      if (random.chance(0.01)) await db.merge()
      const snapshot = random.pick(snapshots)
      if (snapshot) expect(snapshot.get('hot')).toBe(snapshot.version)

      const atVersion = Math.max(1, version - random.below(200))
      const { versions = Infinity, age = Infinity } = history || { versions: 0 }
      const isKept =
        atVersion === version ||
        (version - atVersion <= versions && timestamps[atVersion + 1] + age > clock.now)
      if (isKept) expect(db.get('hot', { atVersion })).toBe(atVersion)
      else expect(() => db.get('hot', { atVersion })).toThrow(failure('VERSION_GONE'))
    }
    for (const snapshot of snapshots) snapshot.close()
    await db.merge()
    expect(liveRecords(db)).toBe(db.history('hot').length)
  },
)

test.each([10, 100])(
  'a key with %i writes in every turn, and so never all written, is pruned all the same',
  async (writes) => {
    const options = { partitionSize: 4096, merge: { auto: false }, sync: false, syncInterval: 600_000 }
    const db = await openStore({ history: { versions: 2 }, ...options })
    while (liveRecords(db) >= db.version / 2) {
      await nextTurn()
      for (let write = 0; write < writes; write++) void db.put('hot', write)
    }
    expect(db.history('hot')).toHaveLength(3)
  },
)

test('a range costs no look at what is kept for an older snapshot', async () => {
  const looks = meterIndex()
  const db = await openStore()
  await putAll(db, 5000)
  const snapshot = db.snapshot()
  await putAll(db, 5000)
  expect(await looks(() => (void [...db.keys({ limit: 1 })], sweep(db)))).toBeLessThan(20)
  snapshot.close()
})
