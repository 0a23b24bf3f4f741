import { mkdirSync, readFileSync } from 'node:fs'
import type { Conditions, Driver, OpenDriver, StoreName } from './driver.js'
import { openFirkin } from './firkin.js'
import { openLevel } from './level.js'
import { openLmdb } from './lmdb.js'
import { openRocksdb } from './rocksdb.js'
import { CACHE_BYTES } from './settings.js'
import { openSqlite } from './sqlite.js'

/** `home` is the package's folder, from the bundle. */
const CATALOGUE: Record<StoreName, { open: OpenDriver; home: string }> = {
  firkin: { open: openFirkin, home: '../../..' },
  'firkin-unsynced': {
    open: (directory, conditions) => openFirkin(directory, { ...conditions, synced: false }),
    home: '../../..',
  },
  lmdb: { open: (...args) => openLmdb(...args, false), home: '../node_modules/lmdb' },
  'lmdb-writemap': { open: (...args) => openLmdb(...args, true), home: '../node_modules/lmdb' },
  'classic-level': { open: openLevel, home: '../node_modules/classic-level' },
  'better-sqlite3': { open: openSqlite, home: '../node_modules/better-sqlite3' },
  'rocksdb-js': { open: openRocksdb, home: '../node_modules/@harperfast/rocksdb-js' },
}

export const USUAL_CONDITIONS: Conditions = { synced: false, cacheBytes: CACHE_BYTES, content: 'small' }

export function openStore(store: StoreName, directory: string, conditions: Conditions): Promise<Driver> {
  mkdirSync(directory, { recursive: true })
  return CATALOGUE[store].open(directory, conditions)
}

/** The store's version, if it can be loaded and opened under this Node. */
export async function probeStore(store: StoreName, directory: string): Promise<string> {
  const driver = await openStore(store, directory, USUAL_CONDITIONS)
  await driver.close()
  const manifest = new URL(`${CATALOGUE[store].home}/package.json`, import.meta.url)
  return (JSON.parse(readFileSync(manifest, 'utf8')) as { version: string }).version
}
