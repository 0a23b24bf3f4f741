import { Buffer } from 'node:buffer'
import { markAsUntransferable } from 'node:worker_threads'

const TWO_TO_32 = 0x1_0000_0000

/** Below this length, a loop beats a bulk copy, which needs an array of its own and a call into the runtime. */
const BULK_COPY_BYTES = 256
/** Small copies share memory, as Node's own small buffers do, and in slabs of the same size. */
const POOL_BYTES = 8192
const CACHE_LINE_BYTES = 64

/** A buffer with its views made once, because making one costs as much as decoding a record. */
export class Block {
  private static pool: Block | undefined
  private static poolUsed = 0

  readonly view: DataView
  private readonly memory: ArrayBufferLike
  private readonly memoryOffset: number

  constructor(readonly bytes: Buffer) {
    this.memory = bytes.buffer
    this.memoryOffset = bytes.byteOffset
    this.view = new DataView(this.memory, this.memoryOffset, bytes.length)
  }

  /** A new block, whose contents are not cleared. */
  static allocate(size: number): Block {
    return new Block(Buffer.allocUnsafeSlow(size))
  }

  static of(bytes: Uint8Array): Block {
    return new Block(Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length))
  }

  /** A view that shares the block's memory. Several times cheaper than `subarray`. */
  window(start: number, length: number): Uint8Array {
    return new Uint8Array(this.memory, this.memoryOffset + start, length)
  }

  copyTo(target: Block, targetStart: number, start: number, length: number): void {
    if (length >= BULK_COPY_BYTES) return target.bytes.set(this.window(start, length), targetStart)
    const from = this.view
    const to = target.view
    if (length < 4) {
      for (let done = 0; done < length; done++) to.setUint8(targetStart + done, from.getUint8(start + done))
      return
    }
    // The last word may overlap the one before it.
    const last = from.getInt32(start + length - 4, true)
    for (let done = 0; done + 4 < length; done += 4)
      to.setInt32(targetStart + done, from.getInt32(start + done, true), true)
    to.setInt32(targetStart + length - 4, last, true)
  }

  /** A block at least twice as large, with this one's first `used` bytes and room for `more`. */
  grown(used: number, more: number): Block {
    const larger = Block.allocate(Math.max(used + more, 2 * this.bytes.length))
    this.copyTo(larger, 0, 0, used)
    return larger
  }

  /** A copy that the caller owns. */
  copy(start: number, length: number): Buffer {
    if (length >= BULK_COPY_BYTES) return Buffer.from(this.window(start, length))
    if (!Block.pool || Block.poolUsed + length > POOL_BYTES) {
      Block.pool = Block.allocate(POOL_BYTES)
      Block.poolUsed = 0
      markAsUntransferable(Block.pool.memory)
    }
    const { pool, poolUsed } = Block
    Block.poolUsed += (length + 7) & ~7
    this.copyTo(pool, poolUsed, start, length)
    return Buffer.from(pool.memory, pool.memoryOffset + poolUsed, length)
  }

  /** Whether the bytes from `start` are those that `other` begins with. */
  equals(start: number, other: Block, length: number): boolean {
    const own = this.view
    const others = other.view
    let difference = 0
    let done = 0
    for (; done + 4 <= length; done += 4)
      difference |= own.getInt32(start + done, true) ^ others.getInt32(done, true)
    for (; done < length; done++) difference |= own.getUint8(start + done) ^ others.getUint8(done)
    return difference === 0
  }

  /** Reads a byte from each of the first few cache lines, so that the processor fetches them all at once. */
  touch(start: number, length: number): number {
    const { bytes } = this
    const last = start + length - 1
    return (
      bytes[start] +
      bytes[Math.min(start + CACHE_LINE_BYTES, last)] +
      bytes[Math.min(start + 2 * CACHE_LINE_BYTES, last)] +
      bytes[last]
    )
  }

  /** Reads a little-endian integer, which is exact up to 2^53. */
  getUint64(at: number): number {
    return this.view.getUint32(at + 4, true) * TWO_TO_32 + this.view.getUint32(at, true)
  }

  setUint64(at: number, value: number): void {
    const high = Math.floor(value / TWO_TO_32)
    this.view.setUint32(at, value - high * TWO_TO_32, true)
    this.view.setUint32(at + 4, high, true)
  }
}
