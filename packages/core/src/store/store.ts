import { EventEmitter } from 'node:events'
import { asFirkinError, checkOptions, type FirkinError, refuseOptions } from '@firkin/base'
import type { Stats } from '../api/index.js'
import type * as api from '../api/index.js'
import { backUp, type Engine, statsOf } from '../engines/index.js'
import { Keyspace } from '../keys/index.js'
import { PAST_RULES, pastPointOf, ViewSnapshot } from '../reading/index.js'
import { perThread } from '../runtime/index.js'
import { MERGE_RULES } from '../settings/index.js'
import { Calls } from './calls.js'
import { Scope, SCOPE } from './scope.js'

/** What a store emits. */
export interface StoreEvents {
  /** A merge has finished, automatic or not. */
  merge: [result: api.MergeResult]
  /** Background work has failed. Without a listener, this goes to `process.emitWarning`. */
  warning: [error: FirkinError]
}

/** @internal */
export const engines = perThread('engines', new WeakMap<object, Engine>())

/* eslint-disable @typescript-eslint/no-unsafe-declaration-merging, @typescript-eslint/no-empty-object-type -- The end of this file gives the class these methods. */
/** A store has all the calls of a sub-store, over all its keys. */
export interface Store<V = unknown, K extends api.AnyKey = api.KeyOutput> extends api.SubStore<V, K> {}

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
  readonly #scope: Scope
  #closed: Promise<void> | undefined

  /** @internal */
  constructor(engine: Engine) {
    super()
    this.#engine = engine
    this.#scope = new Scope(engine, new Keyspace(engine.context.settings.keyEncoding))
    this.recovery = engine.recovery
    engines.set(this, engine)
    // Listeners run in a microtask of their own, so they can use the store, and a throw cannot break a merge.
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
  get [SCOPE](): Scope {
    return this.#scope
  }

  /**
   * Runs a synchronous function at once, commits its writes as one batch, and resolves to its result. If it throws,
   * nothing changes. Only on a shared store may it run later, and again if what it read has changed.
   */
  transaction<T>(body: (tx: api.Transaction<V, K>) => T, options?: api.WriteOptions): Promise<T> {
    return this.#scope.transaction(body, options)
  }

  /** Every entry as of the call, in disk order. It reads each partition through once, and sorts nothing. */
  scan(): AsyncIterableIterator<[K, V]>
  scan(options?: unknown): AsyncIterableIterator<unknown> {
    refuseOptions(options, 'scan')
    const { contents } = this.#scope.open
    const written = this.#engine.flush()?.ended
    return contents.scans.scan(contents.freeze(), written, this.#scope.space)
  }

  /**
   * A frozen view. Until it is closed or collected, what later writes replace is kept for it. A snapshot of the present
   * is free to take. One of the past costs a search of the index, and throws `FIRKIN_VERSION_GONE` unless `history` has
   * all of it.
   */
  snapshot(options?: api.GetOptions): api.Snapshot<V, K>
  snapshot(options?: unknown): unknown {
    const scope = this.#scope
    const point = pastPointOf(checkOptions(options, PAST_RULES))
    const view = point ? scope.freezeAt(point) : scope.flushed.freeze()
    const { contents } = this.#engine
    return new ViewSnapshot(view, contents.lookup, scope.rangesOf(contents), scope.space)
  }

  /** Reclaims dead space, by default all of it, the active partition's included. It runs on worker threads, while reads and writes go on. */
  merge(options?: api.MergeOptions): Promise<api.MergeResult> {
    return this.#scope.attempt(() =>
      this.#scope.submit({ type: 'merge', options: checkOptions(options, MERGE_RULES) }),
    )
  }

  /**
   * Copies the store as of the call, or as it was earlier, and checks every record. Writes go on. The target is an empty
   * directory, an earlier backup, or a stream, which is given a tar archive and is ended, or is destroyed on a failure.
   */
  backup(
    target: string | URL | NodeJS.WritableStream,
    options?: api.BackupOptions,
  ): Promise<{ version: number }> {
    return this.#scope.attempt(() => backUp(this.#engine, target, options))
  }

  /** A read-only store catches up with the writer: by reading the new log, or after a merge, the new index. */
  refresh(): Promise<void> {
    return this.#scope.attempt(() => this.#scope.open.refresh())
  }

  /** Sizes and counters. From memory, in time that grows only with the number of partitions. */
  stats(): Stats {
    return statsOf(this.#scope.open)
  }

  /** Resolves when every write so far is on the disk. */
  sync(): Promise<void> {
    return this.#scope.attempt(() => this.#scope.open.sync())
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

// A class has one parent, and a store's is EventEmitter. So it borrows the methods that a sub-store inherits.
for (const [name, method] of Object.entries(Object.getOwnPropertyDescriptors(Calls.prototype)))
  if (name !== 'constructor') Object.defineProperty(Store.prototype, name, method)
