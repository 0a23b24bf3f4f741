/**
 * A page's cursor is the position of its last entry, so it lasts through restarts and writes. It only ever narrows the
 * range that it is used with, and so a forged one cannot lead out of that.
 */
import { copyOptions, describe, invalidArgument } from '@firkin/base'
import type { AnyKey, Page } from '../api/index.js'
import { Advance, type KeyRange, narrowed, type View } from '../directory/index.js'
import type { Order } from '../indexes/index.js'
import type { KeyDecoder } from '../keys/index.js'
import type { RangeParts } from './range-reader.js'
import { ReadAhead } from './read-ahead.js'

const DEFAULT_LIMIT = 100

/** What is paged through. */
export interface Paged {
  order: Order
  keys: KeyDecoder
  /**
   * The prefix of all positions, such as an index's id. A cursor leaves it out, and so outlasts a rebuild of the index.
   */
  base: Uint8Array
  rangeOf(input: unknown): KeyRange
}

export function readPage(
  { records, values }: RangeParts,
  view: View,
  paged: Paged,
  options: unknown = {},
): Page<unknown, AnyKey> {
  const { order, keys, base } = paged
  const { cursor: given, limit = DEFAULT_LIMIT, ...bounds } = copyOptions(options)
  const whole = paged.rangeOf({ ...bounds, limit })
  if (whole.limit === 0) throw invalidArgument('The option "limit" of a page must be 1 or more.')
  // A cursor's first byte says which way it goes, and through what.
  const kind = 1 + 2 * order.space + Number(whole.reverse)
  const range = given === undefined || given === null ? whole : after(whole, base, parse(given, kind))

  view.expectRanges()
  const cursor = order.cursor(view, range)
  const ahead = new ReadAhead(view, cursor, records, range.limit)
  const entries: [AnyKey, unknown][] = []
  while (entries.length < range.limit) {
    if (ahead.next(Infinity) !== Advance.Found) return { entries, cursor: undefined }
    const key = keys.decode(ahead.block.bytes, 0, ahead.size, ahead.keyText)
    entries.push([key, values.decode(records.read(ahead.entry, ahead))])
  }
  // Nothing is read ahead past the limit, so the cursor stands at the page's last entry.
  const { block, size } = cursor.position ?? cursor
  const last = Buffer.concat([Buffer.of(kind), block.window(base.length, size - base.length)])
  return { entries, cursor: cursor.next(Infinity) === Advance.Found ? last.toString('base64url') : undefined }
}

function parse(cursor: unknown, kind: number): Buffer {
  if (typeof cursor !== 'string')
    throw invalidArgument(`The option "cursor" must be the string that a page gave, not ${describe(cursor)}.`)
  const bytes = Buffer.from(cursor, 'base64url')
  if (bytes[0] === kind && bytes.toString('base64url') === cursor) return bytes.subarray(1)
  throw invalidArgument('The option "cursor" is not from a page of this kind, in this direction.')
}

function after(range: KeyRange, base: Uint8Array, position: Buffer): KeyRange {
  return range.reverse
    ? narrowed(range, undefined, Buffer.concat([base, position]))
    : narrowed(range, Buffer.concat([base, position, Buffer.of(0)]), undefined)
}
