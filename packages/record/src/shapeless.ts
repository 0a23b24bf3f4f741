import { Buffer } from 'node:buffer'
import { decodeDocument, encodeCbor, isExtended, type ShapeTable } from '@firkin/documents'
import { ValueType } from './layout.js'
import type { RecordView } from './record-view.js'

/** A document's value in a standard encoding, which is read without any shapes. */
export interface Shapeless {
  value: Buffer
  valueType: ValueType.Json | ValueType.Cbor
}

/** Encodes a record's document as JSON, or as CBOR if it is extended. Throws a `MalformedDocument` as the decoder does. */
export function withoutShapes({ block, valueStart, valueSize }: RecordView, shapes: ShapeTable): Shapeless {
  const decoded = decodeDocument(block, valueStart, valueSize, shapes)
  return isExtended(block, valueStart)
    ? { value: Buffer.from(encodeCbor(decoded)), valueType: ValueType.Cbor }
    : { value: Buffer.from(JSON.stringify(decoded)), valueType: ValueType.Json }
}
