import Keyv5 from 'keyv'
import Keyv6 from 'keyv6'
import { expect, test } from 'vitest'
import { KeyvFirkin } from '../../packages/adapters/src/keyv/index.ts'
import { collect, failure, openStore, stopClock } from '../../packages/core/test/stores.js'
import { Random, SEED } from '../support/seed.js'

const KEYS = ['a', 'a:b', 'keyv:a', 'ns:a', '\0a', 'x'.repeat(5000)]
const entriesOf = async (keyv) => new Map(await collect(keyv.iterator()))

test.each([undefined, 'ns'])(
  `random calls give what they do in memory, in the namespace %s (seed ${SEED})`,
  async (namespace) => {
    const history = async (keyv) => {
      const random = new Random(SEED)
      const key = () => random.pick(KEYS)
      const calls = [
        () => keyv.set(key(), random.below(9)),
        () => keyv.setMany([key(), key()].map((key) => ({ key, value: { key } }))),
        () => keyv.get(key()),
        () => keyv.getMany([key(), key()]),
        () => keyv.hasMany([key(), key()]),
        () => keyv.delete(key()),
        () => keyv.deleteMany([key(), key(), key()]),
        () => entriesOf(keyv),
        () => random.chance(0.2) && keyv.clear(),
      ]
      const results = []
      while (results.length < 300) results.push(await random.pick(calls)())
      return results
    }
    const ours = new Keyv6(new KeyvFirkin(await openStore()), { namespace })
    expect(await history(ours)).toEqual(await history(new Keyv6({ namespace })))
  },
)

test.each([
  [{}, {}],
  [{ namespace: 'users' }, { namespace: 'users' }],
  [{ namespace: 'users', useKeyPrefix: false }, { namespace: 'users' }],
  [{ namespace: undefined }, { namespace: '' }],
])('what Keyv 5 stored with %o is found, replaced and deleted with %o', async (before, after) => {
  const db = await openStore()
  const keys = ['a', 'b', 'c', '\0d', 'x'.repeat(5000)]
  await new Keyv5(new KeyvFirkin(db), before).setMany(keys.map((key) => ({ key, value: { key } })))
  const keyv = new Keyv6(new KeyvFirkin(db), after)
  expect(await keyv.getMany(keys)).toEqual(keys.map((key) => ({ key })))
  await keyv.set('a', 'new')
  expect([await keyv.delete('b'), await keyv.deleteMany(['c', 'absent'])]).toEqual([true, [true, false]])
  expect(await entriesOf(keyv)).toEqual(
    new Map([['a', 'new'], ...keys.slice(3).map((key) => [key, { key }])]),
  )
  expect(db.size).toBe(3)
})

test("clear never takes the store's other keys", async () => {
  const db = await openStore()
  await db.put('own', 1)
  const [keyv, other] = [undefined, 'other'].map((namespace) => new Keyv6(new KeyvFirkin(db), { namespace }))
  await Promise.all([keyv.set('own', 2), other.set('key', 3)])
  await keyv.clear()
  await new Keyv6(new KeyvFirkin(db), { namespace: '' }).clear()
  expect([...db.keys()]).toEqual(['!keyv!other:key', 'own'])
})

test.each([undefined, 'first'])('an adapter in the namespace %s is refused to another', async (namespace) => {
  const store = new KeyvFirkin(await openStore())
  const first = new Keyv6({ store, namespace })
  await first.set('key', 1)
  expect(() => new Keyv6({ store, namespace: 'second' })).toThrow(failure('INVALID_ARGUMENT'))
  expect([await first.get('key'), await new Keyv6({ store, namespace }).get('key')]).toEqual([1, 1])
})

test("an entry's deadline is the store's, and a failure is reported once", async () => {
  const clock = stopClock()
  const db = await openStore()
  const keyv = new Keyv6(new KeyvFirkin(db), { ttl: 1000 })
  await keyv.set('a', 1)
  await keyv.setMany([{ key: 'b', value: 1, ttl: 5000 }])
  expect(['!keyv!keyv:a', '!keyv!keyv:b'].map((key) => db.getEntry(key).expiresAt - clock.now)).toEqual([
    1000, 5000,
  ])
  const codes = []
  keyv.on('error', ({ code }) => codes.push(code))
  await db.close()
  expect([await keyv.get('a'), codes]).toEqual([undefined, ['FIRKIN_CLOSED']])
})
