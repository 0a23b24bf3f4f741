import { existsSync, readdirSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import * as firkin from '@firkin/core'
import { expect, test } from 'vitest'
import { scratchDirectory } from '../../../../test/support/scratch.js'
import { entriesOf, failure, fill, KiB, MiB, openStore, reopen, SMALL, until } from '../stores.js'

const { FirkinError, open } = firkin

test('the package exports only what it promises', () => {
  expect(Object.keys(firkin).sort()).toEqual(['FirkinError', 'open', 'repair', 'restore', 'verify'])
})

test.each([
  ['synch', { synch: true }],
  ['createIfMissing', { createIfMissing: 1 }],
  ['sync', { sync: 'true' }],
  ['sync', { sync: null }],
  ['syncInterval', { syncInterval: -1 }],
  ['syncInterval', { syncInterval: NaN }],
  ['partitionSize', { partitionSize: 4 * KiB - 1 }],
  ['partitionSize', { partitionSize: 1024 * MiB + 1 }],
  ['expectedKeys', { expectedKeys: 1.5 }],
  ['cacheSize', { cacheSize: -1 }],
  ['merge', { merge: false }],
  ['merge.ratio', { merge: { ratio: 0.5 } }],
  ['merge.deadRatio', { merge: { deadRatio: 50 } }],
  ['merge.threads', { merge: { threads: 0 } }],
  ['merge.bytesPerSecond', { merge: { bytesPerSecond: 0 } }],
  ['merge.window', { merge: { window: { startHour: 1 } } }],
  ['merge.window.endHour', { merge: { window: { startHour: 1, endHour: 25 } } }],
  ['history', { history: 3 }],
  ['history.versions', { history: { versions: -1 } }],
  ['history.age', { history: { age: '1d' } }],
  ['keyEncoding', { keyEncoding: 'hex' }],
  ['readOnly', { readOnly: 'yes' }],
  ['follow', { follow: true }],
])('a wrong option %s is refused by name, and nothing is created: %j', async (name, options) => {
  const directory = join(scratchDirectory(), 'store')
  const error = await open(directory, options).catch((error) => error)
  expect(error).toBeInstanceOf(FirkinError)
  expect(error).toEqual(failure('INVALID_ARGUMENT', `"${name}"`))
  expect(existsSync(directory)).toBe(false)
})

test('a read that takes no options refuses them, rather than answer another question', async () => {
  const db = await openStore({ history: true })
  await db.put('key', 'value')
  const refusal = failure('INVALID_ARGUMENT', 'no option "atVersion"')
  const past = { atVersion: 0 }
  const expectRefusals = (source, calls) => {
    for (const call of calls) expect(() => source[call]('key', past)).toThrow(refusal)
  }
  expectRefusals(db, ['getEntry', 'has', 'history'])
  expectRefusals(db.snapshot(), ['get', 'getEntry', 'has'])
  await db.transaction((tx) => expectRefusals(tx, ['get', 'getEntry', 'has']))
  await expect(db.getMany(['key'], past)).rejects.toEqual(refusal)
  expect(() => db.scan({ prefix: 'other' })).toThrow(failure('INVALID_ARGUMENT', 'no option "prefix"'))
  expect(['key', 'other'].filter(db.has, db)).toEqual(['key'])
})

test('an unknown option of any call is refused by name', async () => {
  const db = await openStore()
  const wrong = { typo: 1 }
  const refusal = failure('INVALID_ARGUMENT', '"typo"')
  for (const call of ['entries', 'keys', 'values', 'changes']) expect(() => db[call](wrong)).toThrow(refusal)
  expect(() => db.get('k', wrong)).toThrow(refusal)
  const results = await Promise.allSettled([
    db.put('k', 1, wrong),
    db.delete('k', wrong),
    db.batch([], wrong),
    db.transaction(() => {}, wrong),
    db.clear(wrong),
    db.merge(wrong),
    db.backup(scratchDirectory(), wrong),
  ])
  for (const { reason } of results) expect(reason).toEqual(refusal)
})

test('an option that is undefined has its default', async () => {
  const db = await openStore({
    partitionSize: undefined,
    cacheSize: undefined,
    merge: { threads: undefined },
  })
  expect(db.stats()).toMatchObject({ partitions: [{ capacity: 64 * MiB }], cache: { capacity: 64 * MiB } })
})

test('a directory is created with its parents, from a path or a file URL', async () => {
  const directory = join(scratchDirectory(), 'a b', 'ü#%')
  const db = await open(pathToFileURL(directory))
  await db.put('k', 1)
  await db.close()
  expect((await openStore({ createIfMissing: false }, directory)).get('k')).toBe(1)
})

test('what is not a path is refused', async () => {
  for (const directory of [undefined, '', 7, 'a\0b', new URL('data:,store')]) {
    await expect(open(directory)).rejects.toThrow(failure('INVALID_ARGUMENT', 'directory'))
  }
})

test.each([{ createIfMissing: false }, { readOnly: true }])(
  'with %j no store is created',
  async (options) => {
    const directory = scratchDirectory()
    await expect(open(directory, options)).rejects.toThrow(failure('NOT_A_STORE', directory))
    await expect(open(join(directory, 'missing'), options)).rejects.toThrow(failure('NOT_A_STORE'))
    expect(readdirSync(directory)).toEqual([])
  },
)

test('a file is not a store', async () => {
  const path = join(scratchDirectory(), 'file')
  writeFileSync(path, 'text')
  await expect(open(path)).rejects.toThrow(failure('NOT_A_STORE', path))
})

test('a store opens with other options than it was written with', async () => {
  let db = await openStore(SMALL)
  await fill(db, 200)
  db = await reopen(db, { partitionSize: 1024 * MiB, expectedKeys: 100_000, cacheSize: 0, sync: true })
  await fill(db, 300)
  await db.merge()
  db = await reopen(db, SMALL)
  expect([...db.entries()]).toEqual(entriesOf(300))
})

test('expectedKeys takes the memory for the hashtable up front @long', async () => {
  const [plain, sized] = [await openStore(), await openStore({ expectedKeys: 1_000_000 })]
  await Promise.all([fill(plain, 5000), fill(sized, 5000)])
  expect(sized.stats().indexBytes - plain.stats().indexBytes).toBeGreaterThan(3_000_000)
})

test('a resolved write is synced in the background without being asked', async () => {
  const db = await openStore({ syncInterval: 10 })
  const { count } = db.stats().sync
  await db.put('k', 1)
  await until(() => db.stats().sync.unsyncedBytes === 0)
  expect(db.stats().sync.count).toBeGreaterThan(count)
})
