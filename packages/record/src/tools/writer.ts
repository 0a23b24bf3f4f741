import { dirname } from 'node:path'
import { isUint8Array } from 'node:util/types'
import {
  aBoolean,
  aNumber,
  Block,
  checkedPath,
  checkOptions,
  errnoOf,
  FirkinError,
  invalidArgument,
  kindOf,
  oneOf,
} from '@firkin/base'
import {
  File,
  Folder,
  nodeFileSystem,
  PARTITION_HEADER_BYTES,
  permissionsOfNewStore,
  statusIfAny,
} from '@firkin/files'
import { Draft } from '../draft.js'
import { checkedKey, nameKey } from '../key.js'
import { MAX_VALUE_BYTES, RecordType, ValueType } from '../layout.js'
import { encodePartitionHeader, newIdentity, NO_PREDECESSOR, PartitionKind } from '../partition-header.js'
import { RecordCursor, Step } from '../record-cursor.js'
import { damagedFile, LogFile } from './log-file.js'
import type { RecordHeader } from './log-record.js'

const BUFFER_BYTES = 256 * 1024

const timestamp = aNumber('milliseconds since the epoch', (time) => time >= 0 && time * 1000 < 2 ** 53)
const valueType = oneOf(ValueType.Bytes, ValueType.String, ValueType.Json, ValueType.Cbor)

/** Appends records to a file of its own, numbering their versions from 1. Synchronous. */
export class Writer {
  readonly #log: LogFile
  readonly #buffered: boolean
  #block = Block.allocate(BUFFER_BYTES)
  #unwritten = 0
  #written = PARTITION_HEADER_BYTES
  #version = 0
  #failedSync: unknown

  private constructor(log: LogFile, buffered: boolean) {
    this.#log = log
    this.#buffered = buffered
  }

  /**
   * Creates a file, or reads one through and appends to it. Refuses a store's partition, and a file that is
   * torn or damaged. With `buffered` (default `false`), records reach the file 256 KiB at a time and at
   * `sync` or `close`; otherwise each costs a system call.
   */
  static open(path: string | URL, options?: { buffered?: boolean }): Writer {
    const { buffered = false } = checkOptions<{ buffered: boolean }>(options, { buffered: aBoolean })
    startFile(checkedPath(path, 'path'))
    const writer = new Writer(LogFile.open(path, 'write'), buffered)
    try {
      writer.#findEnd()
    } catch (error) {
      writer.#log.close()
      throw error
    }
    return writer
  }

  /**
   * Appends a put and returns its offset. `timestamp` defaults to now. `valueType` says how the value is
   * already encoded, and defaults to 1 for a string and 0 for bytes.
   */
  writeKeyValue(
    key: string | Uint8Array,
    value: string | Uint8Array,
    options?: { timestamp?: number; valueType?: RecordHeader['valueType'] },
  ): number {
    const given = checkOptions<{ timestamp: number; valueType: ValueType }>(options, { timestamp, valueType })
    checkedKey(key)
    if (typeof value === 'string' ? !value.isWellFormed() : !isUint8Array(value)) {
      throw invalidArgument(`A value must be a Uint8Array or a well-formed string, not ${kindOf(value)}.`)
    }
    const draft = new Draft()
    draft.setValue(value, given.valueType ?? (typeof value === 'string' ? ValueType.String : ValueType.Bytes))
    if (draft.valueSize > MAX_VALUE_BYTES) {
      throw new FirkinError(
        'FIRKIN_VALUE_TOO_LARGE',
        `The value for ${nameKey(key)} is over 256 MiB. Split it.`,
      )
    }
    return this.#append(draft, key, given.timestamp)
  }

  /** Appends a tombstone and returns its offset. `timestamp` defaults to now. */
  writeTombstone(key: string | Uint8Array, options?: { timestamp?: number }): number {
    const given = checkOptions<{ timestamp: number }>(options, { timestamp })
    const draft = new Draft()
    draft.type = RecordType.Tombstone
    return this.#append(draft, checkedKey(key), given.timestamp)
  }

  /** Puts every record so far on the disk. Once a sync has failed, so does every later one. */
  sync(): void {
    this.#flush()
    if (this.#failedSync) throw this.#failedSync as Error
    try {
      this.#log.file.sync()
    } catch (error) {
      this.#failedSync = error
      throw error
    }
  }

  /** Syncs, and releases the file. Twice is fine. */
  close(): void {
    if (this.#log.isClosed) return
    try {
      this.sync()
    } finally {
      this.#log.close()
    }
  }

  #findEnd(): void {
    const { file, header } = this.#log
    if (header.kind !== PartitionKind.Standalone) {
      throw invalidArgument(`${file.path} is a partition of a store. Write to it through open().`)
    }
    const cursor = new RecordCursor(file, header.salt, PARTITION_HEADER_BYTES, file.size())
    let step = cursor.next()
    for (; step === Step.Record; step = cursor.next()) this.#version = cursor.record.version
    if (step === Step.Fault) throw damagedFile(file, cursor.offset, cursor.fault)
    this.#written = cursor.offset
  }

  #append(draft: Draft, key: string | Uint8Array, time = Date.now()): number {
    draft.key = Block.of(typeof key === 'string' ? Buffer.from(key) : key)
    draft.keySize = draft.key.bytes.length
    draft.timestamp = time
    draft.version = this.#version + 1
    if (this.#log.isClosed || this.#unwritten + draft.size > this.#block.bytes.length) this.#flush()
    if (draft.size > this.#block.bytes.length) this.#block = Block.allocate(draft.size)

    const offset = this.#written + this.#unwritten
    const end = draft.writeTo(this.#block, this.#unwritten, this.#log.header.salt)
    if (this.#buffered) this.#unwritten = end
    else this.#flush(end)
    this.#version++
    return offset
  }

  #flush(length = this.#unwritten): void {
    const { file } = this.#log
    try {
      file.write(this.#block.bytes, 0, length, this.#written)
    } catch (error) {
      file.truncate(this.#written)
      throw error
    }
    this.#written += length
    this.#unwritten = 0
  }
}

/** Gives a missing or empty file its header. */
function startFile(path: string): void {
  let file: File
  let directory: File | undefined
  const parent = process.platform === 'win32' ? undefined : statusIfAny(nodeFileSystem, dirname(path))
  const permissions = parent && permissionsOfNewStore(parent)
  try {
    file = new File(nodeFileSystem, path, 'create', { permissions })
  } catch (error) {
    if (errnoOf(error) !== 'EEXIST') throw error
    file = new File(nodeFileSystem, path, 'write')
  }
  try {
    if (file.size() > 0) return
    const header = encodePartitionHeader({
      ...newIdentity(),
      kind: PartitionKind.Standalone,
      id: 0,
      capacity: 0,
      createdAt: Date.now(),
      predecessor: NO_PREDECESSOR,
    })
    file.write(header, 0, header.length, 0)
    directory = new Folder(nodeFileSystem, dirname(path)).openForSync()
    directory?.sync()
  } finally {
    file.close()
    directory?.close()
  }
}
