import { EventEmitter } from 'node:events'
import { hasCode, invalidArgument } from '@firkin/base'
import {
  type AdapterOpenOptions,
  type AdapterSite,
  Connection,
  optionsOf,
  type StringKeyStore,
  type Write,
} from '../connection/index.js'
import { Clients } from './clients.js'
import type { Layout } from './layout.js'

const DELETES_A_BATCH = 1024

/** Where an entry is stored now, in the order of reading, and where a write of it goes. */
interface Location {
  found: string[]
  target: string
}

/**
 * A storage adapter for Keyv 4, 5 and 6: `new Keyv(new KeyvFirkin('./cache'))`. Entries expire in the store itself, so
 * they leave the disk without being read again. Before 6, Keyv hides a failed `get`, so that is also emitted as `'error'`.
 */
export class KeyvFirkin extends EventEmitter {
  /** For Keyv, which offers `iterator()` only over the dialects on its own list. No SQLite is involved. */
  readonly opts: Record<string, unknown> = { dialect: 'sqlite' }
  readonly #clients = new Clients()
  readonly #connection: Connection
  #hasWarned = false

  /** A directory is opened as shared on first use, with the options. An open store or sub-store stays the caller's. */
  constructor(where: AdapterSite, options?: AdapterOpenOptions) {
    super()
    this.#connection = new Connection('KeyvFirkin', where, optionsOf(options))
    this.on('newListener', (event) => event === 'error' && this.#clients.onErrorListener())
  }

  /** What `clear` and `iterator` cover. Keyv 4 and 5 set it, by default to `'keyv'`. Under Keyv 6, none means `'keyv'`. */
  get namespace(): string | undefined {
    return this.#clients.namespace
  }

  set namespace(namespace: string | undefined) {
    this.#clients.setNamespace(namespace)
  }

  /**
   * For Keyv 6. It finds no `expires` here, so it passes a `ttl` as earlier versions do, and not a deadline.
   * @internal
   */
  get capabilities(): object {
    return this.#clients.capabilities
  }

  /** The value, or `undefined`. Costs one read on this thread if the cache misses. */
  async get<Value>(key: string): Promise<Value | undefined> {
    try {
      return await this.#withKeys(
        [key],
        (store, [{ found, target }]) => store.get(found[0] ?? target) as Value,
      )
    } catch (error) {
      if (!this.#clients.isKeyv6 && this.listenerCount('error') > 0) this.emit('error', error)
      throw error
    }
  }

  /** The values, in the order of the keys. Disk reads happen off the event loop. */
  getMany<Value>(keys: string[]): Promise<(Value | undefined)[]> {
    return this.#withKeys(keys, (store, locations) =>
      store.getMany(locations.map(({ found, target }) => found[0] ?? target)),
    ) as Promise<(Value | undefined)[]>
  }

  /** Whether the key is present. */
  async has(key: string): Promise<boolean> {
    return (await this.hasMany([key]))[0]
  }

  /** Whether each key is present. */
  async hasMany(keys: string[]): Promise<boolean[]> {
    return this.#withKeys(keys, (_, locations) => locations.map(({ found }) => found.length > 0))
  }

  /** Stores a value for `ttl` milliseconds; by default, or with `0`, for good. */
  async set(key: string, value: unknown, ttl?: number): Promise<boolean> {
    await this.setMany([{ key, value, ttl }])
    return true
  }

  /** Stores all the entries or none, also across a crash. */
  async setMany(entries: { key: string; value: unknown; ttl?: number }[]): Promise<void> {
    const keys = entries.map(({ key }) => key)
    // To Keyv, a `ttl` that is 0 or no finite number never runs out.
    const puts = entries.map(({ value, ttl }) => ({ value, ttl: (Number.isFinite(ttl) && ttl) || undefined }))
    await this.#withKeys(
      keys,
      (store, locations) =>
        store.write(
          locations.flatMap(({ found, target }, index): Write[] => [
            ...found.filter((key) => key !== target).map((key) => ({ key })),
            { key: target, ...puts[index] },
          ]),
        ),
      puts.map(({ value }) => value),
    )
    // Keyv's type for adapters says `void`, yet it hands this result to its own caller as a `boolean[]`.
    return keys.map(() => true) as unknown as void
  }

  /** Resolves to whether the key was there. */
  async delete(key: string): Promise<boolean> {
    return this.#withKeys([key], async (store, [location]) =>
      (await Promise.all(keysToDelete(location).map((stored) => store.delete(stored)))).includes(true),
    )
  }

  /** Deletes the keys in one batch, and resolves to whether they were all there. Keyv 6 is told for each. */
  async deleteMany(keys: string[]): Promise<boolean> {
    const { isKeyv6 } = this.#clients
    const deleted = await this.#withKeys(isKeyv6 ? keys : [...new Set(keys)], (store, locations) =>
      store.transaction((tx) =>
        locations.map((location) => keysToDelete(location).filter((key) => tx.delete(key)).length > 0),
      ),
    )
    return isKeyv6 ? (deleted as unknown as boolean) : deleted.every(Boolean)
  }

  /** Deletes the namespace's entries, a slice at a time. */
  async clear(): Promise<void> {
    return this.#warnOfMistake(() => {
      const layout = this.#clients.onlyLayout()
      return this.#connection.use(async (store) => {
        await store.clear(layout.prefix)
        await clearLegacyEntries(store, layout)
      })
    })
  }

  /** `[key, value]` for a namespace, by default the adapter's. Reads off the event loop. */
  get iterator(): <Value>(namespace?: string) => AsyncGenerator<[string, Awaited<Value>], void> {
    // Keyv 4 and 5 read this property once, as they take the adapter, so each has a function of its own.
    const client = this.#clients.count
    return (namespace = this.namespace) => this.#entries(namespace, client)
  }

  /** Waits for this adapter's calls, ends its use, and closes the store if the adapter opened it. Twice is fine. */
  disconnect(): Promise<void> {
    return this.#connection.close()
  }

  async *#entries<Value>(
    namespace: string | undefined,
    client: number,
  ): AsyncGenerator<[string, Awaited<Value>], void> {
    // Every Keyv asks for the namespace of the last one that took the adapter.
    const layout =
      client === this.#clients.count ? this.#clients.layoutOf(namespace) : this.#clients.onlyLayout()
    const store = await this.#connection.use((store) => store)
    // A write during the loop moves a legacy entry, which must not then come a second time.
    const legacyKeys = new Set<string>()
    for await (const [stored, value] of store.entries(layout.legacyPrefix)) {
      if (layout.ownerOf(stored, value) === 'other') continue
      const key = layout.keyvKeyOf(stored.slice(layout.legacyPrefix.length))
      legacyKeys.add(key)
      yield [key, value as Awaited<Value>]
    }
    for await (const [stored, value] of store.entries(layout.prefix)) {
      const key = layout.keyvKeyOf(stored.slice(layout.prefix.length))
      if (!legacyKeys.has(key)) yield [key, value as Awaited<Value>]
    }
  }

  /** The keys are in the namespace as it is at the call, even if the store opens later. A write gives its `values`. */
  #withKeys<T>(
    keys: string[],
    call: (store: StringKeyStore, locations: Location[]) => T | Promise<T>,
    values: unknown[] = [],
  ): Promise<T> {
    return this.#warnOfMistake(() => {
      const asked = keys.map((key) => ({ key, layout: this.#clients.layoutFor(key) }))
      values.forEach((value, index) => asked[index].layout.noteWrite(value))
      return this.#connection.use((store) =>
        call(
          store,
          asked.map(({ key, layout }) => locate(store, layout, key)),
        ),
      )
    })
  }

  /** Keyv 5 drops an error that nobody listens for, so a cache that is set up wrongly would just seem empty. */
  async #warnOfMistake<T>(call: () => Promise<T>): Promise<T> {
    try {
      return await call()
    } catch (error) {
      if (hasCode(error, 'FIRKIN_INVALID_ARGUMENT') && !this.#clients.isKeyv6 && !this.#hasWarned) {
        this.#hasWarned = true
        process.emitWarning(error)
      }
      throw error
    }
  }
}

/** Every write removes the legacy entry, so one that is there is the newest. */
function locate(store: StringKeyStore, layout: Layout, keyvKey: string): Location {
  const { current, legacy } = layout.keysOf(keyvKey)
  const found = legacy.filter((key) => store.has(key) && layout.ownerOf(key, store.get(key)) !== 'other')
  return { found: [...found, ...current.filter((key) => store.has(key))], target: current[0] }
}

/** The target too, since another process may write it before the delete arrives. */
function keysToDelete({ found, target }: Location): string[] {
  return found.includes(target) ? found : [...found, target]
}

async function clearLegacyEntries(store: StringKeyStore, layout: Layout): Promise<void> {
  const deletes: Write[] = []
  let doubtful = 0
  for await (const [key, value] of store.entries(layout.legacyPrefix)) {
    const owner = layout.ownerOf(key, value)
    if (owner === 'doubtful') doubtful++
    if (owner === 'keyv' && deletes.push({ key }) === DELETES_A_BATCH) await store.write(deletes.splice(0))
  }
  if (deletes.length > 0) await store.write(deletes)
  if (doubtful === 0) return
  throw invalidArgument(
    `clear() left ${doubtful} of the keys outside the sub-store "keyv", because they may be this Keyv's entries from ` +
      "Firkin 0.1, or someone else's data. If they are this Keyv's, delete them by key. If not, give the adapter a sub-store.",
  )
}
