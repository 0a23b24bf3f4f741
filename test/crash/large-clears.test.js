// A clear of many keys writes its tombstones in slices, with later writes among them.
import { expect, test } from 'vitest'
import { contentsOf, likeReal, newMachine } from '../simulation/fixtures.js'
import { effort } from '../support/effort.js'
import { Random, SEED } from '../support/seed.js'

const KEYS = Array.from({ length: 2500 }, (_, index) => `k${String(index).padStart(4, '0')}`)
const SEEDS = effort([0, 1], [0, 1, 2, 3, 4, 5]).map((offset) => SEED + offset)

async function filled(seed) {
  const machine = newMachine(seed)
  const db = await machine.open({ partitionSize: 65_536, sync: false })
  const operations = KEYS.map((key) => ({ type: 'put', key, value: 'old' }))
  await db.batch(operations, { sync: true })
  return { machine, db, expected: new Map(KEYS.map((key) => [key, 'old'])) }
}

test.each(SEEDS)('clears and writes apply in call order (seed %i) @long', async (seed) => {
  const random = new Random(seed)
  const { machine, db, expected } = await filled(seed)
  const calls = []
  const snapshots = []
  for (let step = 0; step < 60; step++) {
    const key = random.pick(KEYS)
    if (step % 20 === 0) {
      const [gte, lt] = [key, random.pick(KEYS)].sort()
      const doomed = [...expected.keys()].filter((other) => other >= gte && other < lt)
      calls.push(db.clear({ gte, lt }))
      for (const other of doomed) expected.delete(other)
    } else if (random.chance(0.6)) {
      const options = random.pick([undefined, { ifVersion: 0 }])
      const holds = !options || !expected.has(key)
      calls.push(expect(db.put(key, step, options)).resolves.toBe(holds))
      if (holds) expected.set(key, step)
    } else {
      calls.push(expect(db.delete(key)).resolves.toBe(expected.delete(key)))
    }
    for (const other of [key, random.pick(KEYS)]) expect(db.get(other)).toBe(expected.get(other))
    if (random.chance(0.05)) snapshots.push([db.snapshot(), Object.fromEntries(expected)])
    if (random.chance(0.3)) await machine.clock.idle(0)
  }
  await Promise.all(calls)
  for (const [snapshot, then] of snapshots) expect(contentsOf(snapshot)).toEqual(then)
  expect(db.size).toBe(expected.size)
  expect(contentsOf(await likeReal(machine.afterKill(seed)).open())).toEqual(Object.fromEntries(expected))
})

test.each([
  ['a later write', (db) => db.put('z', 1), 'afterKill'],
  ['a later synced write', (db) => db.put('z', 1, { sync: true }), 'afterPowerCut'],
  ['sync', (db) => db.sync(), 'afterPowerCut'],
])('once %s has resolved, the whole clear survives', async (_, call, crash) => {
  const { machine, db } = await filled(SEED)
  void db.clear({ prefix: 'k' })
  await call(db)
  const reopened = await likeReal(machine[crash](SEED)).open()
  expect([...reopened.keys({ prefix: 'k' })]).toEqual([])
})

test.each([false, true])(
  'no later write resolves before the last slice is in its file (sync: %s)',
  async (sync) => {
    for (const [index, seed] of SEEDS.entries()) {
      const { machine, db } = await filled(seed)
      const count = 300 + 100 * index
      void db.clear({ lt: KEYS[count] })
      await db.put('z', 1, { sync })
      const reopened = await likeReal(sync ? machine.afterPowerCut(seed) : machine.afterKill(seed)).open()
      expect(reopened.size).toBe(KEYS.length - count + 1)
    }
  },
)

test('a write waits only for the clears that came before it', async () => {
  const { db } = await filled(1)
  db.count({ prefix: 'k' })
  const first = db.clear({ lt: KEYS[300] })
  const put = db.put('z', 1)
  // A snapshot ends the group, so that the second clear has no part in it.
  db.snapshot().close()
  const second = db.clear({ prefix: 'k' })
  await put
  expect(db.stats().operations.deletes).toBeLessThan(KEYS.length)
  await Promise.all([first, second])
  expect([...db.keys()]).toEqual(['z'])
})

test('a clear that is under way at exit is written whole, like the writes after it', async () => {
  const { machine, db } = await filled(SEED)
  void db.clear()
  void db.put('z', 1)
  machine.exit()
  expect(contentsOf(await likeReal(machine.afterKill(SEED)).open())).toEqual({ z: 1 })
})

test.each([
  ['delete', (db, key) => db.delete(key), false],
  ['take', (db, key) => db.take(key), undefined],
  ['batch', (db, key) => db.batch([{ type: 'delete', key }]), undefined],
  ['transaction', (db, key) => db.transaction((tx) => [tx.delete(key), tx.delete(key)]), [false, false]],
])('a %s that has resolved holds, though the clear that hid its key fails', async (_, remove, result) => {
  const { machine, db } = await filled(SEED)
  const key = KEYS.at(-1)
  let writes = 0
  machine.fs.onCall = (operation) => (operation === 'write' && ++writes === 4 ? 'ENOSPC' : undefined)
  const [cleared, removed] = await Promise.allSettled([db.clear(), remove(db, key)])
  expect(cleared).toMatchObject({ reason: { code: 'FIRKIN_IO' } })
  expect(removed).toEqual({ status: 'fulfilled', value: result })
  expect([db.has(KEYS.at(-2)), db.has(key)]).toEqual([true, false])
})

test('a crash in the middle has deleted the first keys of the range, and no others', async () => {
  const { machine, db } = await filled(SEED)
  const crashes = []
  machine.fs.onCall = (operation) => void (operation === 'write' && crashes.push(machine.afterKill(SEED)))
  await db.clear()
  machine.fs.onCall = () => undefined
  const counts = new Set()
  for (const next of crashes) {
    const left = [...(await likeReal(next).open()).keys()]
    expect(left).toEqual(KEYS.slice(KEYS.length - left.length))
    counts.add(left.length)
  }
  expect(counts.size).toBeGreaterThan(2)
})

test.each([0, 1, 2, 3, 4].flatMap((failing) => [1, 3].map((seed) => [failing, seed])))(
  'if write call %i fails (seed %i), the clear rejects, and the keys from there on are back',
  async (failing, seed) => {
    const { machine, db } = await filled(seed)
    let writes = 0
    machine.fs.onCall = (operation) => (operation === 'write' && writes++ === failing ? 'ENOSPC' : undefined)
    await expect(db.clear()).rejects.toMatchObject({ code: 'FIRKIN_IO' })
    const left = [...db.keys()]
    expect(left.length).toBeGreaterThan(0)
    expect(left).toEqual(KEYS.slice(KEYS.length - left.length))
    await db.clear()
    expect(db.size).toBe(0)
  },
)
