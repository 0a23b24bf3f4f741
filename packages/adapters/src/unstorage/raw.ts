import { isAnyArrayBuffer } from 'node:util/types'
import { invalidArgument, kindOf } from '@firkin/base'
import { FirkinError } from '@firkin/core'
import { MAX_VALUE_BYTES } from '@firkin/record'

type Chunks = Iterable<unknown> | AsyncIterable<unknown>

/** The bytes of text, a buffer or any view of one, or else `undefined`. */
export function bytesOf(value: unknown): Buffer | undefined {
  if (typeof value === 'string') return Buffer.from(value)
  if (ArrayBuffer.isView(value)) return Buffer.from(value.buffer, value.byteOffset, value.byteLength)
  return isAnyArrayBuffer(value) ? Buffer.from(value) : undefined
}

/** Whether a raw value is a stream, a generator or an array of chunks, as `fs.writeFile` takes them. */
export function isChunks(value: unknown): value is Chunks {
  if (Array.isArray(value)) return value.length > 0 && value.every((chunk) => bytesOf(chunk) !== undefined)
  if (typeof value !== 'object' || value === null) return false
  return Symbol.asyncIterator in value || (Symbol.iterator in value && 'next' in value)
}

/** Joins the chunks, and stops reading as soon as they are more than a value can hold. */
export async function joinChunks(chunks: Chunks): Promise<Buffer> {
  const parts: Buffer[] = []
  let size = 0
  for await (const chunk of chunks) {
    const bytes = bytesOf(chunk)
    if (!bytes) throw invalidArgument(`A raw value's chunks must be text or bytes, not ${kindOf(chunk)}.`)
    size += bytes.length
    if (size > MAX_VALUE_BYTES)
      throw new FirkinError(
        'FIRKIN_VALUE_TOO_LARGE',
        `A raw value may have ${MAX_VALUE_BYTES} bytes at most.`,
      )
    // A generator may fill the same buffer again.
    parts.push(Buffer.from(bytes))
  }
  return Buffer.concat(parts)
}
