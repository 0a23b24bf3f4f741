import zlib from 'node:zlib'
import CRC32 from 'crc-32'
import type { Block } from './block.js'

export const CRC_BYTES = 4

/** `zlib.crc32` arrived in Node 20.15. It is faster per byte than JavaScript, but slower to call. */
const nativeCrc32 = zlib.crc32 as typeof zlib.crc32 | undefined
const NATIVE_FROM_BYTES = 320

/** CRC-32 as in zlib, continued from `seed`. Seed and result are signed 32-bit integers. */
export function crc32(bytes: Uint8Array, seed = 0): number {
  if (bytes.length >= NATIVE_FROM_BYTES && nativeCrc32) return nativeCrc32(bytes, seed >>> 0) | 0
  return CRC32.buf(bytes, seed)
}

/** As `crc32`, of a part of a block. */
export function crc32Of(block: Block, start: number, length: number, seed: number): number {
  return crc32(block.window(start, length), seed)
}
