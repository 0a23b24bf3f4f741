/** What the calls that write accept. */
import { aBoolean, anInteger, aNumber, FirkinError, guard, oneOf, type Rule, type Rules } from '@firkin/base'
import { NEVER } from '@firkin/record'
import type { DeleteOptions, PutOptions, WriteOptions } from '../api/index.js'

export const LAST_DATE = 8.64e15

export const ttl = aNumber('a finite number of milliseconds above 0', (ms) => ms > 0 && ms < Infinity)
export const ifVersion = guard({ ...anInteger(0), expected: 'a version, or 0 for a key that is absent' })
export const WRITE_RULES: Rules<WriteOptions> = { sync: aBoolean }
export const DELETE_RULES: Rules<DeleteOptions> = { ifVersion, sync: aBoolean }
export const PUT_RULES: Rules<PutOptions> = { ttl, ifVersion, sync: aBoolean }

const anything: Rule = { expected: 'anything', accepts: () => true }
export const OPERATION_RULES = {
  type: oneOf('put', 'delete'),
  key: anything,
  value: anything,
  ttl,
  sub: anything,
}

export function deadlineOf(ttlMs: number | undefined, now: number): number {
  return ttlMs === undefined || ttlMs === Infinity ? NEVER : Math.min(Math.ceil(now + ttlMs), LAST_DATE)
}

/** A cache would evict such a put at once, and everything else before it. */
export function requireWithin(maxBytes: number, recordBytes: number): void {
  if (recordBytes <= maxBytes) return
  const message = `With its key, this value takes ${recordBytes} bytes, and the store's "maxBytes" is ${maxBytes}.`
  throw new FirkinError('FIRKIN_VALUE_TOO_LARGE', message)
}
