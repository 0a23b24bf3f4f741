/** Uses a damaged record's CRC to find out what the record was, when no more than one of its bytes has changed. */
import { crc32, CRC_BYTES } from '@firkin/base'

/** CRC-32's polynomial, with its bits in the order that zlib uses. */
const POLYNOMIAL = 0xedb88320
/** The most one-byte corrections that are considered. Few beside 2³² CRCs, so worse damage rarely passes for one. */
const MAX_CORRECTIONS = 2 ** 24
/** A longer record has more single bits to flip than `MAX_CORRECTIONS` allows. */
export const MAX_CORRECTABLE_BYTES = MAX_CORRECTIONS / 8

/** Mends the one wrong byte of a record in place, and returns whether that has made its CRC hold. */
export function correctOneByte(record: Buffer, salt: number): boolean {
  const crcAt = record.length - CRC_BYTES
  const mayBeWholeByte = 255 * record.length <= MAX_CORRECTIONS
  const difference = crc32(record.subarray(0, crcAt), salt) ^ record.readInt32LE(crcAt)
  for (let at = 0; at < CRC_BYTES; at++) {
    if ((difference & ~(0xff << (8 * at))) !== 0) continue
    record[crcAt + at] ^= difference >>> (8 * at)
    return true
  }
  // A CRC is linear. Run backwards to the byte that changed, the difference becomes just that byte's flipped bits.
  for (let at = crcAt - 1, flipped = difference; at >= 0; at--) {
    for (let bit = 0; bit < 8; bit++) flipped = flipped < 0 ? ((flipped ^ POLYNOMIAL) << 1) | 1 : flipped << 1
    if (flipped >>> 8 !== 0 || !(mayBeWholeByte || (flipped & (flipped - 1)) === 0)) continue
    record[at] ^= flipped
    return true
  }
  return false
}
