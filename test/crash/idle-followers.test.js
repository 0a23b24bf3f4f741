import { expect, test } from 'vitest'
import { fill, MANUAL, newMachine } from '../simulation/fixtures.js'

async function idleFollower() {
  const machine = newMachine()
  const db = await machine.open(MANUAL)
  await fill(db, 30)
  const follower = await machine.open({ readOnly: true, follow: true })
  await machine.clock.idle(30_000)
  return { machine, db, follower }
}

test('an idle follower hardly ever opens a file or lists the directory', async () => {
  const { machine } = await idleFollower()
  let calls = 0
  machine.fs.onCall = (operation) => void (calls += operation === 'open' || operation === 'list' ? 1 : 0)
  await machine.clock.idle(10_000)
  expect(calls).toBeLessThan(10)
})

test.each([
  ['in the same partition', 'small', 65],
  ['that begins a partition', 'x'.repeat(4000), 240],
])('however long it has been idle, it soon finds a write %s', async (_, value, withinMs) => {
  const { machine, db, follower } = await idleFollower()
  await db.put('new', value)
  await machine.clock.idle(withinMs)
  expect(follower.get('new')).toBe(value)
})

test("it finds a new partition even if the directory's time does not show it", async () => {
  const { machine, db, follower } = await idleFollower()
  const directory = machine.fs.inodeAt('/data/store')
  const { changes } = directory
  Object.defineProperty(directory, 'changes', { get: () => changes, set() {} })
  await db.put('new', 'x'.repeat(4000))
  await machine.clock.idle(61_000)
  expect(follower.has('new')).toBe(true)
})
