/** A digest is a stretch of the log, in whole batches, boiled down to what a store needs to take it in. */
import { Block } from '@firkin/base'
import type { StoredShapes } from '@firkin/documents'
import { type Epoch, type Position, readEpoch, readShape, readState, readSyncMark } from './control.js'
import { RecordType } from './layout.js'
import { addToSummary, type PartitionSummary } from './partition-summary.js'
import { type Receipt, Wholeness } from './receipt.js'
import { RecordCursor, type RecordSource, Step } from './record-cursor.js'
import { type Fault, RecordView } from './record-view.js'

interface DigestRequest {
  /** The partition so far. The digest starts at its `size`. */
  from: PartitionSummary
  end: number
  /** Stop at the first end of a batch past this many bytes. */
  budgetBytes: number
  salt: number
}

export interface Digest {
  /** The partition up to the end of the digest. */
  summary: PartitionSummary
  /** Its puts and tombstones. */
  heads: RecordHeads
  epochs: Epoch[]
  shapes: StoredShapes
  /** The last state record, and the last sync mark. */
  state?: string
  synced?: Position
  /** The receipts whose records are all here, and the CRC that the digest ends in. */
  receipts: Receipt[]
  lastCrc: number
  lastTimestamp: number
  fault?: { offset: number; reason: Fault }
}

export function digestPartition(source: RecordSource, request: DigestRequest): Digest {
  const { from, end } = request
  const cursor = new RecordCursor(source, request.salt, from.size, end)
  const { record } = cursor
  const heads = new RecordHeads()
  const findings: Omit<Digest, 'summary' | 'heads'> = {
    epochs: [],
    shapes: [],
    receipts: [],
    lastCrc: 0,
    lastTimestamp: 0,
  }
  const summary = { ...from }
  const wholeness = new Wholeness()
  let beforeBatch: { summary: PartitionSummary; count: number } | undefined

  let step = cursor.next()
  for (; step === Step.Record; step = cursor.next()) {
    if (!wholeness.after(record)) {
      beforeBatch ??= { summary: { ...summary }, count: heads.offsets.length }
    } else {
      beforeBatch = undefined
      findings.lastCrc = record.crc
      if (wholeness.receipt) findings.receipts.push(wholeness.receipt)
    }
    addToSummary(summary, record.type, record.version, record.size)

    if (record.isData) heads.add(record, cursor.offset)
    else if (record.type === RecordType.Epoch) findings.epochs.push(readEpoch(record))
    else if (record.type === RecordType.State) findings.state = readState(record)
    else if (record.type === RecordType.SyncMark) findings.synced = readSyncMark(record)
    else if (record.type === RecordType.Shape) noteShape(record, findings.shapes)
    findings.lastTimestamp = record.timestamp

    if (!beforeBatch && summary.size - from.size >= request.budgetBytes && summary.size < end) break
  }
  if (step === Step.Fault) findings.fault = { offset: cursor.offset, reason: cursor.fault }
  if (beforeBatch) heads.offsets.length = beforeBatch.count
  return { ...findings, summary: beforeBatch?.summary ?? summary, heads }
}

function noteShape(record: RecordView, shapes: StoredShapes): void {
  const shape = readShape(record)
  if (shape) shapes.push(shape.names)
}

/** Copies of some records' headers and keys, which is all that the index needs of them. */
class RecordHeads {
  /** Where in its partition each record is. */
  readonly offsets: number[] = []
  private block = Block.allocate(1024)
  private end = 0

  add(record: RecordView, offset: number): void {
    const length = record.valueStart - record.start
    if (this.end + length > this.block.bytes.length) this.block = this.block.grown(this.end, length)
    record.block.copyTo(this.block, this.end, record.start, length)
    this.end += length
    this.offsets.push(offset)
  }

  /** The records that `visit` is given have no value. */
  forEach(visit: (record: RecordView, offset: number) => void): void {
    const record = new RecordView()
    let start = 0
    for (const offset of this.offsets) {
      record.readHeader(this.block, start)
      start = record.valueStart
      visit(record, offset)
    }
  }
}
