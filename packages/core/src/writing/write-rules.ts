import { isUtf8 } from 'node:buffer'
import { FirkinError, invalidArgument } from '@firkin/base'
import { type Key, nameKey, NEVER } from '@firkin/record'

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

/** What an increment makes of a key's value, or a refusal. */
export function sumOf(value: unknown, by: number, key: Key): number {
  if (typeof value !== 'number') throw cannotIncrement(key, 'its value is not a number')
  const sum = value + by
  // Past 2 ** 53 a counter would silently stop counting.
  const isRounded = !Number.isSafeInteger(sum) && Number.isSafeInteger(value) && Number.isSafeInteger(by)
  if (isRounded || !Number.isFinite(sum)) throw cannotIncrement(key, 'the sum is out of range')
  return sum
}

function cannotIncrement({ bytes, size }: Key, reason: string): FirkinError {
  const key = bytes.subarray(0, size)
  return invalidArgument(`Cannot increment ${nameKey(isUtf8(key) ? key.toString() : key)}: ${reason}.`)
}
