import { keepRead } from '@firkin/base'

const MAX_PLACES = 32
const NO_WORDS = new Int32Array(1)

/**
 * Reads scattered words, so that the processor has them when they are needed. It waits for them all at once only if
 * the reads are a few instructions apart, so the places are gathered first and then read in a loop of their own.
 */
export class Prefetcher {
  private readonly arrays = new Array<Int32Array>(MAX_PLACES).fill(NO_WORDS)
  private readonly starts = new Int32Array(MAX_PLACES)
  private readonly ends = new Int32Array(MAX_PLACES)
  private count = 0

  /** Queues a read of the first, middle and last of `length` words, clamped to the array, which must not be empty. */
  add(words: Int32Array, start: number, length: number): void {
    const { count } = this
    this.arrays[count] = words
    this.starts[count] = Math.min(start, words.length - 1)
    this.ends[count] = Math.min(start + length, words.length) - 1
    if (++this.count === MAX_PLACES) this.fetch()
  }

  fetch(): void {
    const { arrays, starts, ends, count } = this
    let result = 0
    for (let at = 0; at < count; at++) {
      const words = arrays[at]
      result ^= words[starts[at]] ^ words[(starts[at] + ends[at]) >>> 1] ^ words[ends[at]]
    }
    keepRead(result)
    // An array that has been outgrown must not be kept alive from here.
    for (let at = 0; at < count; at++) arrays[at] = NO_WORDS
    this.count = 0
  }
}
