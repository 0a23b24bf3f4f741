import type { Conditions, Driver } from './driver.js'
import { lmdbSettings } from './settings.js'

export async function openLmdb(
  directory: string,
  conditions: Conditions,
  useWritemap: boolean,
): Promise<Driver> {
  const { open } = await import('lmdb')
  const db = open<unknown, string>({
    path: directory,
    noSubdir: false,
    ...lmdbSettings(conditions, useWritemap),
  })
  return {
    get: (key) => db.getBinary(key),
    getDocument: (key) => db.get(key),
    // The puts of one turn share a transaction, on lmdb's own thread.
    put: (key, value) => db.put(key, value),
    putAlone: (key, value) => void db.putSync(key, value),
    putMany: (keys, values, start, end) =>
      db.batch(() => {
        for (let at = start; at < end; at++) void db.put(keys[at], values[at])
      }),
    update: (key, change) => db.transaction(() => void db.put(key, change(db.getBinary(key)!))),
    range(start, limit, visit) {
      for (const { key, value } of db.getRange({ start, limit })) visit(key, value as Buffer)
    },
    close: () => db.close(),
  }
}
