import { createHash } from 'node:crypto'
import type { KeyInput, SubStore, Transaction } from '@firkin/core'
import { type Calls, callsOf } from '@firkin/core/internal'
import { MAX_KEY_BYTES } from '@firkin/record'

/** In no UTF-8, so no string has the bytes of a key with this. */
const DIGEST_MARK = 0xff
const DIGEST_BYTES = 32

/**
 * An adapter's part of a store, in which any string is a key. One that is too long, or has no UTF-8, is stored as its
 * start and its SHA-256. Its value is then wrapped with the whole key, so that it can still be listed.
 */
export class Shelf {
  private readonly calls: Calls
  private readonly room: number

  constructor(readonly db: SubStore) {
    this.calls = callsOf(db)!
    this.room = MAX_KEY_BYTES - this.calls.space.prefix.size
  }

  /** The store's. */
  get version(): number {
    return this.calls.engine.contents.timeline.version
  }

  get isClosed(): boolean {
    return this.calls.engine.context.lifetime.closed
  }

  transaction<T>(body: (tx: Transaction) => T): Promise<T> {
    return this.calls.transaction(body, undefined) as Promise<T>
  }

  /** As it is stored. What is no string is passed on, to be refused. */
  readonly key = (key: string): KeyInput => {
    if (this.fits(key)) return key
    const digest = createHash('sha256').update(key, 'utf16le').digest()
    return Buffer.concat([this.startOf(key), Buffer.of(DIGEST_MARK), digest])
  }

  /** What every key that starts with this is stored under, however long it is. */
  startOf(prefix: string): Buffer {
    return Buffer.from(prefix).subarray(0, Math.max(0, this.room - 1 - DIGEST_BYTES))
  }

  wrap(key: string, value: unknown): unknown {
    return this.fits(key) ? value : [JSON.stringify(key), value]
  }

  unwrap(key: string, stored: unknown): unknown {
    return this.fits(key) ? stored : (stored as unknown[] | undefined)?.[1]
  }

  get(key: string): unknown {
    return this.unwrap(key, this.db.get(this.key(key)))
  }

  async getMany(keys: string[]): Promise<unknown[]> {
    const stored = await this.db.getMany(keys.map(this.key))
    return keys.map((key, index) => this.unwrap(key, stored[index]))
  }

  /** The key that a stored one stands for. Without the value of a digest, that is not known. */
  keyOf(stored: string | Buffer, value: () => unknown): string | undefined {
    if (typeof stored === 'string' || stored.at(-1 - DIGEST_BYTES) !== DIGEST_MARK) return stored.toString()
    const wrapped = value()
    return Array.isArray(wrapped) ? (JSON.parse(wrapped[0] as string) as string) : undefined
  }

  async *entries(prefix: string | undefined): AsyncGenerator<[string, unknown], void> {
    for await (const [stored, value] of this.db.entries({ prefix })) {
      const key = this.keyOf(stored, () => value) ?? stored.toString()
      yield [key, this.unwrap(key, value)]
    }
  }

  /** The store's first `count` would sort its keys in one go. A range that is awaited does so in slices. */
  async count(): Promise<number> {
    for await (const key of this.db.keys({ limit: 1 })) void key
    return this.db.count()
  }

  private fits(key: string): boolean {
    if (typeof key !== 'string') return true
    return (3 * key.length <= this.room || Buffer.byteLength(key) <= this.room) && key.isWellFormed()
  }
}
