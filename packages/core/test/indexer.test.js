// The key directory takes writes a few dozen at a time. No caller may be able to tell.
import { setImmediate as nextTurn } from 'node:timers/promises'
import { engines } from '@firkin/core/internal'
import { describe, expect, test, vi } from 'vitest'
import { collect, entriesOf, failure, fill, keyOf, openStore, reopen, times } from './stores.js'

test.each([
  ['get', (db) => db.get('b'), 2],
  ['has', (db) => db.has('b'), true],
  ['size', (db) => db.size, 2],
  ['stats', (db) => db.stats().keys, 2],
  ['getMany', (db) => db.getMany(['b', 'a']), [2, 1]],
  ['keys', (db) => [...db.keys()], ['a', 'b']],
  ['scan', async (db) => (await collect(db.scan())).length, 2],
  ['a snapshot', (db) => db.snapshot().get('b'), 2],
  ['a transaction', (db) => db.transaction((tx) => tx.get('b')), 2],
  ['a condition', (db) => db.put('b', 3, { ifVersion: 0 }), false],
  ['delete', (db) => db.delete('b'), true],
  ['clear', (db) => db.clear().then(() => db.size), 0],
])('%s sees a put that was made just before it', async (_, ask, answer) => {
  const db = await openStore()
  await db.put('a', 1)
  expect([...db.keys()]).toEqual(['a'])
  const [, seen] = await Promise.all([db.put('b', 2), ask(db)])
  expect(seen).toEqual(answer)
})

test('clear spares a key that was put again, in whichever microtask', async () => {
  for (let delay = 0; delay < 12; delay++) {
    const db = await openStore()
    await fill(db, 600)
    expect([...db.keys({ limit: 1 })]).toEqual([keyOf(0)])
    // Early in a turn, one slice follows another by microtasks.
    await nextTurn()
    const cleared = db.clear()
    for (let tick = 0; tick < delay; tick++) await undefined
    await Promise.all([cleared, ...[0, 300, 599].map((index) => db.put(keyOf(index), 'again'))])
    expect([...db.keys()]).toEqual([0, 300, 599].map(keyOf))
  }
})

describe.each([false, true])('when the directory cannot grow (history: %s)', (withHistory) => {
  const put = (index) => ({ type: 'put', key: keyOf(index), value: 'refused' })
  const remove = (index) => ({ type: 'delete', key: keyOf(index) })
  const putSome = (db, count) => times(count, (index) => db.put(keyOf(8 + index), 'refused'))

  test.each([
    ['a few puts, as they are written', 3, (db) => putSome(db, 5)],
    ['many puts, midway', 40, (db) => putSome(db, 100)],
    ['puts that a get is waiting for', 3, (db) => [...putSome(db, 5), db.get(keyOf(8))].slice(0, -1)],
    ['a batch of puts', 40, (db) => [db.batch(times(100, put))]],
    ['a batch with deletes', 2, (db) => [db.batch([put(0), put(20), remove(1), put(21), remove(2)])]],
  ])('%s are refused whole, and the store goes on', async (_, failingCall, write) => {
    const db = await openStore(withHistory ? { history: { versions: 3 } } : {})
    await fill(db, 10)
    const { directory } = engines.get(db).contents
    const apply = directory.apply.bind(directory)
    let calls = 0
    vi.spyOn(directory, 'apply').mockImplementation((...args) => {
      if (++calls === failingCall) throw new RangeError('Array buffer allocation failed')
      apply(...args)
    })

    for (const outcome of await Promise.allSettled(write(db)))
      expect(outcome.reason).toEqual(failure('IO', 'allocation failed'))
    expect([db.size, [...db.entries()]]).toEqual([10, entriesOf(10)])
    await db.put('later', 1)
    expect([...(await reopen(db)).entries()]).toEqual([...entriesOf(10), ['later', 1]])
  })
})
