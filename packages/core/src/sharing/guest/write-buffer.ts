import { Block, Deferred } from '@firkin/base'
import { shapeIdsOf } from '@firkin/documents'
import { type Draft, RecordType, type RecordView, ValueType } from '@firkin/record'
import type { Batch } from '../../writing/index.js'
import { ANY_VERSION, hasResult, OpCode, OPERATION_BYTES, writeOperation } from '../protocol/index.js'

/**
 * A buffer is full at either limit. The owner applies a request in one go, and this much takes it about a millisecond.
 */
export const FULL_BYTES = 256 * 1024
export const FULL_RECORDS = 1024
const FIRST_BLOCK_BYTES = 2048
/** What the heap holds at most for a queued record, and for a call that has promises of its own. */
const RECORD_HEAP_BYTES = 384
const CALL_HEAP_BYTES = 512

/** Writes that a guest has encoded, which travel together and are answered together. */
export class WriteBuffer {
  readonly outcome = new Deferred<true>()
  block = new Block(Buffer.allocUnsafe(FIRST_BLOCK_BYTES))
  bytes = 0
  records = 0
  tombstones = 0
  private batches = 0
  operations = 0
  sync = false
  /** Whether the buffer has been sent, after which nothing may be added. */
  isSealed = false
  /**
   * Whether the buffer's effect on each key is known without asking the owner: it has no increment and no
   * `ifVersion`.
   */
  isPredictable = true
  readonly shapeIds = new Set<number>()
  /** The key's hash and the start of each record whose effect is known. The overlay shows these to reads. */
  readonly hashes: number[] = []
  readonly starts: number[] = []
  /** One for each operation that has a result. Filled in before `outcome` resolves. */
  readonly results: (number | Error)[] = []

  /**
   * The errors of operations that a secondary index has refused, by their places in the buffer. Filled in before
   * `outcome` resolves.
   */
  refusals: Map<number, Error> | undefined = undefined

  get isFull(): boolean {
    return this.isSealed || this.bytes >= FULL_BYTES || this.records >= FULL_RECORDS
  }

  get memoryBytes(): number {
    const calls = this.results.length + this.batches
    return this.block.bytes.length + RECORD_HEAP_BYTES * this.records + CALL_HEAP_BYTES * calls
  }

  get body(): Uint8Array {
    return this.block.window(0, this.bytes)
  }

  /** Adds an operation of one record, whose key has this `hash`. */
  add(code: OpCode, operand: number, draft: Draft, hash: number): void {
    const start = this.begin(code, operand, draft.size)
    this.bytes = draft.stage(this.block, start)
    this.records++
    if (draft.type === RecordType.Tombstone) this.tombstones++
    if (draft.valueType === ValueType.Document)
      shapeIdsOf(draft.document, draft.documentStart, draft.valueSize, this.shapeIds)
    if (hasResult(code)) this.results.push(0)
    if (code === OpCode.Increment || operand !== ANY_VERSION) this.isPredictable = false
    else this.addPredictable(hash, start)
  }

  addBatch(batch: Batch, scratch: RecordView): void {
    const start = this.begin(OpCode.Batch, batch.count, batch.bytes)
    batch.block.copyTo(this.block, start, 0, batch.bytes)
    this.bytes = start + batch.bytes
    this.records += batch.count
    this.batches++
    for (const id of batch.shapeIds) this.shapeIds.add(id)
    for (let index = 0; index < batch.count; index++) {
      scratch.readHeader(batch.block, batch.starts[index])
      if (scratch.type === RecordType.Tombstone) this.tombstones++
      this.addPredictable(batch.hashes[index], start + batch.starts[index])
    }
  }

  /**
   * Resolves to `result` once the operation that was just added is made. Each has a promise of its own, since an index that
   * this guest has yet to hear of may refuse it alone.
   */
  lastOutcome<T>(result: T): Promise<T> {
    const rank = this.operations - 1
    return this.outcome.promise.then(() => {
      const refusal = this.refusals?.get(rank)
      if (refusal) throw refusal
      return result
    })
  }

  /** The result of the operation that was just added. */
  lastResult(): Promise<number> {
    const [index, rank] = [this.results.length - 1, this.operations - 1]
    return this.outcome.promise.then(() => {
      const result = this.refusals?.get(rank) ?? this.results[index]
      if (typeof result !== 'number') throw result
      return result
    })
  }

  private addPredictable(hash: number, start: number): void {
    this.hashes.push(hash)
    this.starts.push(start)
  }

  private begin(code: OpCode, operand: number, recordBytes: number): number {
    const { block, bytes } = this
    const end = bytes + OPERATION_BYTES + recordBytes
    if (end > block.bytes.length) {
      this.block = Block.allocate(Math.max(end, Math.min(2 * block.bytes.length, 2 * FULL_BYTES)))
      block.copyTo(this.block, 0, 0, bytes)
    }
    this.operations++
    return writeOperation(this.block, bytes, code, operand)
  }
}
