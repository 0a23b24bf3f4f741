import { expect, test } from 'vitest'
import { failure, fill, keyOf, openStore, stopClock, times } from '../stores.js'

test("a transaction's ranges show its own writes", async () => {
  const db = await openStore()
  const sub = db.sub('s', { keyEncoding: 'tuple' })
  await sub.createIndex('n', ['n'])
  await Promise.all([1, 2, 3].map((n) => sub.put([n], { n })))
  await db.transaction((whole) => {
    const tx = whole.in(sub)
    tx.delete([1])
    tx.put([2], { n: 9 })
    tx.put([4], { n: 0 })
    whole.put('outside', { n: 1 })
    expect([...tx.entries({ reverse: true, limit: 2 })]).toEqual([
      [[4], { n: 0 }],
      [[3], { n: 3 }],
    ])
    expect([[...tx.keys()], [...tx.index('n').keys()]]).toEqual([
      [[2], [3], [4]],
      [[4], [3], [2]],
    ])
    expect([tx.count(), whole.count(), tx.index('n').count({ lt: [5] })]).toEqual([3, 4, 2])
    expect([tx.index('n').get([2]), tx.index('n').get([9])]).toEqual([undefined, { n: 9 }])
  })
})

test('a range is as of its call, so a loop may write into it', async () => {
  const db = await openStore()
  await fill(db, 300)
  await db.transaction((tx) => {
    tx.put(keyOf(300), 'own')
    for (const [key, value] of tx.entries()) tx.delete(key) && tx.put(`${key}+`, value)
    expect([...tx.keys()]).toEqual(times(301, (rank) => `${keyOf(rank)}+`))
  })
  expect([db.size, db.get(`${keyOf(300)}+`)]).toEqual([301, 'own'])
})

test('a count in a transaction has no key that has just expired, or is being cleared', async () => {
  const clock = stopClock()
  const db = await openStore()
  await Promise.all([fill(db, 1000), db.put('brief', 1, { ttl: 5 }), db.put('kept', 1)])
  clock.now += 5
  expect(await db.transaction((tx) => tx.count())).toBe(1001)
  const calls = [db.clear({ prefix: 'key:' }), db.transaction((tx) => tx.put(keyOf(999), 1) && tx.count())]
  expect(await Promise.all(calls)).toEqual([undefined, 2])
})

test('a range cannot be read once its transaction is over', async () => {
  const db = await openStore()
  await fill(db, 2)
  const keys = await db.transaction((tx) => tx.keys())
  expect(() => keys.next()).toThrow(failure('INVALID_ARGUMENT', 'is over'))
})

test("increment adds to a transaction's own writes, keeps a deadline, and refuses what is no number", async () => {
  const clock = stopClock()
  const db = await openStore()
  await Promise.all([db.put('old', 5, { ttl: 100 }), db.put('text', 'a')])
  const sums = await db.transaction((tx) => {
    expect(() => tx.increment('text')).toThrow(failure('INVALID_ARGUMENT', 'not a number'))
    expect(() => tx.increment('old', '1')).toThrow(failure('INVALID_ARGUMENT', 'finite number'))
    return [tx.increment('old', 2, { ttl: 7 }), tx.increment('new', 1, { ttl: 7 }), tx.increment('new')]
  })
  expect(sums).toEqual([7, 1, 2])
  expect(['old', 'new'].map((key) => db.getEntry(key).expiresAt - clock.now)).toEqual([100, 7])
})
