/** Keys and values between Level's three formats and the store. To Level, text and its UTF-8 bytes are the same. */
import { isDeepStrictEqual } from 'node:util'
import type { BatchOperation } from '@firkin/core'
import { asPutKey } from '../put-key.js'
import { levelError } from './errors.js'

export type Format = 'utf8' | 'buffer' | 'view'
export type Encoded = string | Uint8Array

/** A batch's operation, once abstract-level has encoded it. */
export type EncodedOperation = { type: 'put'; key: Encoded; value: Encoded } | { type: 'del'; key: Encoded }

/** The store refuses a key with a lone surrogate. classic-level takes it with U+FFFD in its place. */
export function storeKey(key: Encoded): Encoded {
  return typeof key === 'string' ? key.toWellFormed() : key
}

export function putKey(key: Encoded): Encoded {
  return typeof key === 'string' ? asPutKey(key.toWellFormed()) : key
}

export function storeOperation(operation: EncodedOperation): BatchOperation {
  return operation.type === 'put'
    ? { type: 'put', key: putKey(operation.key), value: operation.value }
    : { type: 'delete', key: storeKey(operation.key) }
}

/** A key or value from the store, in the format that Level asked for. */
export function inFormat(stored: unknown, format: Format): Encoded | undefined {
  if (stored === undefined) return undefined
  if (Buffer.isBuffer(stored)) return format === 'utf8' ? stored.toString() : stored
  const text = typeof stored === 'string' ? stored : jsonOf(stored)
  return format === 'utf8' ? text : Buffer.from(text)
}

/** Only Firkin's own API writes structured values. As JSON text, Level's `json` encoding can read them. */
function jsonOf(value: unknown): string {
  const text = JSON.stringify(value, (_, part: unknown) => (typeof part === 'bigint' ? null : part))
  if (isDeepStrictEqual(JSON.parse(text), value)) return text
  throw levelError(
    'LEVEL_DECODE_ERROR',
    "The value has a type that JSON would change, such as a Date or a Map. Read it with Firkin's own API.",
  )
}
