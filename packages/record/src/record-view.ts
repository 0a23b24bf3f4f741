import { Block, crc32Of, CRC_BYTES, type FirkinError, unsupportedFormat } from '@firkin/base'
import type { Draft } from './draft.js'
import {
  Field,
  Flag,
  MAX_KEY_BYTES,
  MAX_VALUE_BYTES,
  NEVER,
  OPTIONAL_FIELD_BYTES,
  RecordType,
  UNLINKED,
  ValueType,
} from './layout.js'

const NO_BLOCK = Block.allocate(0)

/** Why bytes are not a record. */
export enum Fault {
  CutShort = 'the record is cut short',
  Header = 'not a record header',
  Crc = 'CRC mismatch',
}

/** For a record whose CRC holds: what is unknown about it was written on purpose, by a later release. */
export function unknownRecord(path: string): FirkinError {
  return unsupportedFormat(path, 'a record of a newer kind')
}

/** A record read in place. It is valid until the block is reused, and trustworthy once `crcHolds`. */
export class RecordView {
  block: Block = NO_BLOCK
  start = 0
  size = 0
  keyStart = 0
  keySize = 0
  valueSize = 0
  type: RecordType = RecordType.Put
  /** Where it was read from, for a message about it. */
  source: { readonly path: string } = { path: 'A record' }
  offset = 0
  private flags = 0

  /** Needs `HEADER_BYTES` at `start`. Returns whether they could be a header. */
  readHeader(block: Block, start: number): boolean {
    const { view } = block
    const keySize = view.getUint32(start + Field.KeySize, true)
    const valueSize = view.getUint32(start + Field.ValueSize, true)
    const type = view.getUint8(start + Field.RecordType)
    if (type === 0 || keySize > MAX_KEY_BYTES || valueSize > MAX_VALUE_BYTES) return false

    const flags = view.getUint16(start + Field.Flags, true)
    let keyOffset: number = Field.Optional
    if (flags & Flag.HasExpiry) keyOffset += OPTIONAL_FIELD_BYTES
    if (flags & Flag.HasPrevious) keyOffset += OPTIONAL_FIELD_BYTES
    this.block = block
    this.start = start
    this.size = keyOffset + keySize + valueSize + CRC_BYTES
    this.keyStart = start + keyOffset
    this.keySize = keySize
    this.valueSize = valueSize
    this.type = type
    this.flags = flags
    return true
  }

  /** Needs the whole record in the block. */
  crcHolds(salt: number): boolean {
    const covered = this.size - CRC_BYTES
    return (
      crc32Of(this.block, this.start, covered, salt) === this.block.view.getInt32(this.start + covered, true)
    )
  }

  /** Whether this release knows the record's type, value type and flags. */
  get isKnown(): boolean {
    return (
      this.flags <= (Flag.Known as number) &&
      this.valueType <= ValueType.Document &&
      (this.isData || RecordType[this.type] !== undefined)
    )
  }

  get isData(): boolean {
    return this.type === RecordType.Put || this.type === RecordType.Tombstone
  }

  /** Whether it is a put or tombstone that the store keeps for its secondary indexes. */
  get isSecondary(): boolean {
    return (this.flags & Flag.Secondary) !== 0
  }

  get crc(): number {
    return this.block.view.getInt32(this.start + this.size - CRC_BYTES, true)
  }

  get valueStart(): number {
    return this.keyStart + this.keySize
  }

  get valueType(): ValueType {
    return this.block.bytes[this.start + Field.ValueType]
  }

  get continues(): boolean {
    return (this.flags & Flag.Continues) !== 0
  }

  get version(): number {
    return this.block.getUint64(this.start + Field.Version)
  }

  /** The setters and `endBatch` are only for a record that is staged, and has no CRC yet. */
  set version(version: number) {
    this.block.setUint64(this.start + Field.Version, version)
  }

  get timestamp(): number {
    return this.block.getUint64(this.start + Field.Timestamp) / 1000
  }

  get expiresAt(): number {
    return this.flags & Flag.HasExpiry ? this.block.getUint64(this.start + Field.Optional) : NEVER
  }

  get previous(): number {
    return this.flags & Flag.HasPrevious
      ? this.block.getUint64(this.keyStart - OPTIONAL_FIELD_BYTES)
      : UNLINKED
  }

  /** The record must have been staged with room for the field. */
  set previous(version: number) {
    this.block.setUint64(this.keyStart - OPTIONAL_FIELD_BYTES, version)
  }

  endBatch(): void {
    this.block.bytes[this.start + Field.Flags] &= ~Flag.Continues
  }

  /** Whether the record has this key, which must be at the start of its block. */
  hasKey({ block, size }: { block: Block; size: number }): boolean {
    return this.keySize === size && this.block.equals(this.keyStart, block, size)
  }

  copyKey(): Buffer {
    return this.block.copy(this.keyStart, this.keySize)
  }

  copyValue(): Buffer {
    return this.block.copy(this.valueStart, this.valueSize)
  }

  /** The draft's key and value share memory with the block. */
  toDraft(draft: Draft): Draft {
    draft.type = this.type
    draft.continues = this.continues
    draft.isSecondary = this.isSecondary
    draft.version = this.version
    draft.timestamp = this.timestamp
    draft.expiresAt = this.expiresAt
    draft.previous = this.previous
    draft.key = this.block
    draft.keyStart = this.keyStart
    draft.keySize = this.keySize
    if (this.valueType === ValueType.Document) draft.setDocument(this.block, this.valueStart, this.valueSize)
    else draft.setValue(this.block.window(this.valueStart, this.valueSize), this.valueType)
    return draft
  }
}
