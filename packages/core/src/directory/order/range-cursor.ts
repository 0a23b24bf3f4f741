import { Block } from '@firkin/base'
import type { KeyBytes } from '../../partitions/index.js'
import type { Horizon } from '../../time/index.js'
import { postingOf, shardIndexOf, type ShardTable } from '../posting-id.js'
import type { Shard } from '../shard.js'
import type { KeyOrder } from './key-order.js'
import type { KeyRange } from './key-range.js'

const PRESENT: Horizon = { version: Infinity, time: Infinity }

/**
 * Walks the postings in a range of keys, whatever their standing, while keys come and go around it. It may leave out
 * the keys that were deleted or had expired by its reader's version and time.
 */
export class RangeCursor implements KeyBytes {
  readonly limit: number
  /** The posting that `next` arrived at. */
  shard!: Shard
  posting = 0
  /** A copy of its key, with a byte to spare. */
  block = new Block(Buffer.allocUnsafe(48))
  size = -1

  private readonly reverse: boolean
  private readonly lower: Buffer | undefined
  private readonly upper: Buffer | undefined
  /** What is left of the range, as positions in the order at `revision`. */
  private from = 0
  private to = 0
  private revision = -1

  constructor(
    private readonly directory: ShardTable,
    { lower, upper, reverse, limit }: KeyRange,
    private readonly reader = PRESENT,
  ) {
    this.limit = limit
    this.reverse = reverse
    this.lower = lower
    this.upper = upper
  }

  next(order: KeyOrder): boolean {
    this.findNext(order)
    if (this.from >= this.to) return false
    let id: number
    if (this.reverse) {
      id = order.idAt((this.to = order.before(this.to)))
    } else {
      id = order.idAt(this.from)
      this.from = order.after(this.from)
    }
    this.shard = this.directory.shardAt(shardIndexOf(id))
    this.posting = postingOf(id)
    const { postings } = this.shard
    this.size = postings.keySizeOf(this.posting)
    if (this.size >= this.block.bytes.length) this.block = new Block(Buffer.allocUnsafe(2 * this.size))
    postings.block.copyTo(this.block, 0, postings.keyStartOf(this.posting), this.size)
    return true
  }

  /** Fills `ids` with up to `most` of the postings that `next` will arrive at, and returns how many. */
  peek(order: KeyOrder, ids: Int32Array, most: number): number {
    this.findNext(order)
    let { from, to } = this
    let count = 0
    for (; count < most && from < to; count++) {
      ids[count] = order.idAt(this.reverse ? (to = order.before(to)) : from)
      if (!this.reverse) from = order.after(from)
    }
    return count
  }

  private findNext(order: KeyOrder): void {
    if (this.revision !== order.revision) this.seek(order)
    if (this.from >= this.to) return
    if (this.reverse) this.to = order.skipBack(this.to, this.reader)
    else this.from = order.skipForward(this.from, this.reader)
  }

  private seek(order: KeyOrder): void {
    const { lower, upper, size, reverse } = this
    const { bytes } = this.block
    const started = size >= 0
    if (started) bytes[size] = 0
    if (started && !reverse) this.from = order.seek(bytes, 0, size + 1)
    else this.from = lower ? order.seek(lower, 0, lower.length) : 0
    if (started && reverse) this.to = order.seek(bytes, 0, size)
    else this.to = upper ? order.seek(upper, 0, upper.length) : order.end
    this.revision = order.revision
  }
}
