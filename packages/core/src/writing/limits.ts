import { FirkinError } from '@firkin/base'
import { NEVER } from '@firkin/record'

/** The latest time that a `Date` can hold. */
export const LAST_DATE = 8.64e15

export function deadlineOf(ttlMs: number | undefined, now: number): number {
  return ttlMs === undefined || ttlMs === Infinity ? NEVER : Math.min(Math.ceil(now + ttlMs), LAST_DATE)
}

/** Refuses a record larger than a cache's cap. The cache would evict everything else, and then that record too. */
export function requireWithin(maxBytes: number, recordBytes: number): void {
  if (recordBytes <= maxBytes) return
  const message = `With its key, this value takes ${recordBytes} bytes, and the store's "maxBytes" is ${maxBytes}.`
  throw new FirkinError('FIRKIN_VALUE_TOO_LARGE', message)
}
