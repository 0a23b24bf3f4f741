const SEAL_BYTES = 8

/** The last bytes of a write, which end in a CRC. While a file has them, no older copy has been written over it. */
export class Seal {
  private readonly bytes = Buffer.alloc(SEAL_BYTES)
  private readonly found = Buffer.alloc(SEAL_BYTES)
  /** Where they end in the file, or 0 while there are none. */
  private end = 0

  get isSet(): boolean {
    return this.end > 0
  }

  /** Takes the end of a write that has succeeded. Zeros will not do: they are padding, and any hole has them. */
  set(bytes: Uint8Array, start: number, length: number, position: number): boolean {
    if (length < SEAL_BYTES) return false
    const tail = bytes.subarray(start + length - SEAL_BYTES, start + length)
    if (tail.every((byte) => byte === 0)) return false
    this.bytes.set(tail)
    this.end = position + length
    return true
  }

  /** For before the file's own writer changes this stretch. */
  lift(start: number, end: number): void {
    if (start < this.end && end > this.end - SEAL_BYTES) this.end = 0
  }

  isIntactIn(file: {
    read(bytes: Uint8Array, start: number, length: number, position: number): number
  }): boolean {
    const { bytes, found, end } = this
    return (
      end === 0 || (file.read(found, 0, SEAL_BYTES, end - SEAL_BYTES) === SEAL_BYTES && found.equals(bytes))
    )
  }
}
