import { aBoolean, aNumber, checkOptions, type Rule, type Rules } from '@firkin/base'
import { checkedKey } from '@firkin/record'
import { KeyBuffer, type Space } from '@firkin/runs'
import type { Range } from '../api/index.js'

export const aKey: Rule = {
  expected: 'a key',
  accepts: (value, name) => checkedKey(value, `The option "${name}"`) !== undefined,
}

const RANGE_RULES: Rules<Range> = {
  prefix: aKey,
  gt: aKey,
  gte: aKey,
  lt: aKey,
  lte: aKey,
  reverse: aBoolean,
  limit: aNumber('an integer, 0 or more', (limit) => limit >= 0 && limit === Math.floor(limit)),
}

const ZERO = Buffer.of(0)

/** A caller's range in normal form: two bounds, a direction and a limit. */
export interface KeyRange {
  /** Inclusive. */
  lower: Buffer | undefined
  /** Exclusive. */
  upper: Buffer | undefined
  reverse: boolean
  limit: number
}

export const ALL_KEYS: KeyRange = { lower: undefined, upper: undefined, reverse: false, limit: Infinity }

/** Takes a caller's range, or refuses it. */
export function keyRangeOf(range: unknown): KeyRange {
  const { prefix, gt, gte, lt, lte, reverse = false, limit = Infinity } = checkOptions(range, RANGE_RULES)
  return {
    lower: tightest(1, bytesOf(prefix), bytesOf(gte), justAfter(bytesOf(gt))),
    upper: tightest(-1, endOfPrefix(bytesOf(prefix)), bytesOf(lt), justAfter(bytesOf(lte))),
    reverse,
    limit,
  }
}

/** The part of a range from one key, and before another. */
export function narrowed(range: KeyRange, lower: Buffer | undefined, upper: Buffer | undefined): KeyRange {
  return { ...range, lower: tightest(1, range.lower, lower), upper: tightest(-1, range.upper, upper) }
}

/** The part of a range that is walked before one of its keys, and no limit. */
export function endingBefore(range: KeyRange, key: Buffer): KeyRange {
  return { ...range, limit: Infinity, ...(range.reverse ? { lower: justAfter(key) } : { upper: key }) }
}

/** A range as the index has it: with the byte of a space before each bound. */
export interface Bounds {
  lower: KeyBuffer
  upper: KeyBuffer
}

export function boundsOf({ lower, upper }: KeyRange, space: Space): Bounds {
  return {
    lower: KeyBuffer.inSpace(space, lower),
    upper: KeyBuffer.inSpace(upper ? space : space + 1, upper),
  }
}

export function isInRange({ lower, upper }: KeyRange, bytes: Buffer, start: number, end: number): boolean {
  return (!lower || lower.compare(bytes, start, end) <= 0) && (!upper || upper.compare(bytes, start, end) > 0)
}

export function bytesOf(key: string | Uint8Array | undefined): Buffer | undefined {
  return key === undefined ? undefined : Buffer.from(key as Uint8Array)
}

function justAfter(key: Buffer | undefined): Buffer | undefined {
  return key && Buffer.concat([key, ZERO])
}

/** The least key past all that have the prefix, if there is one. Changes `prefix`. */
function endOfPrefix(prefix: Buffer | undefined): Buffer | undefined {
  const last = prefix?.findLastIndex((byte) => byte !== 0xff) ?? -1
  if (!prefix || last < 0) return undefined
  prefix[last]++
  return prefix.subarray(0, last + 1)
}

/** The greatest bound for `direction` 1, the least for -1. */
function tightest(direction: number, ...bounds: (Buffer | undefined)[]): Buffer | undefined {
  return bounds.reduce((best, bound) =>
    bound && (!best || bound.compare(best) === direction) ? bound : best,
  )
}
