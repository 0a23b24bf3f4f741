import { isUtf8 } from 'node:buffer'
import { type Block, type FirkinError, invalidArgument } from '@firkin/base'
import {
  Draft,
  type HashSecret,
  Key,
  nameKey,
  NEVER,
  RecordType,
  RecordView,
  UNLINKED,
  ValueType,
} from '@firkin/record'
import { IndexEntry } from '@firkin/runs'
import type { Stats } from '../api/index.js'
import type { KeyDirectory, Present } from '../directory/index.js'
import type { Log } from '../log/index.js'
import type { Expiry, Retention, Timeline } from '../time/index.js'
import type { ValueCodec } from '../values/index.js'
import { Batch, type Encoder } from './batch.js'
import type { Commits } from './commits.js'
import { deadlineOf, requireWithin } from './limits.js'
import type { DeleteOperation, PutOperation } from './operation.js'

/** As many lookups as the processor can usefully wait for at once. */
const PREFETCHED_KEYS = 32

interface Parts {
  log: Log
  commits: Commits
  directory: KeyDirectory
  present: Present
  /** Gives a key's current record, which is good until the next read or write. */
  reads: { recordOf(key: Key): RecordView | undefined }
  values: ValueCodec
  timeline: Timeline
  expiry: Expiry
  retention: Retention
  state: { readonly maxBytes: number }
  operations: Stats['operations']
  secret: HashSecret
}

/**
 * Appends writes to the log. Each is encoded into the log's block, applied to the index, and joins a group commit.
 * A refusal is thrown before anything has changed.
 */
export class Writes {
  /** Scratch space for the key of the call in progress. */
  readonly key: Key
  /** Scratch space for the value of the call in progress. */
  readonly draft = new Draft()
  private readonly encoder: Encoder
  private readonly record = new RecordView()
  private readonly current = new IndexEntry()

  constructor(private readonly parts: Parts) {
    this.key = new Key(parts.secret)
    this.encoder = { key: this.key, values: parts.values }
  }

  put({ key: keyInput, value, ttl, ifVersion, sync }: PutOperation): Promise<boolean> {
    const { commits, values, expiry } = this.parts
    values.encode(value, this.draft, keyInput)
    const key = this.key.load(keyInput)
    if (ifVersion !== undefined && ifVersion !== this.versionOrAbort(key)) return commits.settle(false, sync)

    const { time } = expiry.now()
    this.appendAlone(RecordType.Put, key, time, deadlineOf(ttl, time))
    return commits.join(sync)
  }

  delete({ key: keyInput, ifVersion, sync }: DeleteOperation): Promise<boolean> {
    const { commits, expiry } = this.parts
    const key = this.key.load(keyInput)
    const version = this.versionOrAbort(key)
    if (version === 0) this.hastenClear(key)
    if (version === 0 || (ifVersion ?? version) !== version) return commits.settle(false, sync)

    this.draft.clearValue()
    this.appendAlone(RecordType.Tombstone, key, expiry.now().time, NEVER)
    return commits.join(sync)
  }

  /** Adds to a key's number, appends the sum, and returns it. The caller joins its group. */
  increment(key: Key, by: number, ttl: number | undefined): number {
    const { reads, values, expiry } = this.parts
    const record = reads.recordOf(key)
    const sum = sumOf(record ? values.decode(record) : 0, by, key)
    const { time } = expiry.now()
    values.encode(sum, this.draft, '')
    this.appendAlone(RecordType.Put, key, time, record ? record.expiresAt : deadlineOf(ttl, time))
    return sum
  }

  beginBatch(): Batch {
    const { expiry, retention, state } = this.parts
    return Batch.begin(this.encoder, expiry.now().time, retention.enabled, state.maxBytes)
  }

  /** Resolves to `result`, and uses the batch up. A delete of a key that is absent by then writes nothing. */
  commit<T>(batch: Batch, result: T, sync: boolean): Promise<T> {
    const { commits } = this.parts
    return this.appendAll(batch) ? commits.resolveWith(result, sync) : commits.settle(result, sync)
  }

  /** As `commit`, for a caller who joins the group. Returns whether anything was written. */
  appendAll(batch: Batch): boolean {
    const { log } = this.parts
    let hasWritten = false
    if (batch.count > 0) {
      log.reserve(batch.bytes, batch.count, batch.hasPuts)
      log.defineShapes(batch.shapeIds, batch.bytes)
      try {
        hasWritten = this.appendBatch(batch)
      } catch (error) {
        throw log.pipeline.abort(error)
      }
    }
    batch.release()
    return hasWritten
  }

  /** Appends one batch of another store's, `bytes` long, with its own versions and times. */
  replicate(source: Block, start: number, bytes: number, shapeIds: Set<number>): void {
    const { record, key } = this
    const { log, expiry } = this.parts
    const { appender } = log
    // As for a write of its own, the store must notice a clock that was turned back before the version moves on.
    expiry.now()
    log.reserveReplicated(bytes)
    log.defineShapes(shapeIds, bytes)
    try {
      const { block } = appender.tail
      const end = appender.free + bytes
      source.copyTo(block, appender.free, start, bytes)
      while (appender.free < end) {
        record.readHeader(block, appender.free)
        const { hash } = key.loadFrom(block, record.keyStart, record.keySize)
        this.append(record.type, record.version, record.size, hash)
      }
    } catch (error) {
      throw log.pipeline.abort(error)
    }
  }

  /** Appends one record, with the value in `draft`. The caller joins its group. */
  appendAlone(type: RecordType, key: Key, time: number, expiresAt: number): void {
    const { draft } = this
    const { log, directory, timeline, retention } = this.parts
    draft.describe(type, key, expiresAt)
    draft.timestamp = time
    draft.previous = retention.enabled ? 0 : UNLINKED
    const { size } = draft
    if (type === RecordType.Put) requireWithin(this.parts.state.maxBytes, size)
    log.reserve(size, 1, type === RecordType.Put)
    if (draft.valueType === ValueType.Document) log.defineShapesOf(draft)
    try {
      if (retention.enabled) draft.previous = directory.lastVersionOf(key)
      draft.version = timeline.version + 1
      draft.stage(log.appender.tail.block, log.appender.free)
      this.append(type, draft.version, size, key.hash)
    } catch (error) {
      throw log.pipeline.abort(error)
    }
    draft.clearValue()
  }

  /**
   * Whether a key that is absent is only hidden by a clear. That may yet fail or be cut short by a crash, so a call that
   * deletes such a key must write its tombstone, though it removes nothing.
   */
  lacksTombstone(key: Key): boolean {
    return this.parts.present.clearings.length > 0 && this.isInLog(key)
  }

  /** Writes the tombstone that a pending clear still owes a key, if it owes one. The caller joins its group. */
  hastenClear(key: Key): void {
    if (!this.lacksTombstone(key)) return
    this.draft.clearValue()
    this.appendAlone(RecordType.Tombstone, key, this.parts.expiry.now().time, NEVER)
  }

  /** Copies all the records into the log's block at once, and completes them there. Returns whether any was needed. */
  private appendBatch(batch: Batch): boolean {
    const { record } = this
    const { log, directory, timeline, retention } = this.parts
    const { appender } = log
    const { block } = appender.tail
    const first = appender.free
    const looksUp = batch.hasBlindDeletes || retention.enabled
    let last = -1
    batch.block.copyTo(block, first, 0, batch.bytes)
    for (let index = 0; index < batch.count; index++) {
      if (index % PREFETCHED_KEYS === 0 && batch.count > 1)
        directory.prefetch(batch.hashes, index, Math.min(index + PREFETCHED_KEYS, batch.count))
      record.readHeader(block, first + batch.starts[index])
      if (looksUp && !this.lookUp(batch, index)) continue
      record.version = timeline.version + 1
      last = appender.free
      if (last < record.start) block.bytes.copyWithin(last, record.start, record.start + record.size)
      this.append(record.type, timeline.version + 1, record.size, batch.hashes[index])
    }
    if (last >= 0 && record.readHeader(block, last)) record.endBatch()
    return last >= 0
  }

  /** Links `this.record` to its key's last version. Returns `false` if it deletes nothing. */
  private lookUp({ hashes, hasBlindDeletes }: Batch, index: number): boolean {
    const { record } = this
    const { directory, retention } = this.parts
    const key = this.key.loadHashed(record.block, record.keyStart, record.keySize, hashes[index])
    if (retention.enabled) record.previous = directory.lastVersionOf(key)
    return record.type === RecordType.Put || !hasBlindDeletes || this.isInLog(key)
  }

  private append(type: RecordType, version: number, size: number, hash: number): void {
    const { log, operations } = this.parts
    log.append(type, version, size, hash)
    if (type === RecordType.Put) operations.puts++
    else operations.deletes++
  }

  /** The key's current version, or 0 if it is absent. */
  versionOf(key: Key): number {
    return this.parts.present.has(key, this.current) ? this.current.version : 0
  }

  /** A put or a delete that cannot read the index has failed, and the writes that were made behind it must fail too. */
  private versionOrAbort(key: Key): number {
    try {
      return this.versionOf(key)
    } catch (error) {
      throw this.parts.log.pipeline.abort(error)
    }
  }

  private isInLog(key: Key): boolean {
    return this.parts.present.hasInLog(key, this.current)
  }
}

function sumOf(value: unknown, by: number, key: Key): number {
  if (typeof value !== 'number') throw cannotIncrement(key, 'its value is not a number')
  const sum = value + by
  // Past 2 ** 53 a counter would silently stop counting.
  const isRounded = !Number.isSafeInteger(sum) && Number.isSafeInteger(value) && Number.isSafeInteger(by)
  if (isRounded || !Number.isFinite(sum)) throw cannotIncrement(key, 'the sum is out of range')
  return sum
}

function cannotIncrement({ bytes, size }: Key, reason: string): FirkinError {
  const key = bytes.subarray(0, size)
  return invalidArgument(`Cannot increment ${nameKey(isUtf8(key) ? key.toString() : key)}: ${reason}.`)
}
