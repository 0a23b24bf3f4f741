import { EventEmitter } from 'node:events'
import { type BatchOperation, FirkinError, type Store } from '@firkin/core'
import { isStore } from '@firkin/core/internal'
import { checkedPath } from '@firkin/record'
import { keyvKey, Namespaces, rangeOf } from './namespaces.js'
import { SharedStore } from './shared-store.js'

const UNSUPPORTED_KEYV =
  'firkin/keyv needs Keyv 4 or 5. A later Keyv does not find the entries that those wrote, and its clear() empties ' +
  'the whole store unless it has a namespace. Run "npm install keyv@5".'
let hasWarnedOfVersion = false

/**
 * A Keyv storage adapter: `new Keyv(new KeyvFirkin('./cache'))`. Entries expire in the store itself, so they leave
 * the disk without being read again. Keyv hides a failed `get`, so that one is also emitted as `'error'`.
 */
export class KeyvFirkin extends EventEmitter {
  /** For Keyv, which offers `iterator()` only over the dialects on its own list. No SQLite is involved. */
  readonly opts: Record<string, unknown> = { dialect: 'sqlite' }
  readonly #namespaces = new Namespaces()
  readonly #source: Pick<SharedStore, 'store' | 'leave'>
  #disconnected: Promise<void> | undefined

  /**
   * A directory is opened with the default options on first use, and shared by this thread's adapters that name it.
   * For other options pass an open store, which stays the caller's to close.
   */
  constructor(directoryOrStore: string | URL | Store) {
    super()
    if (isStore(directoryOrStore)) {
      const opened = Promise.resolve(directoryOrStore as Store)
      this.#source = { store: () => opened, leave: () => Promise.resolve() }
    } else {
      this.#source = SharedStore.join(checkedPath(directoryOrStore, 'directory of a KeyvFirkin'))
    }
  }

  /** What `clear` and `iterator` cover. Keyv sets it, by default to `'keyv'`; without one, they cover the store. */
  get namespace(): string | undefined {
    return this.#namespaces.current
  }

  set namespace(namespace: string | undefined) {
    this.#namespaces.enter(namespace)
  }

  /**
   * Only Keyv 6 and later look for this. The version that is installed says nothing: it may be another package's.
   * @internal
   */
  get capabilities(): undefined {
    if (!hasWarnedOfVersion) process.emitWarning(UNSUPPORTED_KEYV, 'FirkinWarning')
    hasWarnedOfVersion = true
    return undefined
  }

  /** The value, or `undefined`. Costs one read on this thread if the cache misses. */
  async get<Value>(key: string): Promise<Value | undefined> {
    try {
      const stored = this.#storeKey(key)
      return (await this.#store()).get(stored) as Value | undefined
    } catch (error) {
      if (this.listenerCount('error') > 0) this.emit('error', error)
      throw error
    }
  }

  /** The values, in the order of the keys. Disk reads happen off the event loop. */
  async getMany<Value>(keys: string[]): Promise<(Value | undefined)[]> {
    const stored = keys.map(this.#storeKey)
    return (await this.#store()).getMany(stored) as Promise<(Value | undefined)[]>
  }

  /** Whether the key is present. From memory. */
  async has(key: string): Promise<boolean> {
    return (await this.hasMany([key]))[0]
  }

  /** Whether each key is present. From memory. */
  async hasMany(keys: string[]): Promise<boolean[]> {
    const stored = keys.map(this.#storeKey)
    const store = await this.#store()
    return stored.map((key) => store.has(key))
  }

  /** Stores a value for `ttl` milliseconds; by default, or with `0`, for good. Reads nothing. */
  async set(key: string, value: unknown, ttl?: number): Promise<boolean> {
    const write = this.#writeOf({ key, value, ttl })
    const store = await this.#store()
    await (write.type === 'put' ? store.put(write.key, value, { ttl: write.ttl }) : store.delete(write.key))
    return true
  }

  /** Stores all the entries or none, also across a crash. */
  async setMany(entries: { key: string; value: unknown; ttl?: number }[]): Promise<void> {
    const writes = entries.map((entry) => this.#writeOf(entry))
    await (await this.#store()).batch(writes)
    // Keyv's type for adapters says `void`, yet it hands this result to its own caller as a `boolean[]`.
    return writes.map(() => true) as unknown as void
  }

  /** Resolves to whether the key was there. Reads nothing. */
  async delete(key: string): Promise<boolean> {
    const stored = this.#storeKey(key)
    return (await this.#store()).delete(stored)
  }

  /** Deletes the keys in one batch, and resolves to whether they were all there. */
  async deleteMany(keys: string[]): Promise<boolean> {
    const stored = [...new Set(keys.map(this.#storeKey))]
    return (await this.#store()).transaction((tx) => stored.map((key) => tx.delete(key)).every(Boolean))
  }

  /** Deletes the namespace's entries, a slice at a time. The first `clear` or `iterator` sorts the store's keys. */
  async clear(): Promise<void> {
    const range = rangeOf(this.namespace)
    return (await this.#store()).clear(range)
  }

  /** `[key, value]` for a namespace, by default the adapter's, as of the first read. Reads off the event loop. */
  async *iterator<Value>(
    namespace: string | undefined = this.namespace,
  ): AsyncGenerator<[string, Awaited<Value>], void> {
    for await (const [key, value] of (await this.#store()).entries(rangeOf(namespace))) {
      yield [keyvKey(key.toString(), namespace), value as Awaited<Value>]
    }
  }

  /** Ends this adapter's use. The last one on a directory closes its store. Twice is fine. */
  disconnect(): Promise<void> {
    return (this.#disconnected ??= this.#source.leave())
  }

  readonly #storeKey = (key: string): string => this.#namespaces.storeKey(key)

  #store(): Promise<Store> {
    if (this.#disconnected) {
      throw new FirkinError('FIRKIN_CLOSED', 'This KeyvFirkin is disconnected. Make a new one.')
    }
    return this.#source.store()
  }

  /** Keyv passes on any `ttl`. To it, a negative one has run out, and one that is no finite number never will. */
  #writeOf({ key, value, ttl = 0 }: { key: string; value: unknown; ttl?: number }): BatchOperation {
    const lifetime = Number.isFinite(ttl) ? ttl : 0
    if (lifetime < 0) return { type: 'delete', key: this.#storeKey(key) }
    return { type: 'put', key: this.#storeKey(key), value, ttl: lifetime || undefined }
  }
}
