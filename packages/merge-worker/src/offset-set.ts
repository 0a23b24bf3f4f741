/**
 * A bitmap of the offsets at which some of a partition's records start. No record is shorter than 32 bytes, so one bit
 * for each 32 bytes tells them all apart. It needs no sorting, and is small enough to stay in the processor's cache.
 *
 * Each word of bits is followed by how many bits are set before it, once `countOffsets` has run.
 */
export type OffsetSet = Int32Array

const BIT_SHIFT = 5
const WORD_SHIFT = BIT_SHIFT + 5

export function emptyOffsetSet(partitionSize: number): OffsetSet {
  return new Int32Array(wordOf(partitionSize) + 2)
}

export function addOffset(set: OffsetSet, offset: number): void {
  set[wordOf(offset)] |= bitOf(offset)
}

export function hasOffset(set: OffsetSet, offset: number): boolean {
  return (set[wordOf(offset)] & bitOf(offset)) !== 0
}

/** Returns the set's size, and stores the running counts that `rankOf` needs. Call it after the last `addOffset`. */
export function countOffsets(set: OffsetSet): number {
  let count = 0
  for (let word = 0; word < set.length; word += 2) {
    set[word + 1] = count
    count += countBits(set[word])
  }
  return count
}

/** How many of the set's offsets come before this one. `countOffsets` must have run. */
export function rankOf(set: OffsetSet, offset: number): number {
  const word = wordOf(offset)
  return set[word + 1] + countBits(set[word] & ((bitOf(offset) - 1) | 0))
}

/** `end` is exclusive, and may lie past the partition's size. `countOffsets` must have run. */
export function hasOffsetBetween(set: OffsetSet, start: number, end: number): boolean {
  const last = ((set.length / 2) << WORD_SHIFT) - 1
  return rankOf(set, Math.min(end, last)) > rankOf(set, Math.min(start, last))
}

function wordOf(offset: number): number {
  return 2 * (offset >>> WORD_SHIFT)
}

function bitOf(offset: number): number {
  return 1 << ((offset >>> BIT_SHIFT) & 31)
}

function countBits(word: number): number {
  const pairs = (word - ((word >>> 1) & 0x5555_5555)) | 0
  const nibbles = (pairs & 0x3333_3333) + ((pairs >>> 2) & 0x3333_3333)
  return Math.imul((nibbles + (nibbles >>> 4)) & 0x0f0f_0f0f, 0x0101_0101) >>> 24
}
