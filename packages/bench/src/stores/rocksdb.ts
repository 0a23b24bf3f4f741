import type { Completion, Conditions, Driver } from './driver.js'
import { rocksdbSettings } from './settings.js'

export async function openRocksdb(directory: string, conditions: Conditions): Promise<Driver> {
  if (parseInt(process.versions.node) < 22) throw new Error('needs Node 22 or later')
  const { RocksDatabase } = await import('@harperfast/rocksdb-js').catch((cause: Error) => {
    throw new Error(`${cause.message}. pnpm installs its binary only when run under Node 22 or later.`, {
      cause,
    })
  })
  const settings = rocksdbSettings(conditions)
  if (!conditions.atDefaults) RocksDatabase.config(settings.process)
  const db = RocksDatabase.open(directory, conditions.atDefaults ? {} : settings.database)

  // Its documentation asks for one sync in flight. Each covers all the writes made before it starts.
  let running: Promise<void> = Promise.resolve()
  let waiting: Promise<void> | undefined
  function flushed(): Completion {
    if (!conditions.synced) return undefined
    return (waiting ??= running.then(() => {
      waiting = undefined
      return (running = db.syncWal())
    }))
  }

  return {
    get: (key) => db.getSync(key) as Buffer | undefined,
    getDocument: (key) => db.getSync(key) as unknown,
    put(key, value) {
      db.putSync(key, value)
      return flushed()
    },
    putAlone(key, value) {
      db.putSync(key, value)
      if (conditions.synced) db.syncWalSync()
    },
    putMany(keys, values, start, end) {
      db.transactionSync((transaction) => {
        for (let at = start; at < end; at++) transaction.putSync(keys[at], values[at])
      })
      return flushed()
    },
    // Both calls are synchronous, so nothing can come between them, and a transaction would only cost time.
    update(key, change) {
      db.putSync(key, change(db.getSync(key) as Buffer))
      return flushed()
    },
    range(start, limit, visit) {
      let left = limit
      for (const { key, value } of db.getRange({ start })) {
        visit(key as string, value as Buffer)
        if (--left === 0) break
      }
    },
    close: () => void db.close(),
  }
}
