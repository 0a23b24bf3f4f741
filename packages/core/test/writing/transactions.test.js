import { expect, test } from 'vitest'
import { failure, openStore, reopen, stopClock, times, UPHEAVALS } from '../stores.js'

test('ifVersion 0 lets exactly one of many puts in, and holds again after a delete', async () => {
  const db = await openStore()
  expect(await Promise.all(times(3, (index) => db.put('k', index, { ifVersion: 0 })))).toEqual([
    true,
    false,
    false,
  ])
  expect([db.get('k'), db.version]).toEqual([0, 1])
  await db.delete('k')
  expect(await db.put('k', 'by the tombstone', { ifVersion: 2 })).toBe(false)
  expect(await db.put('k', 'again', { ifVersion: 0 })).toBe(true)
})

test.each(UPHEAVALS)("a condition holds only for the entry's own version after %s", async (_, upheaval) => {
  let db = await openStore()
  await Promise.all([db.put('k', 'same'), db.put('k', 'same'), db.put('other', 1)])
  db = await upheaval(db)
  for (const ifVersion of [0, 1, 3, 99]) {
    expect(await db.put('k', 'lost', { ifVersion })).toBe(false)
    expect(await db.delete('k', { ifVersion })).toBe(false)
  }
  expect(await db.put('k', 'won', { ifVersion: 2 })).toBe(true)
  expect(await db.delete('k', { ifVersion: 4 })).toBe(true)
  expect(await db.delete('k', { ifVersion: 0 })).toBe(false)
})

test('an ifVersion that is no version is refused', async () => {
  const db = await openStore()
  for (const ifVersion of [-1, 1.5, '1', null, NaN]) {
    await expect(db.put('k', 1, { ifVersion })).rejects.toThrow(failure('INVALID_ARGUMENT', 'ifVersion'))
  }
})

test("a transaction runs at once, shows at once, and resolves to its function's result", async () => {
  const db = await openStore()
  const results = times(100, () =>
    db.transaction((tx) => {
      const count = (tx.get('count') ?? 0) + 1
      tx.put('count', count)
      return count
    }),
  )
  expect(db.get('count')).toBe(100)
  expect(await Promise.all(results)).toEqual(times(100, (index) => index + 1))
  expect((await reopen(db)).get('count')).toBe(100)
})

test('a transaction sees its own writes, under either form of a key', async () => {
  const db = await openStore()
  await db.put('old', 1)
  await db.transaction((tx) => {
    tx.put('é', 'text')
    tx.put(Buffer.of(0xe9), 'Latin-1')
    expect([tx.get(Buffer.from('é')), tx.get(Buffer.of(0xe9)), tx.has('é')]).toEqual([
      'text',
      'Latin-1',
      true,
    ])
    expect([tx.delete('old'), tx.delete('old'), tx.delete('absent')]).toEqual([true, false, false])
    expect([tx.get('old'), tx.getEntry('old'), tx.has('old')]).toEqual([undefined, undefined, false])
  })
  expect([...db.values()]).toEqual(['text', 'Latin-1'])
})

test('the entry that a transaction sees of its own write is the one that is stored', async () => {
  const db = await openStore()
  await db.put('a', 0)
  const seen = await db.transaction((tx) => {
    tx.delete('absent')
    tx.delete('a')
    tx.put('b', 1)
    tx.put('b', 2, { ttl: 3_600_000 })
    return tx.getEntry('b')
  })
  expect(seen).toStrictEqual(db.getEntry('b'))
})

test("a transaction's conditions see its own writes", async () => {
  const db = await openStore()
  const results = await db.transaction((tx) => [
    tx.put('k', 1, { ifVersion: 0 }),
    tx.put('k', 2, { ifVersion: 0 }),
    tx.delete('k', { ifVersion: 9 }),
    tx.put('k', 3, { ifVersion: tx.getEntry('k').version }),
  ])
  expect([results, db.get('k')]).toEqual([[true, false, false, true], 3])
})

test('a key that expires while a transaction runs does not shift the versions that it foretold', async () => {
  const clock = stopClock()
  const db = await openStore()
  await db.put('brief', 1, { ttl: 10 })
  const seen = await db.transaction((tx) => {
    tx.delete('brief')
    tx.put('k', 1)
    clock.now += 10
    return tx.getEntry('k').version
  })
  expect(db.getEntry('k').version).toBe(seen)
})

test('a throw changes nothing, and is what the call rejects with', async () => {
  const db = await openStore()
  await db.put('a', 1)
  const error = new Error('changed my mind')
  const failed = db.transaction((tx) => {
    tx.delete('a')
    tx.put('b', 2)
    throw error
  })
  await expect(failed).rejects.toBe(error)
  expect([[...db.entries()], db.version]).toEqual([[['a', 1]], 1])
})

test('a refusal that the function catches leaves the rest of the transaction whole', async () => {
  const db = await openStore()
  await db.transaction((tx) => {
    tx.put('a', 1)
    expect(() => tx.put('a', Symbol())).toThrow(failure('INVALID_ARGUMENT'))
    tx.put('b', 2)
  })
  expect([...db.values()]).toEqual([1, 2])
})

test.each([
  ['is async', async (tx) => tx.put('k', 1)],
  ['returns a promise', (tx) => Promise.resolve(tx.put('k', 1)).then(() => tx.put('k', 2))],
  [
    'is a generator',
    function* (tx) {
      yield tx.put('k', 1)
    },
  ],
  ['is no function', 'text'],
])('a transaction whose function %s is refused and changes nothing', async (_, body) => {
  const db = await openStore()
  await expect(db.transaction(body)).rejects.toThrow(failure('INVALID_ARGUMENT'))
  expect(db.version).toBe(0)
})

test('a transaction cannot be used after its function has returned', async () => {
  const db = await openStore()
  const tx = await db.transaction((tx) => tx)
  for (const call of ['get', 'getEntry', 'has', 'delete'])
    expect(() => tx[call]('k')).toThrow(failure('INVALID_ARGUMENT'))
  expect(() => tx.put('k', 1)).toThrow(failure('INVALID_ARGUMENT'))
})

test('a write that goes around a running transaction is refused', async () => {
  const db = await openStore()
  const results = await db.transaction((tx) => {
    tx.put('inside', 1)
    return [
      Promise.allSettled([
        db.put('a', 1),
        db.delete('a'),
        db.batch([]),
        db.clear(),
        db.transaction(() => {}),
      ]),
    ]
  })
  for (const { reason } of await results[0]) expect(reason).toEqual(failure('INVALID_ARGUMENT', 'tx'))
  expect([...db.keys()]).toEqual(['inside'])
})
