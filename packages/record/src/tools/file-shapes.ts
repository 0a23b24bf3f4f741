import { MalformedDocument, ShapeTable } from '@firkin/documents'
import { PARTITION_HEADER_BYTES } from '@firkin/files'
import { learnShape } from '../control.js'
import { RecordType, ValueType } from '../layout.js'
import { RecordCursor, Step } from '../record-cursor.js'
import type { RecordView } from '../record-view.js'
import { type Shapeless, withoutShapes } from '../shapeless.js'
import { damagedFile, type LogFile, toLogRecord } from './log-file.js'
import type { LogRecord } from './log-record.js'

/** The shapes that one file defines, by which its documents are shown as the JSON or CBOR that they stand for. */
export class FileShapes {
  private readonly table = new ShapeTable()
  private searchedTo = PARTITION_HEADER_BYTES

  constructor(private readonly log: LogFile) {}

  /** Takes any record whose CRC holds. */
  learn(record: RecordView): void {
    if (record.type === RecordType.Shape) learnShape(this.table, record)
  }

  /** For a put or tombstone whose CRC holds. */
  show(record: RecordView, offset: number): LogRecord {
    const shown = this.shapeless(record)
    if (shown || record.valueType !== ValueType.Document) return toLogRecord(record, offset, shown)
    throw damagedFile(this.log.file, offset, 'its value cannot be decoded')
  }

  /** `undefined` for what is no document, is malformed, or has a shape that the file has lost. */
  shapeless(record: RecordView): Shapeless | undefined {
    const { block, valueType, valueStart, valueSize } = record
    if (valueType !== ValueType.Document) return undefined
    const isCovered = (): boolean => this.table.covers(block, valueStart, valueSize)
    if (!isCovered()) this.searchUntil(isCovered)
    try {
      return withoutShapes(record, this.table)
    } catch (error) {
      if (error instanceof MalformedDocument) return undefined
      throw error
    }
  }

  /** Goes on from the last search, past any damage. */
  private searchUntil(isDone: () => boolean): void {
    const { file, header } = this.log
    const cursor = new RecordCursor(file, header.salt, this.searchedTo, file.size())
    for (let step = cursor.next(); step !== Step.End; step = cursor.next()) {
      if (step === Step.Fault) {
        cursor.skipFault()
        continue
      }
      this.searchedTo = cursor.offset + cursor.record.size
      this.learn(cursor.record)
      if (cursor.record.type === RecordType.Shape && isDone()) return
    }
  }
}
