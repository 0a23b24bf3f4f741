/**
 * A key of the secondary space starts with its _fields_: the id of an index, and a tuple. A zero and a user's key follow.
 * A unique index is searched by the fields alone, so a segment's filter has their hash as well as that of the whole key.
 */
import { endOfTuple, type Key } from '@firkin/record'
import type { KeySpan } from './cursor.js'

export const INDEX_ID_BYTES = 4

/** Loads the fields of a secondary key into `into`, which hashes them. */
export function loadFields({ keyBlock, keyStart, keySize }: KeySpan, into: Key): Key {
  const start = keyStart + 1
  const end = endOfTuple(keyBlock.bytes, start + INDEX_ID_BYTES, keyStart + keySize)
  return into.loadFrom(keyBlock, start, end - start)
}
