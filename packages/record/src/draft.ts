import { Buffer } from 'node:buffer'
import { Block, crc32Of, CRC_BYTES } from '@firkin/base'
import { isExtended } from '@firkin/documents'
import {
  Field,
  Flag,
  HEADER_BYTES,
  NEVER,
  OPTIONAL_FIELD_BYTES,
  RecordType,
  UNLINKED,
  ValueType,
} from './layout.js'

const NO_BYTES = new Uint8Array(0)
const NO_BLOCK = Block.of(NO_BYTES)

/** A record about to be written. A writer keeps one and refills it, so that encoding allocates nothing. */
export class Draft {
  type: RecordType = RecordType.Put
  valueType: ValueType = ValueType.Bytes
  continues = false
  isSecondary = false
  version = 0
  timestamp = 0
  expiresAt = NEVER
  previous = UNLINKED
  key = NO_BLOCK
  keyStart = 0
  keySize = 0
  /** A string must be well formed, and `valueSize` its length in UTF-8. */
  value: Uint8Array | string = NO_BYTES
  valueSize = 0
  /** A document's value is here and not in `value`: making a view of each would cost more than copying it. */
  document = NO_BLOCK
  documentStart = 0

  get size(): number {
    let size = HEADER_BYTES + this.keySize + this.valueSize + CRC_BYTES
    if (this.expiresAt !== NEVER) size += OPTIONAL_FIELD_BYTES
    if (this.previous !== UNLINKED) size += OPTIONAL_FIELD_BYTES
    return size
  }

  /** Sets all but the value, the version and the time. The key must be at the start of its block. */
  describe(type: RecordType, key: { block: Block; size: number }, expiresAt: number): void {
    this.type = type
    this.key = key.block
    this.keyStart = 0
    this.keySize = key.size
    this.expiresAt = expiresAt
  }

  setValue(value: Uint8Array | string, valueType: ValueType): void {
    this.value = value
    this.valueType = valueType
    this.valueSize = typeof value === 'string' ? Buffer.byteLength(value) : value.length
  }

  setDocument(block: Block, start: number, size: number): void {
    this.document = block
    this.documentStart = start
    this.valueType = ValueType.Document
    this.valueSize = size
  }

  /** Leaves the other draft without a value. */
  takeValueOf(other: Draft): void {
    this.value = other.value
    this.valueType = other.valueType
    this.valueSize = other.valueSize
    this.document = other.document
    this.documentStart = other.documentStart
    other.clearValue()
  }

  clearValue(): void {
    this.value = NO_BYTES
    this.document = NO_BLOCK
    this.valueType = ValueType.Bytes
    this.valueSize = 0
  }

  /** Encodes the record at `start`, where there must be room for it, and returns where it ends. */
  writeTo(block: Block, start: number, salt: number): number {
    const end = this.stage(block, start)
    writeCrc(block, start, end, salt)
    return end
  }

  /** The record in a buffer of its own. */
  toBytes(salt: number): Buffer {
    const block = Block.allocate(this.size)
    this.writeTo(block, 0, salt)
    return block.bytes
  }

  /** As `writeTo`, but only leaves room for the CRC. */
  stage(block: Block, start: number): number {
    const { bytes, view } = block
    const { key, keySize, value, valueSize } = this
    let flags = (this.continues ? Flag.Continues : 0) | (this.isSecondary ? Flag.Secondary : 0)
    const isDocument = this.valueType === ValueType.Document
    if (isDocument && isExtended(this.document, this.documentStart)) flags |= Flag.Extended
    let at = start + Field.Optional
    if (this.expiresAt !== NEVER) {
      flags |= Flag.HasExpiry
      block.setUint64(at, this.expiresAt)
      at += OPTIONAL_FIELD_BYTES
    }
    if (this.previous !== UNLINKED) {
      flags |= Flag.HasPrevious
      block.setUint64(at, this.previous)
      at += OPTIONAL_FIELD_BYTES
    }
    block.setUint64(start + Field.Timestamp, Math.floor(this.timestamp * 1000 + 0.5))
    view.setUint32(start + Field.KeySize, keySize, true)
    view.setUint32(start + Field.ValueSize, valueSize, true)
    bytes[start + Field.RecordType] = this.type
    bytes[start + Field.ValueType] = this.valueType
    view.setUint16(start + Field.Flags, flags, true)
    block.setUint64(start + Field.Version, this.version)

    key.copyTo(block, at, this.keyStart, keySize)
    at += keySize

    if (isDocument) this.document.copyTo(block, at, this.documentStart, valueSize)
    else if (typeof value !== 'string') bytes.set(value, at)
    else bytes.write(value, at, valueSize, valueSize === value.length ? 'latin1' : 'utf8')
    return at + valueSize + CRC_BYTES
  }
}

/** Completes the record that is staged between `start` and `end`. */
export function writeCrc(block: Block, start: number, end: number, salt: number): void {
  block.view.setInt32(end - CRC_BYTES, crc32Of(block, start, end - CRC_BYTES - start, salt), true)
}
