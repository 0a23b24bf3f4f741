/** What the workloads need of a store. A process loads one driver, so these calls stay monomorphic. */
import type { Stats } from '@firkin/core'
import type { Content } from '../data/content.js'

export const STORES = [
  'firkin',
  // It joins the durable rows, to show what the syncs cost.
  'firkin-unsynced',
  'lmdb',
  'lmdb-writemap',
  'classic-level',
  'better-sqlite3',
  'rocksdb-js',
] as const
export type StoreName = (typeof STORES)[number]

/** Those that the targets are against. rocksdb-js does not run on every Node that Firkin does, and is rated apart. */
export const PEERS: StoreName[] = ['lmdb', 'lmdb-writemap', 'classic-level', 'better-sqlite3']

/** What a row asks of every store alike. */
export interface Conditions {
  /** A finished write is on the disk. Otherwise the operating system has it, so it survives `kill -9`. */
  synced: boolean
  /** The store gets no setting but how to encode its values, whatever the other conditions say. */
  atDefaults?: boolean
  cacheBytes: number
  content: Content
  /** For Firkin alone. Absent for its default. */
  indexMemory?: number
}

/** A store that has finished by the time it returns gives no promise, and pays for no `await`. */
export type Completion = PromiseLike<unknown> | undefined

export interface Driver {
  /** A copy that the caller owns. */
  get(key: string): Buffer | undefined
  getDocument(key: string): unknown
  /** A write among those of other clients. */
  put(key: string, value: unknown): Completion
  /** A write with no other in flight, where handing it to a thread would only add delay. */
  putAlone(key: string, value: unknown): Completion
  /** One batch or transaction, of the entries from `start` up to `end`. */
  putMany(keys: string[], values: unknown[], start: number, end: number): Completion
  /** Reads, changes and writes a value, with no other write to its key in between. */
  update(key: string, change: (value: Buffer) => Buffer): Completion
  /** Visits up to `limit` entries in key order, from `start` on. */
  range(start: string, limit: number, visit: (key: string, value: Buffer) => void): Completion
  /** As `range`, without the values. Only the stores of the scale run have it. */
  keys?(start: string, limit: number, visit: (key: string) => void): Completion
  stats?(): Stats
  close(): Completion
}

export type OpenDriver = (directory: string, conditions: Conditions) => Promise<Driver>
