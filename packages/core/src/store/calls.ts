import { checkOptions, describe, invalidArgument, refuseOptions } from '@firkin/base'
import type * as api from '../api/index.js'
import { keyRangeOf } from '../directory/index.js'
import { copyOfKey, type Keyspace, KEYSPACE } from '../keys/index.js'
import {
  changes,
  IndexReader,
  pageOfKeys,
  type RangeItem,
  RangeReader,
  subStoreNames,
} from '../reading/index.js'
import { aLifetime } from '../settings/index.js'
import type { Batch, StoredTransaction } from '../writing/index.js'
import { parseBatch } from './batch.js'
import { createIndex, deleteIndex } from './index-calls.js'
import { checkAmount, rulesIn } from './options.js'
import { Scope, SCOPE } from './scope.js'

/**
 * The calls that a store and its sub-stores have in common, which `api.SubStore` documents. Each checks its arguments
 * here, and a write then goes to the engine as an `Operation`. A call that returns a promise rejects and never throws.
 * `Store` borrows these methods, so they use nothing of `this` but its scope.
 */
export abstract class Calls implements Record<keyof api.SubStore, unknown> {
  abstract get [SCOPE](): Scope

  sub(name: unknown, options?: unknown): Calls {
    const { engine, space } = this[SCOPE]
    return new SubStore(new Scope(engine, space.sub(name, options)))
  }

  subs(options?: unknown): string[] {
    refuseOptions(options, 'subs')
    const { flushed, space } = this[SCOPE]
    const view = flushed.freeze()
    try {
      return subStoreNames(view, space)
    } finally {
      view.release()
    }
  }

  get(keyInput: unknown, options?: unknown): unknown {
    const scope = this[SCOPE]
    const key = scope.space.key(keyInput)
    return options === undefined ? scope.open.reads.get(key) : scope.cleared.reads.getAt(key, options)
  }

  getEntry(key: unknown, options?: unknown): api.Entry | undefined {
    refuseOptions(options, 'getEntry')
    const { open, space } = this[SCOPE]
    return open.reads.getEntry(space.key(key))
  }

  getMany(keys: unknown, options?: unknown): Promise<unknown[]> {
    const scope = this[SCOPE]
    return scope.attempt(() => {
      refuseOptions(options, 'getMany')
      if (!Array.isArray(keys))
        throw invalidArgument(`getMany needs an array of keys, not ${describe(keys)}.`)
      const stored = Array.from(keys, (key) => scope.space.key(key))
      return scope.lifetime.track(scope.open.reads.getMany(stored))
    })
  }

  has(key: unknown, options?: unknown): boolean {
    refuseOptions(options, 'has')
    const { open, space } = this[SCOPE]
    return open.reads.has(space.key(key))
  }

  history(key: unknown, options?: unknown): api.HistoryEntry[] {
    refuseOptions(options, 'history')
    const { cleared, space } = this[SCOPE]
    return cleared.reads.history(space.key(key))
  }

  put(keyInput: unknown, value: unknown, options?: unknown): Promise<boolean> {
    const scope = this[SCOPE]
    try {
      const { space } = scope
      const key = space.keyToPut(keyInput)
      const { ttl = space.ttl, ifVersion, sync } = checkOptions<api.PutOptions>(options, rulesIn(space).put)
      return scope.submit({ type: 'put', key, value, ttl, ifVersion, sync: scope.syncs(sync) })
    } catch (error) {
      return scope.refuse(error)
    }
  }

  delete(keyInput: unknown, options?: unknown): Promise<boolean> {
    const scope = this[SCOPE]
    try {
      const key = scope.space.key(keyInput)
      const given = checkOptions<api.DeleteOptions>(options, rulesIn(scope.space).delete)
      const sync = scope.syncs(given.sync)
      return scope.submit({
        type: 'delete',
        key,
        value: undefined,
        ttl: undefined,
        ifVersion: given.ifVersion,
        sync,
      })
    } catch (error) {
      return scope.refuse(error)
    }
  }

  increment(keyInput: unknown, by: unknown = 1, options?: unknown): Promise<number> {
    const scope = this[SCOPE]
    try {
      const { space } = scope
      const key = space.keyToPut(keyInput)
      checkAmount(by)
      const { ttl = space.ttl, sync } = checkOptions<api.IncrementOptions>(options, rulesIn(space).increment)
      return scope.submit({
        type: 'increment',
        key,
        value: by,
        ttl,
        ifVersion: undefined,
        sync: scope.syncs(sync),
      })
    } catch (error) {
      return scope.refuse(error)
    }
  }

  touch(keyInput: unknown, ttl: unknown, options?: unknown): Promise<boolean> {
    const scope = this[SCOPE]
    return scope.attempt(() => {
      const key = copyOfKey(scope.space.keyToPut(keyInput))
      if (!aLifetime.accepts(ttl, 'ttl'))
        throw invalidArgument(`touch needs ${aLifetime.expected}, not ${describe(ttl)}.`)
      const body = (tx: StoredTransaction): boolean => tx.has(key) && tx.put(key, tx.get(key), ttl as number)
      return scope.submit({ type: 'transaction', body, isCounted: false, sync: scope.parseSync(options) })
    })
  }

  take(keyInput: unknown, options?: unknown): Promise<unknown> {
    const scope = this[SCOPE]
    return scope.attempt(() => {
      const key = copyOfKey(scope.space.key(keyInput))
      const sync = scope.parseSync(options)
      const body = (tx: StoredTransaction): unknown => {
        const value = tx.get(key)
        tx.delete(key)
        return value
      }
      return scope.submit({ type: 'transaction', body, isCounted: false, deletes: key, sync })
    })
  }

  batch(items: unknown, options?: unknown): Promise<void> {
    const scope = this[SCOPE]
    try {
      const fill = (batch: Batch): void => {
        parseBatch(items, scope.space, batch)
        scope.engine.context.operations.batches++
      }
      return scope.submit({ type: 'batch', fill, sync: scope.parseSync(options) })
    } catch (error) {
      return scope.refuse(error)
    }
  }

  clear(options?: unknown): Promise<void> {
    const scope = this[SCOPE]
    return scope.attempt(() => {
      const { sync, ...bounds } = checkOptions<api.Range & api.WriteOptions>(
        options,
        rulesIn(scope.space).clear,
      )
      const range = keyRangeOf(scope.space.range(bounds))
      return scope.submit({ type: 'clear', range, sync: scope.syncs(sync) })
    })
  }

  entries(range?: unknown): api.RangeIterator<unknown> {
    return readRange(this[SCOPE], range, 'entries')
  }

  keys(range?: unknown): api.RangeIterator<unknown> {
    return readRange(this[SCOPE], range, 'keys')
  }

  values(range?: unknown): api.RangeIterator<unknown> {
    return readRange(this[SCOPE], range, 'values')
  }

  count(rangeInput?: unknown): number {
    const scope = this[SCOPE]
    const range = keyRangeOf(scope.space.range(rangeInput))
    return scope.cleared.contents.count(range)
  }

  page(options?: unknown): api.Page<unknown, api.AnyKey> {
    const { views, space } = this[SCOPE]
    return pageOfKeys(views, space, options)
  }

  createIndex(name: unknown, fields: unknown, options?: unknown): Promise<void> {
    const scope = this[SCOPE]
    return scope.attempt(() => createIndex(scope, name, fields, options))
  }

  index(name: unknown, options?: unknown): IndexReader {
    refuseOptions(options, 'index')
    const { views, space } = this[SCOPE]
    return new IndexReader(views, space, name)
  }

  indexes(options?: unknown): api.IndexInfo[] {
    refuseOptions(options, 'indexes')
    const { open, space } = this[SCOPE]
    return open.contents.catalogs.current.list(space.prefix.text)
  }

  deleteIndex(name: unknown, options?: unknown): Promise<void> {
    const scope = this[SCOPE]
    return scope.attempt(() => deleteIndex(scope, name, options))
  }

  changes(options?: unknown): AsyncIterableIterator<unknown> {
    const { open: source, lifetime, space } = this[SCOPE]
    return changes({ source, lifetime, turns: source.context.turns, keys: space }, space.range(options))
  }
}

class SubStore extends Calls {
  readonly #scope: Scope

  constructor(scope: Scope) {
    super()
    this.#scope = scope
  }

  get [SCOPE](): Scope {
    return this.#scope
  }

  get [KEYSPACE](): Keyspace {
    return this.#scope.space
  }
}

function readRange(scope: Scope, rangeInput: unknown, item: RangeItem): api.RangeIterator<unknown> {
  const contents = scope.flushed
  const range = keyRangeOf(scope.space.range(rangeInput))
  return new RangeReader(scope.rangesOf(contents), contents.freeze(), range, item, scope.space)
}
