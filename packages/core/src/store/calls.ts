import { aBoolean, checkOptions, guard, invalidArgument, isObject, refuseOptions } from '@firkin/base'
import type * as api from '../api/index.js'
import { estimateBytes, keyRangeOf } from '../directory/index.js'
import type { Contents, Engine } from '../engines/index.js'
import type { Keyspace } from '../keys/index.js'
import { changes, type RangeItem, RangeReader, ViewSnapshot } from '../reading/index.js'
import type { Lifetime } from '../runtime/index.js'
import { requireSynchronous, type Writer } from '../writing/index.js'
import { TransactionView } from './transaction-view.js'

/** Each of these spares keys. Their values are checked with the rest of the range. */
const bound = guard({ expected: 'a key', accepts: () => true })
const limit = guard({ expected: 'a number', accepts: () => true })
const CLEAR_RULES = {
  prefix: bound,
  gt: bound,
  gte: bound,
  lt: bound,
  lte: bound,
  limit,
  reverse: aBoolean,
  sync: aBoolean,
}

/**
 * The calls on the keys of one keyspace, whose arguments are as yet unchecked. A store makes them in the whole, and a
 * sub-store in its part. Those that return a promise turn a throw into a rejection.
 */
export class Calls {
  private readonly lifetime: Lifetime

  constructor(
    readonly engine: Engine,
    readonly space: Keyspace,
  ) {
    this.lifetime = engine.context.lifetime
  }

  get open(): Engine {
    this.lifetime.requireOpen()
    return this.engine
  }

  get writer(): Writer {
    return this.open.writer()
  }

  sub(name: unknown, options: unknown): Calls {
    return new Calls(this.engine, this.space.sub(name, options))
  }

  get(keyInput: unknown, options: unknown): unknown {
    const key = this.space.key(keyInput)
    return options === undefined ? this.open.reads.get(key) : this.cleared.reads.getAt(key, options)
  }

  getEntry(key: unknown, options: unknown): api.Entry | undefined {
    refuseOptions(options, 'getEntry')
    return this.open.reads.getEntry(this.space.key(key))
  }

  getMany(keys: unknown, options: unknown): Promise<unknown[]> {
    return this.attempt(() => {
      refuseOptions(options, 'getMany')
      return this.lifetime.track(this.open.reads.getMany(this.space.keys(keys)))
    })
  }

  has(key: unknown, options: unknown): boolean {
    refuseOptions(options, 'has')
    return this.open.reads.has(this.space.key(key))
  }

  history(key: unknown, options: unknown): api.HistoryEntry[] {
    refuseOptions(options, 'history')
    return this.cleared.reads.history(this.space.key(key))
  }

  put(key: unknown, value: unknown, options: unknown): Promise<boolean> {
    try {
      return this.writer.put(this.space.keyToPut(key), value, this.space.withTtl(options))
    } catch (error) {
      return this.refuse(error)
    }
  }

  delete(key: unknown, options: unknown): Promise<boolean> {
    try {
      return this.writer.delete(this.space.key(key), options)
    } catch (error) {
      return this.refuse(error)
    }
  }

  increment(key: unknown, by: unknown = 1, options: unknown): Promise<number> {
    try {
      return this.writer.increment(this.space.keyToPut(key), by, this.space.withTtl(options))
    } catch (error) {
      return this.refuse(error)
    }
  }

  touch(key: unknown, ttl: unknown, options: unknown): Promise<boolean> {
    return this.attempt(() => this.writer.touch(this.space.keyToPut(key), ttl, options))
  }

  take(key: unknown, options: unknown): Promise<unknown> {
    return this.attempt(() => this.writer.take(this.space.key(key), options))
  }

  batch(operations: unknown, options: unknown): Promise<void> {
    try {
      return this.writer.batch(operations, options, this.space)
    } catch (error) {
      return this.refuse(error)
    }
  }

  transaction(body: unknown, options: unknown): Promise<unknown> {
    try {
      const { writer, space } = this
      requireSynchronous(body)
      return writer.transaction((tx) => body(new TransactionView(tx, space)), options)
    } catch (error) {
      return this.refuse(error)
    }
  }

  clear(options: unknown): Promise<void> {
    return this.attempt(() => {
      const { writer } = this
      const { sync, ...range } = checkOptions(options, CLEAR_RULES)
      return writer.clear(this.space.range(range), sync as boolean | undefined)
    })
  }

  count(rangeInput: unknown): number {
    const range = keyRangeOf(this.space.range(rangeInput))
    return this.cleared.contents.count(range)
  }

  /** About how many bytes the range's records have. Unlike `count`, it sorts the keys in slices. */
  async sizeOf(rangeInput: unknown): Promise<number> {
    const range = keyRangeOf(this.space.range(rangeInput))
    const { turns } = this.engine.context
    await turns.share()
    await turns.inSlices(this.flushed.directory.ordering.build(), this.lifetime.requireOpen)
    const { directory, present } = this.flushed
    return estimateBytes(directory, present, directory.ordering.now(), range)
  }

  range<T>(rangeInput: unknown, item: RangeItem): api.RangeIterator<T> {
    const contents = this.flushed
    const range = keyRangeOf(this.space.range(rangeInput))
    return new RangeReader(this.rangesOf(contents), contents.freeze(), range, item, this.space)
  }

  /** Only for the whole store's keyspace. */
  scan(options: unknown): AsyncIterableIterator<unknown> {
    refuseOptions(options, 'scan')
    const { contents } = this
    const written = this.engine.flush()?.ended
    return contents.scans.scan(contents.freeze(), written, this.space)
  }

  snapshot(options: unknown): ViewSnapshot {
    if (isObject(options) && ('atVersion' in options || 'atTime' in options))
      throw invalidArgument(
        'A snapshot is of the present. To read the past, give "atVersion" or "atTime" to get.',
      )
    refuseOptions(options, 'snapshot')
    const contents = this.flushed
    return new ViewSnapshot(contents.freeze(), contents.lookup, this.rangesOf(contents), this.space)
  }

  changes(options: unknown): AsyncIterableIterator<unknown> {
    const { open: source, lifetime, space } = this
    return changes({ source, lifetime, turns: source.context.turns, keys: space }, space.range(options))
  }

  attempt<T>(call: () => Promise<T>): Promise<T> {
    try {
      return call().catch((error: unknown) => this.refuse(error))
    } catch (error) {
      return this.refuse(error)
    }
  }

  private get contents(): Contents {
    return this.open.contents
  }

  /** For a view, which should not show a write that may yet be undone, unless the disk is too slow to tell. */
  private get flushed(): Contents {
    const { contents } = this
    this.engine.flush()
    return contents
  }

  /** For a read that goes by the records alone. */
  private get cleared(): Engine {
    this.open.finishClears()
    return this.engine
  }

  /** Shared handles have the same contents, and each one's views end with it. */
  private rangesOf({ ranges }: Contents): Contents['ranges'] {
    const { lifetime } = this
    return ranges.lifetime === lifetime ? ranges : { ...ranges, lifetime }
  }

  /** A refusal waits for nothing, so a loop that tries again would otherwise keep the event loop from turning. */
  private async refuse(error: unknown): Promise<never> {
    const turn = this.engine.context.turns.share()
    if (turn) await turn
    throw error
  }
}
