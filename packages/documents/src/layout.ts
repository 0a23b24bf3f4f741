/** The numbers that define a document: plain data, with its field names left to shapes. docs/internals/format.md draws them. */
import type { Block } from '@firkin/base'

/**
 * The first byte of an item, which is one encoded value. The first four tags start ranges, and have a number added: the
 * integer, the length, or the shape's place in the document's list.
 */
export enum Tag {
  SmallInteger = 0x00,
  ShortString = 0x40,
  ShortArray = 0xc0,
  Shaped = 0xd0,
  Null = 0xf0,
  False = 0xf1,
  True = 0xf2,
  Uint8 = 0xf3,
  Int16 = 0xf4,
  Int32 = 0xf5,
  Int48 = 0xf6,
  Hundredths = 0xf7,
  TenMillionths = 0xf8,
  Float64 = 0xf9,
  String = 0xfa,
  Array = 0xfb,
  /** An object without a shape. Its values follow, then `Names`, then a string for each. */
  Unshaped = 0xfc,
  Names = 0xfd,
  /** This and `Extension` are found only in an extended document. A 48-bit time follows. */
  Date = 0xfe,
  Extension = 0xff,
}

/** The byte after `Tag.Extension`. The last four are followed by a count, and that many bytes. */
export enum Extension {
  Undefined = 0,
  /** A date that `Tag.Date` cannot hold, or an invalid one. A double follows. */
  Date = 1,
  BigInt64 = 2,
  /** The magnitude, big-endian. */
  PositiveBigInt = 3,
  NegativeBigInt = 4,
  Buffer = 5,
  Uint8Array = 6,
}

/** Set in the first byte of a document that `isExtended`. The lower bits count its shapes. */
export const EXTENDED_BIT = 0x80

export const MAX_NESTING = 256
export const MAX_SHAPES_IN_DOCUMENT = Tag.Null - Tag.Shaped
export const SHAPE_ID_BYTES = 4
/** The largest document, counting each object's field names too. This bounds its size as JSON. */
export const MAX_DOCUMENT_BYTES = 4 * 1024 * 1024

/** Whether a document has something that JSON lacks: a date, bytes, a bigint, `undefined`, -0, `NaN` or an infinity. */
export function isExtended(block: Block, start: number): boolean {
  return block.bytes[start] >= EXTENDED_BIT
}

/** A document starts with the number of its shapes and their ids, so that nobody need decode it to carry them along. */
export function shapeCountOf(block: Block, start: number, size: number): number {
  return size === 0 ? 0 : Math.min(block.bytes[start] & ~EXTENDED_BIT, (size - 1) >> 2)
}

export function shapeIdOf(block: Block, start: number, rank: number): number {
  return block.view.getInt32(start + 1 + rank * SHAPE_ID_BYTES, true)
}

export function shapeIdsOf(block: Block, start: number, size: number, into = new Set<number>()): Set<number> {
  const count = shapeCountOf(block, start, size)
  for (let rank = 0; rank < count; rank++) into.add(shapeIdOf(block, start, rank))
  return into
}
