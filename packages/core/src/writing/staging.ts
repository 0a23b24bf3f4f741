/** How a transaction's function is run and its writes are gathered, by a writer and by a guest alike. */
import { invalidArgument } from '@firkin/base'
import { type Key, NEVER, RecordType, RecordView } from '@firkin/record'
import type { Entry } from '../api/index.js'
import type { StoredKey } from '../keys/index.js'
import { keepHiddenClassOf } from '../runtime/index.js'
import { entryOf, type ValueCodec } from '../values/index.js'
import type { Batch } from './batch.js'
import { deadlineOf, sumOf } from './write-rules.js'
import { type Ranges, StagedRanges } from './transaction-ranges.js'

/** The store as a transaction finds it. */
export interface Reads {
  value(key: StoredKey): unknown
  entry(key: StoredKey): Entry | undefined
  versionOf(key: StoredKey): number
  /** As `entry`, without the version, which a guest's queued write does not have yet. */
  unversionedEntry?(key: StoredKey): Pick<Entry, 'value' | 'expiresAt'> | undefined
}

/** A transaction on keys as they are stored. `put` and `delete` return whether they wrote. */
export interface StoredTransaction {
  get(key: StoredKey): unknown
  getEntry(key: StoredKey): Entry | undefined
  has(key: StoredKey): boolean
  put(key: StoredKey, value: unknown, ttl?: number, ifVersion?: number): boolean
  delete(key: StoredKey, ifVersion?: number): boolean
  increment(key: StoredKey, by: number, ttl?: number): number
  /** The store's ranges, with the transaction's own writes laid over them. Throws once the transaction is over. */
  ranges(): Ranges
}

/** What a transaction's function runs on. */
interface Stage {
  reads: Reads
  ranges: () => Ranges
  values: ValueCodec
  /** Scratch space. */
  key: Key
  /** The version that the first write will follow. */
  version: () => number
  beforeFirstWrite?: () => void
  /** Whether a key that is absent is only hidden by a clear. */
  lacksTombstone?: (key: StoredKey) => boolean
}

/** Runs a transaction's function, and gathers its writes in a batch. */
export class Staging {
  running: StoredTransaction | undefined = undefined

  constructor(private readonly stage: Stage) {}

  run(body: (tx: StoredTransaction) => unknown, batch: Batch): unknown {
    let result: unknown
    this.running = new StagingTransaction(this, this.stage, batch)
    try {
      result = body(this.running)
    } finally {
      this.running = undefined
    }
    if (typeof (result as Partial<PromiseLike<unknown>> | null | undefined)?.then === 'function') {
      // The function's later calls on the transaction will throw, which must not be an unhandled rejection.
      Promise.resolve(result).catch(() => {})
      throw notSynchronous()
    }
    return result
  }
}

export function insideTransaction(): Error {
  return invalidArgument('Inside a transaction, write through its "tx" argument.')
}

export function notSynchronous(): Error {
  return invalidArgument(
    "A transaction's function must be synchronous. Await first, then check with ifVersion.",
  )
}

const staged = new RecordView()

class StagingTransaction implements StoredTransaction {
  readonly #owner: Staging
  readonly #stage: Stage
  readonly #batch: Batch
  /** By hash, each key's latest place among the batch's first `#indexed` records. Built when a read follows a write. */
  #places: Map<number, number[]> | undefined
  #indexed = 0
  #ranges: Ranges | undefined

  constructor(owner: Staging, stage: Stage, batch: Batch) {
    this.#owner = owner
    this.#stage = stage
    this.#batch = batch
  }

  get(key: StoredKey): unknown {
    const index = this.#indexOf(key)
    if (index < 0) return this.#stage.reads.value(key)
    const record = this.#recordAt(index)
    return record.type === RecordType.Put ? this.#stage.values.decode(record) : undefined
  }

  getEntry(key: StoredKey): Entry | undefined {
    const index = this.#indexOf(key)
    return index < 0 ? this.#stage.reads.entry(key) : this.#entryAt(index)
  }

  has(key: StoredKey): boolean {
    return this.#has(key)
  }

  put(key: StoredKey, value: unknown, ttl?: number, ifVersion?: number): boolean {
    const batch = this.#batch
    this.#requireOpen()
    this.#stage.values.encode(value, batch.draft, key)
    if (ifVersion !== undefined && ifVersion !== this.#versionOf(key)) return false
    batch.put(this.#prepare(key), deadlineOf(ttl, batch.time))
    return true
  }

  delete(key: StoredKey, ifVersion?: number): boolean {
    if (!this.#has(key)) {
      if (this.#indexOf(key) < 0 && this.#stage.lacksTombstone?.(key)) this.#batch.delete(this.#prepare(key))
      return false
    }
    if (ifVersion !== undefined && ifVersion !== this.#versionOf(key)) return false
    this.#batch.delete(this.#prepare(key))
    return true
  }

  increment(key: StoredKey, by: number, ttl?: number): number {
    const batch = this.#batch
    const { reads, values } = this.#stage
    const index = this.#indexOf(key)
    const record = index < 0 ? undefined : this.#recordAt(index)
    const own = record?.type === RecordType.Put ? entryOf(record, values) : undefined
    const entry = record ? own : reads.unversionedEntry ? reads.unversionedEntry(key) : reads.entry(key)
    const sum = sumOf(entry ? entry.value : 0, by, this.#stage.key.load(key))
    values.encode(sum, batch.draft, key)
    batch.put(this.#prepare(key), entry ? (entry.expiresAt ?? NEVER) : deadlineOf(ttl, batch.time))
    return sum
  }

  ranges(): Ranges {
    this.#requireOpen()
    return (this.#ranges ??= new StagedRanges(this.#stage.ranges(), {
      values: this.#stage.values,
      count: () => this.#batch.count,
      recordAt: (rank) => this.#recordAt(rank),
      hasValue: ({ type }) => type === RecordType.Put,
    }))
  }

  #prepare(keyInput: StoredKey): Key {
    const key = this.#stage.key.load(keyInput)
    if (this.#batch.count === 0) this.#stage.beforeFirstWrite?.()
    return key
  }

  /** The key's latest place in the batch, or -1. */
  #indexOf(keyInput: StoredKey): number {
    this.#requireOpen()
    const { count, hashes } = this.#batch
    if (count === 0) return -1
    const places = (this.#places ??= new Map<number, number[]>())
    const { key } = this.#stage
    const hasKey = (index: number): boolean => this.#recordAt(index).hasKey(key)
    for (; this.#indexed < count; this.#indexed++) {
      const { block, keyStart, keySize } = this.#recordAt(this.#indexed)
      key.loadHashed(block, keyStart, keySize, hashes[this.#indexed])
      const others = places.get(key.hash)?.filter((index) => !hasKey(index)) ?? []
      places.set(key.hash, [this.#indexed, ...others])
    }
    return places.get(key.load(keyInput).hash)?.find(hasKey) ?? -1
  }

  #has(key: StoredKey): boolean {
    const index = this.#indexOf(key)
    return index < 0 ? this.#stage.reads.versionOf(key) !== 0 : this.#recordAt(index).type === RecordType.Put
  }

  #versionOf(key: StoredKey): number {
    const index = this.#indexOf(key)
    if (index < 0) return this.#stage.reads.versionOf(key)
    return this.#recordAt(index).type === RecordType.Put ? this.#versionAt(index) : 0
  }

  #entryAt(index: number): Entry | undefined {
    const record = this.#recordAt(index)
    return record.type === RecordType.Put
      ? { ...entryOf(record, this.#stage.values), version: this.#versionAt(index) }
      : undefined
  }

  #versionAt(index: number): number {
    this.#batch.isForetold = true
    return this.#stage.version() + index + 1
  }

  #recordAt(index: number): RecordView {
    staged.readHeader(this.#batch.block, this.#batch.starts[index])
    return staged
  }

  #requireOpen(): void {
    if (this.#owner.running !== this)
      throw invalidArgument('This transaction is over. Use it only inside its function.')
  }
}

keepHiddenClassOf(new StagingTransaction(undefined!, undefined!, undefined!))
