import { expect, test } from 'vitest'
import { filesOf, fill, flip, likeReal, newMachine, read } from '../simulation/fixtures.js'

const CACHE = { maxBytes: 100_000 }

/** A cache that is nearly full, whose oldest keys are the popular ones. */
async function cacheWithHotKeys(machine) {
  const db = await machine.open(CACHE)
  const hot = Object.keys(await fill(db, 30, 'v', 'hot'))
  await fill(db, 250, 'v', 'cold')
  return { db, hot }
}

async function survivors(machine, hot) {
  const db = await machine.open(CACHE)
  await fill(db, 100, 'v', 'new')
  expect(db.stats().evictions).toBeGreaterThan(60)
  return hot.filter((key) => db.has(key))
}

test.each([
  ['a cache', () => newMachine()],
  ['an encrypted cache', () => newMachine().encrypt(Buffer.alloc(32, 1))],
  [
    'a cache whose index loads after open',
    () => Object.assign(newMachine(), { thresholds: { ...newMachine().thresholds, checkedIndexBytes: 0 } }),
  ],
])(
  '%s keeps its popular keys through restarts, also from a run that only read @long',
  async (_, makeMachine) => {
    const machine = makeMachine()
    const { db, hot } = await cacheWithHotKeys(machine)
    await db.close()
    const reading = await machine.open(CACHE)
    for (const key of hot) reading.get(key)
    await reading.close()
    const writing = await machine.open(CACHE)
    await writing.put('one', 1)
    await writing.close()
    expect(await survivors(machine, hot)).toEqual(hot)
  },
)

test('after a crash, a cache remembers the reads before its last checkpoint', async () => {
  const machine = newMachine()
  const { db, hot } = await cacheWithHotKeys(machine)
  for (const key of hot) db.get(key)
  await db.delete('cold0')
  await db.merge()
  expect(await survivors(likeReal(machine.afterKill(1)), hot)).toEqual(hot)
})

test('damage to the saved reads costs no key', async () => {
  const machine = newMachine()
  const { db, hot } = await cacheWithHotKeys(machine)
  for (const key of hot) db.get(key)
  await db.close()
  const [name] = filesOf(machine, /^recency/)
  flip(machine, name, read(machine, name).length - 1)
  const reopened = await machine.open(CACHE)
  expect(reopened.size).toBe(280)
  await reopened.close()
  expect((await machine.verify()).problems).toEqual([])
})
