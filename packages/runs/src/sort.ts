import { PREFETCHED_ROWS, type Rows } from './rows.js'
import { HIGH, LOW } from './word-order.js'

/** The bits of a sorted number that say where its row stood before the sort. */
const PLACE_BITS = 20
/** The most rows that one sort takes. */
export const MAX_SORTED_ROWS = 2 ** PLACE_BITS
const DIGIT_BYTES = 5
const INSERTION_SORT_BELOW = 8
/** So few rows are in the processor's cache already. */
const CACHED_ROWS = 4096

/** The rows from `start` up to `end`, in the order of their keys, and each key's newest first. */
export function sortRows(rows: Rows, start: number, end: number): Int32Array {
  const sorted = new Int32Array(end - start)
  for (let at = 0; at < sorted.length; at++) sorted[at] = end - 1 - at
  sortFrom(rows, sorted, 0, sorted.length, 0)
  return sorted
}

/**
 * Sorts a stretch of rows whose keys agree on `depth` bytes, stably. Comparing keys means a cache miss for each. So this
 * has the runtime sort 64-bit numbers, and goes back to the keys only where those tie. A number has five bytes of the
 * key, padded with zeros; then how many bytes the key had left, up to six; and then the row's place.
 */
function sortFrom(rows: Rows, sorted: Int32Array, start: number, end: number, depth: number): void {
  if (end - start < INSERTION_SORT_BELOW) return insertionSort(rows, sorted, start, end)
  const { bytes } = rows.keys
  const some = sorted.slice(start, end)
  const common = commonPrefix(rows, some, depth)
  const words = new Uint32Array(2 * some.length)
  for (let at = 0; at < some.length; at++) {
    const first = rows.keyStartOf(some[at]) + common
    const left = Math.min(rows.keySizeOf(some[at]) - common, DIGIT_BYTES + 1)
    let high = 0
    for (let index = 0; index < 4; index++) high = (high << 8) | (index < left ? bytes[first + index] : 0)
    words[2 * at + HIGH] = high
    words[2 * at + LOW] = ((left > 4 ? bytes[first + 4] : 0) << 24) | (left << PLACE_BITS) | at
  }
  new BigUint64Array(words.buffer).sort()
  for (let from = 0, to = 0; from < some.length; from = to) {
    const high = words[2 * from + HIGH]
    const low = words[2 * from + LOW] >>> PLACE_BITS
    for (
      ;
      to < some.length && words[2 * to + HIGH] === high && words[2 * to + LOW] >>> PLACE_BITS === low;
      to++
    )
      sorted[start + to] = some[words[2 * to + LOW] & (MAX_SORTED_ROWS - 1)]
    if (to - from > 1 && (low & 7) > DIGIT_BYTES)
      sortFrom(rows, sorted, start + from, start + to, common + DIGIT_BYTES)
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

function insertionSort(rows: Rows, sorted: Int32Array, start: number, end: number): void {
  for (let next = start + 1; next < end; next++) {
    const row = sorted[next]
    let at = next
    for (; at > start && rows.compare(sorted[at - 1], row) > 0; at--) sorted[at] = sorted[at - 1]
    sorted[at] = row
  }
}

/**
 * Joins two sorted lists, in steps. It gallops through `older`, so a few rows join a long list in few comparisons. Even
 * so, prefetching all its rows costs less than waiting for each that is compared.
 */
export class ListMerge {
  private readonly merged: Int32Array
  /** How many rows of `newer` have been `placed` in `merged`, and how many of `older` have been `taken` into it. */
  private placed = 0
  private taken = 0

  constructor(
    private readonly rows: Rows,
    private readonly older: Int32Array,
    private readonly newer: Int32Array,
  ) {
    this.merged = new Int32Array(older.length + newer.length)
  }

  /** Places up to `most` more rows of `newer`. Returns the joined list if that was all of them. */
  step(most: number): Int32Array | undefined {
    const { rows, older, newer, merged } = this
    const end = Math.min(this.placed + most, newer.length)
    let { taken } = this
    let fetched = older.length < CACHED_ROWS ? older.length : taken
    for (let index = this.placed; index < end; index++) {
      const row = newer[index]
      let low = taken
      let high = taken
      if (index % PREFETCHED_ROWS === 0) rows.prefetch(newer, index)
      for (let stride = 1; high < older.length; stride *= 2) {
        for (; fetched <= high; fetched += PREFETCHED_ROWS) rows.prefetch(older, fetched)
        if (rows.compare(older[high], row) >= 0) break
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
    this.placed = end
    this.taken = taken
    if (end < newer.length) return undefined
    merged.set(older.subarray(taken), taken + end)
    return merged
  }
}
