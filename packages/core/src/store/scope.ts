import { checkOptions, describe, invalidArgument } from '@firkin/base'
import type { WriteOptions } from '../api/index.js'
import { estimateBytes, keyRangeOf, type View } from '../directory/index.js'
import type { Contents, Engine } from '../engines/index.js'
import type { Keyspace } from '../keys/index.js'
import type { PastPoint, ViewSource } from '../reading/index.js'
import { finishNow, type Lifetime } from '../runtime/index.js'
import { notSynchronous, type Operation, type StoredTransaction } from '../writing/index.js'
import { rulesIn } from './options.js'
import { TransactionView } from './transaction-view.js'

/** The property that holds a store's or a sub-store's `Scope`. Another copy of this module can read it too. */
export const SCOPE = Symbol.for('firkin.scope')

/** What a call works on: an engine, and the keyspace of the store or sub-store that was called. */
export class Scope {
  readonly lifetime: Lifetime

  constructor(
    readonly engine: Engine,
    readonly space: Keyspace,
  ) {
    this.lifetime = engine.context.lifetime
  }

  /** The engine. Throws if the store is closed. */
  get open(): Engine {
    this.lifetime.requireOpen()
    return this.engine
  }

  /**
   * The contents, once the log's pending records are written, so that a view shows no write that may yet be undone. On
   * a slow disk this does not wait, and a view may show one.
   */
  get flushed(): Contents {
    const { contents } = this.open
    this.engine.flush()
    return contents
  }

  /** The engine, once every pending `clear` has written its tombstones: for a read that goes by the records alone. */
  get cleared(): Engine {
    this.open.finishClears()
    return this.engine
  }

  /** A view of the store at a past version or time, for the caller to release. */
  freezeAt(point: PastPoint): View {
    this.open.finishClears()
    const contents = this.flushed
    const present = contents.freeze()
    try {
      return finishNow(contents.findPast(present, point))
    } finally {
      present.release()
    }
  }

  /** A function that makes a view of the store as it is whenever it is called. */
  get views(): ViewSource {
    return (purpose) => {
      const contents =
        purpose === 'iterator' ? this.flushed : (purpose === 'count' ? this.cleared : this.open).contents
      if (purpose === 'count') contents.sweeper.sweepOverdue()
      return { view: contents.freeze(), parts: this.rangesOf(contents) }
    }
  }

  /** `T` is what the operation resolves to. */
  submit<T>(operation: Operation): Promise<T> {
    return this.open.submit(operation) as Promise<T>
  }

  /** Whether a write waits for the disk, given the `sync` option of its call. */
  syncs(ofCall: boolean | undefined): boolean {
    const { sync } = this.engine.context.settings
    return sync === true || (ofCall ?? sync ?? true)
  }

  /** As `syncs`, given the options of a call that has no option but `sync`. */
  parseSync(options: unknown): boolean {
    return this.syncs(checkOptions<WriteOptions>(options, rulesIn(this.space).write).sync)
  }

  transaction<T>(body: unknown, options: unknown): Promise<T> {
    try {
      if (typeof body !== 'function')
        throw invalidArgument(`A transaction needs a function, not ${describe(body)}.`)
      // Only async functions and generators have a tag.
      if (Symbol.toStringTag in body) throw notSynchronous()
      const run = (tx: StoredTransaction): unknown =>
        (body as (tx: TransactionView) => unknown)(new TransactionView(tx, this.space))
      return this.submit({ type: 'transaction', body: run, isCounted: true, sync: this.parseSync(options) })
    } catch (error) {
      return this.refuse(error)
    }
  }

  /** About how many bytes the range's records have. Unlike `count`, it sorts the keys in slices. */
  async sizeOf(rangeInput: unknown): Promise<number> {
    const range = keyRangeOf(this.space.range(rangeInput))
    const { turns } = this.engine.context
    await turns.share()
    const contents = this.flushed
    const view = contents.freeze()
    try {
      return await turns.inSlices(estimateBytes(contents.directory, view, range), this.lifetime.requireOpen)
    } finally {
      view.release()
    }
  }

  /** What a range is read with. Shared handles have the same contents, but a handle's ranges end when it closes. */
  rangesOf({ ranges }: Contents): Contents['ranges'] {
    const { lifetime } = this
    return ranges.lifetime === lifetime ? ranges : { ...ranges, lifetime }
  }

  /** Turns a throw into a rejection. The most frequent calls use `refuse` themselves, which spares them a promise. */
  attempt<T>(call: () => Promise<T>): Promise<T> {
    try {
      return call().catch((error: unknown) => this.refuse(error))
    } catch (error) {
      return this.refuse(error)
    }
  }

  /**
   * Rejects with `error`. Now and then it waits a turn first, so that a loop of retries cannot starve the event loop.
   */
  async refuse(error: unknown): Promise<never> {
    const turn = this.engine.context.turns.share()
    if (turn) await turn
    throw error
  }
}
