import { reviverOf } from '../data/content.js'
import type { Conditions, Driver } from './driver.js'
import { levelSettings } from './settings.js'

export async function openLevel(directory: string, conditions: Conditions): Promise<Driver> {
  const { ClassicLevel } = await import('classic-level')
  const db = new ClassicLevel<string, Buffer>(
    directory,
    conditions.atDefaults ? { valueEncoding: 'json' } : levelSettings(conditions),
  )
  const revive = reviverOf(conditions.content)
  await db.open()

  // abstract-level has a faster path for calls without options.
  const put = conditions.synced
    ? (key: string, value: unknown) => db.put(key, value as Buffer, { sync: true })
    : (key: string, value: unknown) => db.put(key, value as Buffer)

  /** LevelDB has no transactions, so the updates of a key take turns. */
  const updating = new Map<string, Promise<void>>()

  return {
    get: (key) => db.getSync(key),
    getDocument: (key) => revive(db.getSync(key)),
    put,
    putAlone: put,
    putMany(keys, values, start, end) {
      const batch = db.batch()
      for (let at = start; at < end; at++) batch.put(keys[at], values[at] as Buffer)
      return batch.write({ sync: conditions.synced })
    },
    async update(key, change) {
      while (updating.has(key)) await updating.get(key)
      const written = put(key, change(db.getSync(key)!))
      updating.set(key, written)
      await written
      updating.delete(key)
    },
    async range(start, limit, visit) {
      // The high-water mark lets one trip to the thread pool fetch the whole range.
      const iterator = db.iterator({ gte: start, limit, fillCache: true, highWaterMarkBytes: 1 << 20 })
      for (const [key, value] of await iterator.nextv(limit)) visit(key, value)
      await iterator.close()
    },
    close: () => db.close(),
  }
}
