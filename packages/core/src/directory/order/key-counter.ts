import { postingOf, shardIndexOf, type ShardTable } from '../posting-id.js'
import { KeyOrder } from './key-order.js'
import type { KeyRange } from './key-range.js'

/**
 * Counts the keys in a range without visiting them. The key order also has the postings that outlive their keys for the
 * sake of a pin or the history, so those are kept in a second order, and subtracted.
 */
export class KeyCounter {
  /** To be told of each posting that becomes absent, and of each that then returns or goes. */
  readonly absent: KeyOrder

  /** Walks the whole order, but only if some of its postings are absent. */
  constructor(
    directory: ShardTable & { count: number },
    private readonly order: KeyOrder,
  ) {
    const ids = new Int32Array(order.countBetween(undefined, undefined) - directory.count)
    for (let position = 0, found = 0; found < ids.length; position = order.after(position)) {
      const id = order.idAt(position)
      if (!directory.shardAt(shardIndexOf(id)).postings.isPresent(postingOf(id))) ids[found++] = id
    }
    this.absent = new KeyOrder(directory)
    this.absent.append(ids)
  }

  count({ lower, upper }: KeyRange): number {
    return this.order.countBetween(lower, upper) - this.absent.countBetween(lower, upper)
  }
}
