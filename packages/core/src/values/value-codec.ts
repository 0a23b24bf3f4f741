import { isUint8Array } from 'node:util/types'
import { damaged } from '@firkin/base'
import { decodeDocument, Documents, MAX_DOCUMENT_BYTES, type ShapeTable, Verdict } from '@firkin/documents'
import { type Draft, isDetached, MAX_VALUE_BYTES, type RecordView, ValueType } from '@firkin/record'
import { decodeCbor, encodeCbor } from './cbor.js'
import { counterAt, digitsOf, isCounter } from './counters.js'
import { leastJsonBytes, NOT_PLAIN } from './plain-json.js'
import { Portable } from './portable.js'
import { RefusedValue } from './refused-value.js'
import { CBOR_COSTS, JSON_COSTS, requireFit } from './size-limit.js'

/** A value that holds one part many times over may be far too large, so one with more than these is measured first. */
const UNMEASURED_CONTAINERS = 4096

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

  private encodeStructure(value: unknown, target: Draft): void {
    const verdict = this.tryDocument(value, Object.prototype, UNMEASURED_CONTAINERS, target)
    if (verdict === Verdict.Document || verdict === Verdict.Json) return
    const leastBytes = leastJsonBytes(value)
    if (leastBytes !== NOT_PLAIN) {
      if (verdict === Verdict.Unfinished) this.encodePlain(value, Object.prototype, leastBytes, target)
      else encodeJson(value, leastBytes, target)
    } else if (isUint8Array(value)) {
      encodeBytes(value, target)
    } else {
      const portable = new Portable(value)
      if (!portable.needsCbor) return this.encodePlain(portable.value, null, portable.leastBytes, target)
      requireFit(portable.value, portable.leastBytes, CBOR_COSTS)
      target.setValue(encodeCbor(portable.value), ValueType.Cbor)
    }
  }

  /** For plain data that has been measured. */
  private encodePlain(value: unknown, prototype: object | null, leastBytes: number, target: Draft): void {
    const mayFit = leastBytes <= MAX_DOCUMENT_BYTES
    if (!mayFit || this.tryDocument(value, prototype, MAX_DOCUMENT_BYTES, target) === Verdict.Other)
      encodeJson(value, leastBytes, target)
  }

  /** Fills `target` if the verdict is a document or JSON. */
  private tryDocument(
    value: unknown,
    prototype: object | null,
    maxContainers: number,
    target: Draft,
  ): Verdict {
    if (typeof value !== 'object' || value === null) return Verdict.Other
    const verdict = this.documents.tryToEncode(value, prototype, maxContainers)
    if (verdict === Verdict.Document) {
      const { block, start, size } = this.documents.encoder
      target.setDocument(block, start, size)
    } else if (verdict === Verdict.Json) {
      target.setValue(JSON.stringify(value), ValueType.Json)
    }
    return verdict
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

function encodeJson(value: unknown, leastBytes: number, target: Draft): void {
  requireFit(value, leastBytes, JSON_COSTS)
  target.setValue(JSON.stringify(value), ValueType.Json)
}
