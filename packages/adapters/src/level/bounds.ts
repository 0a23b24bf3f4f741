import { copyOptions, isObject, undefinedGuard } from '@firkin/base'
import type { Range } from '@firkin/core'
import { type Encoded, storeKey } from './formats.js'

const BOUNDS = ['gt', 'gte', 'lt', 'lte'] as const

/** A range, once abstract-level has encoded it. */
export interface EncodedRange {
  gt?: Encoded
  gte?: Encoded
  lt?: Encoded
  lte?: Encoded
  reverse: boolean
  /** -1 for none. */
  limit: number
}

/**
 * abstract-level would turn a bound that is `undefined` into the key 'undefined', and ignore one that is a getter of a
 * class. Either way `clear` would delete keys that the caller never named.
 */
export function checkClearOptions<Options extends object>(options: Options | undefined): Options {
  const copy = isObject(options) ? copyOptions(options) : {}
  for (const name of BOUNDS) if (name in copy && copy[name] === undefined) throw undefinedGuard(name, 'a key')
  return copy as Options
}

/** In Level an inclusive bound overrides the exclusive one on its side; the store would apply both. */
export function storeRange({ gt, gte, lt, lte, reverse, limit }: EncodedRange): Range {
  const range: Range = { reverse }
  if (gte !== undefined) range.gte = storeKey(gte)
  else if (gt !== undefined) range.gt = storeKey(gt)
  if (lte !== undefined) range.lte = storeKey(lte)
  else if (lt !== undefined) range.lt = storeKey(lt)
  if (limit >= 0) range.limit = limit
  return range
}

/** What is left of a range after a seek. Level ends an iterator whose target is outside it, on either side. */
export function rangeFrom(range: Range, target: Encoded): Range {
  const bytes = Buffer.from(target)
  const side = (bound: Encoded | undefined): number =>
    bound === undefined ? NaN : bytes.compare(Buffer.from(bound))
  if (side(range.gt) <= 0 || side(range.gte) < 0 || side(range.lt) >= 0 || side(range.lte) > 0) {
    return { limit: 0 }
  }
  return range.reverse ? { ...range, lte: bytes } : { ...range, gte: bytes }
}

/** For a range that is used later than it was given, when the caller may have reused its buffers. */
export function copyOfRange(range: Range): Range {
  const copy = { ...range }
  for (const name of BOUNDS) {
    const bound = range[name]
    if (typeof bound === 'object') copy[name] = Buffer.from(bound)
  }
  return copy
}
