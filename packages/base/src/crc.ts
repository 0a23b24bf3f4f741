import zlib from 'node:zlib'
import CRC32 from 'crc-32'
import type { Block } from './block.js'

export const CRC_BYTES = 4

/** Arrived in Node 20.15. Faster a byte than JavaScript, but slower to call. */
const nativeCrc32 = zlib.crc32 as typeof zlib.crc32 | undefined
const NATIVE_FROM_BYTES = 320

/** CRC-32 as in zlib, continued from `seed`. Seed and result are signed 32-bit integers. */
export function crc32(bytes: Uint8Array, seed = 0): number {
  if (bytes.length >= NATIVE_FROM_BYTES && nativeCrc32) return nativeCrc32(bytes, seed >>> 0) | 0
  return CRC32.buf(bytes, seed)
}

/** crc-32's table, then seven more: the effect of a byte that has one to seven others after it. */
const TABLES = new Int32Array(8 * 256)
TABLES.set((CRC32 as unknown as { table: Int32Array }).table)
for (let at = 256; at < TABLES.length; at++)
  TABLES[at] = (TABLES[at - 256] >>> 8) ^ TABLES[TABLES[at - 256] & 0xff]

/**
 * As `crc32`, of a part of a block. crc-32 takes only whole arrays, and making one for each small record costs half as
 * much as its CRC, so this walks the block in place, eight bytes at a time.
 */
export function crc32Of(block: Block, start: number, length: number, seed: number): number {
  if (length >= NATIVE_FROM_BYTES) return crc32(block.window(start, length), seed)
  const { view } = block
  const tables = TABLES
  const end = start + length
  let crc = ~seed
  let at = start
  for (; at + 8 <= end; at += 8) {
    const low = view.getInt32(at, true) ^ crc
    const high = view.getInt32(at + 4, true)
    // prettier-ignore
    crc =
      tables[0x700 + (low & 0xff)] ^ tables[0x600 + ((low >>> 8) & 0xff)] ^
      tables[0x500 + ((low >>> 16) & 0xff)] ^ tables[0x400 + (low >>> 24)] ^
      tables[0x300 + (high & 0xff)] ^ tables[0x200 + ((high >>> 8) & 0xff)] ^
      tables[0x100 + ((high >>> 16) & 0xff)] ^ tables[high >>> 24]
  }
  for (; at < end; at++) crc = (crc >>> 8) ^ tables[(crc ^ view.getUint8(at)) & 0xff]
  return ~crc
}
