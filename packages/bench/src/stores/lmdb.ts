import type { Completion, Conditions, Driver } from './driver.js'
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
    ...(!conditions.atDefaults && lmdbSettings(conditions, useWritemap)),
  })

  function putEach(keys: string[], values: unknown[], start: number, end: number): Completion {
    let committed: Completion
    for (let at = start; at < end; at++) committed = db.put(keys[at], values[at])
    return committed
  }

  return {
    get: (key) => db.getBinary(key),
    getDocument: (key) => db.get(key),
    // The puts of one turn share a transaction, on lmdb's own thread.
    put: (key, value) => db.put(key, value),
    putAlone: conditions.atDefaults
      ? (key, value) => db.put(key, value)
      : (key, value) => void db.putSync(key, value),
    // One transaction either way. lmdb's own thread is the faster with a writable map, and this one without.
    putMany: useWritemap ? putEach : (...args) => void db.transactionSync(() => void putEach(...args)),
    update: (key, change) => db.transaction(() => void db.put(key, change(db.getBinary(key)!))),
    range(start, limit, visit) {
      for (const { key, value } of db.getRange({ start, limit })) visit(key, value as Buffer)
    },
    keys(start, limit, visit) {
      for (const key of db.getKeys({ start, limit })) visit(key)
    },
    close: () => db.close(),
  }
}
