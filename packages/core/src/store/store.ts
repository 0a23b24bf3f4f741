import { EventEmitter } from 'node:events'
import { asFirkinError, type FirkinError } from '@firkin/base'
import type { Stats } from '../api/index.js'
import type * as api from '../api/index.js'
import { backUp, type Engine, statsOf } from '../engines/index.js'
import { Keyspace } from '../keys/index.js'
import { perThread } from '../runtime/index.js'
import { Calls } from './calls.js'
import { CALLS, SubStoreView } from './sub-store.js'

/** What a store emits. */
export interface StoreEvents {
  /** A merge has finished, automatic or not. */
  merge: [result: api.MergeResult]
  /** Background work has failed. Without a listener, this goes to `process.emitWarning`. */
  warning: [error: FirkinError]
}

/** @internal */
export const engines = perThread('engines', new WeakMap<object, Engine>())

/**
 * An open store, as `open` gives it. A write is visible as soon as its call returns, and writes apply in call order,
 * awaited or not. A call that returns a promise rejects and never throws.
 */
export class Store<V = unknown, K extends api.AnyKey = api.KeyOutput>
  extends EventEmitter<StoreEvents>
  implements AsyncDisposable
{
  /** What `open` did. */
  readonly recovery: api.Recovery
  readonly #engine: Engine
  readonly #calls: Calls
  #closed: Promise<void> | undefined

  /** @internal */
  constructor(engine: Engine) {
    super()
    this.#engine = engine
    this.#calls = new Calls(engine, new Keyspace(engine.context.settings.keyEncoding))
    this.recovery = engine.recovery
    engines.set(this, engine)
    // Listeners run apart from the work that they hear of, so they can use the store, and cannot break it.
    engine.context.merged.listen((result) => void Promise.resolve(result).then(this.#emitMerge))
    engine.context.lifetime.warnings.listen((error) => void Promise.resolve(error).then(this.#emitWarning))
  }

  /** How many keys there are. It may include some that expired within the last second. */
  get size(): number {
    this.#engine.finishClears()
    return this.#engine.contents.size
  }

  /** The version of the newest write. From memory. */
  get version(): number {
    return this.#engine.contents.timeline.version
  }

  /** @internal */
  get [CALLS](): Calls {
    return this.#calls
  }

  /**
   * A view of the keys that start with `!name!`, with a value type and a key type of its own. It costs nothing to make,
   * and needs no closing. The name may not have a `!`.
   */
  sub<SubV = unknown, SubK extends api.Tuple = api.Tuple>(
    name: string,
    options: api.SubStoreOptions & { keyEncoding: 'tuple' },
  ): api.SubStore<SubV, SubK>
  sub<SubV = unknown, SubK extends api.AnyKey = api.KeyOutput>(
    name: string,
    options?: api.SubStoreOptions,
  ): api.SubStore<SubV, SubK>
  sub(name: string, options?: api.SubStoreOptions): unknown {
    return new SubStoreView(this.#calls.sub(name, options))
  }

  /**
   * The value, or `undefined`; now, or as of a past version or time. Costs one read on this thread if the cache
   * misses. Throws `FIRKIN_VERSION_GONE` for a past that is not kept.
   */
  get(key: K | Uint8Array, options?: api.GetOptions): V | undefined {
    return this.#calls.get(key, options) as V | undefined
  }

  /** The value with its version, timestamp and deadline, or `undefined`. Costs as `get` does. */
  getEntry(key: K | Uint8Array): api.Entry<V> | undefined
  getEntry(key: unknown, options?: unknown): api.Entry | undefined {
    return this.#calls.getEntry(key, options)
  }

  /** The values as of the call, in the order of the keys. Disk reads happen off the event loop. */
  getMany(keys: readonly (K | Uint8Array)[]): Promise<(V | undefined)[]>
  getMany(keys: unknown, options?: unknown): Promise<unknown[]> {
    return this.#calls.getMany(keys, options)
  }

  /** Whether the key is present. From memory. */
  has(key: K | Uint8Array): boolean
  has(key: unknown, options?: unknown): boolean {
    return this.#calls.has(key, options)
  }

  /** Stores a copy of the value. Resolves to `true`, or to `false` if `ifVersion` did not hold. Reads nothing. */
  put(key: K | Uint8Array, value: V, options?: api.PutOptions): Promise<boolean> {
    return this.#calls.put(key, value, options)
  }

  /** Resolves to whether a key was removed. Reads nothing. */
  delete(key: K | Uint8Array, options?: api.DeleteOptions): Promise<boolean> {
    return this.#calls.delete(key, options)
  }

  /**
   * Adds `by`, by default 1, and resolves to the new number. An absent key counts as 0, and a value that is not a
   * number is refused. Costs a `get` and a `put`.
   */
  increment(key: K | Uint8Array, by?: number, options?: api.IncrementOptions): Promise<number> {
    return this.#calls.increment(key, by, options)
  }

  /** Gives the key a new deadline, or with `Infinity` none, by writing it again. Resolves to whether it was there. */
  touch(key: K | Uint8Array, ttl: number, options?: api.WriteOptions): Promise<boolean> {
    return this.#calls.touch(key, ttl, options)
  }

  /** Deletes the key, and resolves to its value or `undefined`. Of many callers, one gets it. */
  take(key: K | Uint8Array, options?: api.WriteOptions): Promise<V | undefined> {
    return this.#calls.take(key, options) as Promise<V | undefined>
  }

  /** Applies all the operations or none, also across a crash. Up to 4,194,304 of them, and 1 GiB. */
  batch(
    operations: readonly (api.BatchOperation<V, K> | api.SubStoreOperation)[],
    options?: api.WriteOptions,
  ): Promise<void> {
    return this.#calls.batch(operations, options)
  }

  /**
   * Runs a synchronous function at once, commits its writes as one batch, and resolves to its result. If it throws,
   * nothing changes. Only on a shared store may it run later, and again if what it read has changed.
   */
  transaction<T>(body: (tx: api.Transaction<V, K>) => T, options?: api.WriteOptions): Promise<T> {
    return this.#calls.transaction(body, options) as Promise<T>
  }

  /** `[key, value]` in key order, as of the call. The store's first range sorts every key; later ones only seek. */
  entries(range?: api.Range<K>): api.RangeIterator<[K, V]> {
    return this.#calls.range(range, 'entries')
  }

  /** As `entries`, but only the keys, which are all in memory. */
  keys(range?: api.Range<K>): api.RangeIterator<K> {
    return this.#calls.range(range, 'keys')
  }

  /** As `entries`, but only the values. */
  values(range?: api.Range<K>): api.RangeIterator<V> {
    return this.#calls.range(range, 'values')
  }

  /** How many keys the range holds, from two seeks. Like `size`, it may include some that expired within the last second. */
  count(range?: api.Range<K>): number {
    return this.#calls.count(range)
  }

  /** Every entry as of the call, in disk order. It reads each partition through once, and sorts nothing. */
  scan(): AsyncIterableIterator<[K, V]>
  scan(options?: unknown): AsyncIterableIterator<unknown> {
    return this.#calls.scan(options)
  }

  /** Deletes what the range holds at the call. The tombstones are written in slices, so a crash may keep only some. */
  clear(range?: api.Range<K> & api.WriteOptions): Promise<void> {
    return this.#calls.clear(range)
  }

  /** A frozen view. Free to take; until it is closed or collected, what later writes replace is kept for it. */
  snapshot(): api.Snapshot<V, K>
  snapshot(options?: unknown): unknown {
    return this.#calls.snapshot(options)
  }

  /** The key's kept versions, newest first, the current one included. Costs a `get` for each. */
  history(key: K | Uint8Array): api.HistoryEntry<V>[]
  history(key: unknown, options?: unknown): api.HistoryEntry[] {
    return this.#calls.history(key, options)
  }

  /**
   * The resolved writes after a version, in order, read from the log. Versions that were merged away are skipped.
   * If one of them was a deletion or an expiry, or `since` was lost in a crash, it throws `FIRKIN_VERSION_GONE`.
   */
  changes(options?: api.ChangesOptions<K>): AsyncIterableIterator<api.Change<V, K>> {
    return this.#calls.changes(options) as AsyncIterableIterator<api.Change<V, K>>
  }

  /** Seals the active partition and reclaims all dead space, on worker threads. Reads and writes go on. */
  merge(options?: api.TaskOptions): Promise<api.MergeResult> {
    return this.#calls.attempt(() => this.#calls.writer.merge(options))
  }

  /** Copies the store as of the call into an empty directory or an earlier backup, checked and synced. Writes go on. */
  backup(directory: string | URL, options?: api.BackupOptions): Promise<{ version: number }> {
    return this.#calls.attempt(() => backUp(this.#calls.open, directory, options))
  }

  /** A read-only store catches up with the writer: by reading the new log, or after a merge, the new index. */
  refresh(): Promise<void> {
    return this.#calls.attempt(() => this.#calls.open.refresh())
  }

  /** Sizes and counters. From memory, in time that grows only with the number of partitions. */
  stats(): Stats {
    return statsOf(this.#calls.open)
  }

  /** Resolves when every write so far is on the disk. */
  sync(): Promise<void> {
    return this.#calls.attempt(() => this.#calls.open.sync())
  }

  /** Finishes pending writes, stops a merge or a backup, syncs, and saves the index. Twice is fine. */
  close(): Promise<void> {
    return (this.#closed ??= this.#engine.close())
  }

  /** Closes the store at the end of an `await using` block. */
  [Symbol.asyncDispose](): Promise<void> {
    return this.close()
  }

  readonly #emitMerge = (result: api.MergeResult): void => {
    try {
      this.emit('merge', result)
    } catch (error) {
      this.#emitWarning(asFirkinError(error, 'A "merge" listener'))
    }
  }

  readonly #emitWarning = (warning: FirkinError): void => {
    try {
      if (!this.emit('warning', warning)) process.emitWarning(warning)
    } catch (error) {
      process.emitWarning(asFirkinError(error, 'A "warning" listener'))
    }
  }
}
