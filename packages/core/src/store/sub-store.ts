import type { Entry, HistoryEntry, RangeIterator } from '../api/index.js'
import { type Keyspace, KEYSPACE } from '../keys/index.js'
import type { Calls } from './calls.js'

/** How an adapter gets at a store's or a sub-store's `Calls`, also one that another copy of the module made. */
export const CALLS = Symbol.for('firkin.calls')

/** A sub-store in a caller's hands, which knows it as a `SubStore`. */
export class SubStoreView {
  readonly #calls: Calls

  constructor(calls: Calls) {
    this.#calls = calls
  }

  get [CALLS](): Calls {
    return this.#calls
  }

  get [KEYSPACE](): Keyspace {
    return this.#calls.space
  }

  sub(name: unknown, options?: unknown): SubStoreView {
    return new SubStoreView(this.#calls.sub(name, options))
  }

  get(key: unknown, options?: unknown): unknown {
    return this.#calls.get(key, options)
  }

  getEntry(key: unknown, options?: unknown): Entry | undefined {
    return this.#calls.getEntry(key, options)
  }

  getMany(keys: unknown, options?: unknown): Promise<unknown[]> {
    return this.#calls.getMany(keys, options)
  }

  has(key: unknown, options?: unknown): boolean {
    return this.#calls.has(key, options)
  }

  history(key: unknown, options?: unknown): HistoryEntry[] {
    return this.#calls.history(key, options)
  }

  put(key: unknown, value: unknown, options?: unknown): Promise<boolean> {
    return this.#calls.put(key, value, options)
  }

  delete(key: unknown, options?: unknown): Promise<boolean> {
    return this.#calls.delete(key, options)
  }

  increment(key: unknown, by?: unknown, options?: unknown): Promise<number> {
    return this.#calls.increment(key, by, options)
  }

  touch(key: unknown, ttl: unknown, options?: unknown): Promise<boolean> {
    return this.#calls.touch(key, ttl, options)
  }

  take(key: unknown, options?: unknown): Promise<unknown> {
    return this.#calls.take(key, options)
  }

  batch(operations: unknown, options?: unknown): Promise<void> {
    return this.#calls.batch(operations, options)
  }

  entries(range?: unknown): RangeIterator<unknown> {
    return this.#calls.range(range, 'entries')
  }

  keys(range?: unknown): RangeIterator<unknown> {
    return this.#calls.range(range, 'keys')
  }

  values(range?: unknown): RangeIterator<unknown> {
    return this.#calls.range(range, 'values')
  }

  count(range?: unknown): number {
    return this.#calls.count(range)
  }

  clear(range?: unknown): Promise<void> {
    return this.#calls.clear(range)
  }

  changes(options?: unknown): AsyncIterableIterator<unknown> {
    return this.#calls.changes(options)
  }
}
