import { CRC_BYTES } from '../layout.js'

export interface Readable {
  read(bytes: Uint8Array, start: number, length: number, position: number): number
}

/** The last bytes of a record or a header, which are its CRC. While a file has them, it is the one that had them. */
export class Seal {
  private readonly bytes = Buffer.alloc(CRC_BYTES)
  /** Not shared among seals: the read that fills it may check another. */
  private readonly found = Buffer.alloc(CRC_BYTES)
  /** Where they end in the file, or 0 while there are none. */
  private end = 0

  /** Of what a file has before `end` now. A file that is too short for that has none. */
  static of(file: Readable, end: number): Seal {
    const seal = new Seal()
    if (file.read(seal.bytes, 0, CRC_BYTES, end - CRC_BYTES) === CRC_BYTES) seal.end = end
    return seal
  }

  get isSet(): boolean {
    return this.end > 0
  }

  /** Takes the end of a write that has succeeded. Zeros will not do: they are padding, and any hole has them. */
  set(bytes: Uint8Array, start: number, length: number, position: number): boolean {
    if (length < CRC_BYTES) return false
    const tail = bytes.subarray(start + length - CRC_BYTES, start + length)
    if (tail.every((byte) => byte === 0)) return false
    this.bytes.set(tail)
    this.end = position + length
    return true
  }

  /** For before the file's own writer changes this stretch. */
  lift(start: number, end: number): void {
    if (start < this.end && end > this.end - CRC_BYTES) this.end = 0
  }

  isIntactIn(file: Readable): boolean {
    const { bytes, found, end } = this
    return end === 0 || (file.read(found, 0, CRC_BYTES, end - CRC_BYTES) === CRC_BYTES && found.equals(bytes))
  }
}
