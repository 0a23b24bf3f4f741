/** How far the parts of an encoded tuple reach. docs/internals/format.md has the layout, which never changes. */

/** The first byte of a part. */
export enum TupleTag {
  Bytes = 1,
  String = 2,
  Number = 3,
  BigInt = 4,
  False = 5,
  True = 6,
  Null = 7,
  Date = 8,
}

export const TUPLE_LAYOUT = {
  /** Ends a string or bytes. It sorts first, so a tuple's bytes are a prefix only of the tuples that extend it. */
  END: 0,
  NUMBER_BYTES: 8,
  LENGTH_BYTES: 2,
  /** A bigint's length is stored as this plus its size in bytes, or minus that if it is negative. */
  ZERO_LENGTH: 0x8000,
} as const
const { END, NUMBER_BYTES, LENGTH_BYTES, ZERO_LENGTH } = TUPLE_LAYOUT

/** Where a tuple ends that is followed by a zero. If there is none, that is `end`. */
export function endOfTuple(bytes: Uint8Array, start: number, end = bytes.length): number {
  let at = start
  while (at < end && bytes[at] !== END) at = endOfPart(bytes, at, end)
  return at < end ? at : end
}

/** Whether some part of a tuple is `null`. It must be well formed, and followed by a zero. */
export function hasNullPart(bytes: Uint8Array, start: number): boolean {
  for (let at = start; bytes[at] !== END; at = endOfPart(bytes, at, bytes.length))
    if (bytes[at] === (TupleTag.Null as number)) return true
  return false
}

function endOfPart(bytes: Uint8Array, start: number, end: number): number {
  const tag: TupleTag = bytes[start]
  let at = start + 1
  if (tag === TupleTag.Number || tag === TupleTag.Date) return at + NUMBER_BYTES
  if (tag === TupleTag.BigInt)
    return at + LENGTH_BYTES + Math.abs(((bytes[at] << 8) | bytes[at + 1]) - ZERO_LENGTH)
  if (tag !== TupleTag.Bytes && tag !== TupleTag.String) return at
  while (at < end && bytes[at] !== END) at++
  return at + 1
}
