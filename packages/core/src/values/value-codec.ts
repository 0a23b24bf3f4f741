import { Buffer } from 'node:buffer'
import { isUint8Array } from 'node:util/types'
import { type Draft, isDetached, MAX_VALUE_BYTES, type RecordView, ValueType } from '@firkin/record'
import { decodeCbor, encodeCbor } from './cbor.js'
import { leastJsonBytes, NOT_PLAIN } from './plain-json.js'
import { Portable } from './portable.js'
import { RefusedValue } from './refused-value.js'
import { CBOR_COSTS, JSON_COSTS, requireFit } from './size-limit.js'

type Encoded = Pick<Draft, 'valueType' | 'valueSize'> & { value: Draft['value'] | undefined }

/**
 * Encodes a value into `target`, or refuses it in a message about `key`. Bytes are not copied. Getters and
 * `toJSON` methods run before `target` is touched, so they may use the store.
 */
export function encodeValue(value: unknown, target: Encoded, key: unknown): void {
  try {
    if (value instanceof Uint8Array) encodeBytes(value, target)
    else if (typeof value === 'string' && value.isWellFormed()) setText(target, value, ValueType.String)
    else encodeStructure(value, target)
    if (target.valueSize > MAX_VALUE_BYTES) throw RefusedValue.tooLarge()
  } catch (error) {
    throw RefusedValue.explain(error, key)
  }
}

function encodeBytes(bytes: Uint8Array, target: Encoded): void {
  // Found out only in the log, this would fail its whole group.
  if (isDetached(bytes)) throw new RefusedValue('its buffer has been transferred away')
  setBytes(target, bytes, ValueType.Bytes)
}

function encodeStructure(value: unknown, target: Encoded): void {
  const leastBytes = leastJsonBytes(value)
  if (leastBytes !== NOT_PLAIN) return encodeJson(value, leastBytes, target)
  if (isUint8Array(value)) return encodeBytes(value, target)
  const portable = new Portable(value)
  if (!portable.needsCbor) return encodeJson(portable.value, portable.leastBytes, target)
  requireFit(portable.value, portable.leastBytes, CBOR_COSTS)
  setBytes(target, encodeCbor(portable.value), ValueType.Cbor)
}

function encodeJson(value: unknown, leastBytes: number, target: Encoded): void {
  requireFit(value, leastBytes, JSON_COSTS)
  setText(target, JSON.stringify(value), ValueType.Json)
}

function setBytes(target: Encoded, bytes: Uint8Array, valueType: ValueType): void {
  target.value = bytes
  target.valueType = valueType
  target.valueSize = bytes.length
}

function setText(target: Encoded, text: string, valueType: ValueType): void {
  target.value = text
  target.valueType = valueType
  target.valueSize = Buffer.byteLength(text)
}

/** The result shares no memory with the record. */
export function decodeValue(record: RecordView): unknown {
  const { valueType, valueStart, valueSize, block } = record
  if (valueType === ValueType.Bytes) return block.copy(valueStart, valueSize)
  if (valueType === ValueType.Cbor) return decodeCbor(block.window(valueStart, valueSize))
  const text = block.bytes.toString('utf8', valueStart, valueStart + valueSize)
  return valueType === ValueType.String ? text : JSON.parse(text)
}

/** The reverse of `encodeValue`, for a value that is not in a record yet. */
export function decodeEncoded(encoded: Uint8Array | string, valueType: ValueType): unknown {
  if (typeof encoded === 'string') return valueType === ValueType.Json ? JSON.parse(encoded) : encoded
  return valueType === ValueType.Cbor ? decodeCbor(encoded) : Buffer.from(encoded)
}
