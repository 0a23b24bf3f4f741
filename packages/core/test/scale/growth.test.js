// Ten times the keys must cost about ten times the work, and not a hundred. Work is counted in entries and nodes of the index.
import { describe, expect, test } from 'vitest'
import { Random, SEED } from '../../../../test/support/seed.js'
import { environmentWith, keyOf, KiB, MiB, openStore, stopClock, sweep, times } from '../stores.js'
import { meterIndex } from '../work.js'

const SMALLER = 8000
/** Compactions and searches add a logarithm. */
const MOST_GROWTH = 25

/** Calls `write` for each number below `count`, and waits after every 50. */
async function inGroups(count, write) {
  for (let done = 0; done < count; done += 50) await Promise.all(times(50, (index) => write(done + index)))
}

function takeHead(db, range, expected) {
  const [head] = db.keys({ ...range, limit: 1 })
  if (head !== expected) expect(head).toBe(expected)
  return db.delete(head)
}

/** Each is given a way to open a store, and a size. */
const WORKLOADS = {
  async 'a queue that is filled and then drained'(open, count) {
    const db = await open()
    await inGroups(count, (index) => db.put(keyOf(index), 0))
    await inGroups(count, (index) => takeHead(db, {}, keyOf(index)))
  },
  async 'a stack that is filled and then drained'(open, count) {
    const db = await open()
    await inGroups(count, (index) => db.put(keyOf(index), 0))
    await inGroups(count, (index) => takeHead(db, { reverse: true }, keyOf(count - 1 - index)))
  },
  async 'twenty queues with a history, which are drained as they fill'(open, count) {
    const db = await open({ history: true })
    const prefixOf = (index) => `${index % 20}/`
    const jobOf = (index) => prefixOf(index) + keyOf(index)
    await inGroups(100, (index) => db.put(jobOf(index), 0))
    await inGroups(count, (index) =>
      Promise.all([db.put(jobOf(100 + index), 0), takeHead(db, { prefix: prefixOf(index) }, jobOf(index))]),
    )
  },
  async 'a cache that takes three times what it holds'(open, count, random) {
    const db = await open({ maxBytes: 20 * count })
    await inGroups(count, () => {
      db.get(keyOf(random.below(4 * count)))
      return db.put(keyOf(random.below(4 * count)), 'a cached value')
    })
    expect(db.stats().evictions).toBeGreaterThan(count / 3)
  },
  async 'keys that all expire at once'(open, count, random, clock) {
    const db = await open()
    await inGroups(count, (index) => db.put(keyOf(index), 0, { ttl: 1000 }))
    clock.now += 1000
    await sweep(db)
    expect([db.size, [...db.keys()]]).toEqual([0, []])
  },
  async 'keys that expire one by one, under writes and ranges'(open, count, random, clock) {
    const db = await open()
    for (let done = 0; done < count; done += 50, clock.now += 50) {
      await inGroups(50, (index) => db.put(keyOf(done + index), 0, { ttl: count / 4 + random.below(500) }))
      await sweep(db)
      expect([...db.keys({ limit: 1 })]).toHaveLength(1)
    }
    clock.now += count + 2000
    expect(db.size).toBe(0)
  },
}

describe.each([
  ['in memory', {}, {}],
  [
    'past the limit on memory',
    { indexMemory: MiB },
    { maxTableBytes: 20 * SMALLER, maxKeyCacheBytes: 16 * KiB },
  ],
])(`%s (seed ${SEED})`, (_, options, limits) => {
  test.each(Object.entries(WORKLOADS))('%s @long', async (_, workload) => {
    const [clock, workOf] = [stopClock(), meterIndex()]
    // Compactions run on this thread, and so are counted.
    const environment = environmentWith({ ...limits, inlineEntries: Infinity, smallRunEntries: 0 })
    const costOf = async (count) => {
      let db
      const open = async (more) =>
        (db = await openStore({ sync: false, ...options, ...more }, undefined, environment))
      const cost = await workOf(() => workload(open, count, new Random(SEED), clock))
      await db.close()
      return cost
    }
    const [smaller, larger] = [await costOf(SMALLER), await costOf(10 * SMALLER)]
    expect(larger / smaller).toBeLessThan(MOST_GROWTH)
  })
})
