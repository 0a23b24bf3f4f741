import { readdirSync } from 'node:fs'
import { describe, expect, test } from 'vitest'
import {
  CAN_LIST_DESCRIPTORS,
  descriptorsIn,
  directoryOf,
  entriesOf,
  fill,
  keyOf,
  openReader,
  openStore,
  reopen,
  SMALL,
  until,
} from '../stores.js'

describe.runIf(CAN_LIST_DESCRIPTORS)('open files', () => {
  test('stay flat over hundreds of merges, and none of them is a deleted one @long', async () => {
    const db = await openStore(SMALL)
    const reader = await openReader(db)
    const directory = directoryOf(db)
    const counts = []
    for (let round = 0; round < 200; round++) {
      await fill(db, 30, round)
      db.get(keyOf(0))
      await db.merge()
      if (round % 10 === 0) await reader.refresh()
      counts.push({ files: readdirSync(directory).length, descriptors: readdirSync('/proc/self/fd').length })
    }
    for (const name of ['files', 'descriptors']) {
      const most = (counts) => Math.max(...counts.map((count) => count[name]))
      expect(most(counts.slice(-50)), name).toBeLessThanOrEqual(most(counts.slice(0, 50)) + 8)
    }
    await reader.refresh()
    await until(() => !descriptorsIn(directory).some((path) => path.endsWith('(deleted)')))
    expect([...reader.entries()]).toEqual(entriesOf(30, 199))
  })

  test('are bounded, however many partitions are read @long', async () => {
    let db = await openStore({ ...SMALL, cacheSize: 0 })
    await fill(db, 6000)
    db = await reopen(db)
    const entries = entriesOf(6000)
    const values = db.getMany(entries.map(([key]) => key))
    expect([...db.entries()]).toEqual(entries)
    expect(await values).toEqual(entries.map(([, value]) => value))
    expect(db.stats().partitions.length).toBeGreaterThan(200)
    await until(() => descriptorsIn(directoryOf(db)).length < 140)
  })
})

test('a store that is reopened for every write does not gather files @long', async () => {
  let db = await openStore()
  for (const [key, value] of entriesOf(40)) {
    await db.put(key, value)
    db = await reopen(db)
  }
  expect(readdirSync(directoryOf(db)).length).toBeLessThan(15)
  expect([...db.entries()]).toEqual(entriesOf(40))
})
