import { Space } from '@firkin/runs'
import type { Job } from '../runtime/index.js'
import type { KeyDirectory } from './key-directory.js'
import { isInRange, type KeyRange } from './key-range.js'
import { Advance } from './range-cursor.js'
import type { View } from './view.js'

const MAX_WALKED_KEYS = 65_536
const DRAWS = 8192
const LEAST_SAMPLE = 32

/** The size of the current records in a range: exact for a small one, and otherwise its count times a mean. */
export function* estimateBytes(directory: KeyDirectory, view: View, range: KeyRange): Job<number> {
  yield* view.sort()
  const cursor = view.cursor(range)
  const walked = { keys: 0, bytes: 0 }
  for (let advance; walked.keys < MAX_WALKED_KEYS;) {
    if ((advance = cursor.next(256)) === Advance.Ended) return walked.bytes
    if (advance === Advance.Found) walked.bytes += cursor.entry.size
    if (advance === Advance.Paused || ++walked.keys % 256 === 0) yield
  }
  const drawn = { keys: 0, bytes: 0 }
  for (let left = DRAWS; left > 0; left -= 256, yield) {
    directory.sample(256, ({ keyBlock, keyStart, keySize }, { size }) => {
      // The first byte of a key in the index names its `Space`, and is no part of the key.
      if (!isInRange(range, keyBlock.bytes, keyStart + 1, keyStart + keySize)) return
      drawn.keys++
      drawn.bytes += size
    })
  }
  const { keys, bytes } = drawn.keys < LEAST_SAMPLE ? walked : drawn
  return Math.round((directory.count(range, Space.Keys) * bytes) / keys)
}
