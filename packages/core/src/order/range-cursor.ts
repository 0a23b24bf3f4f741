import { aBoolean, aNumber, Block, checkedKey, checkOptions, type Rule, type Rules } from '@firkin/record'
import type { Range } from '../api/types.js'
import { type KeyDirectory, postingOf, shardIndexOf } from '../directory/key-directory.js'
import type { Shard } from '../directory/shard.js'
import type { KeyBytes } from '../partitions/records.js'
import type { KeyOrder } from './key-order.js'

export const aKey: Rule = {
  expected: 'a key',
  accepts: (value, name) => checkedKey(value, `The option "${name}"`) !== undefined,
}

const RANGE_RULES: Rules<Range> = {
  prefix: aKey,
  gt: aKey,
  gte: aKey,
  lt: aKey,
  lte: aKey,
  reverse: aBoolean,
  limit: aNumber('an integer, 0 or more', (limit) => limit >= 0 && limit === Math.floor(limit)),
}

const ZERO = Buffer.of(0)

/** Walks the postings in a range of keys, whatever their standing, while keys come and go around it. */
export class RangeCursor implements KeyBytes {
  readonly limit: number
  /** The posting that `next` arrived at. */
  shard!: Shard
  posting = 0
  /** A copy of its key, with a byte to spare. */
  block = new Block(Buffer.allocUnsafe(48))
  size = -1

  private readonly reverse: boolean
  /** Any range comes down to these: the first is inclusive, the second exclusive. */
  private readonly lower: Buffer | undefined
  private readonly upper: Buffer | undefined
  /** What is left of the range, as positions in the order at `revision`. */
  private from = 0
  private to = 0
  private revision = -1

  constructor(
    private readonly directory: KeyDirectory,
    range: unknown,
  ) {
    const { prefix, gt, gte, lt, lte, reverse = false, limit = Infinity } = checkOptions(range, RANGE_RULES)
    this.limit = limit
    this.reverse = reverse
    this.lower = tightest(1, bytesOf(prefix), bytesOf(gte), justAfter(bytesOf(gt)))
    this.upper = tightest(-1, endOfPrefix(bytesOf(prefix)), bytesOf(lt), justAfter(bytesOf(lte)))
  }

  next(order: KeyOrder): boolean {
    if (this.revision !== order.revision) this.seek(order)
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
    if (this.revision !== order.revision) this.seek(order)
    let { from, to } = this
    let count = 0
    for (; count < most && from < to; count++) {
      ids[count] = order.idAt(this.reverse ? (to = order.before(to)) : from)
      if (!this.reverse) from = order.after(from)
    }
    return count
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

export function bytesOf(key: string | Uint8Array | undefined): Buffer | undefined {
  return key === undefined ? undefined : Buffer.from(key as Uint8Array)
}

function justAfter(key: Buffer | undefined): Buffer | undefined {
  return key && Buffer.concat([key, ZERO])
}

/** The least key past all that have the prefix, if there is one. Changes `prefix`. */
function endOfPrefix(prefix: Buffer | undefined): Buffer | undefined {
  const last = prefix?.findLastIndex((byte) => byte !== 0xff) ?? -1
  if (!prefix || last < 0) return undefined
  prefix[last]++
  return prefix.subarray(0, last + 1)
}

/** The greatest bound for `direction` 1, the least for -1. */
function tightest(direction: number, ...bounds: (Buffer | undefined)[]): Buffer | undefined {
  return bounds.reduce((best, bound) =>
    bound && (!best || bound.compare(best) === direction) ? bound : best,
  )
}
