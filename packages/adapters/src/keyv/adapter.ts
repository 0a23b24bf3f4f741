import { EventEmitter } from 'node:events'
import type { BatchOperation, KeyInput } from '@firkin/core'
import { invalidArgument } from '@firkin/record'
import { Backing, optionsOf } from '../backing/backing.js'
import type { AdapterOpenOptions, AdapterSite } from '../backing/options.js'
import type { Shelf } from '../backing/shelf.js'
import { BareKeys, type Layout, Namespaces } from './namespaces.js'

/** A key of Keyv's, as the namespace was at the call. */
interface Place {
  key: string
  former: string | undefined
}

/**
 * A storage adapter for Keyv 4, 5 and 6: `new Keyv(new KeyvFirkin('./cache'))`. Entries expire in the store itself, so
 * they leave the disk without being read again. Before 6, Keyv hides a failed `get`, so that is also emitted as `'error'`.
 */
export class KeyvFirkin extends EventEmitter {
  /** For Keyv, which offers `iterator()` only over the dialects on its own list. No SQLite is involved. */
  readonly opts: Record<string, unknown> = { dialect: 'sqlite' }
  readonly #namespaces = new Namespaces()
  readonly #backing: Backing
  #layout: Layout = this.#namespaces

  /** A directory is opened as shared on first use, with the options. An open store or sub-store stays the caller's. */
  constructor(where: AdapterSite, options?: AdapterOpenOptions) {
    super()
    this.#backing = new Backing('KeyvFirkin', where, optionsOf(options))
  }

  /**
   * What `clear` and `iterator` cover. Keyv 4 and 5 set it, by default to `'keyv'`; without one, they cover the store.
   * Under Keyv 6, none means `'keyv'`.
   */
  get namespace(): string | undefined {
    return this.#namespaces.current
  }

  set namespace(namespace: string | undefined) {
    this.#namespaces.enter(namespace)
  }

  /**
   * Only Keyv 6 and later look for this, as they take the adapter. The version that is installed says nothing: it may be
   * another package's. Finding none, they go on passing a `ttl` and not a deadline.
   * @internal
   */
  get capabilities(): undefined {
    this.#layout = new BareKeys(this.#namespaces)
    return undefined
  }

  /** The value, or `undefined`. Costs one read on this thread if the cache misses. */
  async get<Value>(key: string): Promise<Value | undefined> {
    try {
      const place = this.#placeOf(key)
      const shelf = await this.#backing.shelf()
      return shelf.get(whereIs(shelf, place)) as Value | undefined
    } catch (error) {
      if (!this.#isKeyv6 && this.listenerCount('error') > 0) this.emit('error', error)
      throw error
    }
  }

  /** The values, in the order of the keys. Disk reads happen off the event loop. */
  async getMany<Value>(keys: string[]): Promise<(Value | undefined)[]> {
    const places = keys.map(this.#placeOf)
    const shelf = await this.#backing.shelf()
    return shelf.getMany(places.map((place) => whereIs(shelf, place))) as Promise<(Value | undefined)[]>
  }

  /** Whether the key is present. From memory. */
  async has(key: string): Promise<boolean> {
    return (await this.hasMany([key]))[0]
  }

  /** Whether each key is present. From memory. */
  async hasMany(keys: string[]): Promise<boolean[]> {
    const places = keys.map(this.#placeOf)
    const shelf = await this.#backing.shelf()
    return places.map((place) => shelf.db.has(shelf.key(whereIs(shelf, place))))
  }

  /** Stores a value for `ttl` milliseconds; by default, or with `0`, for good. Reads nothing. */
  async set(key: string, value: unknown, ttl?: number): Promise<boolean> {
    const place = this.#placeOf(key)
    const shelf = await this.#backing.shelf()
    const writes = writesOf(shelf, place, value, ttl)
    const [first] = writes
    if (writes.length === 1 && first.type === 'put')
      await shelf.db.put(first.key, first.value, { ttl: first.ttl })
    else await shelf.db.batch(writes)
    return true
  }

  /** Stores all the entries or none, also across a crash. */
  async setMany(entries: { key: string; value: unknown; ttl?: number }[]): Promise<void> {
    const placed = entries.map(({ key, value, ttl }) => ({ place: this.#placeOf(key), value, ttl }))
    const shelf = await this.#backing.shelf()
    await shelf.db.batch(placed.flatMap(({ place, value, ttl }) => writesOf(shelf, place, value, ttl)))
    // Keyv's type for adapters says `void`, yet it hands this result to its own caller as a `boolean[]`.
    return placed.map(() => true) as unknown as void
  }

  /** Resolves to whether the key was there. Reads nothing. */
  async delete(key: string): Promise<boolean> {
    const place = this.#placeOf(key)
    const shelf = await this.#backing.shelf()
    return (await Promise.all(keysAt(shelf, place).map((stored) => shelf.db.delete(stored)))).includes(true)
  }

  /** Deletes the keys in one batch, and resolves to whether they were all there. Keyv 6 is told for each. */
  async deleteMany(keys: string[]): Promise<boolean> {
    const places = (this.#isKeyv6 ? keys : [...new Set(keys)]).map(this.#placeOf)
    const shelf = await this.#backing.shelf()
    const found = await shelf.transaction((tx) =>
      places.map((place) => keysAt(shelf, place).filter((stored) => tx.delete(stored)).length > 0),
    )
    return this.#isKeyv6 ? (found as unknown as boolean) : found.every(Boolean)
  }

  /** Deletes the namespace's entries, a slice at a time. The first `clear` or `iterator` sorts the store's keys. */
  async clear(): Promise<void> {
    const prefix = this.#layout.prefixOf(this.namespace)
    if (!prefix && this.#isKeyv6)
      throw invalidArgument(
        "With the namespace '', Keyv's entries cannot be told from others. Clear the store itself.",
      )
    return (await this.#backing.shelf()).db.clear({ prefix })
  }

  /** `[key, value]` for a namespace, by default the adapter's, as of the first read. Reads off the event loop. */
  async *iterator<Value>(
    namespace: string | undefined = this.namespace,
  ): AsyncGenerator<[string, Awaited<Value>], void> {
    const layout = this.#layout
    for await (const [key, value] of (await this.#backing.shelf()).entries(layout.prefixOf(namespace))) {
      yield [layout.keyvKey(key, namespace), value as Awaited<Value>]
    }
  }

  /** Ends this adapter's use, and closes the store if the adapter opened it. Twice is fine. */
  disconnect(): Promise<void> {
    return this.#backing.close()
  }

  get #isKeyv6(): boolean {
    return this.#layout !== this.#namespaces
  }

  readonly #placeOf = (key: string): Place => ({
    key: this.#layout.storeKey(key),
    former: this.#layout.formerKey(key),
  })
}

function whereIs({ db, key: stored }: Shelf, { key, former }: Place): string {
  return former !== undefined && db.has(stored(former)) && !db.has(stored(key)) ? former : key
}

/** Those that a write must see to, or an older entry would show again. */
function keysAt({ db, key: stored }: Shelf, { key, former }: Place): KeyInput[] {
  return former !== undefined && db.has(stored(former)) ? [stored(key), stored(former)] : [stored(key)]
}

/** Keyv passes on any `ttl`. To it, a negative one has run out, and one that is no finite number never will. */
function writesOf(shelf: Shelf, place: Place, value: unknown, ttl = 0): BatchOperation[] {
  const lifetime = Number.isFinite(ttl) ? ttl : 0
  return keysAt(shelf, place).map((key, index) =>
    index > 0 || lifetime < 0
      ? { type: 'delete', key }
      : { type: 'put', key, value: shelf.wrap(place.key, value), ttl: lifetime || undefined },
  )
}
