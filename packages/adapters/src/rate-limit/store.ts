import { Backing, optionsOf } from '../backing/backing.js'
import type { AdapterOptions, AdapterSite } from '../backing/options.js'

/** express-rate-limit's own. */
const DEFAULT_WINDOW_MS = 60_000

/**
 * A store for express-rate-limit. A client's window starts with its first hit, and is a counter that expires with it.
 * Limiters that share a store and a `name` share their counters, so give each its own.
 */
export class FirkinRateLimitStore {
  /** For express-rate-limit: other processes see these counters. */
  readonly localKeys: boolean = false
  /** For express-rate-limit, which warns when one request is counted twice under the same. */
  readonly prefix: string
  readonly #backing: Backing
  #windowMs = DEFAULT_WINDOW_MS

  /** A directory is opened as shared on first use, with the options. An open store or sub-store stays the caller's. */
  constructor(where: AdapterSite, options?: AdapterOptions) {
    const { name = 'rate-limit', ...forOpen } = optionsOf(options)
    this.#backing = new Backing('FirkinRateLimitStore', where, forOpen, name)
    this.prefix = this.#backing.label
  }

  /** For express-rate-limit, which passes its options. */
  init({ windowMs }: { windowMs: number }): void {
    this.#windowMs = windowMs
  }

  /** The client's hits in its current window, or `undefined`. */
  async get(key: string): Promise<{ totalHits: number; resetTime: Date } | undefined> {
    const { db, key: stored } = await this.#backing.shelf()
    const entry = db.getEntry(stored(String(key)))
    return entry && { totalHits: entry.value as number, resetTime: resetTimeOf(entry) }
  }

  /** Counts a hit, atomically over all processes. */
  async increment(key: string): Promise<{ totalHits: number; resetTime: Date }> {
    const shelf = await this.#backing.shelf()
    const stored = shelf.key(String(key))
    const totalHits = await shelf.db.increment(stored, 1, { ttl: this.#windowMs })
    // A close waits for the write, and refuses the read.
    const entry = shelf.isClosed ? { expiresAt: Date.now() + this.#windowMs } : shelf.db.getEntry(stored)
    return { totalHits, resetTime: resetTimeOf(entry) }
  }

  /** Takes a hit back. It never goes below 0, and starts no window. */
  async decrement(key: string): Promise<void> {
    const shelf = await this.#backing.shelf()
    const stored = shelf.key(String(key))
    await shelf.transaction((tx) => {
      const { value = 0, expiresAt = Infinity } = tx.getEntry(stored) ?? {}
      const ttl = expiresAt - Date.now()
      if ((value as number) > 0 && ttl > 0) tx.put(stored, (value as number) - 1, { ttl })
    })
  }

  /** Ends the client's window. */
  async resetKey(key: string): Promise<void> {
    const { db, key: stored } = await this.#backing.shelf()
    await db.delete(stored(String(key)))
  }

  /** Ends every window of this limiter. */
  async resetAll(): Promise<void> {
    await (await this.#backing.shelf()).db.clear()
  }

  /** Ends this adapter's use, and closes the store if the adapter opened it. Twice is fine. */
  shutdown(): Promise<void> {
    return this.#backing.close()
  }
}

/** Without an entry, the window has just ended. */
function resetTimeOf(entry: { expiresAt?: number } | undefined): Date {
  return new Date(entry?.expiresAt ?? Date.now())
}
