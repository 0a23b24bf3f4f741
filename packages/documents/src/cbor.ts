import { Token, Type } from 'cborg'
import { decode, encode, TAG_DATE_EPOCH, TAG_UINT8_ARRAY } from 'cborg/extended'

/** RFC 8949's hint to show bytes in hexadecimal. Any decoder may ignore it; here it marks a `Buffer`. */
const TAG_BUFFER = 23

const typeEncoders = {
  Uint8Array: (bytes: Uint8Array): Token[] => [
    new Token(Type.tag, Buffer.isBuffer(bytes) ? TAG_BUFFER : TAG_UINT8_ARRAY),
    new Token(Type.bytes, bytes),
  ],
}

const tags = {
  [TAG_BUFFER]: (content: () => unknown): Buffer => Buffer.from(content() as Uint8Array),
  [TAG_DATE_EPOCH]: (content: () => unknown): Date => dateAt(content() as number),
}

/** A fraction of a second is not exact in binary. Scaled together with a distant date's seconds, it would round wrongly. */
function dateAt(seconds: number): Date {
  const whole = Math.trunc(seconds)
  return new Date(whole * 1000 + Math.round((seconds - whole) * 1000))
}

/** `value` must be a decoded document or the copy that a `Portable` made, since cborg would change other things silently. */
export function encodeCbor(value: unknown): Uint8Array {
  return encode(value, { typeEncoders })
}

export function decodeCbor(bytes: Uint8Array): unknown {
  return decode(bytes, { tags })
}
