import { Deferred } from '@firkin/base'
import { type Key, RecordView } from '@firkin/record'
import type { Entry, HistoryEntry } from '../../api/index.js'
import type { Contents } from '../../engines/index.js'
import type { StoredKey } from '../../keys/index.js'
import type { Reads } from '../../reading/index.js'
import type { ValueCodec } from '../../values/index.js'
import { Batch, Staging, type StoredTransaction } from '../../writing/index.js'
import { encodeGuard } from '../protocol/index.js'
import { isPresent, Overlay } from './overlay.js'
import { WriteBuffer } from './write-buffer.js'

/** Past this many keys, a guard names the store's version instead. */
const MAX_GUARDED_KEYS = 4096
/** Stands for the version of a write that the owner has yet to see. No caller can name it. */
const UNKNOWN_VERSION = Infinity

const scratch = new RecordView()

/** A transaction that waits for its turn, or to hear whether its last run counts. */
export class QueuedTransaction {
  readonly outcome = new Deferred<unknown>()
  /** Gives the caller what the last run returned or threw. */
  conclude = (): void => {}

  /** `shown` is what reads see of it while it is queued, if that does not depend on what it finds. */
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
  private readonly earlier: Overlay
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
    }
    this.staging = new Staging({ reads, values, key, version: () => this.whole.timeline.version })
  }

  /** The contents, for a read that no list of keys describes: a range, a count, or a version yet to be given. */
  get whole(): Contents {
    this.hasSeenAll = true
    return this.contents
  }

  get guard(): { atVersion: number | undefined; keys: Buffer } {
    const atVersion = this.guardsAll ? this.contents.timeline.version : undefined
    return { atVersion, keys: encodeGuard(this.versions) }
  }

  /** Lets the transactions that run from now on read a buffer's writes. */
  show(buffer: WriteBuffer): void {
    this.earlier.add(buffer)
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
      transaction.conclude = () => outcome.resolve(result)
    } catch (error) {
      transaction.conclude = () => outcome.reject(error)
    }
    expiry.isStill = false
    batch.release()
    if (this.hasSeenAll && !this.earlier.isEmpty) return undefined
    this.guardsAll ||= this.hasSeenAll
    return buffer
  }

  get(key: StoredKey): unknown {
    const record = this.earlier.find(key)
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

  private versionOf(key: StoredKey): number {
    const record = this.earlier.find(key)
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
