import { EventEmitter } from 'node:events'
import { asFirkinError, type FirkinError, refuseOptions } from '@firkin/record'
import { keyRangeOf } from '../directory/order/key-range.js'
import type { Contents } from '../engines/contents.js'
import { backUp, type Engine, statsOf } from '../engines/engine.js'
import { changes } from '../reading/changes.js'
import { type RangeItem, RangeReader } from '../reading/range-reader.js'
import { ViewSnapshot } from '../reading/snapshot.js'
import type { Lifetime } from '../runtime/lifetime.js'
import type * as api from '../types/api.js'
import type { Stats } from '../types/stats.js'
import type { Writer } from '../writing/writer.js'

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
  readonly #lifetime: Lifetime
  #closed: Promise<void> | undefined

  /** @internal */
  constructor(engine: Engine) {
    super()
    this.#engine = engine
    this.#lifetime = engine.context.lifetime
    this.recovery = engine.recovery
    engines.set(this, engine)
    // Listeners run apart from the work that they hear of, so they can use the store, and cannot break it.
    engine.context.merged.listen((result) => void Promise.resolve(result).then(this.#emitMerge))
    this.#lifetime.warnings.listen((error) => void Promise.resolve(error).then(this.#emitWarning))
  }

  /** How many keys there are. From memory; an expired key leaves it within about a second. */
  get size(): number {
    this.#engine.finishClears()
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
    if (options === undefined) return this.#open.reads.get(key) as V | undefined
    return this.#cleared.history.asOf(key, options) as V | undefined
  }

  /** The value with its version, timestamp and deadline, or `undefined`. Costs as `get` does. */
  getEntry(key: api.KeyInput): api.Entry<V> | undefined
  getEntry(key: api.KeyInput, options?: unknown): api.Entry<V> | undefined {
    refuseOptions(options, 'getEntry')
    return this.#contents.lookup.entry(key) as api.Entry<V> | undefined
  }

  /** The values as of the call, in the order of the keys. Disk reads happen off the event loop. */
  getMany(keys: readonly api.KeyInput[]): Promise<(V | undefined)[]>
  getMany(keys: readonly api.KeyInput[], options?: unknown): Promise<(V | undefined)[]> {
    return this.#attempt(() => {
      refuseOptions(options, 'getMany')
      return this.#lifetime.track(this.#open.reads.getMany(keys)) as Promise<(V | undefined)[]>
    })
  }

  /** Whether the key is present. From memory. */
  has(key: api.KeyInput): boolean
  has(key: api.KeyInput, options?: unknown): boolean {
    refuseOptions(options, 'has')
    return this.#open.reads.has(key)
  }

  /** Stores a copy of the value. Resolves to `true`, or to `false` if `ifVersion` did not hold. Reads nothing. */
  put(key: api.KeyInput, value: V, options?: api.PutOptions): Promise<boolean> {
    try {
      return this.#writer.put(key, value, options)
    } catch (error) {
      return this.#refuse(error)
    }
  }

  /** Resolves to whether a key was removed. Reads nothing. */
  delete(key: api.KeyInput, options?: api.DeleteOptions): Promise<boolean> {
    try {
      return this.#writer.delete(key, options)
    } catch (error) {
      return this.#refuse(error)
    }
  }

  /** Applies all the operations or none, also across a crash. Up to 4,194,304 of them, and 1 GiB. */
  batch(operations: readonly api.BatchOperation<V>[], options?: api.WriteOptions): Promise<void> {
    try {
      return this.#writer.batch(operations, options)
    } catch (error) {
      return this.#refuse(error)
    }
  }

  /**
   * Runs a synchronous function at once, commits its writes as one batch, and resolves to its result. If it throws,
   * nothing changes. It never conflicts and is never run again.
   */
  transaction<T>(body: (tx: api.Transaction<V>) => T, options?: api.WriteOptions): Promise<T> {
    try {
      return this.#writer.transaction(body, options) as Promise<T>
    } catch (error) {
      return this.#refuse(error)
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
    const contents = this.#contents
    const written = this.#engine.flush()?.ended
    return contents.scans.scan(contents.freeze(), written) as AsyncIterableIterator<[api.KeyOutput, V]>
  }

  /** Deletes what the range holds at the call. The tombstones are written in slices, so a crash may keep only some. */
  clear(range?: api.Range): Promise<void> {
    return this.#attempt(() => this.#writer.clear(range))
  }

  /** A frozen view. Free to take; until it is closed or collected, what later writes replace is kept for it. */
  snapshot(): api.Snapshot<V>
  snapshot(options?: unknown): api.Snapshot<V> {
    refuseOptions(options, 'snapshot')
    const contents = this.#flushed
    return new ViewSnapshot(contents.freeze(), contents.lookup, contents.ranges)
  }

  /** The key's kept versions, newest first, the current one included. Costs a `get` for each. */
  history(key: api.KeyInput): api.HistoryEntry<V>[]
  history(key: api.KeyInput, options?: unknown): api.HistoryEntry<V>[] {
    refuseOptions(options, 'history')
    return this.#cleared.history.of(key) as api.HistoryEntry<V>[]
  }

  /**
   * The resolved writes after a version, in order, read from the log. Versions that were merged away are skipped.
   * If one of them was a deletion or an expiry, or `since` was lost in a crash, it throws `FIRKIN_VERSION_GONE`.
   */
  changes(options?: api.ChangesOptions): AsyncIterableIterator<api.Change<V>> {
    const { lifetime, turns, settings } = this.#engine.context
    lifetime.requireOpen()
    return changes(
      { source: this.#engine, lifetime, turns, keyEncoding: settings.keyEncoding },
      options,
    ) as AsyncIterableIterator<api.Change<V>>
  }

  /** Seals the active partition and reclaims all dead space, on worker threads. Reads and writes go on. */
  merge(options?: api.TaskOptions): Promise<api.MergeResult> {
    return this.#attempt(() => this.#writer.merge(options))
  }

  /** Copies the store as of the call into a new or empty directory, checked and synced. Writes go on. */
  backup(directory: string | URL, options?: api.TaskOptions): Promise<{ version: number }> {
    return this.#attempt(() => backUp(this.#open, directory, options))
  }

  /** A read-only store catches up with the writer: by reading the new log, or after a merge, the new index. */
  refresh(): Promise<void> {
    return this.#attempt(() => this.#open.refresh())
  }

  /** Sizes and counters. From memory, in time that grows only with the number of partitions. */
  stats(): Stats {
    return statsOf(this.#open)
  }

  /** Resolves when every write so far is on the disk. */
  sync(): Promise<void> {
    return this.#attempt(() => this.#open.sync())
  }

  /** Finishes pending writes, stops a merge or a backup, syncs, and saves the index. Twice is fine. */
  close(): Promise<void> {
    return (this.#closed ??= this.#engine.close())
  }

  /** Closes the store at the end of an `await using` block. */
  [Symbol.asyncDispose](): Promise<void> {
    return this.close()
  }

  get #open(): Engine {
    this.#lifetime.requireOpen()
    return this.#engine
  }

  get #contents(): Contents {
    return this.#open.contents
  }

  /** For a view, which should not show a write that may yet be undone, unless the disk is too slow to tell. */
  get #flushed(): Contents {
    const contents = this.#contents
    this.#engine.flush()
    return contents
  }

  /** For a read of the past, which goes by the records alone. */
  get #cleared(): Contents {
    const contents = this.#contents
    this.#engine.finishClears()
    return contents
  }

  get #writer(): Writer {
    return this.#open.writer()
  }

  #range<T>(input: unknown, item: RangeItem): api.RangeIterator<T> {
    const contents = this.#flushed
    const range = keyRangeOf(input)
    return new RangeReader(contents.ranges, contents.freeze(), range, item)
  }

  /** A refusal waits for nothing, so a loop that tries again would otherwise keep the event loop from turning. */
  readonly #refuse = async (error: unknown): Promise<never> => {
    const turn = this.#engine.context.turns.share()
    if (turn) await turn
    throw error
  }

  #attempt<T>(call: () => Promise<T>): Promise<T> {
    try {
      return call().catch(this.#refuse)
    } catch (error) {
      return this.#refuse(error)
    }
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
