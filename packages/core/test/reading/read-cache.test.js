import { expect, test } from 'vitest'
import { Random, SEED } from '../../../../test/support/seed.js'
import { fill, keyOf, KiB, openStore, reopen, times, valueOf } from '../stores.js'

const readAll = (db, count) => times(count, (index) => db.get(keyOf(index)))

test.each([0, 1, 4 * KiB, 12 * KiB, 1024 * KiB])(
  `reads are right with a cache of %i bytes, which is never exceeded (seed ${SEED}) @long`,
  async (cacheSize) => {
    const random = new Random(SEED)
    const db = await openStore({ cacheSize, partitionSize: 128 * KiB, merge: { auto: false } })
    const model = new Map()
    for (let step = 1; step <= 2000; step++) {
      const key = keyOf(random.below(1 + random.below(60)))
      if (random.chance(0.15)) {
        model.set(key, Buffer.alloc(random.below(random.pick([50, 50, 5000, 5000, 80_000])), `${step},`))
        const written = db.put(key, model.get(key))
        if (random.chance(0.7)) await written
      }
      const [found] = random.chance(0.1) ? await db.getMany([key]) : [db.get(key)]
      if (found?.toString() !== model.get(key)?.toString()) expect.fail(`${key} is wrong at step ${step}`)
      if (step % 700 === 0) await db.merge()
    }
    expect(db.stats().cache.bytes).toBeLessThanOrEqual(cacheSize)
  },
)

test('the cache takes memory as it is read into, and then serves every read', async () => {
  let db = await openStore()
  await fill(db, 1000)
  db = await reopen(db)
  expect(db.stats().cache).toMatchObject({ bytes: 0, hits: 0, misses: 0 })
  readAll(db, 1000)
  const { hits, misses, bytes } = db.stats().cache
  expect(hits + misses).toBe(1000)
  expect(bytes).toBeLessThan(2 * db.stats().diskBytes)
  expect(readAll(db, 1000)).toEqual(times(1000, valueOf))
  expect(db.stats().cache).toMatchObject({ hits: hits + 1000, misses, bytes })
})

test('a cache that is off serves nothing', async () => {
  let db = await openStore({ cacheSize: 0 })
  await fill(db, 10)
  db = await reopen(db)
  readAll(db, 10)
  readAll(db, 10)
  expect(db.stats().cache).toEqual({ hits: 0, misses: 20, bytes: 0, capacity: 0 })
})

test('a key that turns hot finds room in a full cache', async () => {
  const db = await openStore({ cacheSize: 16 * KiB })
  await fill(db, 2000)
  readAll(db, 1000)
  const { misses } = db.stats().cache
  times(100, () => db.get(keyOf(1500)))
  expect(db.stats().cache.misses - misses).toBeLessThan(5)
})
