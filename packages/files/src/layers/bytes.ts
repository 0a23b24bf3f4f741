/** A file's contents at one level: as the disk has them, decrypted, or inflated. Each level reads through the one below. */
export interface ReadableBytes {
  readonly path: string
  size(): number
  /** Returns the count, which is less than `length` only at the end. */
  read(bytes: Uint8Array, start: number, length: number, position: number): number
  readAsync(bytes: Uint8Array, start: number, length: number, position: number): Promise<number>
}

export interface Bytes extends ReadableBytes {
  /** After a failure, any part of the bytes may be in the file. */
  write(bytes: Uint8Array, start: number, length: number, position: number): void
  writeAsync(bytes: Uint8Array, start: number, length: number, position: number): Promise<void>
  truncate(size: number): void
}

/** Asynchronous reads decrypt and inflate in pieces of this size, each of which takes about a millisecond. */
export const PIECE_BYTES = 256 * 1024

/** Up to `length` bytes, in a buffer of their own. */
export function readBytes(source: Pick<ReadableBytes, 'read'>, position: number, length: number): Buffer {
  const bytes = Buffer.allocUnsafe(length)
  return bytes.subarray(0, source.read(bytes, 0, length, position))
}
