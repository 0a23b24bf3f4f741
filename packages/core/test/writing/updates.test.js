import { expect, test } from 'vitest'
import { collect, failure, openStore, SMALL, stopClock, times, UPHEAVALS } from '../stores.js'

test('increments that are made together each get their own number', async () => {
  const db = await openStore(SMALL)
  expect(await Promise.all(times(500, () => db.increment('n')))).toEqual(times(500, (index) => index + 1))
  expect([await db.increment('n', -600), await db.increment('n', 0.5, { sync: true })]).toEqual([-100, -99.5])
  expect(db.get('n')).toBe(-99.5)
})

test('an absent counter gets the ttl, and a present one keeps its deadline', async () => {
  const clock = stopClock()
  const db = await openStore()
  const expiresAt = clock.now + 1000
  await db.increment('n', 1, { ttl: 1000 })
  await db.put('lasting', 1)
  clock.now += 999
  await Promise.all(['n', 'lasting'].map((key) => db.increment(key, 1, { ttl: 1000 })))
  expect(db.getEntry('n')).toMatchObject({ value: 2, expiresAt })
  expect(db.getEntry('lasting').expiresAt).toBeUndefined()
  clock.now += 1
  expect(await db.increment('n', 1, { ttl: 1000 })).toBe(1)
  expect(db.getEntry('n').expiresAt).toBe(expiresAt + 1000)
})

test('anything but a number is refused, and so is a sum that a number cannot hold', async () => {
  const db = await openStore()
  for (const value of ['1', 1n, null, true, [1], Buffer.from('1'), NaN, Number.MAX_SAFE_INTEGER]) {
    await db.put('k', value)
    await expect(db.increment('k')).rejects.toThrow(failure('INVALID_ARGUMENT', 'Cannot increment "k"'))
    expect(db.get('k')).toEqual(value)
  }
  for (const by of ['1', 1n, null, NaN, Infinity, { ttl: 1 }])
    await expect(db.increment('n', by)).rejects.toThrow(failure('INVALID_ARGUMENT', 'finite number'))
  await expect(db.increment('n', 1, { ifVersion: 0 })).rejects.toThrow(
    failure('INVALID_ARGUMENT', 'ifVersion'),
  )
  expect(db.has('n')).toBe(false)
})

test.each(UPHEAVALS)(
  'touch moves or removes a deadline, and keeps the value, after %s',
  async (_, upheaval) => {
    const clock = stopClock()
    let db = await openStore(SMALL)
    const values = ['text', Buffer.alloc(5000, 1), { a: { b: 1 } }, new Map([[1n, new Date(0)]]), 7]
    await Promise.all(values.map((value, index) => db.put(`${index}`, value, { ttl: 10 })))
    const touches = values.map((_, index) => db.touch(`${index}`, index % 2 ? Infinity : 1000))
    expect(await Promise.all(touches)).toEqual(values.map(() => true))
    clock.now += 10
    db = await upheaval(db)
    expect([...db.values()]).toEqual(values)
    clock.now += 990
    expect([...db.keys()]).toEqual(['1', '3'])
    expect([await db.touch('0', 1000), db.has('0')]).toEqual([false, false])
  },
)

test('touch needs a ttl', async () => {
  const db = await openStore()
  for (const ttl of [undefined, 0, -1, NaN, '1', { ttl: 1 }])
    await expect(db.touch('k', ttl)).rejects.toThrow(failure('INVALID_ARGUMENT', 'touch needs'))
})

test('of many who take a key, one gets it', async () => {
  const db = await openStore()
  void db.put('job', { id: 1 })
  expect(await Promise.all(times(3, () => db.take('job')))).toEqual([{ id: 1 }, undefined, undefined])
  expect(db.version).toBe(2)
})

test('each is an ordinary write to feeds, the history and snapshots', async () => {
  const db = await openStore({ history: true })
  await db.increment('k', 5)
  const snapshot = db.snapshot()
  await db.touch('k', 60_000)
  await db.take('k')
  expect((await collect(db.changes())).map(({ value }) => value)).toEqual([5, 5, undefined])
  expect(db.history('k').map(({ version }) => version)).toEqual([3, 2, 1])
  expect(snapshot.get('k')).toBe(5)
})

test('none of them goes around a transaction', async () => {
  const db = await openStore()
  const calls = await db.transaction(() =>
    [db.increment('k'), db.touch('k', 1), db.take('k')].map((call) => call.catch((error) => error)),
  )
  expect(await Promise.all(calls)).toEqual(times(3, () => failure('INVALID_ARGUMENT', '"tx"')))
})

test('a number comes back as it went in, on either side of those that are written digit by digit', async () => {
  const db = await openStore()
  const numbers = [
    0,
    -0,
    9,
    10,
    -1,
    0.5,
    2 ** 31,
    2 ** 32 - 1,
    2 ** 32,
    10 ** 15 - 1,
    10 ** 15,
    2 ** 53 - 1,
    1e21,
    true,
  ]
  await db.batch(numbers.map((value, index) => ({ type: 'put', key: `${index}`, value })))
  expect(numbers.map((_, index) => db.get(`${index}`))).toEqual(numbers)
})
