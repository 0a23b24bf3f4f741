import type { BatchOperation } from '@firkin/core'
import { firkin } from '../built-package.js'
import type { Conditions, Driver } from './driver.js'
import { firkinSettings } from './settings.js'

export async function openFirkin(directory: string, conditions: Conditions): Promise<Driver> {
  const db = await firkin().open<Buffer>(directory, conditions.atDefaults ? {} : firkinSettings(conditions))
  return {
    get: (key) => db.get(key),
    getDocument: (key) => db.get(key),
    put: (key, value) => db.put(key, value as Buffer),
    putAlone: (key, value) => db.put(key, value as Buffer),
    putMany(keys, values, start, end) {
      const operations: BatchOperation<Buffer>[] = []
      for (let at = start; at < end; at++)
        operations.push({ type: 'put', key: keys[at], value: values[at] as Buffer })
      return db.batch(operations)
    },
    update: (key, change) => db.transaction((tx) => tx.put(key, change(tx.get(key)!))),
    range(start, limit, visit) {
      for (const [key, value] of db.entries({ gte: start, limit })) visit(key as string, value)
    },
    keys(start, limit, visit) {
      for (const key of db.keys({ gte: start, limit })) visit(key as string)
    },
    stats: () => db.stats(),
    close: () => db.close(),
  }
}
