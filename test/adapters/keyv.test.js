import { readdirSync, readFileSync } from 'node:fs'
import { request } from 'node:http'
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { inspect } from 'node:util'
import { open } from '@firkin/core'
import CacheableRequest from 'cacheable-request'
import Keyv from 'keyv'
import { expect, onTestFinished, test, vi } from 'vitest'
import { KeyvFirkin } from '../../packages/adapters/src/keyv/index.ts'
import { scratchDirectory } from '../support/scratch.js'
import { serve } from './http.js'

function keyvOn(source, options) {
  const keyv = new Keyv(new KeyvFirkin(source), { throwOnErrors: true, ...options })
  onTestFinished(() => keyv.disconnect())
  return keyv
}

async function openStore(directory = scratchDirectory()) {
  const store = await open(directory)
  onTestFinished(() => store.close())
  return store
}

async function entriesOf(keyv) {
  const entries = []
  for await (const entry of keyv.iterator()) entries.push(entry)
  return entries
}

test('an expired entry leaves the disk without being read again', async () => {
  const directory = scratchDirectory()
  const store = await openStore(directory)
  const keyv = keyvOn(store)
  await keyv.set('one', 'short-lived', 60_000)
  await keyv.setMany([
    { key: 'many', value: 'short-lived', ttl: 60_000 },
    { key: 'kept', value: 'long-lived' },
  ])
  const onDisk = () =>
    readdirSync(directory)
      .filter((name) => name.startsWith('values.'))
      .map((name) => readFileSync(join(directory, name), 'latin1'))
      .join()
  expect(onDisk()).toContain('short-lived')

  vi.setSystemTime(Date.now() + 61_000)
  onTestFinished(() => vi.useRealTimers())
  expect(await keyv.hasMany(['one', 'many', 'kept'])).toEqual([false, false, true])
  await store.merge()
  await store.close()
  expect(onDisk()).not.toContain('short-lived')
  expect(onDisk()).toContain('long-lived')
})

test('every ttl that Keyv accepts means what it does to Keyv', async () => {
  const keyv = keyvOn(scratchDirectory())
  const ttls = { zero: 0, infinite: Infinity, nan: NaN, fraction: 1e7 + 0.5, negative: -1 }
  await keyv.set('negative', 'older')
  for (const [key, ttl] of Object.entries(ttls)) await keyv.set(key, 1, ttl)
  expect(await keyv.hasMany(Object.keys(ttls))).toEqual([true, true, true, true, false])
})

test('the many-key calls answer as they do over a Map', async () => {
  const history = async (keyv) => [
    await keyv.setMany(['a', 'b', 'c'].map((key) => ({ key, value: { key } }))),
    await keyv.getMany(['c', 'absent', 'a']),
    await keyv.deleteMany(['absent', 'a']),
    await keyv.deleteMany(['b']),
    await keyv.deleteMany([]),
    await keyv.hasMany(['a', 'b', 'c']),
  ]
  expect(await history(keyvOn(scratchDirectory()))).toEqual(await history(new Keyv()))
})

test.each([true, false])('namespaces stay apart with useKeyPrefix: %s', async (useKeyPrefix) => {
  const directory = scratchDirectory()
  const user = keyvOn(directory, { namespace: 'user', useKeyPrefix })
  const users = keyvOn(pathToFileURL(directory), { namespace: 'users', useKeyPrefix })
  await Promise.all([user.set('a:b', 1), users.set('a:b', 2), users.set('\0odd', 3)])
  expect(await entriesOf(user)).toEqual([['a:b', 1]])

  await user.clear()
  expect(await user.get('a:b')).toBeUndefined()
  expect(Object.fromEntries(await entriesOf(users))).toEqual({ 'a:b': 2, '\0odd': 3 })
})

test('no Keyv reads, lists or clears the entries of another, or the keys of the program', async () => {
  const store = await openStore()
  const own = [
    ['!session!id', { user: 'ada' }],
    ['a:1', { total: 5 }],
    ['k', 'text'],
  ]
  for (const [key, value] of own) await store.put(Buffer.from(key), value)
  const namespaces = [undefined, 'a', 'a:b', 'a%3Ab', '!session!']
  const keys = ['k', '1', 'b:k', 'a:b:k', '!session!id', '!keyv!a:k']
  const keyvs = namespaces.map((namespace) => keyvOn(store, { namespace, useKeyPrefix: false }))
  for (const [index, keyv] of keyvs.entries()) {
    expect(await keyv.hasMany(keys)).not.toContain(true)
    await keyv.setMany(keys.map((key) => ({ key, value: index })))
  }
  for (const [index, keyv] of keyvs.entries()) {
    expect(await keyv.getMany(keys)).toEqual(keys.map(() => index))
    expect((await entriesOf(keyv)).map(([, value]) => value)).toEqual(keys.map(() => index))
    await keyv.clear()
  }
  expect([...store.entries()]).toEqual(own)
})

test('Keyvs that share an adapter keep their own entries, and a clear is refused with a warning', async () => {
  const warn = vi.spyOn(process, 'emitWarning').mockImplementation(() => {})
  onTestFinished(() => warn.mockRestore())
  const first = keyvOn(scratchDirectory(), { namespace: 'first' })
  const second = new Keyv(first.store, { namespace: 'second' })
  await Promise.all([first.set('key', 1), second.set('key', 2)])
  await expect(first.clear()).rejects.toThrow('Make one for each')
  await expect(entriesOf(first)).rejects.toThrow('Make one for each')
  expect(await entriesOf(second)).toEqual([['key', 2]])
  expect([await first.get('key'), await second.get('key'), warn.mock.calls.length]).toEqual([1, 2, 1])
})

test('a Keyv may change its namespace', async () => {
  const keyv = keyvOn(scratchDirectory(), { namespace: 'first' })
  await keyv.set('key', 1)
  keyv.namespace = 'second'
  await keyv.set('key', 2)
  await keyv.clear()
  keyv.namespace = 'first'
  expect(await entriesOf(keyv)).toEqual([['key', 1]])
})

test('looking at an adapter changes nothing, before or after a Keyv takes it', async () => {
  const adapter = new KeyvFirkin(await openStore())
  const look = () => {
    for (const showProxy of [false, true])
      inspect(adapter, { showHidden: true, getters: true, depth: Infinity, showProxy })
    JSON.stringify([adapter, adapter.capabilities, { ...adapter.capabilities }])
  }
  look()
  const keyv = new Keyv(adapter)
  await keyv.set('key', 1)
  look()
  adapter.on('error', () => {})
  expect([await entriesOf(keyv), await keyv.deleteMany(['key'])]).toEqual([[['key', 1]], true])
})

test("the store stays open until a directory's last adapter disconnects", async () => {
  const directory = scratchDirectory()
  const [first, second] = [keyvOn(directory), keyvOn(directory)]
  await first.set('key', 1)
  await Promise.all([first.disconnect(), first.disconnect()])
  await expect(first.set('key', 2)).rejects.toMatchObject({ code: 'FIRKIN_CLOSED' })
  expect(await second.get('key')).toBe(1)

  await second.disconnect()
  expect((await openStore(directory)).has('!keyv!keyv:key')).toBe(true)
})

test('calls apply in order while the store opens and closes, awaited or not', async () => {
  const directory = scratchDirectory()
  const first = new KeyvFirkin(directory)
  const pending = [first.set('a', 1), first.clear(), first.set('b', 2), first.set('b', 3), first.disconnect()]
  const second = new KeyvFirkin(directory)
  expect(await second.getMany(['a', 'b'])).toEqual([undefined, 3])
  await Promise.all([...pending, second.disconnect()])
})

test("a caller's store stays open after disconnect, and keeps its other keys after clear", async () => {
  const store = await openStore()
  await store.put('own', 1)
  const keyv = keyvOn(store)
  await keyv.set('key', 2)
  await keyv.clear()
  await keyv.disconnect()
  expect([...store.keys()]).toEqual(['own'])
})

test("a locked directory reaches Keyv's error listener, and works once it is free", async () => {
  const directory = scratchDirectory()
  const holder = await openStore(directory)
  const keyv = keyvOn(directory, { throwOnErrors: false })
  const codes = []
  keyv.on('error', (error) => codes.push(error.code))
  expect([await keyv.get('key'), await keyv.set('key', 1)]).toEqual([undefined, false])
  expect(codes).toEqual(['FIRKIN_LOCKED', 'FIRKIN_LOCKED'])

  await holder.close()
  expect(await keyv.set('key', 1)).toBe(true)
})

test('what is neither a directory nor a store is refused at once', () => {
  for (const source of [undefined, '', {}, Promise.resolve()]) {
    expect(() => new KeyvFirkin(source)).toThrow(expect.objectContaining({ code: 'FIRKIN_INVALID_ARGUMENT' }))
  }
})

test('any string is a key', async () => {
  const keyv = keyvOn(scratchDirectory())
  const keys = [
    'x'.repeat(4085),
    'x'.repeat(4086),
    'x'.repeat(4093),
    '日'.repeat(2000),
    '\ud800',
    '\ud801',
    '\ufffd',
  ]
  await keyv.setMany(keys.map((key, value) => ({ key, value })))
  expect(await keyv.getMany(keys)).toEqual(keys.map((_, value) => value))
  expect(new Map(await entriesOf(keyv))).toEqual(new Map(keys.map((key, value) => [key, value])))
  expect([await keyv.delete(keys[1]), await keyv.has(keys[1]), await keyv.get(keys[2])]).toEqual([
    true,
    false,
    2,
  ])
  await keyv.clear()
  expect(await keyv.hasMany(keys)).not.toContain(true)
})

test('cacheable-request caches a URL of 5,000 characters', async () => {
  let served = 0
  const origin = await serve((_, response) =>
    response.setHeader('cache-control', 'max-age=600').end(`${++served}`),
  )
  const adapter = new KeyvFirkin(await openStore())
  const cached = new CacheableRequest(request, adapter).request()
  const fetchText = () =>
    new Promise((resolve, reject) => {
      cached(`${origin}/${'x'.repeat(5000)}`, (response) => resolve(response.toArray().then(String)))
        .on('error', reject)
        .on('request', (outgoing) => outgoing.end())
    })
  expect(await fetchText()).toBe('1')
  await vi.waitUntil(async () => !(await adapter.iterator().next()).done, { timeout: 60_000 })
  expect(await fetchText()).toBe('1')
})

test('it takes a sub-store, or the options of open for a directory', async () => {
  const store = await openStore()
  await keyvOn(store.sub('cache')).set('key', 1)
  expect([...store.keys()]).toEqual(['!cache!!keyv!keyv:key'])
  expect(() => new KeyvFirkin(store, { sync: true })).toThrow('no option "sync"')
  expect(() => new KeyvFirkin(scratchDirectory(), { maxByte: 1 })).toThrow('no option "maxByte"')

  const bounded = new KeyvFirkin(scratchDirectory(), { maxBytes: 1000 })
  await expect(bounded.set('key', 'x'.repeat(1000))).rejects.toThrow('"maxBytes"')
  await bounded.disconnect()
})

test('a directory is opened as shared', async () => {
  const directory = scratchDirectory()
  const store = await open(directory, { shared: true })
  onTestFinished(() => store.close())
  await keyvOn(directory).set('key', 1)
  expect([...store.keys()]).toEqual(['!keyv!keyv:key'])
})
