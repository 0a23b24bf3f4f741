// Reads an encrypted or compressed file by docs/internals/format.md alone, without the engine.
import { createDecipheriv, hkdfSync } from 'node:crypto'
import { inflateRawSync } from 'node:zlib'

export const ENVELOPE_BYTES = 4160
export const FRAME_BYTES = 8192

export function decrypt(bytes, key) {
  const derived = Buffer.from(hkdfSync('sha256', key, bytes.subarray(12, 44), 'firkin file', 48))
  if (!derived.subarray(32).equals(bytes.subarray(44, 60))) throw new Error('The file has another key.')
  const cipher = createDecipheriv('aes-256-ctr', derived.subarray(0, 32), Buffer.alloc(16))
  return cipher.update(bytes.subarray(ENVELOPE_BYTES))
}

export function isCompressed(bytes) {
  return bytes.readUInt16LE(10) === 0x100
}

/** Where each frame starts and ends, and how many plain bytes it holds. */
export function framesOf(bytes) {
  const plainSize = bytes.readUInt32LE(12)
  const count = Math.ceil(plainSize / FRAME_BYTES)
  const endOf = (frame) => (frame < 0 ? 64 + 4 * count : bytes.readUInt32LE(64 + 4 * frame))
  return Array.from({ length: count }, (_, frame) => ({
    start: endOf(frame - 1),
    end: endOf(frame),
    plainLength: Math.min(FRAME_BYTES, plainSize - frame * FRAME_BYTES),
  }))
}

/** A partition's plain contents. */
export function unwrap(stored, key) {
  const bytes = key ? decrypt(stored, key) : stored
  if (!isCompressed(bytes)) return bytes
  const unpack = ({ start, end, plainLength }) =>
    end - start === plainLength ? bytes.subarray(start, end) : inflateRawSync(bytes.subarray(start, end))
  return Buffer.concat(framesOf(bytes).map(unpack))
}
