import { PARTITION_HEADER_BYTES } from '@firkin/files'
import { PartitionKind } from '../partition-header.js'
import { endOfContent, RecordCursor, Step } from '../record-cursor.js'
import { Fault } from '../record-view.js'
import { FileShapes } from './file-shapes.js'
import { damagedFile, LogFile } from './log-file.js'
import type { LogRecord } from './log-record.js'

/**
 * Iterates over the puts and tombstones in a `Writer`'s file or a store's partition, checking every CRC.
 * Damage throws `FIRKIN_CORRUPT`. A torn tail, which is a last record that was never finished, ends the
 * iteration and sets {@link Scanner.tornAt}. Synchronous; reads 256 KiB at a time.
 */
export class Scanner implements Iterable<LogRecord> {
  readonly #log: LogFile
  #tornAt: number | undefined

  private constructor(log: LogFile) {
    this.#log = log
  }

  /** Opens a file and checks its header. A partition of an encrypted store needs that store's `encryptionKey`. */
  static open(path: string | URL, options?: { encryptionKey?: Uint8Array }): Scanner
  /** The same, for a file that is not encrypted. It can be passed to `map`. */
  static open(path: string | URL): Scanner
  static open(path: string | URL, options?: unknown): Scanner {
    return new Scanner(LogFile.open(path, 'read', options))
  }

  /** After an iteration has ended: the offset of the torn tail, or `undefined` if the file is whole. */
  get tornAt(): number | undefined {
    return this.#tornAt
  }

  /** Starts from the first record each time. */
  *[Symbol.iterator](): Iterator<LogRecord, void> {
    const { header } = this.#log
    const size = this.#log.file.size()
    const cursor = new RecordCursor(this.#log.file, header.salt, PARTITION_HEADER_BYTES, size)
    const shapes = new FileShapes(this.#log)
    this.#tornAt = undefined
    for (;;) {
      const { file } = this.#log
      const step = cursor.next()
      if (step === Step.End) return
      if (step === Step.Record) {
        if (cursor.record.isData && !cursor.record.isSecondary)
          yield shapes.show(cursor.record, cursor.offset)
        else shapes.learn(cursor.record)
        continue
      }
      const { offset, fault } = cursor
      const onlyZeros = endOfContent(file, offset, size) === offset
      // A store fills the space ahead of its log with zeros.
      if (onlyZeros && header.kind === PartitionKind.Log) return
      cursor.skipFault()
      const unfinished = onlyZeros || (fault === Fault.CutShort && cursor.next() === Step.End)
      if (!unfinished) throw damagedFile(file, offset, fault)
      this.#tornAt = offset
      return
    }
  }

  /** Releases the file. Twice is fine. */
  close(): void {
    this.#log.close()
  }
}
