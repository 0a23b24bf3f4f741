import { expect, test } from 'vitest'
import { collect, failure, openReader, openStore, stopClock, times } from '../stores.js'

test("a sub-store's keys are the store's, after its name", async () => {
  const db = await openStore()
  const users = db.sub('users')
  await users.put('ada', 1)
  await users.sub('admins').put('grace', 2)
  await db.sub('users2').put('ada', 3)
  expect([...db.keys()]).toEqual(['!users!!admins!grace', '!users!ada', '!users2!ada'])
  expect([...users.keys()]).toEqual(['!admins!grace', 'ada'])
  expect(await collect(db.sub('users').sub('admins').entries())).toEqual([['grace', 2]])
  expect([users.count(), users.has('ada'), users.has('grace')]).toEqual([2, true, false])
  await users.clear()
  expect([...db.entries()]).toEqual([['!users2!ada', 3]])
})

test('a key is the same whatever the lengths of the name and itself, as text or as bytes', async () => {
  const db = await openStore()
  for (const name of ['a', 'ab', 'abc', 'abcd', 'é']) {
    const sub = db.sub(name)
    for (const key of [...times(6, (length) => 'k'.repeat(length)), 'é', 'k'.repeat(49)]) {
      await sub.put(key, key)
      expect([db.get(`!${name}!${key}`), sub.get(Buffer.from(key))]).toEqual([key, key])
    }
  }
})

test('no bound reaches outside a sub-store', async () => {
  const db = await openStore()
  const sub = db.sub('m', { keyEncoding: 'binary' })
  const keys = [Buffer.alloc(0), Buffer.from('k'), Buffer.of(0xff, 0xff)]
  for (const key of ['', '!m', '!m"', '!l!k', '!n!k', 'z']) await db.put(Buffer.from(key), 'outside')
  for (const key of keys) await sub.put(key, 'inside')
  expect([...sub.keys({ prefix: undefined })]).toEqual(keys)
  expect([...sub.keys({ gt: '', reverse: true })]).toEqual([keys[2], keys[1]])
  expect([...sub.values({ lte: 'k' })]).toEqual(['inside', 'inside'])
  expect([...sub.keys({ prefix: Buffer.of(0xff), limit: 5 })]).toEqual([keys[2]])
  expect(() => sub.keys({ start: 'a' })).toThrow(failure('INVALID_ARGUMENT', '"start"'))
  await expect(sub.clear(null)).rejects.toThrow(failure('INVALID_ARGUMENT'))
})

test("a name that could reach into another's keys is refused, and so is a wrong option", async () => {
  const db = await openStore()
  for (const name of ['', '!', 'a!b', 'a!', '\ud800', 1, undefined])
    expect(() => db.sub(name)).toThrow(failure('INVALID_ARGUMENT', 'name'))
  expect(() => db.sub('a', { ttl: 0 })).toThrow(failure('INVALID_ARGUMENT', '"ttl"'))
  expect(() => db.sub('a', { valueEncoding: 'json' })).toThrow(failure('INVALID_ARGUMENT', 'valueEncoding'))
})

test('the name counts towards the size of a key, and a refusal shows the whole key', async () => {
  const db = await openStore()
  const long = db.sub('n'.repeat(4090))
  await long.put('1234', 1)
  await expect(long.put('12345', 1)).rejects.toThrow(failure('KEY_TOO_LARGE', '4097'))
  await expect(db.sub('s').put('k', undefined)).rejects.toThrow(failure('INVALID_ARGUMENT', '"!s!k"'))
  await expect(db.sub('s').put(1, 1)).rejects.toThrow(failure('INVALID_ARGUMENT', 'A key'))
})

test("its ttl is the default of every write, which a call's own overrides, and is not inherited", async () => {
  const clock = stopClock()
  const db = await openStore({ keyEncoding: 'binary' })
  const sub = db.sub('s', { ttl: 1000 })
  const writes = [
    (key, ttl) => sub.put(key, 1, ttl && { ttl }),
    (key, ttl) => sub.put(key, 1, { ttl, sync: true }),
    (key, ttl) => sub.increment(key, 1, { ttl }),
    (key, ttl) => sub.batch([{ type: 'put', key, value: 1, ttl }]),
    (key, ttl) => db.batch([{ type: 'put', sub, key, value: 1, ttl }]),
    (key, ttl) => db.transaction((tx) => tx.in(sub).put(key, 1, { ttl })),
  ]
  for (const write of writes) {
    await Promise.all([write('a'), write('b', 5), write('c', Infinity)])
    const deadlines = [...sub.keys()].map((key) => [key, sub.getEntry(key).expiresAt])
    expect(Object.fromEntries(deadlines)).toEqual({ a: clock.now + 1000, b: clock.now + 5, c: undefined })
    await sub.clear()
  }
  await sub.sub('inner').put('k', 1)
  expect(sub.getEntry('!inner!k').expiresAt).toBeUndefined()
})

test('a batch and a transaction span sub-stores, all or nothing', async () => {
  const db = await openStore()
  const [users, byAge] = [db.sub('users'), db.sub('ages', { keyEncoding: 'tuple' })]
  await users.batch([
    { type: 'put', key: 'ada', value: 36 },
    { type: 'put', sub: byAge, key: [36, 'ada'], value: '' },
  ])
  const birthday = (tx) => {
    const age = tx.in(users).get('ada')
    tx.in(byAge).delete([age, 'ada'])
    tx.in(users)
      .in(byAge)
      .put([age + 1, 'ada'], '')
    tx.in(users).put('ada', age + 1)
    return [tx.get('!users!ada'), tx.in(byAge).has([age, 'ada']), tx.in(users).getEntry('ada').value]
  }
  expect(await db.transaction(birthday)).toEqual([37, false, 37])
  await expect(db.transaction((tx) => birthday(tx) && users.put('x', 1).then())).rejects.toThrow()
  expect([[...users.entries()], [...byAge.keys()]]).toEqual([[['ada', 37]], [[37, 'ada']]])
})

test("another store's sub-store is refused, and so is anything else", async () => {
  const db = await openStore()
  for (const sub of [(await openStore()).sub('s'), 's', null, {}]) {
    const refusal = failure('INVALID_ARGUMENT', 'sub-store')
    await expect(db.batch([{ type: 'put', sub, key: 'k', value: 1 }])).rejects.toThrow(refusal)
    await expect(db.transaction((tx) => tx.in(sub))).rejects.toThrow(refusal)
    expect(() => db.snapshot().in(sub)).toThrow(refusal)
  }
  expect(db.version).toBe(0)
})

test("a snapshot's view of a sub-store stands still, and ends with the snapshot", async () => {
  const db = await openStore()
  const sub = db.sub('s')
  await sub.put('k', 1)
  const snapshot = db.snapshot()
  const view = snapshot.in(sub)
  await sub.put('k', 2)
  await sub.put('new', 2)
  expect([view.get('k'), view.has('new'), [...view.entries()]]).toEqual([1, false, [['k', 1]]])
  snapshot.close()
  expect(() => view.get('k')).toThrow(failure('CLOSED'))
})

test('a sub-store has its own feed and its history, in a read-only store too', async () => {
  const db = await openStore({ history: true })
  await db.sub('s').put('k', 1)
  await db.put('k', 'outside')
  await db.sub('s').delete('k')
  const sub = (await openReader(db)).sub('s')
  expect((await collect(sub.changes())).map(({ type, key, version }) => [type, key, version])).toEqual([
    ['put', 'k', 1],
    ['delete', 'k', 3],
  ])
  expect([sub.get('k', { atVersion: 2 }), sub.history('k').length]).toEqual([1, 2])
  await expect(sub.increment('k')).rejects.toThrow(failure('READ_ONLY'))
})

test('a sub-store is closed with its store', async () => {
  const db = await openStore()
  const sub = db.sub('s')
  await db.close()
  expect(() => sub.count()).toThrow(failure('CLOSED'))
  await expect(sub.take('k')).rejects.toThrow(failure('CLOSED'))
})
