import { Block, describe, invalidArgument } from '@firkin/base'
import { PARTITION_HEADER_BYTES } from '@firkin/files'
import { HEADER_BYTES, ValueType } from '../layout.js'
import { RecordCursor, Step } from '../record-cursor.js'
import { Fault, RecordView } from '../record-view.js'
import { FileShapes } from './file-shapes.js'
import { damagedFile, LogFile, toKeyRecord, toLogRecord } from './log-file.js'
import type { KeyRecord, LogRecord } from './log-record.js'

/**
 * Reads single records by offset, from a `Writer`'s file or a store's partition. Synchronous. To show a store's plain
 * data as JSON or CBOR, it also reads the file once, up to the records that define the field names.
 */
export class Reader {
  readonly #log: LogFile
  readonly #shapes: FileShapes

  private constructor(log: LogFile) {
    this.#log = log
    this.#shapes = new FileShapes(log)
  }

  /** Opens a file and checks its header. A partition of an encrypted store needs that store's `encryptionKey`. */
  static open(path: string | URL, options?: { encryptionKey?: Uint8Array }): Reader
  /** The same, for a file that is not encrypted. It can be passed to `map`. */
  static open(path: string | URL): Reader
  static open(path: string | URL, options?: unknown): Reader {
    return new Reader(LogFile.open(path, 'read', options))
  }

  /** The record at `offset`, or `FIRKIN_CORRUPT` if its CRC does not hold. Two reads. */
  readRecordAtStrict(offset: number): LogRecord {
    const { file, header } = this.#log
    const cursor = new RecordCursor(file, header.salt, offset, offset + this.#readHeader(offset).size)
    if (cursor.next() !== Step.Record) throw damagedFile(file, offset, cursor.fault)
    return this.#shapes.show(cursor.record, offset)
  }

  /** The record at `offset`, whether or not its CRC holds. Two reads. */
  readRecordAt(offset: number): LogRecord {
    const record = this.#readHeader(offset)
    this.#extend(record, offset, record.size)
    return toLogRecord(record, offset, this.#shapes.shapeless(record))
  }

  /** The header and key at `offset`, unchecked. Two reads, which leave the value out unless it is a store's plain data. */
  readKeyAt(offset: number): KeyRecord {
    const record = this.#readHeader(offset)
    this.#extend(record, offset, record.valueType === ValueType.Document ? record.size : record.valueStart)
    return toKeyRecord(record, offset, this.#shapes.shapeless(record))
  }

  /** Releases the file. Twice is fine. */
  close(): void {
    this.#log.close()
  }

  #readHeader(offset: number): RecordView {
    const { file } = this.#log
    const fileSize = file.size()
    if (!Number.isInteger(offset) || offset < PARTITION_HEADER_BYTES || offset >= fileSize) {
      throw invalidArgument(
        `The records of ${file.path} lie between bytes ${PARTITION_HEADER_BYTES} and ${fileSize}, ` +
          `so none starts at ${describe(offset)}.`,
      )
    }
    const record = this.#extend(new RecordView(), offset, HEADER_BYTES)
    if (offset + record.size > fileSize) throw damagedFile(file, offset, Fault.CutShort)
    return record
  }

  #extend(record: RecordView, offset: number, length: number): RecordView {
    const { file } = this.#log
    const bytes = file.readBytes(offset, length)
    if (bytes.length < length) throw damagedFile(file, offset, Fault.CutShort)
    if (!record.readHeader(new Block(bytes), 0) || !record.isData || record.isSecondary) {
      throw damagedFile(file, offset, 'no put or tombstone starts there')
    }
    return record
  }
}
