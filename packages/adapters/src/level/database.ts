import { IN_MEMORY, turn } from '@firkin/base'
import { type BatchOperation, repair, type Snapshot, type Store, type WriteOptions } from '@firkin/core'
import { destroy, internalsOf } from '@firkin/core/internal'
import { withOwnKey } from '@firkin/files'
import { AbstractLevel } from 'abstract-level'
import type * as level from 'abstract-level'
import { checkClearOptions, type EncodedRange, storeRange } from './bounds.js'
import { ChainedBatch } from './chained-batch.js'
import { rethrow } from './errors.js'
import {
  type Encoded,
  type EncodedOperation,
  type Format,
  inFormat,
  putKey,
  storeKey,
  storeOperation,
} from './formats.js'
import { type EncodedIteratorOptions, LevelIterator } from './iterator.js'
import { openStore, refuseLevelDb, requireLocation } from './opening.js'
import { RangeCalls } from './range-calls.js'
import { LevelSnapshot } from './snapshot.js'
import { Sublevel } from './sublevel.js'
import type * as api from './types.js'

/** Reads that need no waiting give the event loop a turn this often, or a loop of them would starve it. */
const READS_A_TURN = 256
const DELETES_A_BATCH = 256
const SYNCED: WriteOptions = { sync: true }
const UNSYNCED: WriteOptions = { sync: false }

interface ReadOptions {
  valueEncoding: Format
  snapshot?: LevelSnapshot
}

/* eslint-disable @typescript-eslint/no-unsafe-declaration-merging -- the interface only widens inherited methods */
export interface FirkinLevel<KDefault = string, VDefault = string> {
  /** Stores a value. It does not read the old one. */
  put(key: KDefault, value: VDefault): Promise<void>
  put<K = KDefault, V = VDefault>(
    key: K,
    value: V,
    options: level.AbstractPutOptions<K, V> & api.LevelWriteOptions,
  ): Promise<void>

  /** Deletes a key, if it is there. It reads no value. */
  del(key: KDefault): Promise<void>
  del<K = KDefault>(key: K, options: level.AbstractDelOptions<K> & api.LevelWriteOptions): Promise<void>

  /** Applies all the operations or none, also across a crash. Without any, it starts a chained batch. */
  batch(operations: level.AbstractBatchOperation<this, KDefault, VDefault>[]): Promise<void>
  batch<K = KDefault, V = VDefault>(
    operations: level.AbstractBatchOperation<this, K, V>[],
    options: level.AbstractBatchOptions<K, V> & api.LevelWriteOptions,
  ): Promise<void>
  batch(): api.FirkinChainedBatch<this, KDefault, VDefault>

  /** Entries in key order, as of the call. It seeks to the range's start in the index. */
  iterator(): level.AbstractIterator<this, KDefault, VDefault>
  iterator<K = KDefault, V = VDefault>(
    options: level.AbstractIteratorOptions<K, V> & api.LevelIteratorOptions,
  ): level.AbstractIterator<this, K, V>

  /** As `iterator`, but only the keys. It reads no value. */
  keys(): level.AbstractKeyIterator<this, KDefault>
  keys<K = KDefault>(
    options: level.AbstractKeyIteratorOptions<K> & api.LevelIteratorOptions,
  ): level.AbstractKeyIterator<this, K>

  /** As `iterator`, but only the values. */
  values(): level.AbstractValueIterator<this, KDefault, VDefault>
  values<K = KDefault, V = VDefault>(
    options: level.AbstractValueIteratorOptions<K, V> & api.LevelIteratorOptions,
  ): level.AbstractValueIterator<this, K, V>
}

/**
 * An `abstract-level` database on a Firkin store, in place of `ClassicLevel`. A key may
 * have 4,096 bytes. A `get` that misses the cache costs one read on this thread; `getMany` and iterators read off it.
 */
export class FirkinLevel<KDefault = string, VDefault = string> extends AbstractLevel<
  string | Buffer | Uint8Array,
  KDefault,
  VDefault
> {
  readonly #location: string
  /** abstract-level makes no other call until `_open` has set this. */
  #store!: Store
  readonly #rangeCalls = new RangeCalls(this)
  #reads = 0

  /** Starts to open the store in a directory, and by default creates it. Calls made meanwhile wait. */
  constructor(location: string, options?: api.FirkinLevelOptions<KDefault, VDefault>) {
    requireLocation(location)
    const manifest = {
      encodings: { utf8: true, buffer: true, view: true },
      createIfMissing: true,
      errorIfExists: true,
      has: true,
      getSync: true,
      explicitSnapshots: true,
      additionalMethods: { approximateSize: true, compactRange: true },
      signals: { iterators: true },
    }
    super(manifest, withOwnKey(options))
    this.#location = location
  }

  /** Deletes a store that is not open, and its directory unless other files are in it. */
  static async destroy(location: string): Promise<void> {
    if (location === IN_MEMORY) return
    await refuseLevelDb(requireLocation(location))
    await destroy(location).catch(rethrow)
  }

  /** Keeps what is readable of a damaged store that is not open. Firkin's own `repair` also tells what was lost. */
  static async repair(
    location: string,
    options?: Pick<api.LevelOpenOptions, 'encryptionKey'>,
  ): Promise<void> {
    const encryptionKey = withOwnKey(options)?.encryptionKey ?? undefined
    await refuseLevelDb(requireLocation(location))
    await repair(location, { encryptionKey }).catch(rethrow)
  }

  /** The directory, as it was given. */
  get location(): string {
    return this.#location
  }

  /** Opens the store, as the constructor does by itself. A failure's `cause` says why, such as `LEVEL_LOCKED`. */
  override open(options?: api.LevelOpenOptions): Promise<void> {
    // abstract-level would drop the options that are getters of a class, an encryption key included.
    return super.open(withOwnKey(options ?? {}))
  }

  /** Deletes a range, or without one every entry. A bound that is `undefined` is refused. */
  override async clear<K = KDefault>(options?: level.AbstractClearOptions<K>): Promise<void> {
    return super.clear(checkClearOptions(options))
  }

  /** About how many bytes the current records have, from `start` up to but not including `end`. It reads no value. */
  approximateSize<K = KDefault>(
    start: K,
    end: K,
    options?: Pick<level.AbstractDelOptions<K>, 'keyEncoding'>,
  ): Promise<number> {
    return this.#rangeCalls.run('approximateSize', [start, end, options], (gte, lt) =>
      internalsOf(this.#store)!.sizeOf({ gte, lt }),
    )
  }

  /** Reclaims the dead space of the whole store, since any partition may have keys of the range. `close` waits for it. */
  compactRange<K = KDefault>(
    start: K,
    end: K,
    options?: Pick<level.AbstractDelOptions<K>, 'keyEncoding'>,
  ): Promise<void> {
    return this.#rangeCalls.run(
      'compactRange',
      [start, end, options],
      async () => void (await this.#store.merge()),
    )
  }

  /** @internal */
  async _open(options: api.LevelOpenOptions): Promise<void> {
    this.#store = await openStore(this.#location, options).catch(rethrow)
  }

  /** @internal */
  async _close(): Promise<void> {
    await this.#rangeCalls.finish()
    return this.#store.close().catch(rethrow)
  }

  /** @internal */
  _getSync(key: Encoded, options: ReadOptions): Encoded | undefined {
    try {
      return inFormat(this.#source(options).get(storeKey(key)), options.valueEncoding)
    } catch (error) {
      rethrow(error)
    }
  }

  /** @internal */
  async _get(key: Encoded, options: ReadOptions): Promise<Encoded | undefined> {
    return this.#yieldNowAndThen(this._getSync(key, options))
  }

  /** @internal */
  async _getMany(keys: Encoded[], options: ReadOptions): Promise<(Encoded | undefined)[]> {
    if (options.snapshot) {
      const values = []
      for (const key of keys) values.push(await this._get(key, options))
      return values
    }
    const values = await this.#store.getMany(keys.map(storeKey)).catch(rethrow)
    return values.map((value) => inFormat(value, options.valueEncoding))
  }

  /** @internal */
  async _has(key: Encoded, options: ReadOptions): Promise<boolean> {
    return this.#yieldNowAndThen(this.#hasSync(key, options))
  }

  /** @internal */
  async _hasMany(keys: Encoded[], options: ReadOptions): Promise<boolean[]> {
    return this.#yieldNowAndThen(keys.map((key) => this.#hasSync(key, options)))
  }

  /** @internal */
  _put(key: Encoded, value: Encoded, { sync }: api.LevelWriteOptions): Promise<unknown> {
    return this.#store.put(putKey(key), value, writeOptions(sync)).catch(rethrow)
  }

  /** @internal */
  _del(key: Encoded, { sync }: api.LevelWriteOptions): Promise<unknown> {
    return this.#store.delete(storeKey(key), writeOptions(sync)).catch(rethrow)
  }

  /** @internal */
  _batch(operations: EncodedOperation[], { sync }: api.LevelWriteOptions): Promise<void> {
    return this.#store.batch(operations.map(storeOperation), writeOptions(sync)).catch(rethrow)
  }

  /** @internal */
  _chainedBatch(): ChainedBatch {
    return new ChainedBatch(this)
  }

  /** @internal */
  async _clear(options: EncodedRange & { snapshot?: LevelSnapshot }): Promise<void> {
    const range = storeRange(options)
    try {
      if (!options.snapshot) return await this.#store.clear(range)
      const deletes: BatchOperation[] = []
      for await (const key of options.snapshot.storeSnapshot.keys(range)) {
        if (deletes.push({ type: 'delete', key }) === DELETES_A_BATCH)
          await this.#store.batch(deletes.splice(0))
      }
      await this.#store.batch(deletes)
    } catch (error) {
      rethrow(error)
    }
  }

  /** @internal */
  _iterator(options: EncodedIteratorOptions): LevelIterator {
    return new LevelIterator(this, this.#store, options)
  }

  /** @internal */
  _snapshot(options: object): LevelSnapshot {
    return new LevelSnapshot(this.#store, options)
  }

  /** @internal */
  _sublevel(name: string, options: object): Sublevel {
    return new Sublevel(this, name, options)
  }

  #source({ snapshot }: ReadOptions): Store | Snapshot {
    return snapshot?.storeSnapshot ?? this.#store
  }

  #hasSync(key: Encoded, options: ReadOptions): boolean {
    try {
      return this.#source(options).has(storeKey(key))
    } catch (error) {
      rethrow(error)
    }
  }

  #yieldNowAndThen<T>(result: T): T | Promise<T> {
    this.#reads = (this.#reads + 1) % READS_A_TURN
    return this.#reads === 0 ? turn().then(() => result) : result
  }
}

/** Level takes any truthy or falsy value for a boolean. */
function writeOptions(sync: unknown): WriteOptions | undefined {
  if (sync === undefined || sync === null) return undefined
  return sync ? SYNCED : UNSYNCED
}
