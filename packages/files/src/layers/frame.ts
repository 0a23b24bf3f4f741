/** A frame is a raw DEFLATE stream; or, if it is as long as its plain bytes, those bytes. */
import { deflateRawSync, inflateRawSync } from 'node:zlib'
import { messageOf } from '@firkin/base'
import { FRAME_BYTES } from './frame-table.js'

/** A frame that saves less is not worth inflating at every read. */
const LEAST_SAVING = 1 / 8
/** No match is further off than a frame is long, and zlib clears tables of these sizes for every call. */
const DEFLATE_OPTIONS = { windowBits: 14, memLevel: 7, chunkSize: FRAME_BYTES }

/** Compresses a frame, or returns `plain` itself if that saves too little. */
export function packFrame(plain: Uint8Array): Uint8Array {
  const packed = deflateRawSync(plain, DEFLATE_OPTIONS)
  return packed.length <= plain.length * (1 - LEAST_SAVING) ? packed : plain
}

/** Inflates a frame. `undefined` for one that is damaged, or that holds more or less than `length`. It never inflates much more. */
export function unpackFrame(frame: Uint8Array, length: number): Uint8Array | undefined {
  if (frame.length === length) return frame
  try {
    // With a byte to spare, zlib knows that it has finished without asking for a second buffer.
    const plain = inflateRawSync(frame, { maxOutputLength: length, chunkSize: FRAME_BYTES + 1 })
    return plain.length === length ? plain : undefined
  } catch (error) {
    if (isLackOfMemory(error)) throw error
    return undefined
  }
}

/** Lack of memory must not pass for damage. It is told by its message, since zlib's codes differ between runtimes. */
function isLackOfMemory(error: unknown): boolean {
  return /memory|allocation/i.test(messageOf(error))
}
