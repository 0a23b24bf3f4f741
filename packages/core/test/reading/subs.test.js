import { expect, test } from 'vitest'
import { Random, SEED } from '../../../../test/support/seed.js'
import { openReader, openStore, stopClock, times } from '../stores.js'

test('subs names the sub-stores that have keys, a level at a time', async () => {
  const clock = stopClock()
  const db = await openStore()
  for (const name of ['users', 'a b', 'a', 'é', 'deleted', 'cleared']) await db.sub(name).put('', 1)
  await db.sub('expired').put('key', 1, { ttl: 10 })
  await db.sub('shop').sub('orders', { keyEncoding: 'tuple' }).put([1], 1)
  await db.sub('deleted').delete('')
  const clearing = db.sub('cleared').clear()
  clock.now += 10
  expect(db.subs()).toEqual(['a', 'a b', 'shop', 'users', 'é'])
  expect([db.sub('shop').subs(), db.sub('users').subs()]).toEqual([['orders'], []])
  await clearing
  expect((await openReader(db)).subs()).toEqual(db.subs())
})

test(`each name is one that sub() takes, whatever other keys there are (seed ${SEED})`, async () => {
  const random = new Random(SEED)
  for (let round = 0; round < 20; round++) {
    const db = await openStore({}, ':memory:')
    const keys = times(60, () => times(random.below(6), () => random.pick([...'!!!! "a\xff'])).join(''))
    await Promise.all(keys.map((key) => db.put(Buffer.from(key, 'latin1'), 1)))
    const names = keys.flatMap((key) => /^!([^!\xff]+)!/.exec(key)?.[1] ?? [])
    expect(db.subs()).toEqual([...new Set(names)].sort())
  }
})
