/** Durations are milliseconds, sizes are bytes, and points in time are milliseconds since the epoch. */

import type {
  FieldPath,
  IndexInfo,
  IndexOptions,
  IndexView,
  Page,
  PageOptions,
  TransactionIndex,
} from './indexes.js'

/** A key: 0 to 4,096 bytes. A string means its UTF-8 bytes, and may have no lone surrogate. */
export type KeyInput = string | Uint8Array

/** A key as it comes back: a string, unless it is not valid UTF-8 or `keyEncoding` is `'binary'`. */
export type KeyOutput = string | Buffer

/** One part of a tuple key. Parts sort by value, and their types in this order. Bytes come back as a `Buffer`. */
export type TuplePart = Uint8Array | string | number | bigint | boolean | null | Date

/** A key under `keyEncoding: 'tuple'`. It comes before those that extend it. */
export type Tuple = readonly TuplePart[]

/** What a store's or a sub-store's key type `K` may be. Like its value type, that is stated and not checked. */
export type AnyKey = KeyInput | Tuple

/** A prefix or a bound among keys of type `K`. It need not be one of them. */
export type KeyBound<K extends AnyKey = KeyOutput> = K extends Tuple ? Tuple | Uint8Array : KeyInput

/** The options of `open`. An unknown or invalid one is refused by name. */
export interface OpenOptions {
  /** Creates the store, and its directory, if there is none. Default `true`. */
  createIfMissing?: boolean
  /**
   * By default a write resolves once it is on the disk. With `false`, it resolves once the operating system has it, so a
   * power cut can lose the last `syncInterval` of writes. With `true`, not even a call can ask for that.
   */
  sync?: boolean
  /** The longest that an unsynced write waits for a background sync to start. Default 1000. */
  syncInterval?: number
  /** Where a partition is sealed: 4 KiB to 1 GiB. Default 64 MiB. */
  partitionSize?: number
  /** The most bytes of the index that this thread holds in memory, 1 MiB or more. No result depends on it. Default 128 MiB. */
  indexMemory?: number
  /** Sizes the cache of keys up front, as far as `indexMemory` allows. Default none. */
  expectedKeys?: number
  /** The read cache, allocated as it fills; `0` turns it off. Default 64 MiB. */
  cacheSize?: number
  /** When and how fast dead space is reclaimed. */
  merge?: MergeSettings
  /**
   * Keeps older versions of each key: all with `true`, none with `false`. Stored with the data; the default is
   * what is stored, and `false` for a new store. A read-only store always uses what is stored.
   */
  history?: boolean | HistoryOptions
  /**
   * Makes the store a cache: when its current records exceed this, the keys least recently used are deleted. Only a new
   * or empty store can become one, and every writer of a cache must give it. `Infinity` removes the cap. Refused together
   * with `history`.
   */
  maxBytes?: number
  /**
   * Compresses sealed partitions in the background, within the limits of `merge`. Stored with the data; the default is
   * what is stored, and `false` for a new store.
   */
  compression?: boolean
  /**
   * 32 bytes. Given when the store is created, it encrypts keys, values and index, and is needed from then on. A wrong or
   * missing key, or one for a plain store, gives `FIRKIN_WRONG_ENCRYPTION_KEY` and changes nothing. Default none, as
   * with `null`. No store is created if it is given as `undefined`.
   */
  encryptionKey?: Uint8Array | null
  /** Whether keys come back as strings or as `Buffer`s, or are tuples. Default `'utf8'`. */
  keyEncoding?: 'utf8' | 'binary' | 'tuple'
  /**
   * Lets any number of processes, threads and copies of the module read and write the store, if all open it so. One is
   * the owner, and writes for the others; when it closes or dies another takes over. Default `false`.
   */
  shared?: boolean
  /** Takes no lock and writes nothing, so any number can be open beside the writer. Default `false`. */
  readOnly?: boolean
  /** With `readOnly`: keeps up with the writer by itself, looking every 25 to 50 ms. Default `true`. */
  follow?: boolean
}

/** The `merge` option of `open`. */
export interface MergeSettings {
  /** Merges in the background, and slows writers if that falls behind. Default `true`. */
  auto?: boolean
  /** The share of a sealed partition that must be dead before it is merged by itself. Default 0.5. */
  deadRatio?: number
  /** The most worker threads that one merge uses. Default 1. */
  threads?: number
  /** The most input that a merge reads in a second, over all its threads. Default no limit. */
  bytesPerSecond?: number
  /** When automatic merges may run. Default always. */
  window?: MergeWindow
}

/** Whole hours of local time, from `startHour` up to `endHour`. It may span midnight. */
export interface MergeWindow {
  startHour: number
  endHour: number
}

/** Limits on a key's older versions. One is kept only while it is within both. */
export interface HistoryOptions {
  /** How many to keep, besides the current one. Default no limit. */
  versions?: number
  /** How long to keep one after it was replaced, deleted or expired. Default no limit. */
  age?: number
}

/** The past state that `get`, `snapshot` or `backup` reads. Give one of the two. */
export interface GetOptions {
  /** The store's `version` at that state. */
  atVersion?: number
  /** The time of that state. */
  atTime?: number | Date
}

/** The option that every write has. */
export interface WriteOptions {
  /** Whether the write resolves only once it is on the disk. Default: the option of `open`, or else `true`. */
  sync?: boolean
}

/** The options of `delete`. */
export interface DeleteOptions extends WriteOptions {
  /** Writes only if the key's entry has this version; `0` means only if the key is absent. `undefined` is refused. */
  ifVersion?: number
}

/** The options of `put`. */
export interface PutOptions extends DeleteOptions {
  /** How long until the key expires. Default never, also for a key that had a deadline before. */
  ttl?: number
}

/** The options of `increment`. */
export interface IncrementOptions extends WriteOptions {
  /** How long until the key expires, if it was absent. One that is present keeps its deadline. Default never. */
  ttl?: number
}

/** The options of `sub`. */
export interface SubStoreOptions {
  /** As the option of `open`. Default `'utf8'`. */
  keyEncoding?: OpenOptions['keyEncoding']
  /** The `ttl` of a write that has none of its own. Default `Infinity`. */
  ttl?: number
}

/** One write in a `batch`. */
export type BatchOperation<V = unknown, K extends AnyKey = KeyOutput> =
  { type: 'put'; key: K | Uint8Array; value: V; ttl?: number } | { type: 'delete'; key: K | Uint8Array }

/** One write in a `batch`, to any sub-store of the same store. */
export type SubStoreOperation = BatchOperation<unknown, AnyKey> & { sub: SubStore<unknown, AnyKey> }

/** A value, with the write that stored it. */
export interface Entry<V = unknown> {
  value: V
  version: number
  timestamp: number
  /** Present if the key was put with a `ttl`. */
  expiresAt?: number
}

/** One kept version of a key. */
export type HistoryEntry<V = unknown> =
  | (Entry<V> & { deleted?: undefined })
  | { version: number; timestamp: number; deleted: true; value?: undefined; expiresAt?: undefined }

/** The keys that meet every bound given, in the order of their bytes. */
export interface Range<K extends AnyKey = KeyOutput> {
  /** Of a tuple, it matches whole parts. */
  prefix?: KeyBound<K>
  gt?: KeyBound<K>
  gte?: KeyBound<K>
  lt?: KeyBound<K>
  lte?: KeyBound<K>
  /** From the last key to the first. Default `false`. */
  reverse?: boolean
  /** The most keys to take. Default no limit. */
  limit?: number
}

/**
 * A range as of the call that made it, to be read once. `for…of` reads on this thread; `for await` never holds
 * up the event loop. It keeps what it shows from being merged away until it ends or is collected.
 */
export interface RangeIterator<T> extends IterableIterator<T>, AsyncIterable<T> {}

/**
 * A view of the keys that start with `!name!`, as `sub` gives it. Its calls are the store's, at the same cost, but take
 * and give keys without that prefix. A call without a `ttl` has the sub-store's, and `Infinity` overrides that.
 */
export interface SubStore<V = unknown, K extends AnyKey = KeyOutput> {
  /**
   * A view of the keys that start with `!name!`, with a value type and a key type of its own. It costs nothing to make,
   * and needs no closing. The name may not have a `!`. A sub-store within another inherits neither of its options.
   */
  sub<SubV = unknown, SubK extends Tuple = Tuple>(
    name: string,
    options: SubStoreOptions & { keyEncoding: 'tuple' },
  ): SubStore<SubV, SubK>
  sub<SubV = unknown, SubK extends AnyKey = KeyOutput>(
    name: string,
    options?: SubStoreOptions,
  ): SubStore<SubV, SubK>
  /** The names of the sub-stores directly within this one that have keys, in order. It visits one key of each. */
  subs(): string[]
  /**
   * The value, or `undefined`; now, or as of a past version or time. Costs one read on this thread if the cache
   * misses. Throws `FIRKIN_VERSION_GONE` for a past that is not kept.
   */
  get(key: K | Uint8Array, options?: GetOptions): V | undefined
  /** The value with its version, timestamp and deadline, or `undefined`. Costs as `get` does. */
  getEntry(key: K | Uint8Array): Entry<V> | undefined
  /** The values as of the call, in the order of the keys. Disk reads happen off the event loop. */
  getMany(keys: readonly (K | Uint8Array)[]): Promise<(V | undefined)[]>
  /** Whether the key is present. It asks only the index, and reads no value. */
  has(key: K | Uint8Array): boolean
  /** The key's kept versions, newest first, the current one included. Costs a `get` for each. */
  history(key: K | Uint8Array): HistoryEntry<V>[]
  /**
   * Stores a copy of the value. Resolves to `true`, or to `false` if `ifVersion` did not hold. Reads the old value only
   * if an index covers the key.
   */
  put(key: K | Uint8Array, value: V, options?: PutOptions): Promise<boolean>
  /** Resolves to whether a key was removed. Reads the old value only if an index covers the key. */
  delete(key: K | Uint8Array, options?: DeleteOptions): Promise<boolean>
  /**
   * Adds `by`, by default 1, and resolves to the new number. An absent key counts as 0, and a value that is not a
   * number is refused. Costs a `get` and a `put`.
   */
  increment(key: K | Uint8Array, by?: number, options?: IncrementOptions): Promise<number>
  /** Gives the key a new deadline, or with `Infinity` none, by writing it again. Resolves to whether it was there. */
  touch(key: K | Uint8Array, ttl: number, options?: WriteOptions): Promise<boolean>
  /** Deletes the key, and resolves to its value or `undefined`. Of many callers, one gets it. */
  take(key: K | Uint8Array, options?: WriteOptions): Promise<V | undefined>
  /**
   * Applies all the operations or none, also across a crash. Up to 4,194,304 of them, and 1 GiB. An operation without a
   * `sub` is in the store or sub-store that is called.
   */
  batch(
    operations: readonly (BatchOperation<V, K> | SubStoreOperation)[],
    options?: WriteOptions,
  ): Promise<void>
  /** `[key, value]` in key order, as of the call. It seeks to the range's start in the index. */
  entries(range?: Range<K>): RangeIterator<[K, V]>
  /** As `entries`, but only the keys. It reads no value. */
  keys(range?: Range<K>): RangeIterator<K>
  /** As `entries`, but only the values. */
  values(range?: Range<K>): RangeIterator<V>
  /** How many keys the range holds, from two seeks. Like `size`, it may include some that expired within the last second. */
  count(range?: Range<K>): number
  /** One page of `entries`, read on this thread, with a cursor for the next. */
  page(options?: Range<K> & PageOptions): Page<V, K>
  /**
   * Indexes this store's own values by some of their fields, while writes go on, and resolves when the index is whole. The
   * store keeps it from then on, whoever writes. The same call again only waits for that. Rejects with `FIRKIN_CONFLICT`, and
   * removes the index, if it is `unique` and two values have the same fields.
   */
  createIndex<Value extends V = V>(
    name: string,
    fields: readonly FieldPath<Value>[],
    options?: IndexOptions,
  ): Promise<void>
  /** The values in the order of an index. Throws if that is missing, or not yet whole. */
  index(name: string): IndexView<V, K>
  /** The indexes of this store, oldest first, and not those of its sub-stores. */
  indexes(): IndexInfo[]
  /** Removes an index, if there is one of that name, and resolves when the next merge can reclaim its space. */
  deleteIndex(name: string): Promise<void>
  /**
   * Deletes what the range holds at the call: by default everything, with the sub-stores within. The tombstones are
   * written in slices, so a crash may keep only some.
   */
  clear(range?: Range<K> & WriteOptions): Promise<void>
  /**
   * The resolved writes after a version, in order, read from the log. Versions that were merged away are skipped.
   * If one of them was a deletion or an expiry, or `since` was lost in a crash, it throws `FIRKIN_VERSION_GONE`.
   */
  changes(options?: ChangesOptions<K>): AsyncIterableIterator<Change<V, K>>
}

/** The store as it was at one version and time, while writes and merges go on. */
export interface Snapshot<V = unknown, K extends AnyKey = KeyOutput> extends Disposable {
  /** The version that it shows. */
  readonly version: number
  /** As the store's, and at the same cost. */
  get(key: K | Uint8Array): V | undefined
  /** As the store's, and at the same cost. */
  getEntry(key: K | Uint8Array): Entry<V> | undefined
  /** As the store's, and at the same cost. */
  has(key: K | Uint8Array): boolean
  /** As the store's, and at the same cost. */
  entries(range?: Range<K>): RangeIterator<[K, V]>
  /** As the store's, and at the same cost. */
  keys(range?: Range<K>): RangeIterator<K>
  /** As the store's, and at the same cost. */
  values(range?: Range<K>): RangeIterator<V>
  /** As the store's. It walks the range if the snapshot is of the past, or was taken during a `clear`. */
  count(range?: Range<K>): number
  /** As the store's, and at the same cost. */
  page(options?: Range<K> & PageOptions): Page<V, K>
  /** As the store's, and at the same cost. A snapshot of the past throws `FIRKIN_VERSION_GONE`. */
  index(name: string): IndexView<V, K>
  /** A sub-store at the same version and time, until this snapshot is closed. */
  in<SubV, SubK extends AnyKey>(
    sub: SubStore<SubV, SubK>,
  ): Omit<Snapshot<SubV, SubK>, 'close' | typeof Symbol.dispose>
  /** Lets merges reclaim what only this snapshot showed. Its open iterators go on. Twice is fine. */
  close(): void
}

/** What a transaction's function reads and writes through. It sees its own writes, and its calls throw. */
export interface Transaction<V = unknown, K extends AnyKey = KeyOutput> {
  /** The value, or `undefined`. */
  get(key: K | Uint8Array): V | undefined
  /** For a write of this transaction, `version` is the one that it will have. */
  getEntry(key: K | Uint8Array): Entry<V> | undefined
  /** Whether the key is present. */
  has(key: K | Uint8Array): boolean
  /** Returns `true`, or `false` if the condition failed. */
  put(key: K | Uint8Array, value: V, options?: Omit<PutOptions, 'sync'>): boolean
  /** Returns whether a key was removed. */
  delete(key: K | Uint8Array, options?: Omit<DeleteOptions, 'sync'>): boolean
  /** Adds `by`, by default 1, and returns the new number. It refuses what the store's `increment` does. */
  increment(key: K | Uint8Array, by?: number, options?: Omit<IncrementOptions, 'sync'>): number
  /**
   * `[key, value]` in key order, as of the call, to be read inside the function. On a shared store, the function runs again
   * only if there has been a write within the part that it has read.
   */
  entries(range?: Range<K>): IterableIterator<[K, V]>
  /** As `entries`, but only the keys. */
  keys(range?: Range<K>): IterableIterator<K>
  /** As `entries`, but only the values. */
  values(range?: Range<K>): IterableIterator<V>
  /** Exactly how many keys the range holds, from two seeks. */
  count(range?: Range<K>): number
  /** The values in the order of an index. Throws if that is missing, or not yet whole. */
  index(name: string): TransactionIndex<V, K>
  /** The same transaction, in a sub-store. */
  in<SubV, SubK extends AnyKey>(sub: SubStore<SubV, SubK>): Transaction<SubV, SubK>
}

/** The options of `changes`. */
export interface ChangesOptions<K extends AnyKey = KeyOutput> {
  /** Starts after this version. Default 0, which always works. */
  since?: number
  /** Only the keys that start with this. Default all. */
  prefix?: KeyBound<K>
  /** Waits for more, until the store is closed. Default `false`. */
  live?: boolean
  /** Makes the iteration throw the signal's reason. */
  signal?: AbortSignal
}

/** One write, as the change feed gives it. Once its `type` is known to be `'put'`, it has a `value`. */
export type Change<V = unknown, K extends AnyKey = KeyOutput> = {
  key: K
  version: number
  timestamp: number
  /** A put's deadline. In a delete, it marks an expired put whose value was merged away. */
  expiresAt?: number
  /** Whether this is the last that the feed gives of its batch or transaction. */
  endsBatch: boolean
} & ({ type: 'put'; value: V } | { type: 'delete'; value?: V })

/** How far a merge, a backup or a restore has got. The total of a restore from a stream is what has been read so far. */
export interface Progress {
  processedBytes: number
  totalBytes: number
}

/** The options of long work, such as a merge or a backup. */
export interface TaskOptions {
  /** Stops the work, and makes the call reject with the signal's reason. */
  signal?: AbortSignal
  /** Called every few megabytes. */
  onProgress?: (progress: Progress) => void
}

/** The options of `merge`. */
export interface MergeOptions extends TaskOptions {
  /** Takes only the partitions of which at least this share is dead, from 0 to 1. Default 0. */
  deadRatio?: number
}

/** The options of `backup`. */
export interface BackupOptions extends TaskOptions, GetOptions {
  /** Brings an earlier backup of this store up to date, copying only what changed. It keeps its key. Default `false`. */
  incremental?: boolean
  /** The copy is under this key of 32 bytes, or with `null` under none. Default the store's. */
  encryptionKey?: Uint8Array | null
}

/** The options of `restore`. */
export interface RestoreOptions extends TaskOptions {
  /** The key of an encrypted backup, which the new store then has too. Default none. */
  encryptionKey?: Uint8Array | null
}

/** What a merge did. */
export interface MergeResult {
  reclaimedBytes: number
  partitionsMerged: number
  duration: number
}

/** What `open` did. */
export interface Recovery {
  /** The puts and tombstones that it read from the log, because the index files did not have them. */
  replayedRecords: number
  /** The torn tail that it cut off. None of it had been synced. */
  discardedBytes: number
  /** Whether the index files were lost or damaged, so that it read every partition. */
  rebuiltIndex: boolean
}
