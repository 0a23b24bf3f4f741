import { runInNewContext } from 'node:vm'
import { expect, test } from 'vitest'
import { collect, failure, openStore, reopen, times, UPHEAVALS } from '../stores.js'

test('a string and its UTF-8 bytes are one key', async () => {
  const db = await openStore()
  for (const key of ['', 'plain', 'é', '日本', '😀', `${'a'.repeat(47)}é`, 'a'.repeat(49)]) {
    await db.put(key, 'by string')
    expect(db.get(new TextEncoder().encode(key))).toBe('by string')
    await db.put(Buffer.from(key), 'by bytes')
    expect(db.get(key)).toBe('by bytes')
  }
  expect(db.size).toBe(7)
})

test.each(UPHEAVALS)('keys that look alike stay apart after %s', async (_, upheaval) => {
  const keys = [
    ...times(10, (length) => '\0'.repeat(length)),
    'a',
    'a\0',
    'A',
    '\u00e9',
    'e\u0301',
    '\ufeffa',
    '\ufffd',
    '__proto__',
  ]
  let db = await openStore()
  await Promise.all(keys.map((key, index) => db.put(key, index)))
  db = await upheaval(db)
  expect(new Map(db.entries())).toEqual(new Map(keys.map((key, index) => [key, index])))
  expect(keys.map((key) => db.get(key))).toEqual([...keys.keys()])
})

test('keys sort by their bytes, not by their UTF-16 units', async () => {
  const sorted = ['', '\0', '10', '9', 'Z', 'a', 'a\0', 'é', '\uffff', '😀']
  const db = await openStore()
  await Promise.all(sorted.toReversed().map((key) => db.put(key, 0)))
  expect([...db.keys()]).toEqual(sorted)
})

test('a view of a larger buffer, or bytes from another realm, is the key that it shows', async () => {
  const db = await openStore()
  await db.put(new Uint8Array([1, 97, 98, 2]).subarray(1, 3), 'view')
  expect(db.get(runInNewContext('Uint8Array.of(97, 98)'))).toBe('view')
  expect([...db.keys()]).toEqual(['ab'])
})

test('a key is copied on the way in and on the way out', async () => {
  const db = await openStore({ keyEncoding: 'binary' })
  const key = Buffer.from('a')
  const pending = [db.put(key, 1)]
  key.write('b')
  pending.push(db.batch([{ type: 'put', key, value: 2 }]))
  key.write('c')
  pending.push(db.transaction((tx) => tx.put(key, 3) && key.write('d')))
  await Promise.all(pending)
  for (const given of db.keys()) given.fill(0)
  for await (const given of db.keys()) given.fill(0)
  expect([...db.keys()]).toEqual(['a', 'b', 'c'].map((text) => Buffer.from(text)))
})

test('a key that is not UTF-8 comes back as a Buffer, and with binary encoding every key does', async () => {
  const invalid = [Buffer.of(0xc0, 0x80), Buffer.of(0xed, 0xa0, 0x80), Buffer.of(0xff)]
  const expectKeys = async (db, keys) => {
    expect([...db.keys()]).toEqual(keys)
    expect((await collect(db.entries())).map(([key]) => key)).toEqual(keys)
    expect((await collect(db.scan())).map(([key]) => key)).toEqual(keys)
    expect((await collect(db.changes())).map(({ key }) => key)).toEqual(keys)
  }
  const db = await openStore()
  await Promise.all(
    ['é', ...invalid]
      .toSorted((a, b) => Buffer.compare(Buffer.from(a), Buffer.from(b)))
      .map((key) => db.put(key, 0)),
  )
  await expectKeys(db, invalid.toSpliced(1, 0, 'é'))
  await expectKeys(await reopen(db, { keyEncoding: 'binary' }), invalid.toSpliced(1, 0, Buffer.from('é')))
})

test('every call refuses what is not a key', async () => {
  const db = await openStore()
  const refusal = failure('INVALID_ARGUMENT')
  for (const key of [
    '\ud800',
    'a\udc00b',
    1,
    null,
    undefined,
    {},
    ['a'],
    Symbol(),
    new Uint16Array(1),
    new ArrayBuffer(1),
  ]) {
    for (const read of ['get', 'getEntry', 'has', 'history']) expect(() => db[read](key)).toThrow(refusal)
    await expect(db.put(key, 1)).rejects.toThrow(refusal)
    await expect(db.delete(key)).rejects.toThrow(refusal)
    await expect(db.getMany(['a', key])).rejects.toThrow(refusal)
    await expect(db.batch([{ type: 'delete', key }])).rejects.toThrow(refusal)
    await expect(db.transaction((tx) => tx.put(key, 1))).rejects.toThrow(refusal)
  }
  expect(db.version).toBe(0)
})

test('a key whose buffer was transferred away is refused', async () => {
  const db = await openStore()
  const key = new Uint8Array(8)
  structuredClone(key, { transfer: [key.buffer] })
  await expect(db.put(key, 1)).rejects.toThrow(failure('INVALID_ARGUMENT'))
  await expect(db.batch([{ type: 'put', key, value: 1 }])).rejects.toThrow(failure('INVALID_ARGUMENT'))
})
