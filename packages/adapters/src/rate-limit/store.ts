import { createHash } from 'node:crypto'
import { hasCode, invalidArgument } from '@firkin/base'
import { checkSubStoreName } from '@firkin/core/internal'
import {
  type AdapterOptions,
  type AdapterSite,
  Connection,
  optionsOf,
  type StringKeyStore,
} from '../connection/index.js'

/** The default of express-rate-limit. */
const DEFAULT_WINDOW_MS = 60_000
const DEFAULT_NAME = 'rate-limit'

/** This thread's unnamed limiters whose limit is a function, until they shut down. */
const closures = new Map<FirkinRateLimitStore, { group: string; limit: unknown; place: number }>()

/**
 * A store for express-rate-limit. A client's window starts with its first hit, and is a counter that expires with it.
 * Limiters share their counters if they have the same `name`, or have none and the same window and limit.
 */
export class FirkinRateLimitStore {
  /** For express-rate-limit: other processes see these counters. */
  readonly localKeys: boolean = false
  readonly #connection: Connection
  readonly #name: string | undefined
  #windowMs = DEFAULT_WINDOW_MS
  /** The limit and the window as text, once `init` has given them. */
  #policy: string | undefined
  #hasTwoPolicies = false
  #subStores: StringKeyStore[] | undefined

  /** A directory is opened as shared on first use, with the options. An open store or sub-store stays the caller's. */
  constructor(where: AdapterSite, options?: AdapterOptions) {
    const { name, ...forOpen } = optionsOf(options)
    if (name !== undefined) checkSubStoreName(name)
    this.#name = name
    this.#connection = new Connection('FirkinRateLimitStore', where, forOpen)
  }

  /** For express-rate-limit, which warns when one request is counted twice under the same prefix. */
  get prefix(): string {
    return this.#connection.id + this.#subStoreNames[0]
  }

  /** For express-rate-limit, which passes its options. */
  init({ windowMs, limit }: { windowMs: number; limit?: unknown }): void {
    let policy = `${describeLimit(limit)}/${windowMs}`
    if (typeof limit === 'function' && this.#name === undefined) policy += `/${this.#placeOf(limit, policy)}`
    this.#policy ??= policy
    if (policy !== this.#policy) this.#hasTwoPolicies = true
    this.#requireOnePolicy()
    this.#windowMs = windowMs
    this.#subStores = undefined
  }

  /** The client's hits in its current window, or `undefined`. */
  get(key: string): Promise<{ totalHits: number; resetTime: Date } | undefined> {
    return this.#withCounter(key, (store, client) => {
      const entry = store.getEntry(client)
      return entry && { totalHits: entry.value as number, resetTime: resetTimeOf(entry) }
    })
  }

  /** Counts a hit, atomically over all processes. */
  increment(key: string): Promise<{ totalHits: number; resetTime: Date }> {
    return this.#withCounter(key, async (store, client) => {
      const totalHits = await store.increment(client, this.#windowMs)
      try {
        return { totalHits, resetTime: resetTimeOf(store.getEntry(client)) }
      } catch (error) {
        // The caller's store began to close during the write, and refuses the read.
        if (!hasCode(error, 'FIRKIN_CLOSED')) throw error
        return { totalHits, resetTime: new Date(Date.now() + this.#windowMs) }
      }
    })
  }

  /** Takes a hit back. It never goes below 0, and starts no window. */
  decrement(key: string): Promise<void> {
    return this.#withCounter(key, (store, client) => store.decrement(client))
  }

  /** Ends the client's window. */
  async resetKey(key: string): Promise<void> {
    await this.#withSubStores((stores) => Promise.all(stores.map((store) => store.delete(String(key)))))
  }

  /** Ends every window of this limiter. */
  async resetAll(): Promise<void> {
    await this.#withSubStores((stores) => Promise.all(stores.map((store) => store.clear())))
  }

  /** Waits for this adapter's calls, ends its use, and closes the store if the adapter opened it. Twice is fine. */
  shutdown(): Promise<void> {
    closures.delete(this)
    return this.#connection.close()
  }

  /**
   * New windows start in the first sub-store. Firkin 0.1 kept all unnamed limiters' counters in the second, and a window
   * that began there ends there.
   */
  get #subStoreNames(): string[] {
    if (this.#name !== undefined) return [this.#name]
    return this.#policy === undefined ? [DEFAULT_NAME] : [`${DEFAULT_NAME}:${this.#policy}`, DEFAULT_NAME]
  }

  /** Closures with one source may give different limits, so they are numbered in the order in which a service makes them. */
  #placeOf(limit: unknown, policy: string): number {
    const group = this.#connection.id + policy
    const alike = [...closures.values()].filter((other) => other.group === group)
    const place =
      alike.find((other) => other.limit === limit)?.place ??
      (alike.length && 1 + Math.max(...alike.map((other) => other.place)))
    closures.set(this, { group, limit, place })
    return place
  }

  #withSubStores<T>(call: (stores: StringKeyStore[]) => T | Promise<T>): Promise<T> {
    return this.#connection.use((parent) => {
      this.#requireOnePolicy()
      return call((this.#subStores ??= this.#subStoreNames.map((name) => parent.sub(name))))
    })
  }

  #withCounter<T>(key: string, call: (store: StringKeyStore, client: string) => T | Promise<T>): Promise<T> {
    const client = String(key)
    return this.#withSubStores((stores) =>
      call(stores.find((store) => store.has(client)) ?? stores[0], client),
    )
  }

  /** express-rate-limit only logs what `init` throws, so every later call must fail too, or a limit would not hold. */
  #requireOnePolicy(): void {
    if (!this.#hasTwoPolicies) return
    throw invalidArgument(
      'One FirkinRateLimitStore was given to limiters with different windows or limits. Make one for each.',
    )
  }
}

/** A limit that is a function is known by its source, which is the same in every process of a service. */
function describeLimit(limit: unknown): string {
  if (typeof limit !== 'function') return String(Number(limit ?? 0))
  return createHash('sha256').update(String(limit)).digest('hex').slice(0, 16)
}

/** Without an entry, the window has just ended. */
function resetTimeOf(entry: { expiresAt?: number } | undefined): Date {
  return new Date(entry?.expiresAt ?? Date.now())
}
