import { expect, test } from 'vitest'
import { openReader, openStore } from '../stores.js'

/** Far more calls than fit into the few milliseconds that a chain of promises may take. */
const MAX_CALLS = 100_000

test.each([
  ['puts', (db) => db.put('k', 1)],
  ['puts whose condition fails', (db) => db.put('k', 1, { ifVersion: 9 })],
  ['empty transactions', (db) => db.transaction(() => {})],
  ['calls to getMany', (db) => db.getMany(['k'])],
  ['calls to sync', (db) => db.sync()],
  ['merges with nothing to do', (db) => db.merge()],
  ['refreshes of a reader', (db, reader) => reader.refresh()],
])('a loop of awaited %s lets the event loop turn', async (_, call) => {
  const db = await openStore()
  const reader = await openReader(db)
  await call(db, reader)
  let turns = 0
  const count = () => ++turns < 3 && setImmediate(count)
  setImmediate(count)
  for (let calls = 0; calls < MAX_CALLS && turns < 3; calls++) await call(db, reader)
  expect(turns).toBe(3)
})
