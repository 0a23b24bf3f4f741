import {
  checkOptions,
  describe,
  invalidArgument,
  type Key,
  RecordType,
  RecordView,
  refuseOptions,
} from '@firkin/record'
import type { Log } from '../log/log.js'
import type { Lifetime } from '../runtime/lifetime.js'
import { keepShapeOf } from '../runtime/shapes.js'
import type { Expiry } from '../time/expiry.js'
import type { Timeline } from '../time/timeline.js'
import type { DeleteOptions, Entry, PutOptions } from '../types/api.js'
import type { Stats } from '../types/stats.js'
import { entryOf } from '../values/entry.js'
import type { ValueCodec } from '../values/value-codec.js'
import type { Batch } from './batch.js'
import { deadlineOf, ifVersion, ttl, WRITE_RULES } from './rules.js'
import type { Writes } from './writes.js'

const PUT_RULES = { ttl, ifVersion }
const DELETE_RULES = { ifVersion }

/** The store as a transaction finds it. */
interface Reads {
  value(key: unknown): unknown
  entry(key: unknown): Entry | undefined
  versionOf(key: unknown): number
}

/** A transaction on keys as they are stored. Its arguments are as yet unchecked. */
export interface StoredTransaction {
  get(key: unknown, options?: unknown): unknown
  getEntry(key: unknown, options?: unknown): Entry | undefined
  has(key: unknown, options?: unknown): boolean
  put(key: unknown, value: unknown, options?: unknown): boolean
  delete(key: unknown, options?: unknown): boolean
}

interface Parts {
  reads: Reads
  writes: Writes
  values: ValueCodec
  log: Log
  timeline: Timeline
  expiry: Expiry
  lifetime: Lifetime
  operations: Stats['operations']
}

/** Runs transactions. One is a synchronous function, so nothing can come between its reads and its writes. */
export class Transactions {
  /** While there is one, the store refuses writes that go around it. */
  running: StoredTransaction | undefined = undefined

  constructor(private readonly parts: Parts) {}

  run(body: (tx: StoredTransaction) => unknown, options: unknown): Promise<unknown> {
    const { writes, expiry, lifetime, operations } = this.parts
    const { sync } = checkOptions(options, WRITE_RULES)
    const batch = writes.beginBatch()
    let result: unknown
    this.running = new StagingTransaction(this, this.parts, batch)
    expiry.isStill = true
    try {
      result = body(this.running)
    } finally {
      this.running = undefined
      expiry.isStill = false
    }
    if (typeof (result as Partial<PromiseLike<unknown>> | null | undefined)?.then === 'function') {
      // Its later calls on the transaction throw, and nobody is left to hear.
      Promise.resolve(result).catch(() => {})
      throw notSynchronous()
    }
    lifetime.requireOpen()
    operations.transactions++
    return writes.commit(batch, result, sync)
  }
}

export function requireSynchronous(body: unknown): asserts body is (tx: unknown) => unknown {
  if (typeof body !== 'function')
    throw invalidArgument(`A transaction needs a function, not ${describe(body)}.`)
  // Only async functions and generators have a tag.
  if (Symbol.toStringTag in body) throw notSynchronous()
}

function notSynchronous(): Error {
  return invalidArgument(
    "A transaction's function must be synchronous. Await first, then check with ifVersion.",
  )
}

const staged = new RecordView()

class StagingTransaction implements StoredTransaction {
  readonly #owner: Transactions
  readonly #parts: Parts
  readonly #batch: Batch
  /** Each key's latest place in the batch, by hash, as far as `#indexed`. Made when a read follows a write. */
  #places: Map<number, number[]> | undefined
  #indexed = 0

  constructor(owner: Transactions, parts: Parts, batch: Batch) {
    this.#owner = owner
    this.#parts = parts
    this.#batch = batch
  }

  get(key: unknown, options?: unknown): unknown {
    refuseOptions(options, "a transaction's get")
    const index = this.#indexOf(key)
    return index < 0 ? this.#parts.reads.value(key) : this.#entryAt(index)?.value
  }

  getEntry(key: unknown, options?: unknown): Entry | undefined {
    refuseOptions(options, "a transaction's getEntry")
    const index = this.#indexOf(key)
    return index < 0 ? this.#parts.reads.entry(key) : this.#entryAt(index)
  }

  has(key: unknown, options?: unknown): boolean {
    refuseOptions(options, "a transaction's has")
    return this.#versionOf(key) !== 0
  }

  put(key: unknown, value: unknown, options?: unknown): boolean {
    const given = checkOptions<Omit<PutOptions, 'sync'>>(options, PUT_RULES)
    const batch = this.#batch
    this.#requireOpen()
    this.#parts.values.encode(value, batch.draft, key)
    if (given.ifVersion !== undefined && given.ifVersion !== this.#versionOf(key)) return false
    batch.put(this.#prepare(key), deadlineOf(given.ttl, batch.time))
    return true
  }

  delete(key: unknown, options?: unknown): boolean {
    const given = checkOptions<Omit<DeleteOptions, 'sync'>>(options, DELETE_RULES)
    const version = this.#versionOf(key)
    if (version === 0 || (given.ifVersion ?? version) !== version) return false
    this.#batch.delete(this.#prepare(key))
    return true
  }

  #prepare(keyInput: unknown): Key {
    const { writes, log } = this.#parts
    const key = writes.key.load(keyInput)
    // An epoch that is due begins now, so that the versions which `getEntry` foretells are the real ones.
    if (this.#batch.count === 0) log.reserve(0, 0)
    return key
  }

  /** The key's latest place in the batch, or -1. */
  #indexOf(keyInput: unknown): number {
    this.#requireOpen()
    const { count, hashes } = this.#batch
    if (count === 0) return -1
    const places = (this.#places ??= new Map<number, number[]>())
    const { key } = this.#parts.writes
    const hasKey = (index: number): boolean => this.#recordAt(index).hasKey(key)
    for (; this.#indexed < count; this.#indexed++) {
      const { block, keyStart, keySize } = this.#recordAt(this.#indexed)
      key.loadHashed(block, keyStart, keySize, hashes[this.#indexed])
      const others = places.get(key.hash)?.filter((index) => !hasKey(index)) ?? []
      places.set(key.hash, [this.#indexed, ...others])
    }
    return places.get(key.load(keyInput).hash)?.find(hasKey) ?? -1
  }

  #versionOf(key: unknown): number {
    const index = this.#indexOf(key)
    if (index < 0) return this.#parts.reads.versionOf(key)
    return this.#recordAt(index).type === RecordType.Put ? this.#versionAt(index) : 0
  }

  #entryAt(index: number): Entry | undefined {
    const record = this.#recordAt(index)
    return record.type === RecordType.Put
      ? { ...entryOf(record, this.#parts.values), version: this.#versionAt(index) }
      : undefined
  }

  #versionAt(index: number): number {
    return this.#parts.timeline.version + index + 1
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

keepShapeOf(new StagingTransaction(undefined!, undefined!, undefined!))
