import { CRC_BYTES } from '@firkin/base'

export interface Readable {
  read(bytes: Uint8Array, start: number, length: number, position: number): number
}

/**
 * The CRC that ends a file's last known record or header, and its offset. Appending leaves those bytes alone, so a file
 * that no longer has them has been overwritten.
 */
export class TailChecksum {
  private readonly expected = Buffer.alloc(CRC_BYTES)
  /** Each instance has its own, because the read that fills this buffer may check another instance. */
  private readonly found = Buffer.alloc(CRC_BYTES)
  /** The offset just past the CRC, or 0 while no CRC is known. */
  private end = 0

  /** Remembers the bytes that a file now has before `end`. If the file is shorter, the result matches any file. */
  static of(file: Readable, end: number): TailChecksum {
    const tail = new TailChecksum()
    if (file.read(tail.expected, 0, CRC_BYTES, end - CRC_BYTES) === CRC_BYTES) tail.end = end
    return tail
  }

  get isSet(): boolean {
    return this.end > 0
  }

  /** Remembers the end of a write, and returns whether it could. Zeros prove nothing: padding and holes have them too. */
  set(bytes: Uint8Array, start: number, length: number, position: number): boolean {
    if (length < CRC_BYTES) return false
    const tail = bytes.subarray(start + length - CRC_BYTES, start + length)
    if (tail.every((byte) => byte === 0)) return false
    this.expected.set(tail)
    this.end = position + length
    return true
  }

  /** Forgets the CRC if it lies in a range that the file's own writer is about to change. */
  forgetWithin(start: number, end: number): void {
    if (start < this.end && end > this.end - CRC_BYTES) this.end = 0
  }

  isIntactIn(file: Readable): boolean {
    const { expected, found, end } = this
    if (end === 0) return true
    return file.read(found, 0, CRC_BYTES, end - CRC_BYTES) === CRC_BYTES && found.equals(expected)
  }
}
