// Firkin 0.1 kept Keyv's entries outside any sub-store. These tests write them as it did.
import { createHash } from 'node:crypto'
import Keyv5 from 'keyv'
import Keyv6 from 'keyv6'
import { expect, test } from 'vitest'
import { KeyvFirkin } from '../../packages/adapters/src/keyv/index.ts'
import { collect, openStore } from '../../packages/core/test/stores.js'

const LONG = 'x'.repeat(5000)

function putLegacy(db, key, value) {
  const text = JSON.stringify({ value })
  if (key.length <= 4096) return db.put(key, text)
  const digest = createHash('sha256').update(key, 'utf16le').digest()
  const hashed = Buffer.concat([Buffer.from(key).subarray(0, 4063), Buffer.of(0xff), digest])
  return db.put(hashed, [JSON.stringify(key), text])
}

test.each([
  [5, {}, 'keyv:'],
  [5, { namespace: 'users', useKeyPrefix: false }, 'users:\0'],
  [5, { namespace: 'a:b', useKeyPrefix: false }, 'a:b:\0'],
  [5, { namespace: undefined, useKeyPrefix: false }, ''],
  [6, {}, 'keyv:'],
  [6, { namespace: 'users' }, 'users:\0'],
  [6, { namespace: '' }, ''],
])(
  'Keyv %i with %o reads, replaces, deletes and clears its old entries',
  async (version, options, prefix) => {
    const db = await openStore()
    await db.put('own', 'text')
    const keys = ['a', 'b', 'c', 'd', LONG]
    for (const key of keys) await putLegacy(db, prefix + key, key[0])
    const keyv = new (version === 5 ? Keyv5 : Keyv6)(new KeyvFirkin(db), { ...options, throwOnErrors: true })
    expect(await keyv.getMany(keys)).toEqual(['a', 'b', 'c', 'd', 'x'])

    await Promise.all([keyv.set('a', 'new'), keyv.delete('b'), keyv.deleteMany(['c'])])
    expect(await keyv.getMany(keys)).toEqual(['new', undefined, undefined, 'd', 'x'])
    expect((await collect(keyv.iterator())).map(([, value]) => value).sort()).toEqual(['d', 'new', 'x'])
    await keyv.clear()
    expect([...db.keys()]).toEqual(['own'])
  },
)

test("a custom serializer's old entry is found, and is cleared once the Keyv has shown that it has one", async () => {
  const db = await openStore()
  await db.put('keyv:key', 'opaque')
  const serializer = { serialize: ({ value }) => value, deserialize: (value) => ({ value }) }
  const keyv = new Keyv5(new KeyvFirkin(db), serializer)
  expect(await keyv.get('key')).toBe('opaque')
  await keyv.set('other', 'opaque')
  await keyv.clear()
  expect(db.size).toBe(0)
})

test("the program's own text under a namespace's prefix is neither cleared nor replaced", async () => {
  const db = await openStore()
  await db.put('order:1', 'paid')
  const keyv = new Keyv6(new KeyvFirkin(db), { namespace: 'order' })
  await expect(keyv.clear()).rejects.toThrow('left 1')
  await keyv.set('1', 'cached')
  expect(await collect(keyv.iterator())).toEqual([['1', 'cached']])
  await keyv.clear()
  expect([...db.entries()]).toEqual([['order:1', 'paid']])
})

test("without a namespace, clear leaves an old entry that may be another Keyv's, and says so", async () => {
  const db = await openStore()
  await Promise.all([putLegacy(db, 'tokens:ada', 1), putLegacy(db, 'mine', 2)])
  await expect(new Keyv6(new KeyvFirkin(db), { namespace: '' }).clear()).rejects.toThrow('left 1')
  expect([...db.keys()]).toEqual(['tokens:ada'])
})

test.each([
  [5, { namespace: undefined, useKeyPrefix: false, serialize: undefined, deserialize: undefined }],
  [6, { namespace: '', serialization: false }],
])(
  'Keyv %i with neither a namespace nor a serializer finds and clears its old entries',
  async (version, options) => {
    const db = await openStore()
    await db.put('own', { value: 1 })
    for (const key of ['a', 'b']) await db.put(key, { value: key, expires: undefined })
    const keyv = new (version === 5 ? Keyv5 : Keyv6)(new KeyvFirkin(db), options)
    expect(await keyv.getMany(['a', 'b', 'own'])).toEqual(['a', 'b', undefined])
    await keyv.set('a', 'new')
    expect(await keyv.getMany(['a', 'b'])).toEqual(['new', 'b'])
    await keyv.clear()
    expect([...db.keys()]).toEqual(['own'])
  },
)

test("without a namespace, old JSON is found in any order, and the program's own objects stay", async () => {
  const db = await openStore()
  await db.put('sorted', JSON.stringify({ expires: null, value: 1 }, null, 2))
  await db.put('own', { value: 1, expires: null })
  const keyv = new Keyv6(new KeyvFirkin(db), { namespace: '' })
  expect(await keyv.get('sorted')).toBe(1)
  await keyv.set('own', 2)
  await keyv.clear()
  expect([...db.entries()]).toEqual([['own', { value: 1, expires: null }]])
})

test('without a namespace, old entries that look like any other data are moved by their keys', async () => {
  const db = await openStore()
  const keys = ['plain', '!odd!key']
  for (const key of keys) await db.put(Buffer.from(key), 'opaque', { ttl: 3_600_000 })
  const adapter = new KeyvFirkin(db)
  const serializer = { serialize: ({ value }) => value, deserialize: (value) => ({ value }) }
  const keyv = new Keyv5(adapter, { ...serializer, namespace: undefined })
  expect(await keyv.getMany(keys)).toEqual([undefined, undefined])
  for (const key of keys) {
    const { value, expiresAt } = db.getEntry(key)
    await adapter.set(key, value, expiresAt && expiresAt - Date.now())
    await db.delete(key)
  }
  expect(await keyv.getMany(keys)).toEqual(['opaque', 'opaque'])
  await keyv.clear()
  expect(db.size).toBe(0)
})
