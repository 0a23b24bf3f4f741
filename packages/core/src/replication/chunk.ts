import { Block, FirkinError, hasCode } from '@firkin/base'
import { type Shape, shapeIdsOf, ShapeTable } from '@firkin/documents'
import {
  draftShape,
  HEADER_BYTES,
  learnShape,
  RecordType,
  RecordView,
  unknownRecord,
  ValueType,
} from '@firkin/record'
import { decodeState } from '../checkpoint/index.js'
import type { Point, StoredState } from '../time/index.js'

/** Records of a store's log, as they are on its disk, in a form that any transport can carry. */
export interface Chunk {
  bytes: Uint8Array
  /** The point in the store's history before the first record, and the point after the last. */
  from: Point
  to: Point
}

/**
 * A chunk starts with the salt of its records' CRCs and the length of the store's state. Then come the state, as JSON,
 * the records, and their shapes.
 */
const PREFIX_BYTES = 8
/** Room for the shape records that end a chunk. */
const SPARE_BYTES = 4096
const SOURCE = 'A replicated message'

/** The error for a damaged chunk. The damage is in no file of this store's, so `repair` would be the wrong advice. */
function damagedAt(offset: number): FirkinError {
  const message = `${SOURCE} is damaged at byte ${offset}, and none of it was applied. Publish to a new stream.`
  return new FirkinError('FIRKIN_CORRUPT', message, { file: SOURCE, offset })
}

/** Copies log records into a chunk. */
export class ChunkBuilder {
  /** Whether the last record's batch goes on. */
  isInBatch = false
  private block: Block
  private length: number
  private readonly recordsFrom: number
  private readonly shapeIds = new Set<number>()

  constructor(
    private readonly salt: number,
    state: StoredState,
    private readonly shapes: ShapeTable,
    expectedBytes: number,
  ) {
    // Compression is each directory's own setting, so it is not sent.
    const json = JSON.stringify({ ...state, compression: undefined })
    this.block = Block.allocate(PREFIX_BYTES + json.length + expectedBytes + SPARE_BYTES)
    this.block.view.setInt32(0, salt, true)
    this.block.view.setUint32(4, json.length, true)
    this.length = this.recordsFrom = PREFIX_BYTES + this.block.bytes.write(json, PREFIX_BYTES, 'latin1')
  }

  get recordBytes(): number {
    return this.length - this.recordsFrom
  }

  add(record: RecordView): void {
    const { block, start, size, valueType, valueStart, valueSize } = record
    this.makeRoom(size)
    block.copyTo(this.block, this.length, start, size)
    this.length += size
    this.isInBatch = record.continues
    if (valueType === ValueType.Document) shapeIdsOf(block, valueStart, valueSize, this.shapeIds)
  }

  /**
   * Ends the chunk with shape records, by default those that its documents use. They can come last, since a chunk is
   * parsed whole.
   */
  finish(shapes: Shape[] = this.shapes.pick(this.shapeIds)): Uint8Array {
    for (const draft of shapes.map(draftShape)) {
      this.makeRoom(draft.size)
      this.length = draft.writeTo(this.block, this.length, this.salt)
    }
    return this.block.window(0, this.length)
  }

  private makeRoom(bytes: number): void {
    if (this.length + bytes > this.block.bytes.length) this.block = this.block.grown(this.length, bytes)
  }
}

/** A chunk's bytes, with every record checked before any is used. */
export class ParsedChunk {
  readonly state: StoredState
  readonly shapes = new ShapeTable()
  readonly block: Block
  readonly recordsTo: number
  private readonly recordsFrom: number

  constructor(bytes: Uint8Array) {
    const block = (this.block = Block.of(bytes))
    if (bytes.length < PREFIX_BYTES) throw damagedAt(0)
    const salt = block.view.getInt32(0, true)
    this.recordsFrom = PREFIX_BYTES + block.view.getUint32(4, true)
    try {
      this.state = decodeState(block.bytes.toString('latin1', PREFIX_BYTES, this.recordsFrom), SOURCE, 0)
    } catch (error) {
      throw hasCode(error, 'FIRKIN_CORRUPT') ? damagedAt(PREFIX_BYTES) : error
    }

    const record = new RecordView()
    let hasDocuments = false
    this.recordsTo = this.recordsFrom
    for (let at = this.recordsFrom; at < bytes.length; at += record.size) {
      const isWhole =
        at + HEADER_BYTES <= bytes.length && record.readHeader(block, at) && at + record.size <= bytes.length
      if (!isWhole || !record.crcHolds(salt)) throw damagedAt(at)
      if (!record.isKnown) throw unknownRecord(SOURCE)
      if (record.type === RecordType.Shape) learnShape(this.shapes, record)
      else if (at === this.recordsTo) this.recordsTo += record.size
      else throw damagedAt(at)
      hasDocuments ||= record.valueType === ValueType.Document
    }
    if (!hasDocuments) return
    for (const { start, valueType, valueStart, valueSize } of this.records()) {
      if (valueType === ValueType.Document && !this.shapes.covers(block, valueStart, valueSize))
        throw damagedAt(start)
    }
  }

  /** The chunk's records, but for its shapes. One view is reused for all of them. */
  *records(): Generator<RecordView, void> {
    const record = new RecordView()
    for (let at = this.recordsFrom; at < this.recordsTo; at += record.size) {
      record.readHeader(this.block, at)
      yield record
    }
  }
}
