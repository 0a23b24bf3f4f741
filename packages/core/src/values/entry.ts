/** Records and keys as callers get them. */
import { Buffer, isUtf8 } from 'node:buffer'
import { NEVER, type RecordView } from '@firkin/record'
import type { Entry, KeyOutput, OpenOptions } from '../types/api.js'
import type { ValueCodec } from './value-codec.js'

export type KeyEncoding = NonNullable<OpenOptions['keyEncoding']>

export function entryOf(record: RecordView, values: ValueCodec): Entry {
  const { version, timestamp, expiresAt } = record
  const entry: Entry = { value: values.decode(record), version, timestamp }
  if (expiresAt !== NEVER) entry.expiresAt = expiresAt
  return entry
}

/** The result shares no memory with `bytes`. */
export function decodeKey(encoding: KeyEncoding, bytes: Buffer, start: number, size: number): KeyOutput {
  const end = start + size
  if (encoding === 'utf8') {
    let allBits = 0
    for (let at = start; at < end; at++) allBits |= bytes[at]
    if (allBits < 0x80) return bytes.toString('latin1', start, end)
    if (isUtf8(bytes.subarray(start, end))) return bytes.toString('utf8', start, end)
  }
  const copy = Buffer.allocUnsafe(size)
  for (let index = 0; index < size; index++) copy[index] = bytes[start + index]
  return copy
}
