import { describe, invalidArgument } from '@firkin/base'
import type { WriteOptions } from '@firkin/core'
import type { Driver, StorageValue } from 'unstorage'
import {
  type AdapterOptions,
  type AdapterSite,
  Connection,
  optionsOf,
  type Write,
} from '../connection/index.js'
import { bytesOf, isChunks, joinChunks } from './raw.js'
import { watch } from './watch.js'

/** The options of the driver. */
export interface FirkinDriverOptions extends AdapterOptions {
  /** A directory is opened as shared on first use, with the options. An open store or sub-store stays the caller's. */
  base: AdapterSite
  /** How many seconds, as everywhere in unstorage, an item is kept unless it has its own `ttl`. Default for good. */
  ttl?: number
}

/** unstorage passes on whatever options a call was given, also those meant for other drivers. */
type CallOptions = { ttl?: unknown; sync?: boolean } | undefined

/** A driver for unstorage, and so for Nitro and Nuxt. `dispose` closes the store if the driver opened it. */
export function firkinDriver(options: FirkinDriverOptions): Driver<FirkinDriverOptions, never> {
  const given = optionsOf(options)
  const { base, name = 'unstorage', ttl, ...forOpen } = given
  // Nitro passes its whole entry, with the driver's own name.
  delete (forOpen as { driver?: unknown }).driver
  const defaultTtl = millisecondsOf(ttl)
  if (defaultTtl !== undefined && defaultTtl < 0)
    throw invalidArgument(`The driver's "ttl" must be a number of seconds, 0 or more, not ${describe(ttl)}.`)
  const connection = new Connection('driver for unstorage', base, forOpen, name)
  const watches = new AbortController()

  const putOf = (key: string, value: unknown, call: CallOptions): Write => ({
    key,
    value,
    ttl: millisecondsOf(call?.ttl) ?? defaultTtl,
  })
  const write = (writes: Write[], call: CallOptions): Promise<void> =>
    connection.use((store) => store.write(writes, syncOf(call)))

  return {
    name: 'firkin',
    flags: { ttl: true },
    // Anyone who inspects the storage sees these.
    options: { ...(given as FirkinDriverOptions), encryptionKey: undefined },
    hasItem: (key) => connection.use((store) => store.has(key)),
    getItem: (key) => connection.use((store) => asItem(store.get(key))),
    getItemRaw: (key) =>
      connection.use((store) => {
        const value = store.get(key) ?? null
        return bytesOf(value) ?? value
      }),
    async getItems(items) {
      const keys = items.map(({ key }) => key)
      const values = await connection.use((store) => store.getMany(keys))
      return keys.map((key, index) => ({ key, value: asItem(values[index]) }))
    },
    setItem: async (key, value, call) => write([putOf(key, value, call)], call),
    async setItemRaw(key, value: unknown, call) {
      const raw = isChunks(value) ? await joinChunks(value) : (bytesOf(value) ?? value)
      return write([putOf(key, raw, call)], call)
    },
    async setItems(items, common) {
      const puts = items.map(({ key, value, options }) => putOf(key, value, { ...common, ...options }))
      return write(puts, common)
    },
    removeItem: (key, call) => write([{ key }], call),
    getMeta: (key) =>
      connection.use((store) => {
        const entry = store.getEntry(key)
        if (!entry) return null
        const { timestamp, expiresAt } = entry
        return {
          mtime: new Date(timestamp),
          ...(expiresAt && { ttl: Math.ceil((expiresAt - Date.now()) / 1000) }),
        }
      }),
    getKeys: (prefix) =>
      connection.use(async (store) => {
        const keys: string[] = []
        for await (const key of store.keys(prefix)) keys.push(key)
        return keys
      }),
    clear: (prefix) => connection.use((store) => store.clear(prefix)),
    watch: (callback) => connection.use((store) => watch(store, callback, watches.signal)),
    dispose() {
      watches.abort()
      return connection.close()
    },
  }
}

/** unstorage parses text, so an item that was stored raw is read as text, as it is from a file. */
function asItem(value: unknown): StorageValue {
  return Buffer.isBuffer(value) ? value.toString() : (value ?? null)
}

function syncOf(call: CallOptions): WriteOptions | undefined {
  return call?.sync === undefined ? undefined : { sync: call.sync }
}

/**
 * unstorage does not check a `ttl`, so one may be text from a header or the environment, or `false` or `NaN` for none.
 * 0 means for good, and a negative one has run out.
 */
function millisecondsOf(ttl: unknown): number | undefined {
  if (!ttl && ttl !== 0) return undefined
  const seconds = ['number', 'string', 'bigint'].includes(typeof ttl) ? Number(ttl) : NaN
  if (!Number.isNaN(seconds)) return 1000 * seconds || Infinity
  throw invalidArgument(`The option "ttl" must be a number of seconds, not ${describe(ttl)}.`)
}
