import { join } from 'node:path'
import { describe, expect, test } from 'vitest'
import { scratchDirectory } from '../../../../test/support/scratch.js'
import {
  collect,
  directoryOf,
  entriesOf,
  environmentWith,
  failure,
  fill,
  keyOf,
  openReader,
  openStore,
  reopen,
  SMALL,
  stopClock,
  sweep,
  times,
  UPHEAVALS,
} from '../stores.js'
import { meterIndex } from '../work.js'

const GONE = failure('VERSION_GONE')
const HOUR = 3_600_000

function contentsAt(db, options) {
  const snapshot = db.snapshot(options)
  try {
    return Object.fromEntries(snapshot.entries())
  } finally {
    snapshot.close()
  }
}

/** Of 100 keys, it overwrites 30, deletes 30, and adds one. */
async function badDeploy(db) {
  await fill(db, 30, 1)
  await db.clear({ gte: keyOf(70) })
  await db.put('new', 1)
}

describe.each(UPHEAVALS)('after %s', (_, upheave) => {
  test('a snapshot and a backup have the store as it was before a bad deploy, deleted keys included @long', async () => {
    const clock = stopClock()
    let db = await openStore({ ...SMALL, history: { age: HOUR } })
    await fill(db, 100)
    const [{ version }, time] = [db, clock.now]
    clock.now += 1000
    await badDeploy(db)
    db = await upheave(db)

    for (const source of [db, await openReader(db)]) {
      for (const options of [{ atVersion: version }, { atTime: time }, { atTime: new Date(time + 999) }]) {
        const snapshot = source.snapshot(options)
        expect(snapshot.version).toBe(version)
        expect(await collect(snapshot.entries())).toEqual(entriesOf(100))
        expect([...snapshot.entries({ reverse: true })]).toEqual(entriesOf(100).reverse())
        expect([snapshot.has(keyOf(99)), snapshot.has('new')]).toEqual([true, false])
        snapshot.close()

        const directory = join(scratchDirectory(), 'copy')
        expect(await source.backup(directory, options)).toEqual({ version })
        const copy = await openStore({}, directory)
        expect([...copy.entries()]).toEqual(entriesOf(100))
        expect([copy.version, copy.size]).toEqual([version, 100])
      }
    }
  })

  test('a version inside a batch gives the state before that batch', async () => {
    stopClock()
    let db = await openStore({ ...SMALL, history: true })
    const batchOf = (value) => ['a', 'b', 'c'].map((key) => ({ type: 'put', key, value }))
    for (const value of [1, 2, 3]) await db.batch(batchOf(value))
    db = await upheave(db)
    const found = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9].map((atVersion) => db.snapshot({ atVersion }))
    expect(found.map(({ version }) => version)).toEqual([0, 0, 0, 3, 3, 3, 6, 6, 6, 9])
    expect(found.map((snapshot) => [...snapshot.values()].join('')).join()).toBe(
      ',,,111,111,111,222,222,222,333',
    )
  })

  test('a past of which one value is beyond the limit on versions is refused', async () => {
    stopClock()
    let db = await openStore({ ...SMALL, history: { versions: 1 } })
    await db.put('quiet', 0)
    for (const value of [1, 2, 3]) await db.put('busy', value)
    expect(() => db.snapshot({ atVersion: 2 })).toThrow(GONE)
    db = await upheave(db)
    expect(contentsAt(db, { atVersion: 3 })).toEqual({ quiet: 0, busy: 2 })
    db = await reopen(db, { history: true })
    expect(() => db.snapshot({ atVersion: 2 })).toThrow(GONE)
  })

  test('keys that expire all the time do not shorten the past', async () => {
    const clock = stopClock()
    let db = await openStore({ ...SMALL, history: { age: HOUR } })
    await db.put('session', 'old', { ttl: 1000 })
    clock.now += 2 * HOUR
    await db.put('a', 1, { ttl: 5000 })
    const [{ version }, time] = [db, clock.now]
    await sweep(db)
    clock.now += 10_000
    await db.put('session', 'new')
    db = await upheave(db)
    expect(contentsAt(db, { atVersion: version })).toEqual({ a: 1 })
    expect(contentsAt(db, { atTime: time + 4999 })).toEqual({ a: 1 })
    expect(contentsAt(db, { atTime: time + 5000 })).toEqual({})
    expect(contentsAt(db, { atTime: time - HOUR / 2 })).toEqual({})
    expect(() => db.snapshot({ atTime: time - HOUR })).toThrow(GONE)
  })

  test('the past begins where the history was turned on', async () => {
    const clock = stopClock()
    let db = await openStore(SMALL)
    await db.put('a', 1)
    await db.put('a', 2)
    expect(() => db.snapshot({ atVersion: 2 })).toThrow(failure('VERSION_GONE', 'history'))
    db = await reopen(db, { ...SMALL, history: true })
    clock.now += 10
    await db.put('a', 3)
    db = await upheave(db)
    expect(contentsAt(db, { atVersion: 2 })).toEqual({ a: 2 })
    expect(contentsAt(db, { atTime: clock.now - 1 })).toEqual({ a: 2 })
    expect(() => db.snapshot({ atVersion: 1 })).toThrow(GONE)
  })
})

test('the last version before a deploy is there for as long as the deploy is within the age, however old it is itself', async () => {
  const clock = stopClock()
  const db = await openStore({ ...SMALL, history: { age: HOUR } })
  await db.put('a', 1)
  await db.put('b', 1)
  await db.delete('b')
  clock.now += 5 * HOUR
  await db.put('a', 2)
  await db.merge()
  expect(contentsAt(db, { atVersion: 3 })).toEqual({ a: 1 })
  clock.now += HOUR
  expect(() => db.snapshot({ atVersion: 3 })).toThrow(GONE)
})

test('a snapshot of the past outlasts the history that it was taken from', async () => {
  const clock = stopClock()
  const db = await openStore({ ...SMALL, history: { age: HOUR } })
  await fill(db, 100)
  await badDeploy(db)
  const snapshot = db.snapshot({ atVersion: 100 })
  clock.now += 2 * HOUR
  await db.merge()
  expect(() => db.snapshot({ atVersion: 100 })).toThrow(GONE)
  expect([...snapshot.entries()]).toEqual(entriesOf(100))
})

test('a time that the clock showed twice, far apart, is refused', async () => {
  const clock = stopClock()
  const db = await openStore({ history: true })
  const start = clock.now
  for (const hours of [0, 2, 1, 3]) {
    clock.now = start + hours * HOUR
    await db.put('hours', hours)
  }
  expect(() => db.snapshot({ atTime: start + HOUR })).toThrow(failure('VERSION_GONE', 'turned back'))
  expect(contentsAt(db, { atTime: start })).toEqual({ hours: 0 })
  expect(contentsAt(db, { atTime: start + 2 * HOUR })).toEqual({ hours: 1 })
})

test('after a small correction of the clock, a time gives the first state that had it', async () => {
  const clock = stopClock()
  const db = await openStore({ history: true })
  const start = clock.now
  for (const [key, ms] of Object.entries({ a: 0, b: 500, c: 100, d: 900 })) {
    clock.now = start + ms
    await db.put(key, ms)
  }
  expect(contentsAt(db, { atTime: start + 200 })).toEqual({ a: 0 })
})

describe('in an index on disk', () => {
  const [BATCHES, SIZE] = [400, 25]

  /** Writes a batch each second, of keys in no order, after a time without history. */
  async function storeWithBatches(timeOf, isFlushed = true) {
    const clock = stopClock()
    const environment = environmentWith({ segmentBytes: 128 * 1024 })
    const old = await openStore({}, scratchDirectory(), environment)
    await fill(old, SIZE)
    await old.close()
    const db = await openStore({ history: true }, directoryOf(old), environment)
    const start = clock.now
    for (let batch = 1; batch <= BATCHES; batch++) {
      clock.now = timeOf(batch, start)
      const keys = times(SIZE, (rank) => keyOf(((batch * SIZE + rank) * 7919) % 6007))
      await db.batch(keys.map((key) => ({ type: 'put', key, value: batch })))
    }
    if (isFlushed) await db.merge()
    const versionAt = (point) => {
      const snapshot = db.snapshot(point)
      snapshot.close()
      return snapshot.version
    }
    return { start, versionAt }
  }

  const PLACES = [
    ['runs', true],
    ['the table', false],
  ]

  test.each(PLACES)('a point is found without reading every entry of %s @long', async (_, isFlushed) => {
    const { start, versionAt } = await storeWithBatches((batch, start) => start + 1000 * batch, isFlushed)
    const work = meterIndex()
    for (const batch of [0, 1, 2, 137, 254, BATCHES - 1]) {
      const end = (batch + 1) * SIZE
      const atTime = start + 1000 * batch
      for (const point of [
        { atTime },
        { atTime: atTime + 999 },
        { atVersion: end },
        { atVersion: end + SIZE - 1 },
      ])
        expect(await work(() => expect(versionAt(point)).toBe(end))).toBeLessThan((BATCHES * SIZE) / 10)
    }
  })

  test.each(PLACES)(
    'a time that the clock showed twice is still noticed in %s @long',
    async (_, isFlushed) => {
      const { start, versionAt } = await storeWithBatches(
        (batch, start) => start + 1000 * batch + (batch === 7 ? 200_000 : 0),
        isFlushed,
      )
      expect(() => versionAt({ atTime: start + 100_000 })).toThrow(failure('VERSION_GONE', 'turned back'))
      expect(versionAt({ atTime: start + 300_000 })).toBe(301 * SIZE)
    },
  )

  test('writes are found that a clock stamped with 0', async () => {
    stopClock(0)
    const db = await openStore({ history: true })
    for (const value of [1, 2, 3]) await db.put('key', value)
    await db.merge()
    expect(contentsAt(await reopen(db), { atVersion: 2 })).toEqual({ key: 2 })
  })
})

test('a backup of the past keeps versions and deadlines, and vouches for no earlier past', async () => {
  const clock = stopClock()
  const db = await openStore({ history: true })
  await db.put('a', 0)
  await db.put('a', { n: 1 }, { ttl: HOUR })
  const entry = db.getEntry('a')
  clock.now += 10
  await db.delete('a')
  const directory = join(scratchDirectory(), 'copy')
  await db.backup(directory, { atVersion: 2 })
  const copy = await openStore({}, directory)
  expect(copy.history('a')).toEqual([entry])
  expect(() => copy.snapshot({ atVersion: 1 })).toThrow(GONE)
  await expect(collect(copy.changes({ since: 1 }))).rejects.toThrow(GONE)
  await copy.put('b', 1)
  expect(copy.version).toBeGreaterThan(db.version)
  expect(contentsAt(copy, { atVersion: 2 })).toEqual({ a: { n: 1 } })
})

test.each([
  [{ atVersion: undefined }, '"atVersion" is undefined'],
  [{ atTime: undefined }, '"atTime" is undefined'],
  [{ atTime: '2030-01-01' }, 'a Date'],
  [{ atVersion: 0, atTime: 0 }, 'not both'],
  [{ atVersion: 2 }, 'only reached 1'],
  [{ atTime: Date.UTC(2999, 0) }, 'yet to come'],
])('%o is refused', async (options, text) => {
  const db = await openStore({ history: true })
  await db.put('a', 1)
  expect(() => db.snapshot(options)).toThrow(failure('INVALID_ARGUMENT', text))
  await expect(db.backup(scratchDirectory(), options)).rejects.toThrow(failure('INVALID_ARGUMENT', text))
})
