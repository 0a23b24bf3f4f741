import { statSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import {
  directoryOf,
  fill,
  fillHalfDead,
  keyOf,
  KiB,
  openReader,
  openStore,
  reopen,
  reopenWithoutIndex,
  SMALL,
} from '../stores.js'

test('stats are plain JSON, and belong to the caller', async () => {
  const db = await openStore(SMALL)
  await fillHalfDead(db, 50)
  await db.merge()
  const stats = db.stats()
  const copy = JSON.parse(JSON.stringify(stats))
  expect(copy).toStrictEqual(stats)
  stats.operations.puts = stats.merge.completed = stats.partitions[0].entries = -1
  expect(db.stats()).toMatchObject({
    operations: copy.operations,
    merge: copy.merge,
    partitions: copy.partitions,
  })
})

test('a partition counts its entries, and those of them that are dead', async () => {
  const db = await openStore()
  await Promise.all([db.put('a', 'one'), db.put('a', 'two'), db.put('b', 'one'), db.delete('b')])
  expect(db.stats()).toMatchObject({
    keys: 1,
    version: 4,
    liveBytes: 32 + 'a'.length + 'two'.length,
    partitions: [{ id: 1, entries: 4, deleted: 3, sealed: false }],
  })
})

test('sizes are those of the files, and only one partition is not sealed', async () => {
  const db = await openStore(SMALL)
  await fill(db, 200)
  await db.sync()
  const { partitions, diskBytes } = db.stats()
  const sealed = partitions.filter(({ sealed }) => sealed)
  expect(sealed).toHaveLength(partitions.length - 1)
  expect(sealed.length).toBeGreaterThan(5)
  for (const partition of sealed) {
    const { size } = statSync(join(directoryOf(db), `values.${partition.id}`))
    expect(partition).toMatchObject({ size, capacity: 4 * KiB })
  }
  expect(diskBytes).toBe(partitions.reduce((sum, { size }) => sum + size, 0))
})

test.each([
  ['after a reopen', reopen],
  ['after the loss of the index', reopenWithoutIndex],
  ['in a read-only store', openReader],
])('the counts are the same straight away %s', async (_, openAgain) => {
  const countsOf = ({ keys, version, liveBytes, partitions }) => ({
    keys,
    version,
    liveBytes,
    partitions: partitions
      .filter(({ entries }) => entries > 0)
      .map(({ id, entries, deleted }) => ({ id, entries, deleted })),
  })
  const db = await openStore(SMALL)
  await fillHalfDead(db, 200)
  await db.clear({ lt: keyOf(50) })
  const counts = countsOf(db.stats())
  expect(countsOf((await openAgain(db)).stats())).toEqual(counts)
})

test('operations are counted from the open', async () => {
  let db = await openStore()
  await db.put('before', 1)
  db = await reopen(db)
  await db.put('a', 1)
  await db.batch([
    { type: 'put', key: 'b', value: 1 },
    { type: 'delete', key: 'a' },
  ])
  await db.transaction((tx) => tx.put('c', tx.get('b')))
  db.get('absent')
  await db.getMany(['b', 'c'])
  expect(db.stats().operations).toEqual({ gets: 4, puts: 3, deletes: 1, batches: 1, transactions: 1 })
})
