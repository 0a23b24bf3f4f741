/** What classic-level has beyond abstract-level. */
import { repair, type Store } from '@firkin/core'
import { callsOf, destroy } from '@firkin/core/internal'
import { levelError, rethrow } from './errors.js'
import { type Encoded, storeKey } from './formats.js'
import { requireLocation, refuseLevelDb } from './opening.js'

export const ADDITIONAL_METHODS = { approximateSize: true, compactRange: true }

interface Database {
  readonly status: string
  keyEncoding(encoding: never): { encode(key: never): Encoded }
  deferAsync<T>(call: () => Promise<T>): Promise<T>
}

/** Checks the arguments as classic-level does, and makes the call once the database is open. */
async function onRange<T>(
  db: Database,
  name: string,
  args: unknown[],
  call: (start: Encoded, end: Encoded) => Promise<T>,
): Promise<T> {
  const [start, end, options] = args
  if (start === undefined || end === undefined)
    throw new TypeError("The arguments 'start' and 'end' are required")
  if (db.status === 'opening') return db.deferAsync(() => onRange(db, name, args, call))
  if (db.status !== 'open')
    throw levelError('LEVEL_DATABASE_NOT_OPEN', `Database is not open: cannot call ${name}()`)
  const encoding = db.keyEncoding(
    (options as { keyEncoding?: unknown } | null | undefined)?.keyEncoding as never,
  )
  return call(storeKey(encoding.encode(start as never)), storeKey(encoding.encode(end as never))).catch(
    rethrow,
  )
}

export function approximateSize(db: Database, store: () => Store, args: unknown[]): Promise<number> {
  return onRange(db, 'approximateSize', args, (gte, lt) => callsOf(store())!.sizeOf({ gte, lt }))
}

/** Partitions are in the order of writing, so a range is in all of them. */
export function compactRange(db: Database, store: () => Store, args: unknown[]): Promise<void> {
  return onRange(db, 'compactRange', args, async () => void (await store().merge()))
}

export async function destroyAt(location: string): Promise<void> {
  await refuseLevelDb(requireLocation(location))
  await destroy(location).catch(rethrow)
}

export async function repairAt(
  location: string,
  options: { encryptionKey?: Uint8Array } | undefined,
): Promise<void> {
  await refuseLevelDb(requireLocation(location))
  await repair(location, options).catch(rethrow)
}
