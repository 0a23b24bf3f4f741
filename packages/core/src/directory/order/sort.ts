import type { Job } from '../../runtime/index.js'
import { postingOf, shardIndexOf, type ShardTable } from '../posting-id.js'

/** A digit is this many bytes of a key, and how many it has left: 51 bits, which a double holds exactly. */
const DIGIT_BYTES = 6
const INSERTION_SORT_BELOW = 12
/** Work between yields, in ids partitioned. Reading a digit misses the processor's cache, and counts more. */
const STEP_EFFORT = 65_536
const DIGIT_EFFORT = 16

/**
 * Sorts posting ids by their keys, which must differ and stay in place meanwhile. This is multikey quicksort:
 * it partitions on a cached digit, and goes back to the keys only among those whose digits are equal.
 */
export function* sortByKey(directory: ShardTable, ids: Int32Array): Job {
  const sorter = new Sorter(directory, ids)
  while (sorter.work()) yield
}

interface Range {
  start: number
  end: number
  /** The keys agree on this many bytes. */
  depth: number
  /** Digits have been read up to here. */
  loaded: number
  /** While partitioning: less than the pivot, equal, unseen from `next`, greater. */
  pivot: number
  equalFrom: number
  next: number
  greaterFrom: number
}

class Sorter {
  private readonly digits: Float64Array
  private readonly ranges: Range[] = []
  private effort = 0

  constructor(
    private readonly directory: ShardTable,
    private readonly ids: Int32Array,
  ) {
    this.digits = new Float64Array(ids.length)
    this.push(0, ids.length, 0, false)
  }

  /** Returns whether there is more to do. */
  work(): boolean {
    const { ranges } = this
    for (this.effort = 0; this.effort < STEP_EFFORT && ranges.length > 0;) {
      const range = ranges[ranges.length - 1]
      if (range.loaded < range.end) this.loadDigits(range)
      else if (range.end - range.start < INSERTION_SORT_BELOW) this.finishSmall(ranges.pop()!)
      else this.partition(range)
    }
    return ranges.length > 0
  }

  private push(start: number, end: number, depth: number, hasDigits: boolean): void {
    if (end - start < 2) return
    const loaded = hasDigits ? end : start
    this.ranges.push({
      start,
      end,
      depth,
      loaded,
      pivot: -1,
      equalFrom: start,
      next: start,
      greaterFrom: end,
    })
  }

  private loadDigits(range: Range): void {
    const { ids, digits } = this
    const end = Math.min(range.end, range.loaded + STEP_EFFORT / DIGIT_EFFORT)
    for (let at = range.loaded; at < end; at++) {
      const { postings } = this.directory.shards[shardIndexOf(ids[at])]!
      const { bytes } = postings.block
      const start = postings.keyStartOf(postingOf(ids[at])) + range.depth
      const left = postings.keySizeOf(postingOf(ids[at])) - range.depth
      let digit = 0
      for (let index = 0; index < DIGIT_BYTES; index++)
        digit = digit * 256 + (index < left ? bytes[start + index] : 0)
      digits[at] = digit * 8 + Math.min(left, DIGIT_BYTES + 1)
    }
    this.effort += (end - range.loaded) * DIGIT_EFFORT
    range.loaded = end
  }

  private partition(range: Range): void {
    const { digits } = this
    // The ids come in the order of a keyed hash, so nobody can arrange for this to be a bad pivot.
    if (range.pivot < 0) range.pivot = digits[(range.start + range.end) >>> 1]
    const { pivot } = range
    let { equalFrom, next, greaterFrom } = range
    const steps = Math.min(greaterFrom - next, STEP_EFFORT)
    for (let step = 0; step < steps; step++) {
      if (digits[next] < pivot) this.swap(equalFrom++, next++)
      else if (digits[next] > pivot) this.swap(next, --greaterFrom)
      else next++
    }
    this.effort += steps
    if (next < greaterFrom) return void Object.assign(range, { equalFrom, next, greaterFrom })
    this.ranges.pop()
    this.push(range.start, equalFrom, range.depth, true)
    this.push(equalFrom, greaterFrom, range.depth + DIGIT_BYTES, false)
    this.push(greaterFrom, range.end, range.depth, true)
  }

  private finishSmall({ start, end, depth }: Range): void {
    const { digits } = this
    for (let next = start + 1; next < end; next++) {
      for (let at = next; at > start && digits[at] < digits[at - 1]; at--) this.swap(at, at - 1)
    }
    for (let from = start, to = start + 1; from < end; from = to++) {
      while (to < end && digits[to] === digits[from]) to++
      this.push(from, to, depth + DIGIT_BYTES, false)
    }
    this.effort += 4 * (end - start)
  }

  private swap(a: number, b: number): void {
    const { ids, digits } = this
    const id = ids[a]
    const digit = digits[a]
    ids[a] = ids[b]
    digits[a] = digits[b]
    ids[b] = id
    digits[b] = digit
  }
}
