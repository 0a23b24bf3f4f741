import { Location } from '../location.js'
import { postingOf, shardIndexOf, type ShardTable } from '../posting-id.js'
import type { Perspective } from '../present.js'
import type { KeyOrder } from './key-order.js'
import type { KeyRange } from './key-range.js'

const SAMPLE_KEYS = 2048

/** The size of the current records in a range: exact for a small one, and otherwise from keys spread evenly over it. */
export function estimateBytes(
  directory: ShardTable,
  present: Perspective,
  order: KeyOrder,
  { lower, upper }: KeyRange,
): number {
  const count = order.countBetween(lower, upper)
  const sampled = Math.min(count, SAMPLE_KEYS)
  const location = new Location()
  let position = lower ? order.seek(lower, 0, lower.length) : 0
  let bytes = 0
  for (let index = 0, passed = 0; index < sampled; index++) {
    const rank = Math.floor((index * count) / sampled)
    position = order.ahead(position, rank - passed)
    passed = rank
    const id = order.idAt(position)
    if (present.locate(directory.shardAt(shardIndexOf(id)), postingOf(id), location)) bytes += location.size
  }
  return sampled && Math.round((bytes * count) / sampled)
}
