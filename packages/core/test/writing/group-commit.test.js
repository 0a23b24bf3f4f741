import { expect, test } from 'vitest'
import { newMachine } from '../../../../test/simulation/fixtures.js'

async function counted() {
  const machine = newMachine()
  const db = await machine.open({ sync: false, syncInterval: 60_000 })
  const calls = { writes: 0, turns: 0 }
  const { clock, fs } = machine
  const nextTurn = clock.nextTurn.bind(clock)
  await db.put('first', 0)
  await clock.idle(1)
  fs.onCall = (operation) => void (operation === 'write' && calls.writes++)
  clock.nextTurn = (callback) => nextTurn(() => callback(calls.turns++))
  return { machine, db, calls }
}

test('puts from separate callbacks of one turn share a write call', async () => {
  const { machine, db, calls } = await counted()
  const fromCallback = (_, id) =>
    new Promise((resolve) => machine.clock.after(0, () => resolve(db.put(`key${id}`, id)), true))
  machine.clock.hold(1)
  await Promise.all(Array.from({ length: 64 }, fromCallback))
  expect(calls.writes).toBe(1)
})

test('a lone writer does not wait a turn for each put', async () => {
  const { db, calls } = await counted()
  for (let index = 0; index < 200; index++) await db.put('key', index)
  expect(calls.writes).toBe(200)
  expect(calls.turns).toBeLessThan(50)
})

test.each([
  ['a put', (db) => db.put('key', 1)],
  ['a put whose condition fails', (db) => db.put('first', 1, { ifVersion: 0 })],
  ['a synced put whose condition fails', (db) => db.put('first', 1, { ifVersion: 0, sync: true })],
  ['a put that is refused', (db) => db.put('key', undefined).catch(() => {})],
  ['a delete of nothing', (db) => db.delete('absent')],
  ['an empty batch', (db) => db.batch([])],
  ['a transaction that only reads', (db) => db.transaction((tx) => tx.get('first'), { sync: true })],
  ['a transaction that throws', (db) => db.transaction(() => expect.unreachable()).catch(() => {})],
  ['a clear of nothing', (db) => db.clear({ prefix: 'absent' })],
  ['getMany', (db) => db.getMany(['first'])],
  ['sync', (db) => db.sync()],
  ['refresh', (db) => db.refresh()],
  ['an empty range', (db) => db.keys({ limit: 0 })[Symbol.asyncIterator]().next()],
])('a loop that awaits %s lets a timer fire', async (_, call) => {
  const { machine, db } = await counted()
  await db.sync()
  let hasFired = false
  machine.clock.after(0, () => (hasFired = true), true)
  for (let count = 0; count < 1000 && !hasFired; count++) await call(db)
  expect(hasFired).toBe(true)
})

test('a batch and a transaction copy each key and value as they are given', async () => {
  const { db } = await counted()
  const reused = Buffer.alloc(1)
  const fillWith = (letter) => reused.fill(letter)
  const operationOn = (letter) => ({
    type: 'put',
    get key() {
      return fillWith(letter)
    },
    value: reused,
  })
  const written = [
    db.batch([operationOn('a'), operationOn('b')]),
    db.transaction((tx) => ['c', 'd'].forEach((letter) => tx.put(fillWith(letter), reused))),
  ]
  fillWith('x')
  await Promise.all(written)
  expect([...db.entries({ lt: 'e' })].map(([key, value]) => key + value)).toEqual(['aa', 'bb', 'cc', 'dd'])
})

test('a feed has a write that has resolved, while an earlier one waits for its sync', async () => {
  const { db } = await counted()
  const since = db.version
  const synced = db.put('a', 1, { sync: true })
  await db.put('b', 2)
  const keys = []
  for await (const { key } of db.changes({ since })) keys.push(key)
  expect(keys).toEqual(['a', 'b'])
  await synced
})
