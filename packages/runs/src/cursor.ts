import type { Block } from '@firkin/base'
import type { IndexEntry } from './entry.js'

/** A key of the index, its space's byte included, somewhere in a block. */
export interface KeySpan {
  readonly keyBlock: Block
  readonly keyStart: number
  readonly keySize: number
}

/** Walks sorted entries in one direction. They are in the order of their keys, and each key's are newest first. */
export interface EntryCursor extends KeySpan {
  /** Goes to the first entry at or after the key; in reverse, to the last one before it. Returns whether there is one. */
  seek(key: KeySpan): boolean
  /** Returns whether there is another entry. */
  step(): boolean
  read(into: IndexEntry): void
  /** A key that lies about so many entries on, or at the end if there are fewer. The cursor stays where it is. */
  keyAhead(entries: number): KeySpan
}

export function compareKeys(a: KeySpan, b: KeySpan): number {
  return compareBytes(a.keyBlock.view, a.keyStart, a.keySize, b.keyBlock.view, b.keyStart, b.keySize)
}

/** For the few bytes in which two keys agree, a loop is several times as fast as `Buffer#compare`. */
export function compareBytes(
  a: DataView,
  aStart: number,
  aSize: number,
  b: DataView,
  bStart: number,
  bSize: number,
): number {
  const common = aSize < bSize ? aSize : bSize
  let at = 0
  for (; at + 4 <= common; at += 4) {
    const aWord = a.getUint32(aStart + at)
    const bWord = b.getUint32(bStart + at)
    if (aWord !== bWord) return aWord < bWord ? -1 : 1
  }
  for (; at < common; at++) {
    const difference = a.getUint8(aStart + at) - b.getUint8(bStart + at)
    if (difference !== 0) return difference
  }
  return aSize - bSize
}
