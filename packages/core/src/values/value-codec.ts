import { isUint8Array } from 'node:util/types'
import { damaged } from '@firkin/base'
import {
  decodeCbor,
  decodeDocument,
  Documents,
  encodeCbor,
  MAX_DOCUMENT_BYTES,
  type ShapeTable,
  Verdict,
} from '@firkin/documents'
import { type Draft, isDetached, MAX_VALUE_BYTES, type RecordView, ValueType } from '@firkin/record'
import { counterAt, digitsOf, isCounter } from './counters.js'
import { Portable } from './portable.js'
import { RefusedValue } from './refused-value.js'
import { CBOR_COSTS, JSON_COSTS, requireFit } from './size-limit.js'

/** Chooses the encoding of one store's values, and reads them back. */
export class ValueCodec {
  private readonly documents: Documents

  constructor(readonly shapes: ShapeTable) {
    this.documents = new Documents(shapes)
  }

  /**
   * Encodes a value into `target`, or refuses it in a message about `key`. Bytes are not copied, and a document or a number lies in
   * scratch space until the next call. Getters and `toJSON` methods run before `target` is touched, so they
   * may use the store.
   */
  encode(value: unknown, target: Draft, key: unknown): void {
    try {
      if (value instanceof Uint8Array) encodeBytes(value, target)
      else if (typeof value === 'string' && value.isWellFormed()) target.setValue(value, ValueType.String)
      else if (isCounter(value)) target.setValue(digitsOf(value), ValueType.Json)
      else this.encodeStructure(value, target)
      if (target.valueSize > MAX_VALUE_BYTES) throw RefusedValue.tooLarge()
    } catch (error) {
      throw RefusedValue.explain(error, key)
    }
  }

  /** The result shares no memory with the record. */
  decode(record: RecordView): unknown {
    const { valueType, valueStart, valueSize, block } = record
    if (valueType === ValueType.Bytes) return block.copy(valueStart, valueSize)
    if (valueType === ValueType.String)
      return block.bytes.toString('utf8', valueStart, valueStart + valueSize)
    return this.decodeStructure(record)
  }

  /** Most values are plain data, and take one pass. The rest are first checked, measured and copied by `Portable`. */
  private encodeStructure(value: unknown, target: Draft): void {
    // Bytes of another realm, as under Jest.
    if (ArrayBuffer.isView(value) && isUint8Array(value)) return encodeBytes(value, target)
    if (this.encodePlain(value, false, target)) return
    const { value: copy, needsCbor, leastBytes } = new Portable(value)
    const mayBeDocument = leastBytes <= MAX_DOCUMENT_BYTES
    if (mayBeDocument && this.encodePlain(copy, true, target)) return
    requireFit(copy, leastBytes, needsCbor ? CBOR_COSTS : JSON_COSTS)
    if (needsCbor) target.setValue(encodeCbor(copy), ValueType.Cbor)
    else target.setValue(JSON.stringify(copy), ValueType.Json)
  }

  /** Returns whether the value could be taken as it is, as a document or as JSON. Only then is `target` filled. */
  private encodePlain(value: unknown, isMeasured: boolean, target: Draft): boolean {
    if (typeof value !== 'object' || value === null) return false
    const verdict = this.documents.encode(value, isMeasured)
    if (verdict === Verdict.Document) {
      const { block, start, size } = this.documents.encoder
      target.setDocument(block, start, size)
    } else if (verdict === Verdict.Json) {
      target.setValue(JSON.stringify(value), ValueType.Json)
    }
    return verdict !== Verdict.Other
  }

  private decodeStructure(record: RecordView): unknown {
    const { valueType, valueStart, valueSize, block } = record
    try {
      if (valueType === ValueType.Document) return decodeDocument(block, valueStart, valueSize, this.shapes)
      if (valueType === ValueType.Cbor) return decodeCbor(block.window(valueStart, valueSize))
      return (
        counterAt(block, valueStart, valueSize) ??
        JSON.parse(block.bytes.toString('utf8', valueStart, valueStart + valueSize))
      )
    } catch (error) {
      // Memory or stack has run out, which says nothing of the record.
      if (error instanceof RangeError) throw error
      throw damaged(record.source.path, record.offset, 'its value cannot be decoded')
    }
  }
}

function encodeBytes(bytes: Uint8Array, target: Draft): void {
  // Found out only in the log, this would fail its whole group.
  if (isDetached(bytes)) throw new RefusedValue('its buffer has been transferred away')
  target.setValue(bytes, ValueType.Bytes)
}
