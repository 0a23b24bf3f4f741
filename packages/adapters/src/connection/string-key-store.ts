import { createHash } from 'node:crypto'
import type { Entry, KeyInput, SubStore, WriteOptions } from '@firkin/core'
import { internalsOf, type StoreInternals } from '@firkin/core/internal'
import { MAX_KEY_BYTES } from '@firkin/record'
import { asPutKey } from '../put-key.js'

/** UTF-8 never has this byte, so a hashed key cannot equal a key that is stored as text. */
const DIGEST_MARK = 0xff
const DIGEST_BYTES = 32

/** A put, or without a `value` a delete. `ttl` is in milliseconds, and a put whose `ttl` has run out is a delete. */
export interface Write {
  key: string
  value?: unknown
  ttl?: number | undefined
}

/** A write, as a feed tells of it. */
export interface KeyChange {
  type: 'put' | 'delete'
  key: string
}

/** The hashed keys that are in the store, by their digest. A feed needs them, since a delete has only the digest. */
type HashedKeys = Map<string, { key: string; expiresAt: number | undefined }>

/** A transaction in which any string is a key. */
export interface StringKeyTransaction {
  getEntry(key: string): Entry | undefined
  put(key: string, value: unknown, ttl: number): void
  delete(key: string): boolean
}

/**
 * A store or sub-store in which any string is a key. A key that is too long, or has no UTF-8, is hashed: stored as its
 * start and its SHA-256. Its value is then wrapped with the whole key, so that the key can still be listed.
 */
export class StringKeyStore {
  readonly #db: SubStore
  readonly #internals: StoreInternals
  readonly #maxKeyBytes: number

  constructor(db: SubStore) {
    this.#db = db
    this.#internals = internalsOf(db)!
    this.#maxKeyBytes = MAX_KEY_BYTES - Buffer.byteLength(this.#internals.prefix)
  }

  sub(name: string): StringKeyStore {
    return new StringKeyStore(this.#db.sub(name))
  }

  has(key: string): boolean {
    return this.#db.has(this.#storedKey(key))
  }

  get(key: string): unknown {
    return this.#unwrap(key, this.#db.get(this.#storedKey(key)))
  }

  getEntry(key: string): Entry | undefined {
    return this.#unwrapEntry(key, this.#db.getEntry(this.#storedKey(key)))
  }

  async getMany(keys: string[]): Promise<unknown[]> {
    const stored = await this.#db.getMany(keys.map((key) => this.#storedKey(key)))
    return keys.map((key, index) => this.#unwrap(key, stored[index]))
  }

  /** Applies all the writes or none. */
  write(writes: Write[], options?: WriteOptions): Promise<void> {
    const operations = writes.map((write) => {
      const key = this.#storedKey(write.key)
      if (!('value' in write) || write.ttl! <= 0) return { type: 'delete' as const, key }
      return { type: 'put' as const, key, value: this.#wrap(write.key, write.value), ttl: write.ttl }
    })
    return this.#db.batch(operations, options)
  }

  delete(key: string, options?: WriteOptions): Promise<boolean> {
    return this.#db.delete(this.#storedKey(key), options)
  }

  /** A counter is never wrapped, so one under a hashed key can be read but not listed. */
  increment(key: string, ttl: number): Promise<number> {
    return this.#db.increment(this.#storedKey(key), 1, { ttl })
  }

  /** Takes one from a counter that is above 0, and keeps its deadline. */
  decrement(key: string): Promise<void> {
    const stored = this.#storedKey(key)
    return this.#internals.transaction((tx) => {
      const { value = 0, expiresAt = Infinity } = tx.getEntry(stored) ?? {}
      const ttl = expiresAt - Date.now()
      if ((value as number) > 0 && ttl > 0) tx.put(stored, (value as number) - 1, { ttl })
    })
  }

  /** On a shared store the body may run more than once. */
  transaction<T>(body: (tx: StringKeyTransaction) => T): Promise<T> {
    return this.#internals.transaction((tx) =>
      body({
        getEntry: (key) => this.#unwrapEntry(key, tx.getEntry(this.#storedKey(key))),
        put: (key, value, ttl) => {
          if (ttl > 0) tx.put(this.#storedKey(key), this.#wrap(key, value), { ttl })
          else tx.delete(this.#storedKey(key))
        },
        delete: (key) => tx.delete(this.#storedKey(key)),
      }),
    )
  }

  clear(prefix = ''): Promise<void> {
    return this.#db.clear({ prefix })
  }

  async *keys(prefix = ''): AsyncGenerator<string, void> {
    for await (const stored of this.#db.keys({ prefix: this.#startOf(prefix) })) {
      const key = this.#originalKey(stored, () => this.#db.get(stored))
      if (key?.startsWith(prefix)) yield key
    }
  }

  async *entries(prefix = ''): AsyncGenerator<[string, unknown], void> {
    for await (const [stored, value] of this.#db.entries({ prefix: this.#startOf(prefix) })) {
      const key = this.#originalKey(stored, () => value)
      if (key?.startsWith(prefix)) yield [key, this.#unwrap(key, value)]
    }
  }

  /** Resolves to a feed of every later write, by any handle, until the signal aborts or the store closes. */
  async changes(signal: AbortSignal): Promise<AsyncGenerator<KeyChange, void>> {
    const since = this.#internals.version()
    const hashedKeys: HashedKeys = new Map()
    for await (const stored of this.#db.keys()) {
      const digest = digestIn(stored)
      const entry = digest === undefined ? undefined : this.#db.getEntry(stored)
      const key = entry && this.#originalKey(stored, () => entry.value)
      if (key !== undefined) hashedKeys.set(digest!, { key, expiresAt: entry!.expiresAt })
    }
    return this.#changesSince(since, hashedKeys, signal)
  }

  async *#changesSince(
    since: number,
    hashedKeys: HashedKeys,
    signal: AbortSignal,
  ): AsyncGenerator<KeyChange, void> {
    let sweepAt = hashedKeys.size
    for await (const change of this.#db.changes({ since, live: true, signal })) {
      const digest = digestIn(change.key)
      let key = this.#originalKey(change.key, () => change.value)
      if (digest !== undefined) {
        if (key !== undefined) hashedKeys.set(digest, { key, expiresAt: change.expiresAt })
        else {
          key = hashedKeys.get(digest)?.key
          hashedKeys.delete(digest)
        }
      }
      if (key !== undefined) yield { type: change.type, key }
      if (hashedKeys.size <= sweepAt) continue
      // No change tells of an expiry, so expired keys are swept out whenever the map has doubled.
      for (const [digest, { expiresAt = Infinity }] of hashedKeys)
        if (expiresAt < change.timestamp) hashedKeys.delete(digest)
      sweepAt = 2 * hashedKeys.size
    }
  }

  async count(): Promise<number> {
    // The store's first `count` would sort its keys in one go. A range that is awaited sorts them in slices.
    for await (const key of this.#db.keys({ limit: 1 })) void key
    return this.#db.count()
  }

  /** What is no string is passed on, for the store to refuse. */
  #storedKey(key: string): KeyInput {
    if (typeof key !== 'string') return key
    if (!this.#isHashed(key)) return asPutKey(key)
    const digest = createHash('sha256').update(key, 'utf16le').digest()
    return Buffer.concat([this.#startOf(key), Buffer.of(DIGEST_MARK), digest])
  }

  /** `undefined` for a hashed key whose value is gone. */
  #originalKey(stored: string | Buffer, value: () => unknown): string | undefined {
    if (digestIn(stored) === undefined) return stored.toString()
    const wrapped = value()
    return Array.isArray(wrapped) ? (JSON.parse(wrapped[0] as string) as string) : undefined
  }

  /** The bytes with which every key that has this prefix starts in the store, hashed or not. */
  #startOf(prefix: string): Buffer {
    return Buffer.from(prefix).subarray(0, Math.max(0, this.#maxKeyBytes - 1 - DIGEST_BYTES))
  }

  #isHashed(key: string): boolean {
    if (typeof key !== 'string') return false
    const fits = 3 * key.length <= this.#maxKeyBytes || Buffer.byteLength(key) <= this.#maxKeyBytes
    return !fits || !key.isWellFormed()
  }

  #wrap(key: string, value: unknown): unknown {
    return this.#isHashed(key) ? [JSON.stringify(key), value] : value
  }

  #unwrap(key: string, stored: unknown): unknown {
    return Array.isArray(stored) && this.#isHashed(key) ? (stored[1] as unknown) : stored
  }

  #unwrapEntry(key: string, entry: Entry | undefined): Entry | undefined {
    return entry && { ...entry, value: this.#unwrap(key, entry.value) }
  }
}

/** The digest of a stored key, if it is a hashed one. */
function digestIn(stored: string | Buffer): string | undefined {
  if (typeof stored === 'string' || stored.at(-1 - DIGEST_BYTES) !== DIGEST_MARK) return undefined
  return stored.toString('base64', stored.length - DIGEST_BYTES)
}
