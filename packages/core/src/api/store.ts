import { EventEmitter } from 'node:events'
import { asFirkinError, type FirkinError, refuseOptions } from '@firkin/record'
import { backup } from '../admin/backup.js'
import type { Contents } from '../engines/contents.js'
import { type Engine, statsOf } from '../engines/engine.js'
import type { WriterEngine } from '../engines/writer-engine.js'
import { RangeCursor } from '../order/range-cursor.js'
import { changes } from '../reading/changes.js'
import { readMany } from '../reading/fetch.js'
import { readAsOf, readHistory } from '../reading/history.js'
import { readEntry, readValue, versionOf } from '../reading/lookup.js'
import { type RangeItem, RangeReader } from '../reading/range-reader.js'
import { scan } from '../reading/scan.js'
import { ViewSnapshot } from '../reading/snapshot.js'
import { View } from '../reading/view.js'
import type { Stats } from './stats.js'
import type * as api from './types.js'

/** What a store emits. */
export interface StoreEvents {
  /** A merge has finished, automatic or not. */
  merge: [result: api.MergeResult]
  /** Background work has failed. Without a listener, this goes to `process.emitWarning`. */
  warning: [error: FirkinError]
}

/** @internal */
export const engines = new WeakMap<object, Engine>()

/**
 * An open store, as `open` gives it. A write is visible as soon as its call returns, and writes apply in call order,
 * awaited or not. A call that returns a promise rejects and never throws.
 */
export class Store<V = unknown> extends EventEmitter<StoreEvents> implements AsyncDisposable {
  /** What `open` did. */
  readonly recovery: api.Recovery
  readonly #engine: Engine
  #closed: Promise<void> | undefined

  /** @internal */
  constructor(engine: Engine) {
    super()
    this.#engine = engine
    this.recovery = engine.recovery
    engines.set(this, engine)
    // Listeners run apart from the work that they hear of, so they can use the store, and cannot break it.
    engine.context.onMerge = (result) => queueMicrotask(() => this.#emitMerge(result))
    engine.context.onWarning = (error) => queueMicrotask(() => this.#emitWarning(error))
  }

  /** How many keys there are. From memory; an expired key leaves it within about a second. */
  get size(): number {
    return this.#engine.contents.directory.size
  }

  /** The version of the newest write. From memory. */
  get version(): number {
    return this.#engine.contents.timeline.version
  }

  /**
   * The value, or `undefined`; now, or as of a past version or time. Costs one read on this thread if the cache
   * misses. Throws `FIRKIN_VERSION_GONE` for a past that is not kept.
   */
  get(key: api.KeyInput, options?: api.GetOptions): V | undefined {
    const contents = this.#contents
    return (options === undefined ? readValue(contents, key) : readAsOf(contents, key, options)) as
      V | undefined
  }

  /** The value with its version, timestamp and deadline, or `undefined`. Costs as `get` does. */
  getEntry(key: api.KeyInput): api.Entry<V> | undefined
  getEntry(key: api.KeyInput, options?: unknown): api.Entry<V> | undefined {
    refuseOptions(options, 'getEntry')
    return readEntry(this.#contents, key) as api.Entry<V> | undefined
  }

  /** The values as of the call, in the order of the keys. Disk reads happen off the event loop. */
  getMany(keys: readonly api.KeyInput[]): Promise<(V | undefined)[]>
  async getMany(keys: readonly api.KeyInput[], options?: unknown): Promise<(V | undefined)[]> {
    refuseOptions(options, 'getMany')
    return this.#engine.context.track(readMany(this.#contents, keys)) as Promise<(V | undefined)[]>
  }

  /** Whether the key is present. From memory. */
  has(key: api.KeyInput): boolean
  has(key: api.KeyInput, options?: unknown): boolean {
    refuseOptions(options, 'has')
    return versionOf(this.#contents, key) !== 0
  }

  /** Stores a copy of the value. Resolves to `true`, or to `false` if `ifVersion` did not hold. Reads nothing. */
  put(key: api.KeyInput, value: V, options?: api.PutOptions): Promise<boolean> {
    try {
      return this.#writer.writes.put(key, value, options)
    } catch (error) {
      return Promise.reject(error as Error)
    }
  }

  /** Resolves to whether a key was removed. Reads nothing. */
  delete(key: api.KeyInput, options?: api.DeleteOptions): Promise<boolean> {
    try {
      return this.#writer.writes.delete(key, options)
    } catch (error) {
      return Promise.reject(error as Error)
    }
  }

  /** Applies all the operations or none, also across a crash. Up to 4,194,304 of them, and 1 GiB. */
  async batch(operations: readonly api.BatchOperation<V>[], options?: api.WriteOptions): Promise<void> {
    return this.#writer.writes.batch(operations, options)
  }

  /**
   * Runs a synchronous function at once, commits its writes as one batch, and resolves to its result. If it throws,
   * nothing changes. It never conflicts and is never run again.
   */
  transaction<T>(body: (tx: api.Transaction<V>) => T, options?: api.WriteOptions): Promise<T> {
    try {
      return this.#writer.transactions.run(body, options) as Promise<T>
    } catch (error) {
      return Promise.reject(error as Error)
    }
  }

  /** `[key, value]` in key order, as of the call. The store's first range sorts every key; later ones only seek. */
  entries(range?: api.Range): api.RangeIterator<[api.KeyOutput, V]> {
    return this.#range(range, 'entries')
  }

  /** As `entries`, but only the keys, which are all in memory. */
  keys(range?: api.Range): api.RangeIterator<api.KeyOutput> {
    return this.#range(range, 'keys')
  }

  /** As `entries`, but only the values. */
  values(range?: api.Range): api.RangeIterator<V> {
    return this.#range(range, 'values')
  }

  /** Every entry as of the call, in disk order. It reads each partition through once, and sorts nothing. */
  scan(): AsyncIterableIterator<[api.KeyOutput, V]>
  scan(options?: unknown): AsyncIterableIterator<[api.KeyOutput, V]> {
    refuseOptions(options, 'scan')
    return scan(this.#contents) as AsyncIterableIterator<[api.KeyOutput, V]>
  }

  /** Deletes what the range holds at the call, a slice at a time, with a tombstone for each key. Not atomic. */
  async clear(range?: api.Range): Promise<void> {
    return this.#writer.clear(range)
  }

  /** A frozen view. Free to take; until it is closed or collected, what later writes replace is kept for it. */
  snapshot(): api.Snapshot<V>
  snapshot(options?: unknown): api.Snapshot<V> {
    refuseOptions(options, 'snapshot')
    return new ViewSnapshot(this.#contents)
  }

  /** The key's kept versions, newest first, the current one included. Costs a `get` for each. */
  history(key: api.KeyInput): api.HistoryEntry<V>[]
  history(key: api.KeyInput, options?: unknown): api.HistoryEntry<V>[] {
    refuseOptions(options, 'history')
    return readHistory(this.#contents, key) as api.HistoryEntry<V>[]
  }

  /**
   * The resolved writes after a version, in order, read from the log. Versions that were merged away are skipped.
   * If one of them was a deletion or an expiry, or `since` was lost in a crash, it throws `FIRKIN_VERSION_GONE`.
   */
  changes(options?: api.ChangesOptions): AsyncIterableIterator<api.Change<V>> {
    this.#engine.context.requireOpen()
    return changes(this.#engine, options) as AsyncIterableIterator<api.Change<V>>
  }

  /** Seals the active partition and reclaims all dead space, on worker threads. Reads and writes go on. */
  async merge(options?: api.TaskOptions): Promise<api.MergeResult> {
    return this.#writer.merge(options)
  }

  /** Copies the store as of the call into a new or empty directory, checked and synced. Writes go on. */
  async backup(directory: string | URL, options?: api.TaskOptions): Promise<{ version: number }> {
    return this.#engine.context.track(backup(this.#contents, directory, options))
  }

  /** A read-only store catches up with the writer: by reading the new log, or after a merge, the new index. */
  async refresh(): Promise<void> {
    this.#engine.context.requireOpen()
    return this.#engine.refresh()
  }

  /** Sizes and counters. From memory, in time that grows only with the number of partitions. */
  stats(): Stats {
    this.#engine.context.requireOpen()
    return statsOf(this.#engine)
  }

  /** Resolves when every write so far is on the disk. */
  async sync(): Promise<void> {
    this.#engine.context.requireOpen()
    return this.#engine.sync()
  }

  /** Finishes pending writes, stops a merge or a backup, syncs, and saves the index. Twice is fine. */
  close(): Promise<void> {
    return (this.#closed ??= this.#engine.close())
  }

  /** Closes the store at the end of an `await using` block. */
  [Symbol.asyncDispose](): Promise<void> {
    return this.close()
  }

  get #contents(): Contents {
    this.#engine.context.requireOpen()
    return this.#engine.contents
  }

  get #writer(): WriterEngine {
    this.#engine.context.requireOpen()
    return this.#engine.writer()
  }

  #range<T>(range: unknown, item: RangeItem): api.RangeIterator<T> {
    const contents = this.#contents
    const cursor = new RangeCursor(contents.directory, range)
    return new RangeReader(new View(contents), cursor, item)
  }

  #emitMerge(result: api.MergeResult): void {
    try {
      this.emit('merge', result)
    } catch (error) {
      this.#emitWarning(asFirkinError(error, 'A "merge" listener'))
    }
  }

  #emitWarning(warning: FirkinError): void {
    try {
      if (!this.emit('warning', warning)) process.emitWarning(warning)
    } catch (error) {
      process.emitWarning(asFirkinError(error, 'A "warning" listener'))
    }
  }
}
