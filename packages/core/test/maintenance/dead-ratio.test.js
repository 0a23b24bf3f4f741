import { expect, test } from 'vitest'
import { MANUAL, stage } from '../../../../test/sharing/scene.js'
import { failure, keyOf, openStore, reopenWithoutIndex, SMALL, stopClock, times, valueOf } from '../stores.js'

const idsOf = (db) => db.stats().partitions.map(({ id }) => id)
const put = (db, indexes, round) => Promise.all(indexes.map((at) => db.put(keyOf(at), valueOf(at, round))))

/** Leaves partition 1 mostly dead, one record of partition 2 dead, and the rest live. */
async function fillUnevenly(db) {
  await put(db, times(100, Number), 0)
  await put(db, [...times(20, Number), 40], 1)
}

test('a merge with a deadRatio rewrites only the partitions that are so dead', async () => {
  const db = await openStore(SMALL)
  await fillUnevenly(db)
  const [entries, [, ...others]] = [[...db.entries()], idsOf(db)]
  expect(await db.merge({ deadRatio: 0.9 })).toMatchObject({ partitionsMerged: 0, reclaimedBytes: 0 })
  expect(idsOf(db)).toEqual([1, ...others])
  expect(await db.merge({ deadRatio: 0.5 })).toMatchObject({ partitionsMerged: 1 })
  expect(idsOf(db)).toEqual(expect.arrayContaining(others))
  await db.merge({ deadRatio: 0 })
  expect(idsOf(db)).not.toContain(2)
  expect([...db.entries()]).toEqual(entries)
})

test('the active partition is sealed only if it is dead enough, its history past the limit included', async () => {
  const clock = stopClock()
  const db = await openStore({ merge: { auto: false }, history: { age: 1000 } })
  for (const round of [0, 1, 2]) await put(db, times(50, Number), round)
  await db.merge({ deadRatio: 0.5 })
  expect(idsOf(db)).toEqual([1])
  clock.now += 5000
  expect(await db.merge({ deadRatio: 0.5 })).toMatchObject({ partitionsMerged: 1 })
})

test('a key stays deleted when its tombstone is in a partition that is merged, and its put in one that is not', async () => {
  const db = await openStore(SMALL)
  await put(db, times(100, Number), 0)
  await db.delete(keyOf(0))
  for (let round = 0; round < 100; round++) await db.put('churn', valueOf(round))
  expect((await db.merge({ deadRatio: 0.3 })).partitionsMerged).toBeGreaterThan(0)
  expect(idsOf(db)).toContain(1)
  expect((await reopenWithoutIndex(db)).has(keyOf(0))).toBe(false)
})

test("a guest's deadRatio reaches the owner, and the next one if that dies", async () => {
  const { site, owner, guest } = await stage(1, MANUAL)
  await fillUnevenly(owner)
  expect(await site.ends(guest.merge({ deadRatio: 0.9 }))).toMatchObject({ partitionsMerged: 0 })
  const merging = guest.merge({ deadRatio: 0.5 })
  owner.process.kill()
  const { partitionsMerged } = await site.ends(merging)
  expect([partitionsMerged, idsOf(guest)]).toEqual([1, expect.arrayContaining([2, 3])])
})

test('a deadRatio is a share', async () => {
  const db = await openStore({}, ':memory:')
  for (const deadRatio of [-0.1, 50, NaN, '0.5'])
    await expect(db.merge({ deadRatio })).rejects.toEqual(failure('INVALID_ARGUMENT', 'from 0 to 1'))
})
