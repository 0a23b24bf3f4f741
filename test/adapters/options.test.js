// What every adapter does with the options of `open`, and with keys that the store would refuse.
import { inspect, promisify } from 'node:util'
import { open, verify } from '@firkin/core'
import { createStorage } from 'unstorage'
import { describe, expect, onTestFinished, test } from 'vitest'
import { KeyvFirkin } from '../../packages/adapters/src/keyv/index.ts'
import { FirkinLevel } from '../../packages/adapters/src/level/index.ts'
import { FirkinRateLimitStore } from '../../packages/adapters/src/rate-limit/index.ts'
import { FirkinSessionStore } from '../../packages/adapters/src/session/index.ts'
import firkinDriver from '../../packages/adapters/src/unstorage/index.ts'
import { until } from '../../packages/core/test/stores.js'
import { scratchDirectory } from '../support/scratch.js'

const newKey = () => Buffer.alloc(32, 0xab)
/** As a `Buffer` and as a `Uint8Array`. */
const SHOWN_KEY = /ab ab ab|171,\s+171,\s+171/

/** A handle beside the adapter's, whose figures are the store's. */
async function observe(directory) {
  const db = await open(directory, { shared: true, syncInterval: 2 ** 30 })
  onTestFinished(() => db.close())
  await db.put('first', 1)
  return db
}

describe.each([
  {
    name: 'Keyv',
    make: (directory, options) => new KeyvFirkin(directory, options),
    write: (adapter, key) => adapter.set(key, 'value'),
    has: (adapter, key) => adapter.has(key),
    close: (adapter) => adapter.disconnect(),
  },
  {
    name: 'sessions',
    make: (directory, options) => new FirkinSessionStore(directory, options),
    write: (adapter, key) => promisify(adapter.set).call(adapter, key, {}),
    has: async (adapter, key) => (await promisify(adapter.get).call(adapter, key)) !== null,
    close: (adapter) => adapter.close(),
  },
  {
    name: 'rate limits',
    make: (directory, options) => new FirkinRateLimitStore(directory, options),
    write: (adapter, key) => adapter.increment(key),
    has: async (adapter, key) => (await adapter.get(key)) !== undefined,
    close: (adapter) => adapter.shutdown(),
  },
  {
    name: 'unstorage',
    make: (base, options) => firkinDriver(Object.assign(options ?? {}, { base })),
    write: (driver, key) => createStorage({ driver }).setItem(key, 'value'),
    has: (driver, key) => driver.hasItem(key),
    close: (driver) => driver.dispose(),
  },
  {
    name: 'Level',
    make: (directory, options) => new FirkinLevel(directory, options),
    write: (db, key) => db.open().then(() => db.put(key, 'value')),
    has: (db, key) => db.has(key),
    close: (db) => db.close(),
  },
])('the adapter for $name', ({ make, write, has, close }) => {
  function adapterAt(directory, options) {
    const adapter = make(directory, options)
    onTestFinished(() => close(adapter))
    return adapter
  }
  const reasonOf = (promise) => promise.then(expect.unreachable, (error) => (error.cause ?? error).message)

  test('takes a copy of its key, also from a getter, and does not show it', async () => {
    const [directory, encryptionKey] = [scratchDirectory(), newKey()]
    class Config {
      get encryptionKey() {
        return encryptionKey
      }
    }
    const adapter = make(directory, new Config())
    expect(inspect(adapter, { depth: Infinity, showHidden: true })).not.toMatch(SHOWN_KEY)
    encryptionKey.fill(0)
    await write(adapter, 'key')
    await close(adapter)
    expect(await verify(directory, { encryptionKey: newKey() })).toMatchObject({ ok: true, records: 1 })
  })

  test('creates no store with a key that is undefined', async () => {
    const adapter = adapterAt(scratchDirectory(), { encryptionKey: undefined })
    expect(await reasonOf(write(adapter, 'key'))).toContain('encryptionKey')
  })

  test('puts no cap on a store that has other data', async () => {
    const directory = scratchDirectory()
    await observe(directory)
    const adapter = adapterAt(directory, { shared: true, maxBytes: 2 ** 20 })
    expect(await reasonOf(write(adapter, 'key'))).toContain('maxBytes')
  })

  test.each([
    [{}, 1],
    [{ sync: false }, 0],
  ])('with %o, makes %i sync before a write resolves', async (options, count) => {
    const directory = scratchDirectory()
    const db = await observe(directory)
    const before = db.stats().sync.count
    await write(adapterAt(directory, { shared: true, ...options }), 'key')
    expect(db.stats().sync.count - before).toBe(count)
  })

  test("takes a key that looks like a sub-store's, and a reader follows", async () => {
    const directory = scratchDirectory()
    const writer = adapterAt(directory)
    await write(writer, 'first')
    const reader = adapterAt(directory, { readOnly: true })
    expect(await has(reader, '!name!key')).toBe(false)
    await write(writer, '!name!key')
    await until(() => has(reader, '!name!key'))
  })
})

test("a call's own sync option counts, in Level and in unstorage", async () => {
  const directory = scratchDirectory()
  const db = await observe(directory)
  const level = new FirkinLevel(directory, { shared: true })
  const storage = createStorage({ driver: firkinDriver({ base: directory }) })
  onTestFinished(() => Promise.all([level.close(), storage.dispose()]))
  await level.open()
  const writes = [
    (options) => level.sublevel('sub').put('key', 'value', options),
    (options) => level.del('!sub!key', options),
    (options) => level.batch([{ type: 'put', key: '!sub!other', value: 'value' }], options),
    (options) => level.batch().put('!sub!chained', 'value').write(options),
    (options) => storage.setItem('key', 1, options),
    (options) => storage.removeItem('key', options),
    (options) => storage.setItemRaw('key', 'raw', options),
    (options) => storage.setItems([{ key: 'key', value: 1 }], options),
  ]
  for (const options of [{ sync: false }, {}]) {
    const before = db.stats().sync.count
    for (const write of writes) await write(options)
    expect(db.stats().sync.count - before).toBe(options.sync === false ? 0 : writes.length)
  }
})

test("Level's clear refuses a bound that is undefined, and heeds one from a getter", async () => {
  const root = new FirkinLevel(scratchDirectory())
  onTestFinished(() => root.close())
  class Range {
    get gte() {
      return 'b'
    }
  }
  for (const db of [root.sublevel('outer').sublevel('inner'), root.sublevel('sub'), root]) {
    await db.batch(['a', 'b'].map((key) => ({ type: 'put', key, value: key })))
    await expect(db.clear({ lt: undefined })).rejects.toThrow('"lt" is undefined')
    await db.clear(new Range())
    expect(await db.hasMany(['a', 'b'])).toEqual([true, false])
  }
})
