import { Block, FirkinError, HEADER_BYTES, RecordView, unknownRecord } from '@firkin/record'
import { decodeState } from '../checkpoint/manifest.js'
import type { StoredState } from '../time/state.js'

/** A point in one history. Two stores at the same point have had the same writes. */
export interface Point {
  version: number
  /** The id of the epoch that the version is in. A history's first epoch is named by its origin. */
  epoch: string
}

/** Records of a store's log, as they are on its disk, in a form that any transport can carry. */
export interface Chunk {
  bytes: Uint8Array
  /** What the chunk follows, and what it reaches. */
  from: Point
  to: Point
}

/** The records' salt, then the length of the store's state as JSON. That follows, and then the records. */
const PREFIX_BYTES = 8
const SOURCE = 'A replicated message'

/** The damage is in no file of this store's, so `repair` would be the wrong advice. */
function damagedAt(offset: number): FirkinError {
  const message = `${SOURCE} is damaged at byte ${offset}, and none of it was applied. Publish to a new stream.`
  return new FirkinError('FIRKIN_CORRUPT', message, { file: SOURCE, offset })
}

export class ChunkBuilder {
  private block: Block
  private length: number
  private readonly recordsFrom: number

  constructor(salt: number, state: StoredState) {
    const json = JSON.stringify(state)
    this.block = Block.allocate(PREFIX_BYTES + json.length + 4096)
    this.block.view.setInt32(0, salt, true)
    this.block.view.setUint32(4, json.length, true)
    this.length = this.recordsFrom = PREFIX_BYTES + this.block.bytes.write(json, PREFIX_BYTES, 'latin1')
  }

  get recordBytes(): number {
    return this.length - this.recordsFrom
  }

  get bytes(): Uint8Array {
    return this.block.window(0, this.length)
  }

  add(record: RecordView): void {
    if (this.length + record.size > this.block.bytes.length) {
      const larger = Block.allocate(Math.max(this.length + record.size, 2 * this.length))
      larger.bytes.set(this.bytes)
      this.block = larger
    }
    record.block.copyTo(this.block, this.length, record.start, record.size)
    this.length += record.size
  }
}

/** A chunk's bytes, with every record checked before any is used. */
export class ParsedChunk {
  readonly state: StoredState
  private readonly block: Block
  private readonly recordsFrom: number

  constructor(bytes: Uint8Array) {
    const block = (this.block = Block.of(bytes))
    if (bytes.length < PREFIX_BYTES) throw damagedAt(0)
    const salt = block.view.getInt32(0, true)
    this.recordsFrom = PREFIX_BYTES + block.view.getUint32(4, true)
    try {
      this.state = decodeState(block.bytes.toString('latin1', PREFIX_BYTES, this.recordsFrom), SOURCE, 0)
    } catch {
      throw damagedAt(PREFIX_BYTES)
    }

    const record = new RecordView()
    for (let at = this.recordsFrom; at < bytes.length; at += record.size) {
      const isWhole =
        at + HEADER_BYTES <= bytes.length && record.readHeader(block, at) && at + record.size <= bytes.length
      if (!isWhole || !record.crcHolds(salt)) throw damagedAt(at)
      if (!record.isKnown) throw unknownRecord(SOURCE)
    }
  }

  /** The view is reused. */
  *records(from = this.recordsFrom, to = this.block.bytes.length): Generator<RecordView, void> {
    const record = new RecordView()
    for (let at = from; at < to; at += record.size) {
      record.readHeader(this.block, at)
      yield record
    }
  }
}
