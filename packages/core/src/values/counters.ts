/** The JSON of a whole number that is not negative is its digits, which a loop handles faster than the runtime's parser. */
import type { Block } from '@firkin/base'

const ZERO = 0x30
/** Every number of this many digits is exact. */
const MAX_DIGITS = 15

const scratch = new Uint8Array(10)
/** `ends[n]` is a view of the last `n` bytes of `scratch`. */
const ends = Array.from({ length: scratch.length + 1 }, (_, length) =>
  scratch.subarray(scratch.length - length),
)

export function isCounter(value: unknown): value is number {
  return typeof value === 'number' && Object.is(value, value >>> 0)
}

/** A counter's JSON. The result lies in scratch space until the next call. */
export function digitsOf(counter: number): Uint8Array {
  let length = 0
  do {
    scratch[scratch.length - ++length] = ZERO + (counter % 10)
    counter = (counter / 10) >>> 0
  } while (counter > 0)
  return ends[length]
}

/** Parses the JSON of a counter, or returns `undefined` for any other JSON. */
export function counterAt({ bytes }: Block, start: number, size: number): number | undefined {
  if (size === 0 || size > MAX_DIGITS || (size > 1 && bytes[start] === ZERO)) return undefined
  let counter = 0
  for (let at = start; at < start + size; at++) {
    const digit = bytes[at] - ZERO
    if (digit < 0 || digit > 9) return undefined
    counter = 10 * counter + digit
  }
  return counter
}
