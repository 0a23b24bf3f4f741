import { Block, hasCode, sendError, type SentError } from '@firkin/base'
import { decodeDocument, Shape, ShapeTable } from '@firkin/documents'
import {
  type Draft,
  NEVER,
  OPTIONAL_FIELD_BYTES,
  type Receipt,
  RecordType,
  type RecordView,
  type Shapeless,
  ValueType,
  withoutShapes,
} from '@firkin/record'
import type { WriterEngine } from '../../engines/index.js'
import { INDEX_REFUSALS, SecondaryWrites } from '../../indexes/index.js'
import { sum } from '../../runtime/index.js'
import {
  type Answer,
  ANY_VERSION,
  BodyReader,
  hasResult,
  OpCode,
  ProtocolError,
  type RequestId,
  RESULT_BYTES,
  unknownOutcome,
  type WritesRequest,
} from '../protocol/index.js'
import { hasWrittenIn } from './range-guard.js'

/** The longest that a number is, as the value of an increment. */
const NUMBER_BYTES = 32

export interface Outcome {
  answer: Answer
  results?: Uint8Array
}

/** A guest's request to write, on the owner. It is carried out once, however often it is sent. */
export class IncomingWrites {
  private readonly refusals: SentError[] = []
  private readonly indexRefusals: SentError[] = []
  private readonly shapes = new ShapeTable()
  private readonly operations: BodyReader
  /**
   * The documents, by their offsets in the body, that are stored as JSON or CBOR because the store cannot take their
   * shapes.
   */
  private readonly shapeless = new Map<number, Shapeless>()

  /** Checks the whole body, and throws a `ProtocolError` if any of it is malformed. */
  constructor(
    private readonly engine: WriterEngine,
    private readonly guest: string,
    private readonly request: WritesRequest & RequestId,
    body: Buffer,
  ) {
    for (const definition of request.shapes) {
      const shape = Shape.parse(definition)
      if (!shape) throw new ProtocolError('not a shape')
      this.shapes.add(shape)
    }
    this.operations = new BodyReader(new Block(body), request.guardBytes, this.shapes)
  }

  /**
   * Changes the store before it returns, and resolves when the guest may be told. At a conflict it calls `onConflict`
   * at once.
   */
  async carryOut(onConflict: () => void): Promise<Outcome> {
    const { engine, guest, request } = this
    const { commits } = engine
    const { sync } = request
    const answer: Answer = { type: 'done', refusals: this.refusals }
    const receipt = this.isEmpty ? undefined : earlierReceipt(engine, guest, request)
    if (receipt) {
      // The group that this joins may fail for another's write. That undoes the request only if it was not written yet.
      await commits.join(sync).catch((error: unknown) => {
        if (engine.contents.receipts.of(guest) !== receipt) throw error
        return engine.log.syncer.sync()
      })
      return { answer, results: receipt.results }
    }
    if (!this.guardHolds()) {
      onConflict()
      // The answer waits for the pending writes, since the guest's next run can read only what is in the log.
      return commits.resolveWith(
        { answer: { type: 'conflict', horizons: engine.contents.expiry.save() } },
        false,
      )
    }
    if (!this.changesStore()) {
      await (sync && this.isEmpty ? engine.sync() : commits.settle(undefined, sync))
      return { answer, results: this.zeros }
    }
    const results = this.append()
    if (this.indexRefusals.length > 0) answer.indexRefusals = this.indexRefusals
    await commits.join(sync)
    return { answer, results }
  }

  private get isEmpty(): boolean {
    return this.operations.recordCount === 0
  }

  /** The results of operations that have made no change. */
  private get zeros(): Buffer {
    return Buffer.alloc(RESULT_BYTES * this.operations.resultCount)
  }

  /** Whether everything that the request's transactions read is unchanged. */
  private guardHolds(): boolean {
    const { log, contents } = this.engine
    const { timeline, present, lookup } = contents
    const { atVersion, since, ranges, catalogVersion } = this.request
    if (catalogVersion !== undefined && catalogVersion !== contents.catalogs.current.version) return false
    if (ranges && hasWrittenIn(contents, ranges, since)) return false
    if (atVersion !== undefined) {
      // The transaction may have been told the versions of its writes. A new epoch makes versions jump, so one that is
      // due must begin before the comparison below.
      if (!this.isEmpty) log.reserve(0, 0)
      // For mere reading, an epoch changes nothing. It may not be in the log yet, nor can it be on a full disk.
      const isSame = this.isEmpty
        ? timeline.lastWriteBy(atVersion) === timeline.lastWriteBy(timeline.version)
        : atVersion === timeline.version
      // A clear takes effect at its call, and moves the version only with its first tombstone.
      if (!isSame || present.clearings.length > 0) return false
    }
    return this.operations.everyRead((key, version) => {
      const found = lookup.locate(key)
      if (!found || version !== 0) return version === (found?.version ?? 0)
      // The guest had this record and took it for expired. It may have dropped it since, so its word stands.
      return found.expiresAt !== NEVER && found.version <= since
    })
  }

  /** Whether any operation would write a record. If none would, the request needs no receipt, and no room on the disk. */
  private changesStore(): boolean {
    const { operations } = this
    const { writes } = this.engine
    for (const { type, block, keyStart, keySize } of operations.records()) {
      const { code, operand } = operations
      if (type === RecordType.Put && code !== OpCode.Conditional) return true
      const key = writes.key.loadFrom(block, keyStart, keySize)
      const version = writes.versionOf(key)
      const isDue = code !== OpCode.Conditional || operand === ANY_VERSION || operand === version
      if (type === RecordType.Tombstone && version === 0 ? writes.lacksTombstone(key) : isDue) return true
    }
    return false
  }

  /**
   * Appends the request's operations behind a receipt, by which a later owner can tell that they were applied. Returns
   * their results. The caller must then wait with `commits.join`.
   */
  private append(): Buffer {
    const { operations, guest } = this
    const { number } = this.request
    const { log, contents } = this.engine
    const entries = this.foreseeEntries()
    const firstRefusal = RESULT_BYTES * operations.resultCount
    const results = Buffer.alloc(firstRefusal + (entries ? operations.operationCount : 0))
    const shapeIds = this.admitShapes()
    const bytes =
      operations.bytes +
      (entries?.bytes ?? 0) +
      OPTIONAL_FIELD_BYTES * operations.recordCount +
      NUMBER_BYTES * operations.resultCount +
      sum(this.shapeless.values(), ({ value }) => value.length)
    // The store must notice a clock that was turned back before the version moves on.
    const { time } = contents.expiry.now()
    const count = operations.recordCount + (entries?.records.length ?? 0)
    const room = { bytes, count, shapeIds, hasPuts: operations.hasPuts }
    const receipt = log.appendUnderReceipt({ guest, number, results }, room, () => {
      for (let at = 0, rank = 0; operations.next(); rank++) {
        const result = entries
          ? this.applyUnlessRefused(time, results, firstRefusal + rank)
          : this.apply(time)
        if (hasResult(operations.code)) at = results.writeDoubleLE(result, at)
      }
    })
    contents.receipts.add(receipt, log.appender.filling)
    return results
  }

  /**
   * An upper bound on the records that the request adds to secondary indexes, for which room must be reserved.
   * `undefined` if no index covers any of its keys.
   */
  private foreseeEntries(): SecondaryWrites | undefined {
    const { indexer, writes, contents } = this.engine
    const catalog = contents.catalogs.current
    if (catalog.indexes.length === 0) return undefined
    let most: SecondaryWrites | undefined
    for (const record of this.operations.records()) {
      const { block, keyStart, keySize, valueStart, valueSize } = record
      if (catalog.covering(block.bytes, keyStart, keySize).length === 0) continue
      const isDocument = record.valueType === ValueType.Document
      const value = isDocument
        ? decodeDocument(block, valueStart, valueSize, this.shapes)
        : indexer.decode(record)
      for (const key of indexer.foresee(record, value, (most ??= new SecondaryWrites())))
        writes.hastenClear(writes.key.loadLatin1(key))
    }
    return most
  }

  /** An operation that an index refuses has changed nothing, and must not fail the others. Its reason goes into `results`. */
  private applyUnlessRefused(time: number, results: Buffer, at: number): number {
    try {
      return this.apply(time)
    } catch (error) {
      if (this.engine.log.pipeline.refusal || !hasCode(error, ...INDEX_REFUSALS)) throw error
      results[at] = 1 + INDEX_REFUSALS.indexOf(error.code)
      this.indexRefusals.push(sendError(error))
      return 0
    }
  }

  private apply(time: number): number {
    const { operations } = this
    const { writes } = this.engine
    const { code, operand } = operations
    if (code === OpCode.Batch) return this.applyBatch()
    const record = operations.nextRecord()
    const key = writes.key.loadFrom(record.block, record.keyStart, record.keySize)
    if (code === OpCode.Increment) return this.increment(operand, record.expiresAt)
    if (code === OpCode.Conditional) {
      const version = writes.versionOf(key)
      if (record.type === RecordType.Tombstone && version === 0) writes.hastenClear(key)
      if (operand !== ANY_VERSION && operand !== version) return 0
      if (record.type === RecordType.Tombstone && version === 0) return 0
    }
    if (this.isKept(record)) {
      this.loadValue(record, writes.draft)
      writes.appendAlone(RecordType.Put, key, time, record.expiresAt)
    } else if (record.type === RecordType.Tombstone || writes.versionOf(key) !== 0) {
      writes.draft.clearValue()
      writes.appendAlone(RecordType.Tombstone, key, time, NEVER)
    }
    return 1
  }

  private applyBatch(): number {
    const { operations } = this
    const { writes } = this.engine
    const batch = writes.beginBatch()
    batch.isForetold = this.request.atVersion !== undefined
    for (let left = operations.length; left > 0; left--) {
      const record = operations.nextRecord()
      const key = writes.key.loadFrom(record.block, record.keyStart, record.keySize)
      if (this.isKept(record)) {
        this.loadValue(record, batch.draft)
        batch.put(key, record.expiresAt)
      } else {
        batch.hasBlindDeletes = true
        batch.delete(key)
      }
    }
    writes.appendAll(batch)
    return 1
  }

  /** Returns the sum, or `NaN` for a refusal, which has changed nothing and must not fail the other operations. */
  private increment(by: number, ttl: number): number {
    const { writes, log } = this.engine
    try {
      return writes.increment(writes.key, by, ttl === NEVER ? undefined : ttl)
    } catch (error) {
      if (
        log.pipeline.refusal ||
        !hasCode(error, 'FIRKIN_INVALID_ARGUMENT', 'FIRKIN_VALUE_TOO_LARGE', 'FIRKIN_CORRUPT')
      )
        throw error
      this.refusals.push(sendError(error))
      return NaN
    }
  }

  /**
   * Whether a record is a put that fits the store's cap. The guest has refused any other, unless the cap was lowered or
   * the shapes ran out while the put was on its way. Such a put is evicted at once, so it fails no write beside it.
   */
  private isKept({ type, start, size, valueSize }: RecordView): boolean {
    const shapeless = this.shapeless.size > 0 ? this.shapeless.get(start) : undefined
    const bytes = shapeless ? size - valueSize + shapeless.value.length : size
    return type === RecordType.Put && bytes <= this.engine.contents.state.maxBytes
  }

  private loadValue({ block, start, valueType, valueStart, valueSize }: RecordView, draft: Draft): void {
    const shapeless = this.shapeless.size > 0 ? this.shapeless.get(start) : undefined
    if (shapeless) draft.setValue(shapeless.value, shapeless.valueType)
    else if (valueType === ValueType.Document) draft.setDocument(block, valueStart, valueSize)
    else draft.setValue(block.window(valueStart, valueSize), valueType)
  }

  /**
   * A shape is the list of field names that a stored object refers to. This adds the request's shapes to the store's,
   * as far as they fit, and returns the ids of those that it now has.
   */
  private admitShapes(): Set<number> {
    const { shapes } = this.engine.contents
    const admitted = new ShapeTable()
    for (const shape of this.shapes.list()) {
      if (shapes.get(shape.id) ? shapes.collidesWith(shape) : shapes.isFull) continue
      shapes.add(shape)
      admitted.add(shape)
    }
    for (const record of admitted.size < this.shapes.size ? this.operations.records() : []) {
      const { block, start, valueType, valueStart, valueSize } = record
      if (valueType === ValueType.Document && !admitted.covers(block, valueStart, valueSize))
        this.shapeless.set(start, withoutShapes(record, this.shapes))
    }
    return new Set(admitted.list().map(({ id }) => id))
  }
}

/** The receipt of a request that an earlier owner or connection has carried out. Throws if that cannot be known. */
export function earlierReceipt(
  { contents, context }: WriterEngine,
  guest: string,
  { number, since, again }: RequestId,
): Receipt | undefined {
  if (!again) return undefined
  const { receipts } = contents
  const receipt = receipts.of(guest)
  if (receipt?.number === number) return receipt
  if (!receipts.wouldKnow(guest, since)) throw unknownOutcome(context.folder.path)
  return undefined
}
