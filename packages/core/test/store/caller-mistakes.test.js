// A slip in a program must not destroy data, switch off a guard, or put a secret into a log.
import { existsSync } from 'node:fs'
import { join } from 'node:path'
import { describe, expect, test } from 'vitest'
import { scratchDirectory } from '../../../../test/support/scratch.js'
import { directoryOf, failure, openStore, reopen, stopClock, until } from '../stores.js'

const isUndefined = (name) => failure('INVALID_ARGUMENT', `"${name}" is undefined`)

/** Options whose only trace is a getter on their class. */
function fromClass(name, value) {
  return new (class {
    get [name]() {
      return value
    }
  })()
}

describe.each([
  ['a store', {}, (db) => db],
  ['a sub-store with a ttl', {}, (db) => db.sub('s', { ttl: 60_000 })],
  ['a shared store', { shared: true, sync: true }, (db) => db],
])('on %s', (_, options, partOf) => {
  async function withOneKey() {
    const db = await openStore(options)
    const part = partOf(db)
    await part.put('key', 'first')
    return { db, part, inTransaction: (body) => db.transaction((tx) => body(part === db ? tx : tx.in(part))) }
  }

  test('a guard that is undefined is refused', async () => {
    const { part, inTransaction } = await withOneKey()
    for (const given of [{ ifVersion: undefined }, fromClass('ifVersion', undefined)]) {
      await expect(part.put('key', 'second', given)).rejects.toThrow(isUndefined('ifVersion'))
      await expect(part.delete('key', given)).rejects.toThrow(isUndefined('ifVersion'))
      await expect(inTransaction((tx) => tx.put('key', 2, given))).rejects.toThrow(isUndefined('ifVersion'))
      await expect(inTransaction((tx) => tx.delete('key', given))).rejects.toThrow(isUndefined('ifVersion'))
    }
    for (const name of ['prefix', 'gt', 'gte', 'lt', 'lte', 'limit'])
      await expect(part.clear({ [name]: undefined })).rejects.toThrow(isUndefined(name))
    expect(part.get('key')).toBe('first')
  })

  test('an option counts wherever it comes from', async () => {
    const { part } = await withOneKey()
    for (const make of [fromClass, (name, value) => Object.create({ [name]: value })]) {
      expect(await part.put('key', 'second', make('ifVersion', 0))).toBe(false)
      await part.clear(make('prefix', 'other'))
      expect(part.count(make('prefix', 'other'))).toBe(0)
      await expect(part.put('key', 2, make('ifversion', 0))).rejects.toThrow('no option "ifversion"')
      const operation = Object.assign(make('ifVersion', 0), { type: 'put', key: 'key', value: 2 })
      await expect(part.batch([operation])).rejects.toThrow('no option "ifVersion"')
    }
    expect(part.get('key')).toBe('first')
  })

  test('a range that was not awaited clears nothing', async () => {
    const { part } = await withOneKey()
    await expect(part.clear(Promise.resolve({ prefix: 'other' }))).rejects.toThrow('not a Promise')
    expect(part.count()).toBe(1)
  })

  test('no text key writes into a sub-store, and bytes name any key', async () => {
    const { part, inTransaction } = await withOneKey()
    const key = '!session!id'
    await part.sub('session').put('id', 1)
    for (const write of [
      part.put(key, 2),
      part.increment(key),
      part.touch(key, Infinity),
      part.batch([{ type: 'put', key, value: 2 }]),
      inTransaction((tx) => tx.put(key, 2)),
    ])
      await expect(write).rejects.toThrow(failure('INVALID_ARGUMENT', "keyEncoding: 'binary'"))
    expect(part.get(key)).toBe(1)
    for (const harmless of ['!', '!!', '!!a!', '!session', 'a!b!']) await part.put(harmless, 0)
    await part.put(Buffer.from(key), 3)
    expect([part.sub('session').get('id'), await part.delete(key)]).toEqual([3, true])
  })
})

test('an option is read once, so a getter cannot pass the check with one value and act with another', async () => {
  const db = await openStore()
  await db.put('key', 'first')
  const versions = [0, undefined, undefined]
  const options = Object.defineProperty({}, 'ifVersion', { enumerable: true, get: () => versions.shift() })
  expect(await db.put('key', 'second', options)).toBe(false)
})

test('a key that failed to load creates no store, and null asks for a plain one', async () => {
  const directory = join(scratchDirectory(), 'store')
  for (const shared of [false, true])
    await expect(openStore({ shared, encryptionKey: undefined }, directory)).rejects.toThrow(
      isUndefined('encryptionKey'),
    )
  expect(existsSync(directory)).toBe(false)
  const db = await reopen(await openStore({ encryptionKey: null }, directory), { encryptionKey: undefined })
  await expect(db.backup(scratchDirectory(), { encryptionKey: undefined })).rejects.toThrow(
    isUndefined('encryptionKey'),
  )
})

test('a moment that is undefined does not stand for the present', async () => {
  const db = await openStore({ history: true })
  for (const name of ['atVersion', 'atTime']) {
    const refusal = failure('INVALID_ARGUMENT', name)
    expect(() => db.snapshot({ [name]: undefined })).toThrow(refusal)
    await expect(db.backup(scratchDirectory(), { [name]: undefined })).rejects.toThrow(refusal)
  }
})

test('a message quotes 12 bytes of a key at most, and nothing of a value', async () => {
  const db = await openStore()
  const key = 'twelve bytesSECRET'
  await db.put(key, 987_654_321)
  await db.put(key, 987_654_321)
  const calls = [
    () => db.put(key, undefined),
    () => db.put(Buffer.from(key), undefined),
    () => db.put('é'.repeat(6) + 'SECRET', undefined),
    () => db.put(key.padEnd(5000), 1),
    () => db.put(`${key}\ud800`, 1),
    () => db.put(`!${key}!`, 1),
    () => db.put(987_654_321, 1),
    () => db.put('key', 1, 'SECRET'),
    () => db.put('key', new Map([['SECRET', /x/]])),
    () => db.put('key', { 'SECRET@example.com': /x/ }),
    () => db.put('key', { tok_SECRET5f1c: /x/ }),
    () =>
      db.put('key', {
        get field() {
          throw new Error('SECRET')
        },
      }),
    () => db.increment(key, Number.MAX_SAFE_INTEGER),
    () => db.getMany(key),
    () => db.batch(key),
    () => db.sub('s', { keyEncoding: 'tuple' }).put(key, 1),
    async () => db.get(key, { atVersion: 1 }),
  ]
  const secrets = new RegExp(`SECRET|987654321|${Buffer.from('S').toString('hex')}45`)
  for (const call of calls) {
    const error = await call().catch((refusal) => refusal)
    expect(error).toEqual(
      expect.objectContaining({ name: 'FirkinError', message: expect.not.stringMatching(secrets) }),
    )
  }
})

test('keys that expired while the store was closed are not counted when it opens', async () => {
  const clock = stopClock()
  let db = await openStore()
  await Promise.all([db.put('seat:1', 1, { ttl: 500 }), db.put('seat:2', 1)])
  await db.close()
  clock.now += 1500
  const reader = await openStore({ readOnly: true }, directoryOf(db))
  db = await reopen(db)
  for (const store of [reader, db]) expect([store.count({ prefix: 'seat:' }), store.size]).toEqual([1, 1])
})

test('a reader follows its writer unless it is told not to', async () => {
  const db = await openStore()
  await db.put('session', 'valid')
  const follower = await openStore({ readOnly: true }, directoryOf(db))
  const still = await openStore({ readOnly: true, follow: false }, directoryOf(db))
  await db.delete('session')
  await until(() => !follower.has('session'))
  expect(still.get('session')).toBe('valid')
})
