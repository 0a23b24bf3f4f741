/**
 * Every store's settings. In the rows that are not synced, the peers never sync at all, and lmdb and SQLite may
 * then be corrupted by a power cut. Firkin keeps its background sync and its checks of every record.
 */
import type { OpenOptions } from '@firkin/core'
import { isDocuments } from '../data/content.js'
import type { Conditions } from './driver.js'

const MiB = 1024 * 1024
export const CACHE_BYTES = 256 * MiB

/** The defaults otherwise: automatic merges, a sync every second, and no hint of how many keys will come. */
export function firkinSettings({ synced, cacheBytes, indexMemory }: Conditions): OpenOptions {
  return { sync: synced, cacheSize: cacheBytes, indexMemory }
}

/** lmdb has no cache to size: it maps the whole file. */
export function lmdbSettings({ synced, content }: Conditions, useWritemap: boolean): object {
  return {
    useWritemap,
    noSync: !synced,
    // With overlapping syncs, a write resolves before its flush. Without, the commit includes it.
    overlappingSync: false,
    noMemInit: true,
    // Large enough that the map never has to grow.
    mapSize: 16 * 1024 * MiB,
    ...(isDocuments(content)
      ? { encoding: 'msgpack', sharedStructuresKey: Symbol.for('structures') }
      : { encoding: 'binary' }),
  }
}

/** The synced rows also pass `sync: true` with each write. */
export function levelSettings({ cacheBytes, content }: Conditions): object {
  return {
    cacheSize: cacheBytes,
    // The defaults of 4 and 2 MiB make a load wait for compactions.
    writeBufferSize: 64 * MiB,
    maxFileSize: 32 * MiB,
    // Random bytes do not compress.
    compression: isDocuments(content),
    keyEncoding: 'utf8',
    valueEncoding: isDocuments(content) ? 'json' : 'buffer',
  }
}

export function sqliteSettings({ synced, cacheBytes, content }: Conditions): {
  pragmas: string[]
  table: string
} {
  return {
    pragmas: [
      // Saves the file locks of each transaction, and keeps the index of the log in private memory.
      'locking_mode = EXCLUSIVE',
      'journal_mode = WAL',
      `synchronous = ${synced ? 'FULL' : 'OFF'}`,
      `cache_size = -${Math.ceil(cacheBytes / 1024)}`,
      `mmap_size = ${2047 * MiB}`,
      // A synced log is faster while it is short enough to be overwritten, not extended.
      `wal_autocheckpoint = ${synced ? 1000 : 16000}`,
    ],
    // A table without row ids saves a lookup, but only suits rows that are small beside a page.
    table: `(key TEXT PRIMARY KEY, value BLOB NOT NULL)${['small', 'cities', 'dated'].includes(content) ? ' WITHOUT ROWID' : ''}`,
  }
}

/** The write-ahead log stays on. The synced rows follow their writes with `syncWal`. */
export function rocksdbSettings({ cacheBytes, content }: Conditions): { process: object; database: object } {
  return {
    process: { blockCacheSize: cacheBytes },
    database: {
      writeBufferSize: 64 * MiB,
      parallelismThreads: 2,
      ...(isDocuments(content)
        ? { encoding: 'msgpack', sharedStructuresKey: Symbol.for('structures') }
        : { encoding: 'binary', compression: 'none' }),
    },
  }
}
