import type { Block } from '@firkin/base'
import {
  Draft,
  type HashSecret,
  Key,
  NEVER,
  RecordType,
  RecordView,
  UNLINKED,
  ValueType,
} from '@firkin/record'
import { IndexEntry } from '@firkin/runs'
import type { Stats } from '../api/index.js'
import type { KeyDirectory, Present } from '../directory/index.js'
import type { Indexer, SecondaryWrites } from '../indexes/index.js'
import type { Log } from '../log/index.js'
import type { Expiry, Retention, Timeline } from '../time/index.js'
import type { ValueCodec } from '../values/index.js'
import { Batch, type Encoder } from './batch.js'
import type { Commits } from './commits.js'
import { deadlineOf, requireWithin, sumOf } from './write-rules.js'
import type { DeleteOperation, PutOperation } from './operation.js'

/** As many lookups as the processor can usefully wait for at once. */
const PREFETCHED_KEYS = 32

interface Parts {
  log: Log
  commits: Commits
  indexer: Indexer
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
  private readonly secondaryDraft = Object.assign(new Draft(), { isSecondary: true, continues: true })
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

  /** Adds to a key's number, appends the sum, and returns it. The caller must then wait with `commits.join`. */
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

  /**
   * Appends and releases a batch, and resolves to `result` once it is committed. A delete of an absent key writes
   * nothing.
   */
  commit<T>(batch: Batch, result: T, sync: boolean, secondary?: SecondaryWrites): Promise<T> {
    const { commits } = this.parts
    return this.appendAll(batch, secondary) ? commits.resolveWith(result, sync) : commits.settle(result, sync)
  }

  /**
   * As `commit`, but the caller waits for the group commit itself. Returns whether anything was written. The entries of
   * secondary indexes go first, so that the store's version is that of the batch's last write. They go last if a
   * transaction has already been told the versions of its writes.
   */
  appendAll(batch: Batch, secondary = this.parts.indexer.writesFor(batch)): boolean {
    const { record } = this
    const { log } = this.parts
    const bytes = batch.bytes + (secondary?.bytes ?? 0)
    const count = batch.count + (secondary?.records.length ?? 0)
    let last = -1
    if (count > 0) {
      log.reserve(bytes, count, batch.hasPuts || secondary?.hasNewEntries)
      log.defineShapes(batch.shapeIds, bytes)
      try {
        if (secondary && !batch.isForetold) last = this.appendSecondary(secondary, batch.time)
        last = Math.max(last, this.appendBatch(batch))
        if (secondary && batch.isForetold) last = Math.max(last, this.appendSecondary(secondary, batch.time))
        if (last >= 0 && record.readHeader(log.appender.tail.block, last)) record.endBatch()
      } catch (error) {
        throw log.pipeline.abort(error)
      }
    }
    batch.release()
    return last >= 0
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
        if (record.isSecondary) log.append(record.type, record.version, record.size, hash)
        else this.append(record.type, record.version, record.size, hash)
      }
    } catch (error) {
      throw log.pipeline.abort(error)
    }
  }

  /** Appends one record, with the value in `draft`. The caller must then wait with `commits.join`. */
  appendAlone(type: RecordType, key: Key, time: number, expiresAt: number): void {
    const { draft } = this
    const { log, directory, timeline, retention, indexer } = this.parts
    if (indexer.covers(key)) return this.appendIndexed(type, key, time, expiresAt)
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
   * Given a key that reads as absent: whether it is only hidden by a `clear` that has yet to write its tombstone. The
   * clear may still fail or be cut short by a crash, so a delete of such a key must write the tombstone itself.
   */
  lacksTombstone(key: Key): boolean {
    return this.parts.present.clearings.length > 0 && this.isInLog(key)
  }

  /**
   * Writes the tombstone that a pending clear still owes a key, if it owes one. The caller must then wait with
   * `commits.join`.
   */
  hastenClear(key: Key): void {
    if (!this.lacksTombstone(key)) return
    this.draft.clearValue()
    this.appendAlone(RecordType.Tombstone, key, this.parts.expiry.now().time, NEVER)
  }

  /** A write and its entries in the indexes are one batch. */
  private appendIndexed(type: RecordType, key: Key, time: number, expiresAt: number): void {
    const { retention, state } = this.parts
    const batch = Batch.begin(this.encoder, time, retention.enabled, state.maxBytes)
    batch.draft.takeValueOf(this.draft)
    if (type === RecordType.Put) batch.put(key, expiresAt)
    else batch.delete(key)
    this.appendAll(batch)
  }

  /** Appends the records of secondary indexes. Returns where in the log's block the last one starts, or -1. */
  private appendSecondary({ records }: SecondaryWrites, time: number): number {
    const { secondaryDraft: draft, key } = this
    const { log, timeline } = this.parts
    const { appender } = log
    let last = -1
    draft.timestamp = time
    for (const { type, key: text, expiresAt, json } of records) {
      draft.describe(type, key.loadLatin1(text), expiresAt)
      if (json) draft.setValue(json, ValueType.Json)
      else draft.clearValue()
      draft.version = timeline.version + 1
      draft.stage(appender.tail.block, (last = appender.free))
      log.append(type, draft.version, draft.size, key.hash)
    }
    return last
  }

  /** Copies all the records into the log's block at once, and completes them there. Returns where the last starts, or -1. */
  private appendBatch(batch: Batch): number {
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
    return last
  }

  /**
   * With a history, links `this.record` to the last version of its key. Returns `false` if it is a delete of an absent
   * key.
   */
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
