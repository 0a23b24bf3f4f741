import { Readable } from 'node:stream'
import { createStorage, prefixStorage } from 'unstorage'
import { createStorageServer } from 'unstorage/server'
import fsDriver from 'unstorage/drivers/fs'
import httpDriver from 'unstorage/drivers/http'
import memoryDriver from 'unstorage/drivers/memory'
import { expect, onTestFinished, test } from 'vitest'
import firkinDriver from '../../packages/adapters/src/unstorage/index.ts'
import { failure, openStore, stopClock, until } from '../../packages/core/test/stores.js'
import { Random, SEED } from '../support/seed.js'
import { scratchDirectory } from '../support/scratch.js'
import { serve } from './http.js'

function storageOf(driver) {
  const storage = createStorage({ driver })
  onTestFinished(() => storage.dispose())
  return storage
}

const KEYS = ['a', 'a:b', 'a/b/c', 'ab', 'b:é', `a:${'x'.repeat(5000)}`, `a:${'x'.repeat(5001)}`]
const VALUES = ['text', '', '12', 0, false, null, { a: [1] }, [], undefined]

test(`random calls give what unstorage's own driver gives (seed ${SEED})`, async () => {
  const history = async (driver) => {
    const random = new Random(SEED)
    const root = storageOf(memoryDriver())
    const storage = prefixStorage(root.mount('mount', driver), 'mount')
    const key = () => random.pick(KEYS)
    const calls = [
      () => storage.setItem(key(), random.pick(VALUES)),
      () => storage.setItems([key(), key()].map((key) => ({ key, value: random.below(9) }))),
      () => storage.getItem(key()),
      () => storage.getItems([key(), key()]),
      () => storage.hasItem(key()),
      () => storage.removeItem(key(), { removeMeta: true }),
      () => storage.setMeta(key(), { note: 1 }),
      async () => (await storage.getMeta(key())).note,
      async () =>
        (await storage.getKeys(random.pick(['', 'a', 'a:b']), { maxDepth: random.pick([2, 9]) })).sort(),
      () => random.chance(0.2) && storage.clear(),
    ]
    const results = []
    while (results.length < 400) results.push(await random.pick(calls)())
    return results
  }
  expect(await history(firkinDriver({ base: scratchDirectory() }))).toEqual(await history(memoryDriver()))
})

test("it serves unstorage's HTTP driver, raw values too", async () => {
  const db = await openStore()
  const base = await serve(createStorageServer(storageOf(firkinDriver({ base: db }))).handle)
  const client = storageOf(httpDriver({ base }))
  await client.setItem('users:ada', { name: 'Ada' })
  await client.setItemRaw('photo', Buffer.of(0, 255))
  expect(await client.getItem('users:ada')).toEqual({ name: 'Ada' })
  expect(Buffer.from(await client.getItemRaw('photo'))).toEqual(Buffer.of(0, 255))
  expect((await client.getMeta('photo')).mtime).toBeInstanceOf(Date)
  await client.removeItem('users:ada')
  expect([await client.getKeys(), [...db.entries()]]).toEqual([
    ['photo'],
    [['!unstorage!photo', Buffer.of(0, 255)]],
  ])
})

test("a ttl is in seconds, and an item's overrides the driver's", async () => {
  const clock = stopClock()
  const storage = storageOf(firkinDriver({ base: await openStore(), ttl: 10 }))
  await storage.setItem('default', 1)
  await storage.setItem('lasting', 1, { ttl: 0 })
  await storage.setItems(
    [
      { key: 'common', value: 1 },
      { key: 'own', value: 1, options: { ttl: 30 } },
    ],
    { ttl: 20 },
  )
  expect(await storage.getMeta('own')).toEqual({ mtime: new Date(clock.now), ttl: 30 })
  for (const left of [['common', 'lasting', 'own'], ['lasting', 'own'], ['lasting']]) {
    clock.now += 10_000
    expect(await storage.getKeys()).toEqual(left)
  }
  await expect(storage.setItem('k', 1, { ttl: '1h' })).rejects.toThrow(failure('INVALID_ARGUMENT', 'seconds'))
})

test("a watch hears of another driver's later writes, until it is ended", async () => {
  const base = scratchDirectory()
  const [watched, other] = [storageOf(firkinDriver({ base })), storageOf(firkinDriver({ base }))]
  await other.setItem('earlier', 1)
  const events = []
  const unwatch = await watched.watch((...event) => events.push(event))
  await other.setItem('a:b', 1)
  await other.removeItem('a:b')
  await until(() => events.length >= 2)
  await unwatch()
  await other.setItem('later', 1)
  expect(events).toEqual([
    ['update', 'a:b'],
    ['remove', 'a:b'],
  ])
})

test('a watch hears of the removal of keys that are too long to store whole', async () => {
  const base = scratchDirectory()
  const [watched, other] = [storageOf(firkinDriver({ base })), storageOf(firkinDriver({ base }))]
  const [earlier, later, cleared] = ['a', 'b', 'c'].map((end) => 'x'.repeat(5000) + end)
  await Promise.all([other.setItem(earlier, 1), other.setItem(cleared, 1)])
  const events = []
  await watched.watch((...event) => events.push(event))
  await other.removeItem(earlier)
  await other.setItem(later, 1, { ttl: 3600 })
  await other.removeItem(later)
  await other.clear()
  await until(() => events.length >= 4)
  expect(events).toEqual([
    ['remove', earlier],
    ['update', later],
    ['remove', later],
    ['remove', cleared],
  ])
})

test("it takes Nitro's entry as it is, and refuses a wrong one", async () => {
  const storage = storageOf(
    firkinDriver({ driver: 'firkin/unstorage', base: scratchDirectory(), name: 'cache' }),
  )
  expect(await storage.getItem('absent')).toBeNull()
  for (const options of [undefined, {}, { base: scratchDirectory(), dir: '.' }])
    expect(() => firkinDriver(options)).toThrow(failure('INVALID_ARGUMENT'))
})

test('any string is a base to list', async () => {
  const storage = storageOf(firkinDriver({ base: await openStore() }))
  const bases = ['x'.repeat(4070), 'x'.repeat(5000), 'x'.repeat(5001), '\ud800']
  const keyIn = (base) => `${base}:${'y'.repeat(100)}`
  for (const base of bases) await storage.setItem(keyIn(base), 1)
  for (const base of bases) expect(await storage.getKeys(base)).toEqual([keyIn(base)])
})

test.each([
  ['text', () => '{"é":1}'],
  ['a Buffer', () => Buffer.from('[1]')],
  ['part of a typed array', () => new Uint16Array([1, 0x4142, 0x4344]).subarray(1)],
  ['a DataView', () => new DataView(Uint8Array.of(65, 66, 67).buffer, 1)],
  ['an array of chunks', () => ['a', Buffer.from('b')]],
  ['an iterator', () => ['a', 'b'].values()],
  ['a stream', () => Readable.from(['a', Buffer.from('b')])],
  ['a web stream', () => new Blob(['web']).stream()],
])('%s as a raw value reads back as from the fs driver', async (_, valueOf) => {
  const history = async (driver) => {
    const storage = storageOf(driver({ base: scratchDirectory() }))
    await storage.setItemRaw('key', valueOf())
    return [await storage.getItemRaw('key'), await storage.getItem('key'), await storage.getItems(['key'])]
  }
  expect(await history(firkinDriver)).toEqual(await history(fsDriver))
})

test('an endless raw value is refused @long', async () => {
  const storage = storageOf(firkinDriver({ base: await openStore() }))
  const chunk = Buffer.alloc(2 ** 26)
  const endless = { [Symbol.iterator]: () => endless, next: () => ({ value: chunk }) }
  await expect(storage.setItemRaw('key', endless)).rejects.toThrow(failure('VALUE_TOO_LARGE'))
})

test('a ttl may be text, absent in any way, or already over', async () => {
  stopClock()
  const storage = storageOf(firkinDriver({ base: await openStore(), ttl: '10' }))
  const ttls = ['60', 0.5, Infinity, '0', NaN, false, null, '', -1]
  await storage.setItem('-1', 'older')
  for (const ttl of ttls) await storage.setItem(`${ttl}` || 'empty', 1, { ttl })
  const left = await Promise.all(ttls.map(async (ttl) => (await storage.getMeta(`${ttl}` || 'empty')).ttl))
  expect(left).toEqual([60, 1, undefined, undefined, 10, 10, 10, 10, undefined])
  expect([await storage.hasItem('Infinity'), await storage.hasItem('-1')]).toEqual([true, false])
})
