import type { BatchOperation } from '@firkin/core'
import { describe, invalidArgument } from '@firkin/record'
import type { Driver, StorageValue } from 'unstorage'
import { Backing, optionsOf } from '../backing/backing.js'
import type { AdapterOptions, AdapterSite } from '../backing/options.js'
import type { Shelf } from '../backing/shelf.js'
import { watch } from './watch.js'

/** The options of the driver. */
export interface FirkinDriverOptions extends AdapterOptions {
  /** A directory is opened as shared on first use, with the options. An open store or sub-store stays the caller's. */
  base: AdapterSite
  /** How many seconds, as everywhere in unstorage, an item is kept unless it has its own `ttl`. Default for good. */
  ttl?: number
}

type ItemOptions = { ttl?: unknown } | undefined

/** A driver for unstorage, and so for Nitro and Nuxt. `dispose` closes the store if the driver opened it. */
export function firkinDriver(options: FirkinDriverOptions): Driver<FirkinDriverOptions, never> {
  // Nitro passes its whole entry, with the driver's own name.
  const { base, name = 'unstorage', ttl, ...rest } = optionsOf(options)
  const forOpen = Object.fromEntries(Object.entries(rest).filter(([option]) => option !== 'driver'))
  const defaultTtl = millisecondsOf(ttl)
  const backing = new Backing('driver for unstorage', base, forOpen, name)
  const watches = new AbortController()

  const putOf = (
    shelf: Shelf,
    key: string,
    value: unknown,
    item: ItemOptions,
  ): BatchOperation & { type: 'put' } => ({
    type: 'put',
    key: shelf.key(key),
    value: shelf.wrap(key, value instanceof ArrayBuffer ? new Uint8Array(value) : value),
    ttl: millisecondsOf(item?.ttl) ?? defaultTtl,
  })
  const get = async (key: string): Promise<StorageValue> => (await backing.shelf()).get(key) ?? null
  const set = async (key: string, value: unknown, item: ItemOptions): Promise<void> => {
    const shelf = await backing.shelf()
    const put = putOf(shelf, key, value, item)
    await shelf.db.put(put.key, put.value, { ttl: put.ttl })
  }

  return {
    name: 'firkin',
    flags: { ttl: true },
    // Anyone who inspects the storage sees these.
    options: { ...options, encryptionKey: undefined },
    getItem: get,
    getItemRaw: get,
    setItem: set,
    setItemRaw: set,
    async hasItem(key) {
      const shelf = await backing.shelf()
      return shelf.db.has(shelf.key(key))
    },
    async getItems(items) {
      const keys = items.map(({ key }) => key)
      const values = await (await backing.shelf()).getMany(keys)
      return keys.map((key, index) => ({ key, value: values[index] ?? null }))
    },
    async setItems(items, common) {
      const shelf = await backing.shelf()
      await shelf.db.batch(items.map((item) => putOf(shelf, item.key, item.value, item.options ?? common)))
    },
    async removeItem(key) {
      const shelf = await backing.shelf()
      await shelf.db.delete(shelf.key(key))
    },
    async getMeta(key) {
      const shelf = await backing.shelf()
      const entry = shelf.db.getEntry(shelf.key(key))
      if (!entry) return null
      const { timestamp, expiresAt } = entry
      return {
        mtime: new Date(timestamp),
        ...(expiresAt && { ttl: Math.ceil((expiresAt - Date.now()) / 1000) }),
      }
    },
    async getKeys(prefix = '') {
      const shelf = await backing.shelf()
      const keys: (string | undefined)[] = []
      for await (const stored of shelf.db.keys({ prefix: shelf.startOf(prefix) }))
        keys.push(shelf.keyOf(stored, () => shelf.db.get(stored)))
      return keys.filter((key): key is string => key?.startsWith(prefix) === true)
    },
    async clear(prefix) {
      await (await backing.shelf()).db.clear({ prefix })
    },
    async watch(callback) {
      return watch(await backing.shelf(), callback, watches.signal)
    },
    dispose() {
      watches.abort()
      return backing.close()
    },
  }
}

/** To unstorage, 0 means for good. */
function millisecondsOf(seconds: unknown): number | undefined {
  if (seconds === undefined || seconds === null) return undefined
  if (typeof seconds === 'number' && seconds >= 0) return 1000 * seconds || Infinity
  throw invalidArgument(`The option "ttl" must be a number of seconds, 0 or more, not ${describe(seconds)}.`)
}
