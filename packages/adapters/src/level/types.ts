import type { OpenOptions } from '@firkin/core'
import type {
  AbstractChainedBatch,
  AbstractChainedBatchWriteOptions,
  AbstractDatabaseOptions,
  AbstractOpenOptions,
} from 'abstract-level'

/** The options of `db.open()`: Level's, and those of Firkin's `open` with the same defaults. Others are ignored. */
export interface LevelOpenOptions
  extends AbstractOpenOptions, Omit<OpenOptions, 'createIfMissing' | 'keyEncoding'> {}

/** The options of the constructor: those of `db.open()`, and the encodings, which default to `'utf8'`. */
export interface FirkinLevelOptions<K = string, V = string>
  extends AbstractDatabaseOptions<K, V>, Omit<LevelOpenOptions, 'passive'> {}

/** What every write takes besides Level's options. */
export interface LevelWriteOptions {
  /** With `false`, resolves once the operating system has the write, and not the disk. Default: as given to `open`, or `true`. */
  sync?: boolean | undefined
}

/** What every iterator takes besides Level's options. */
export interface LevelIteratorOptions {
  /** `nextv` returns early once it has more than this many bytes, or characters of text. Default 1 MiB. */
  highWaterMarkBytes?: number | undefined
}

/** A chained batch. It copies what it is given, and keeps it in memory until it is written. */
export interface FirkinChainedBatch<Database, K, V> extends AbstractChainedBatch<Database, K, V> {
  /** Applies all the operations or none, also across a crash. */
  write(options?: AbstractChainedBatchWriteOptions & LevelWriteOptions): Promise<void>
}
