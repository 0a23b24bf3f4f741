/**
 * The body of a guest's request to write: a guard, and then operations. The guard lists the keys that the guest's
 * transactions have read, each with its version, and the owner applies the request only if none has changed. An
 * operation is an `OpCode`, an operand, and records that lack only their versions, times and CRCs.
 */
import { type Block, CRC_BYTES } from '@firkin/base'
import type { ShapeTable } from '@firkin/documents'
import { HEADER_BYTES, MAX_KEY_BYTES, RecordType, RecordView, ValueType } from '@firkin/record'
import { LAST_DATE } from '../../writing/index.js'
import { ProtocolError } from './schema.js'

export enum OpCode {
  /** A put that needs no result. */
  Put = 1,
  /** A put or a delete that results in 1 if it was made, or 0. The operand is its `ifVersion`, or `ANY_VERSION`. */
  Conditional = 2,
  /** The operand is the number of its records. */
  Batch = 3,
  /** Results in the sum. The operand is what to add, and the record's `expiresAt` is the `ttl` for an absent key. */
  Increment = 4,
}

export const ANY_VERSION = -1
export const OPERATION_BYTES = 9
export const RESULT_BYTES = 8
/** What comes before each key of a guard: the version that was read, and the key's size. */
const GUARD_HEAD_BYTES = 10

export function hasResult(code: OpCode): boolean {
  return code === OpCode.Conditional || code === OpCode.Increment
}

/** Writes the head of an operation, and returns where its records go. */
export function writeOperation({ view }: Block, at: number, code: OpCode, operand: number): number {
  view.setUint8(at, code)
  view.setFloat64(at + 1, operand, true)
  return at + OPERATION_BYTES
}

/** Encodes the versions that were read. Each key of the map is a key's bytes as Latin-1. */
export function encodeGuard(versions: Map<string, number>): Buffer {
  let at = 0
  for (const key of versions.keys()) at += GUARD_HEAD_BYTES + key.length
  const guard = Buffer.allocUnsafe(at)
  at = 0
  for (const [key, version] of versions) {
    at = guard.writeUInt16LE(key.length, guard.writeDoubleLE(version, at))
    at += guard.write(key, at, 'latin1')
  }
  return guard
}

/** Walks a body. The constructor checks all of it, so that no `ProtocolError` can come once a part has been applied. */
export class BodyReader {
  recordCount = 0
  resultCount = 0
  operationCount = 0
  hasPuts = false
  /** The code and the operand of the operation that `next` has reached. */
  code = OpCode.Put
  operand = 0

  private readonly record = new RecordView()
  private at: number

  constructor(
    private readonly block: Block,
    private readonly guardBytes: number,
    shapes: ShapeTable,
  ) {
    if (guardBytes > block.bytes.length) throw new ProtocolError('the guard is cut short')
    for (let at = 0; at < guardBytes;) at = this.endOfGuardKey(at)
    for (this.at = guardBytes; this.next();) {
      this.operationCount++
      if (hasResult(this.code)) this.resultCount++
      for (let left = this.length; left > 0; left--, this.recordCount++) {
        const record = this.nextRecord()
        check(record, shapes)
        this.hasPuts ||= record.type === RecordType.Put
      }
    }
    this.at = guardBytes
  }

  get bytes(): number {
    return this.block.bytes.length - this.guardBytes
  }

  /** How many records the operation has. */
  get length(): number {
    return this.code === OpCode.Batch ? this.operand : 1
  }

  /** Whether each key of the guard passes a test, which is given the version that was read, or 0 for an absent key. */
  everyRead(test: (key: Uint8Array, version: number) => boolean): boolean {
    const { block } = this
    for (let at = 0, end; at < this.guardBytes; at = end) {
      end = this.endOfGuardKey(at)
      const key = block.window(at + GUARD_HEAD_BYTES, end - at - GUARD_HEAD_BYTES)
      if (!test(key, block.view.getFloat64(at, true))) return false
    }
    return true
  }

  /** Every record in order, with `code` and `operand` set for each. However the walk ends, the reader is back at the start. */
  *records(): Generator<RecordView, void> {
    try {
      while (this.next()) for (let left = this.length; left > 0; left--) yield this.nextRecord()
    } finally {
      this.at = this.guardBytes
    }
  }

  /** Moves to the next operation. Every record of the current one must have been read. */
  next(): boolean {
    const { block, at } = this
    if (at === block.bytes.length) return false
    this.skip(OPERATION_BYTES)
    const code: OpCode = (this.code = block.view.getUint8(at))
    const operand = (this.operand = block.view.getFloat64(at + 1, true))
    const isSound = code === OpCode.Increment ? Number.isFinite(operand) : Number.isSafeInteger(operand)
    if (code < OpCode.Put || code > OpCode.Increment || !isSound) throw new ProtocolError('not an operation')
    return true
  }

  /** The current operation's next record. The result is reused by the next call. */
  nextRecord(): RecordView {
    const { block, record, at } = this
    const isRecord = at + HEADER_BYTES + CRC_BYTES <= block.bytes.length && record.readHeader(block, at)
    if (!isRecord) throw new ProtocolError('not a record')
    this.skip(record.size)
    return record
  }

  private skip(bytes: number): void {
    if ((this.at += bytes) > this.block.bytes.length) throw new ProtocolError('an operation is cut short')
  }

  private endOfGuardKey(at: number): number {
    const keySize =
      at + GUARD_HEAD_BYTES <= this.guardBytes ? this.block.view.getUint16(at + 8, true) : Infinity
    if (keySize > MAX_KEY_BYTES || at + GUARD_HEAD_BYTES + keySize > this.guardBytes)
      throw new ProtocolError('not a guard')
    return at + GUARD_HEAD_BYTES + keySize
  }
}

function check(record: RecordView, shapes: ShapeTable): void {
  if (!record.isData || record.isSecondary || !record.isKnown || record.expiresAt > LAST_DATE)
    throw new ProtocolError('a bad record')
  if (
    record.valueType === ValueType.Document &&
    !shapes.covers(record.block, record.valueStart, record.valueSize)
  )
    throw new ProtocolError('a document without its shapes')
}
