import { basename } from 'node:path'
import { checkedPath, FirkinError } from '@firkin/base'
import { EncryptionKey, encryptionKeyIn, File, nodeFileSystem, type OpenMode } from '@firkin/files'
import { NEVER, ValueType } from '../layout.js'
import { type PartitionHeader, readPartitionHeader } from '../partition-header.js'
import type { RecordView } from '../record-view.js'
import type { Shapeless } from '../shapeless.js'
import type { KeyRecord, LogRecord, RecordHeader } from './log-record.js'

/** What `Writer`, `Reader` and `Scanner` share: one file of records, by itself. */
export class LogFile {
  private closed = false

  constructor(
    private readonly handle: File,
    readonly header: PartitionHeader,
  ) {}

  static open(path: unknown, mode: OpenMode, options?: unknown): LogFile {
    const absolute = checkedPath(path, 'path')
    const storage = { key: EncryptionKey.of(encryptionKeyIn(options)), mayBeCompressed: true }
    const file = new File(nodeFileSystem, absolute, mode, { storage })
    try {
      const header = readPartitionHeader(file)
      if (!header) throw damagedFile(file, 0, "it does not start with Firkin's header")
      return new LogFile(file, header)
    } catch (error) {
      file.close()
      throw error
    }
  }

  get isClosed(): boolean {
    return this.closed
  }

  get file(): File {
    if (this.closed) throw new FirkinError('FIRKIN_CLOSED', `${this.handle.path} is closed. Open it again.`)
    return this.handle
  }

  close(): void {
    this.closed = true
    this.handle.close()
  }
}

/** Gives no advice to run a repair, since the file may be part of no store. */
export function damagedFile({ path }: File, offset: number, reason: string): FirkinError {
  const message = `${path} is damaged at byte ${offset} (${reason}).`
  return new FirkinError('FIRKIN_CORRUPT', message, { file: basename(path), offset })
}

export function toKeyRecord(record: RecordView, offset: number, shown?: Shapeless): KeyRecord {
  const { timestamp, keySize, valueSize, valueType, version, size, expiresAt } = record
  const header = {
    timestamp,
    keySize,
    valueSize: shown?.value.length ?? valueSize,
    recordType: record.type,
    valueType: valueType === ValueType.Document ? (shown?.valueType ?? ValueType.Json) : valueType,
    version,
  } as RecordHeader
  return { header, key: record.copyKey(), offset, size, ...(expiresAt !== NEVER && { expiresAt }) }
}

/** `shown` stands in for the value of a document. */
export function toLogRecord(record: RecordView, offset: number, shown?: Shapeless): LogRecord {
  return { ...toKeyRecord(record, offset, shown), value: shown?.value ?? record.copyValue() }
}
