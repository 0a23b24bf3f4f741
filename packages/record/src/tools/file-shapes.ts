import { MalformedDocument, ShapeTable } from '@firkin/documents'
import { PARTITION_HEADER_BYTES } from '@firkin/files'
import { learnShape } from '../control.js'
import { RecordType, ValueType } from '../layout.js'
import { RecordCursor, Step } from '../record-cursor.js'
import type { RecordView } from '../record-view.js'
import { type Shapeless, withoutShapes } from '../shapeless.js'
import { damagedFile, type LogFile, toLogRecord } from './log-file.js'
import type { LogRecord } from './log-record.js'

/**
 * A document is an object that is stored without its field names. Those are its shape, which a record of the same file
 * defines. This class collects one file's shapes, so that its documents can be shown as JSON or CBOR.
 */
export class FileShapes {
  private readonly table = new ShapeTable()
  private searchedTo = PARTITION_HEADER_BYTES

  constructor(private readonly log: LogFile) {}

  /** Notes the shape that a record defines, if it defines one. Its CRC must have been checked. */
  learn(record: RecordView): void {
    if (record.type === RecordType.Shape) learnShape(this.table, record)
  }

  /**
   * Converts a put or a tombstone, whose CRC has been checked, to its public form. Throws if its value is unreadable.
   */
  show(record: RecordView, offset: number): LogRecord {
    const shown = this.shapeless(record)
    if (shown || record.valueType !== ValueType.Document) return toLogRecord(record, offset, shown)
    throw damagedFile(this.log.file, offset, 'its value cannot be decoded')
  }

  /**
   * A document's value as JSON or CBOR. `undefined` if the record is no document, is malformed, or has a shape that the
   * file has lost.
   */
  shapeless(record: RecordView): Shapeless | undefined {
    const { block, valueType, valueStart, valueSize } = record
    if (valueType !== ValueType.Document) return undefined
    const hasItsShapes = (): boolean => this.table.covers(block, valueStart, valueSize)
    if (!hasItsShapes()) this.searchUntil(hasItsShapes)
    try {
      return withoutShapes(record, this.table)
    } catch (error) {
      if (error instanceof MalformedDocument) return undefined
      throw error
    }
  }

  /** Reads more of the file for shapes, from where the last search stopped, and skips any damage. */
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
