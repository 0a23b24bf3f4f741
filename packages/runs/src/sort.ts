import type { Rows } from './rows.js'

/** The most rows that one sort takes. A double must hold both four bytes of a row's key and its place in the list. */
export const MAX_SORTED_ROWS = 2 ** 20
const DIGIT_BYTES = 4
/** A byte counts from 1, so that the end of a key, which is 0, sorts before every byte. */
const RADIX = 257
const INSERTION_SORT_BELOW = 8

/** The rows from `start` up to `end`, in the order of their keys, and each key's newest first. */
export function sortRows(rows: Rows, start: number, end: number): Int32Array {
  const sorted = new Int32Array(end - start)
  for (let at = 0; at < sorted.length; at++) sorted[at] = end - 1 - at
  sortFrom(rows, sorted, 0)
  return sorted
}

/**
 * Comparing keys means a cache miss for each. So this packs a few bytes of each key into a number, has the runtime sort
 * those, and goes back to the keys only where the numbers tie. The sort is stable. The keys agree on `depth` bytes.
 */
function sortFrom(rows: Rows, sorted: Int32Array, depth: number): void {
  if (sorted.length < INSERTION_SORT_BELOW) return insertionSort(rows, sorted)
  const { bytes } = rows.keys
  const common = commonPrefix(rows, sorted, depth)
  const packed = new Float64Array(sorted.length)
  for (let at = 0; at < sorted.length; at++) {
    const start = rows.keyStartOf(sorted[at]) + common
    const left = rows.keySizeOf(sorted[at]) - common
    let digit = 0
    for (let index = 0; index < DIGIT_BYTES; index++)
      digit = digit * RADIX + (index < left ? bytes[start + index] + 1 : 0)
    packed[at] = digit * MAX_SORTED_ROWS + at
  }
  packed.sort()
  const before = sorted.slice()
  for (let from = 0, to = 0; from < sorted.length; from = to) {
    const digit = Math.floor(packed[from] / MAX_SORTED_ROWS)
    const base = digit * MAX_SORTED_ROWS
    for (; to < sorted.length && packed[to] - base < MAX_SORTED_ROWS; to++)
      sorted[to] = before[packed[to] - base]
    // Keys that have ended within one digit are equal.
    if (to - from > 1 && digit % RADIX !== 0) sortFrom(rows, sorted.subarray(from, to), common + DIGIT_BYTES)
  }
}

function commonPrefix(rows: Rows, some: Int32Array, depth: number): number {
  const { bytes } = rows.keys
  const first = rows.keyStartOf(some[0])
  let common = rows.keySizeOf(some[0])
  for (let at = 1; at < some.length && common > depth; at++) {
    const start = rows.keyStartOf(some[at])
    const most = Math.min(common, rows.keySizeOf(some[at]))
    for (common = depth; common < most && bytes[start + common] === bytes[first + common];) common++
  }
  return common
}

function insertionSort(rows: Rows, sorted: Int32Array): void {
  for (let next = 1; next < sorted.length; next++) {
    const row = sorted[next]
    let at = next
    for (; at > 0 && rows.compare(sorted[at - 1], row) > 0; at--) sorted[at] = sorted[at - 1]
    sorted[at] = row
  }
}

/** Joins two sorted lists. It gallops through `older`, so a few rows join a long list in few comparisons. */
export function mergeSorted(rows: Rows, older: Int32Array, newer: Int32Array): Int32Array {
  const merged = new Int32Array(older.length + newer.length)
  let taken = 0
  for (let index = 0; index < newer.length; index++) {
    const row = newer[index]
    let low = taken
    let high = taken
    for (let stride = 1; high < older.length && rows.compare(older[high], row) < 0; stride *= 2) {
      low = high + 1
      high = Math.min(high + stride, older.length)
    }
    while (low < high) {
      const middle = (low + high) >>> 1
      if (rows.compare(older[middle], row) < 0) low = middle + 1
      else high = middle
    }
    for (; taken < low; taken++) merged[taken + index] = older[taken]
    merged[taken + index] = row
  }
  merged.set(older.subarray(taken), taken + newer.length)
  return merged
}
