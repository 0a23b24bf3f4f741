import { Deferred, ignoringFailure } from '@firkin/base'
import { type Key, RecordType, RecordView } from '@firkin/record'
import type { Entry, HistoryEntry } from '../../api/index.js'
import type { Contents } from '../../engines/index.js'
import { textOf } from '../../indexes/index.js'
import type { StoredKey } from '../../keys/index.js'
import type { Reads } from '../../reading/index.js'
import { entryOf, type ValueCodec } from '../../values/index.js'
import {
  Batch,
  type Ranges,
  type ReadRange,
  StagedRanges,
  Staging,
  type StoredTransaction,
  StoreRanges,
} from '../../writing/index.js'
import { encodeGuard, sendRange, type WritesRequest } from '../protocol/index.js'
import { isPresent, Overlay } from './overlay.js'
import { WriteBuffer } from './write-buffer.js'

/**
 * A request's _guard_ lists what its transactions have read, for the owner to check. Past this many keys or ranges, it
 * names the store's version instead, and any write then fails it.
 */
const MAX_GUARDED_KEYS = 4096
const MAX_GUARDED_RANGES = 256
/** Stands for the version of a write that the owner has yet to see. No caller can name it. */
const UNKNOWN_VERSION = Infinity

const scratch = new RecordView()

function recordAt({ buffer, start }: { buffer: WriteBuffer; start: number }): RecordView {
  scratch.readHeader(buffer.block, start)
  return scratch
}

/** A transaction that waits for its turn, or to hear whether its last run counts. */
export class QueuedTransaction {
  readonly outcome = new Deferred<unknown>()
  /** Gives the caller what the last run returned or threw. */
  conclude = (): void => {}

  /**
   * `shown` has the writes that reads see while the transaction is queued. It is given if those are known beforehand.
   */
  constructor(
    readonly body: (tx: StoredTransaction) => unknown,
    readonly sync: boolean,
    readonly shown?: WriteBuffer,
  ) {}
}

/**
 * Runs the transactions of one request against a guest's copy of the store, each after the writes before it, and notes
 * what they read. The owner then applies the request only if none of that has changed.
 */
export class OptimisticRun implements Reads {
  private readonly versions = new Map<string, number>()
  private readonly readRanges: ReadRange[] = []
  private readonly earlier: Overlay
  /** The writes of `earlier` in call order, for ranges. */
  private readonly shown: { buffer: WriteBuffer; start: number }[] = []
  /** Whether a secondary index may refuse one of the earlier writes, so that no transaction may rely on them. */
  private mayRefuseEarlier = false
  private ranges: { stored: StoreRanges; staged: Ranges } | undefined
  private readonly staging: Staging
  /**
   * `guardsAll`: the request passes only if nothing at all was written. `hasSeenAll`: the running function has read
   * `whole`.
   */
  private guardsAll = false
  private hasSeenAll = false

  /** `values` and `key` are those that the guest encodes with. */
  constructor(
    private readonly contents: Contents,
    private readonly values: ValueCodec,
    private readonly key: Key,
  ) {
    this.earlier = new Overlay(key)
    const reads = {
      value: (key: StoredKey) => this.get(key),
      entry: (key: StoredKey) => this.getEntry(key),
      versionOf: (key: StoredKey) => this.versionOf(key),
      unversionedEntry: (key: StoredKey) => this.unversionedEntry(key),
    }
    const ranges = (): Ranges => this.openRanges()
    this.staging = new Staging({ reads, ranges, values, key, version: () => this.whole.timeline.version })
  }

  /**
   * The contents, for a read that no guard describes: one that bypasses the `tx`, or that needs a version yet to be
   * given.
   */
  get whole(): Contents {
    this.hasSeenAll = true
    return this.contents
  }

  get guard(): Pick<WritesRequest, 'atVersion' | 'ranges' | 'catalogVersion'> & { keys: Buffer } {
    const { timeline, catalogs } = this.contents
    const { readRanges } = this
    const guardsAll = this.guardsAll || readRanges.length > MAX_GUARDED_RANGES
    const hasRanges = readRanges.length > 0 && !guardsAll
    return {
      atVersion: guardsAll ? timeline.version : undefined,
      ranges: hasRanges
        ? readRanges.map(({ order, range }) => ({ space: order.space, ...sendRange(range) }))
        : undefined,
      catalogVersion: catalogs.current.version,
      keys: encodeGuard(this.versions),
    }
  }

  /** Lets the transactions that run from now on read a buffer's writes. */
  show(buffer: WriteBuffer): void {
    this.earlier.add(buffer)
    for (const start of buffer.starts) this.shown.push({ buffer, start })
    if (this.contents.catalogs.current.indexes.length > 0)
      this.mayRefuseEarlier ||= buffer.starts.some((start) => this.mayBeRefused(recordAt({ buffer, start })))
  }

  /**
   * Returns the transaction's writes. `undefined` means that it has looked at the whole store, which lacks the earlier
   * writes of this request, so it must run again at the head of the next.
   */
  run(transaction: QueuedTransaction): WriteBuffer | undefined {
    const { expiry, state } = this.contents
    const { outcome, body } = transaction
    const buffer = new WriteBuffer()
    const batch = Batch.begin(
      { key: this.key, values: this.values },
      expiry.now().time,
      false,
      state.maxBytes,
    )
    buffer.sync = transaction.sync
    this.hasSeenAll = false
    expiry.isStill = true
    try {
      const result = this.staging.run(body, batch)
      if (batch.count > 0) buffer.addBatch(batch, scratch)
      transaction.conclude = () =>
        buffer.refusals ? outcome.reject(buffer.refusals.get(0)) : outcome.resolve(result)
    } catch (error) {
      transaction.conclude = () => outcome.reject(error)
    }
    expiry.isStill = false
    this.ranges?.stored.release()
    batch.release()
    if (this.hasSeenAll && !this.earlier.isEmpty) return undefined
    this.guardsAll ||= this.hasSeenAll
    return buffer
  }

  get(key: StoredKey): unknown {
    const record = this.findEarlier(key)
    if (record) return this.isPresent(record) ? this.values.decode(record) : undefined
    this.note(key)
    return this.contents.lookup.value(key)
  }

  has(key: StoredKey): boolean {
    return this.versionOf(key) !== 0
  }

  async getMany(keys: StoredKey[]): Promise<unknown[]> {
    return keys.map((key) => this.get(key))
  }

  getAt(key: StoredKey, options: unknown): unknown {
    return this.whole.reads.getAt(key, options)
  }

  history(key: StoredKey): HistoryEntry[] {
    return this.whole.reads.history(key)
  }

  getEntry(key: StoredKey): Entry | undefined {
    if (this.earlier.find(key)) return this.whole.lookup.entry(key)
    this.note(key)
    return this.contents.lookup.entry(key)
  }

  private unversionedEntry(key: StoredKey): Entry | undefined {
    const record = this.findEarlier(key)
    if (!record) return this.getEntry(key)
    return this.isPresent(record) ? entryOf(record, this.values) : undefined
  }

  private findEarlier(key: StoredKey): RecordView | undefined {
    const record = this.earlier.find(key)
    if (record && this.mayRefuseEarlier) this.hasSeenAll = true
    return record
  }

  private openRanges(): Ranges {
    const { values, shown } = this
    if (this.mayRefuseEarlier) this.hasSeenAll = true
    if (this.ranges) return this.ranges.staged
    const stored = new StoreRanges(this.contents, {
      range: (read) => this.readRanges.push(read),
      value: (key) => this.note(key),
    })
    const staged = new StagedRanges(stored, {
      values,
      count: () => shown.length,
      recordAt: (rank) => recordAt(shown[rank]),
      hasValue: (record) => this.isPresent(record),
    })
    this.ranges = { stored, staged }
    return staged
  }

  private mayBeRefused(record: RecordView): boolean {
    const { block, keyStart, keySize } = record
    const indexes = this.contents.catalogs.current.covering(block.bytes, keyStart, keySize)
    if (record.type !== RecordType.Put || indexes.length === 0) return false
    if (indexes.some(({ definition }) => definition.unique)) return true
    const [key, value] = [textOf(block, keyStart, keySize), this.values.decode(record)]
    return ignoringFailure(() => indexes.map((index) => index.entriesOf(key, value))) === undefined
  }

  private versionOf(key: StoredKey): number {
    const record = this.findEarlier(key)
    if (!record) return this.note(key)
    return this.isPresent(record) ? UNKNOWN_VERSION : 0
  }

  private isPresent(record: RecordView): boolean {
    return isPresent(record, this.contents.expiry.now().time)
  }

  /** Adds a key to those that were read, and returns its version. */
  private note(key: StoredKey): number {
    const { versions } = this
    const { lookup } = this.contents
    const version = lookup.versionOf(key)
    const name = lookup.key.bytes.toString('latin1', 0, lookup.key.size)
    if (versions.size >= MAX_GUARDED_KEYS) this.guardsAll = true
    else if (!versions.has(name)) versions.set(name, version)
    return version
  }
}
