// Every call sees the writes that were made before it, whether or not they have resolved.
import { setImmediate as nextTurn } from 'node:timers/promises'
import { expect, test } from 'vitest'
import { collect, fill, keyOf, openStore } from '../stores.js'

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
