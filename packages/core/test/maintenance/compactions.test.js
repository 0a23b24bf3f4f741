import { expect, test } from 'vitest'
import { engines } from '../../../../test/simulation/engine.js'
import { newMachine } from '../../../../test/simulation/fixtures.js'

const keyOf = (id) => (Math.imul(id, 0x9e3779b1) >>> 0).toString(16)
const runsOf = (db) => engines.get(db).contents.directory.layers.runs.length

function openWithSmallTables(maxKeyCacheBytes) {
  const machine = newMachine()
  Object.assign(machine.thresholds, { maxTableBytes: 8000, smallRunEntries: 0, maxKeyCacheBytes })
  return machine.open({ sync: false }).then((db) => ({ machine, db }))
}

/** Fills about six tables, and resolves to the most runs that there were meanwhile. */
async function mostRunsWhileWriting({ machine, db }) {
  let most = 0
  for (let id = 0; id < 640; id++) {
    await db.put(keyOf(id), { code: keyOf(id).repeat(3) })
    await machine.clock.idle(5)
    most = Math.max(most, runsOf(db))
  }
  return most
}

test('runs that nothing reads are joined only once the writes pause', async () => {
  const { machine, db } = await openWithSmallTables(Infinity)
  expect(await mostRunsWhileWriting({ machine, db })).toBeGreaterThan(4)
  await machine.clock.idle(5000)
  expect(runsOf(db)).toBeLessThan(3)
  await db.close()
})

test('runs that lookups reach are joined while the writes go on', async () => {
  const { machine, db } = await openWithSmallTables(0)
  expect(await mostRunsWhileWriting({ machine, db })).toBeLessThan(4)
  await db.close()
})

test("a unique index searches a run only for the fields that the run's filter has", async () => {
  const { machine, db } = await openWithSmallTables(Infinity)
  await db.createIndex('code', ['code'], { unique: true })
  await mostRunsWhileWriting({ machine, db })
  await machine.clock.idle(5000)
  let searches = 0
  for (const segment of engines.get(db).contents.directory.layers.segments) {
    const seek = segment.seek.bind(segment)
    segment.seek = (...call) => (searches++, seek(...call))
  }
  const index = db.index('code')
  const find = (id) => index.get([keyOf(id).repeat(3)])?.code
  for (let id = 1000; id < 1200; id++) expect(find(id)).toBeUndefined()
  expect(searches).toBeLessThan(20)
  for (let id = 0; id < 200; id++) expect(find(id)).toBe(keyOf(id).repeat(3))
  expect(searches).toBeGreaterThanOrEqual(200)
  await db.close()
})
