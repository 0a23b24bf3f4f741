import { isUtf8 } from 'node:buffer'
import { Advance, keyRangeOf, type View } from '../directory/index.js'
import { type Keyspace, SEPARATOR } from '../keys/index.js'

/** The names of the sub-stores, directly within `space`, that have keys in the view. It seeks once for each. */
export function subStoreNames(view: View, space: Keyspace): string[] {
  const prefix = Buffer.concat([space.prefix.bytes, Buffer.from(SEPARATOR)])
  const range = keyRangeOf({ prefix })
  const names: Buffer[] = []
  for (let cursor = view.cursor(range); cursor.next(Infinity) === Advance.Found;) {
    const key = cursor.block.bytes.subarray(0, cursor.size)
    const end = key.indexOf(SEPARATOR, prefix.length)
    // A key such as "!important" is in no sub-store.
    if (end < 0) continue
    const name = Buffer.from(key.subarray(prefix.length, end))
    if (name.length > 0 && isUtf8(name)) names.push(name)
    cursor = view.cursor({ ...range, lower: keyRangeOf({ prefix: key.subarray(0, end + 1) }).upper })
  }
  // Among keys, "!a b!" comes before "!a!".
  return names.sort((a, b) => a.compare(b)).map(String)
}
