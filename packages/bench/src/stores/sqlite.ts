import { join } from 'node:path'
import { isDocuments, reviverOf } from '../data/content.js'
import type { Conditions, Driver } from './driver.js'
import { sqliteSettings } from './settings.js'

export async function openSqlite(directory: string, conditions: Conditions): Promise<Driver> {
  const { default: Database } = await import('better-sqlite3')
  const db = new Database(join(directory, 'data.sqlite'))
  const { pragmas, table } = sqliteSettings(conditions)
  if (!conditions.atDefaults) for (const pragma of pragmas) db.pragma(pragma)
  db.exec(`CREATE TABLE IF NOT EXISTS entries ${table}`)

  const select = db.prepare<[string], Buffer>('SELECT value FROM entries WHERE key = ?').pluck()
  const upsert = db.prepare<[string, unknown]>(
    'INSERT INTO entries VALUES (?, ?) ON CONFLICT (key) DO UPDATE SET value = excluded.value',
  )
  // A bare parameter as the limit would make SQLite plan the statement again for each call.
  const selectRange = db
    .prepare<[string, number], [string, Buffer]>(
      'SELECT key, value FROM entries WHERE key >= ? ORDER BY key LIMIT +?',
    )
    .raw()
  const encode = isDocuments(conditions.content) ? JSON.stringify : (value: unknown) => value
  const revive = reviverOf(conditions.content)
  const putMany = db.transaction((keys: string[], values: unknown[], start: number, end: number) => {
    for (let at = start; at < end; at++) upsert.run(keys[at], encode(values[at]))
  })
  const update = db.transaction((key: string, change: (value: Buffer) => Buffer) => {
    upsert.run(key, change(select.get(key)!))
  })

  return {
    get: (key) => select.get(key),
    getDocument: (key) => revive(JSON.parse(select.get(key) as unknown as string)),
    put: (key, value) => void upsert.run(key, encode(value)),
    putAlone: (key, value) => void upsert.run(key, encode(value)),
    putMany: (keys, values, start, end) => void putMany(keys, values, start, end),
    update: (key, change) => void update(key, change),
    range(start, limit, visit) {
      for (const [key, value] of selectRange.all(start, limit)) visit(key, value)
    },
    close: () => void db.close(),
  }
}
