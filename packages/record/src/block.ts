const TWO_TO_32 = 0x1_0000_0000

/** Below this, a loop beats the call into the runtime that a bulk copy makes. */
const BULK_COPY_BYTES = 64

/** A run of bytes with its views made once, because making one costs as much as decoding a record. */
export class Block {
  readonly view: DataView
  private readonly memory: ArrayBufferLike
  private readonly memoryOffset: number

  constructor(readonly bytes: Buffer) {
    this.memory = bytes.buffer
    this.memoryOffset = bytes.byteOffset
    this.view = new DataView(this.memory, this.memoryOffset, bytes.length)
  }

  /** The contents are not cleared. */
  static allocate(size: number): Block {
    return new Block(Buffer.allocUnsafeSlow(size))
  }

  /** Shares memory with the block. Several times cheaper than `subarray`. */
  window(start: number, length: number): Uint8Array {
    return new Uint8Array(this.memory, this.memoryOffset + start, length)
  }

  copyTo(target: Uint8Array, targetStart: number, start: number, length: number): void {
    if (length >= BULK_COPY_BYTES) return target.set(this.window(start, length), targetStart)
    const { bytes } = this
    for (let index = 0; index < length; index++) target[targetStart + index] = bytes[start + index]
  }

  /** A copy that the caller owns. */
  copy(start: number, length: number): Buffer {
    const copy = Buffer.allocUnsafe(length)
    this.copyTo(copy, 0, start, length)
    return copy
  }

  /** Exact up to 2^53. */
  getUint64(at: number): number {
    return this.view.getUint32(at + 4, true) * TWO_TO_32 + this.view.getUint32(at, true)
  }

  setUint64(at: number, value: number): void {
    const high = Math.floor(value / TWO_TO_32)
    this.view.setUint32(at, value - high * TWO_TO_32, true)
    this.view.setUint32(at + 4, high, true)
  }
}
