import { Buffer } from 'node:buffer'
import { checkOptions, describe, invalidArgument, NEVER, refuseOptions, ValueType } from '@firkin/record'
import type { DeleteOptions, Entry, KeyInput, PutOptions, Transaction } from '../api/types.js'
import type { Contents } from '../engines/contents.js'
import type { Log } from '../log/log.js'
import { readEntry, readValue, versionOf } from '../reading/lookup.js'
import { keepShapeOf } from '../runtime/shapes.js'
import { decodeEncoded, encodeValue } from '../values/value-codec.js'
import { Batch, deadlineOf, ifVersion, Staged, ttl, WRITE_RULES } from './staged.js'
import type { Writes } from './writes.js'

const PUT_RULES = { ttl, ifVersion }
const DELETE_RULES = { ifVersion }

type Body = (tx: Transaction) => unknown

/** Runs transactions. One is a synchronous function, so nothing can come between its reads and its writes. */
export class Transactions {
  /** While true, the store refuses writes that go around the transaction. */
  running = false

  constructor(
    private readonly contents: Contents,
    private readonly log: Log,
    private readonly writes: Writes,
  ) {}

  run(body: unknown, options: unknown): Promise<unknown> {
    const { sync } = checkOptions(options, WRITE_RULES)
    if (typeof body !== 'function')
      throw invalidArgument(`A transaction needs a function, not ${describe(body)}.`)
    // Only async functions and generators have a tag.
    if (Symbol.toStringTag in body) throw notSynchronous()
    return this.contents.expiry.still(() => this.runAndCommit(body as Body, sync))
  }

  private runAndCommit(body: Body, sync: boolean | undefined): Promise<unknown> {
    const work: Work = { batch: new Batch(this.contents.expiry.now().time), open: true }
    let result: unknown
    this.running = true
    try {
      result = body(new StagingTransaction(this.contents, this.log, work))
    } finally {
      this.running = work.open = false
    }
    if (typeof (result as Partial<PromiseLike<unknown>> | null | undefined)?.then === 'function') {
      // Its later calls on the transaction throw, and nobody is left to hear.
      Promise.resolve(result).catch(() => {})
      throw notSynchronous()
    }
    this.contents.context.requireOpen()
    this.contents.context.operations.transactions++
    return this.writes.commit(work.batch, result, sync)
  }
}

function notSynchronous(): Error {
  return invalidArgument(
    "A transaction's function must be synchronous. Await first, then check with ifVersion.",
  )
}

interface Work {
  batch: Batch
  open: boolean
}

class StagingTransaction implements Transaction {
  readonly #contents: Contents
  readonly #log: Log
  readonly #work: Work
  /** Each key's latest place in the batch, by hash, as far as `#indexed`. Made when a read follows a write. */
  #places: Map<number, number[]> | undefined
  #indexed = 0

  constructor(contents: Contents, log: Log, work: Work) {
    this.#contents = contents
    this.#log = log
    this.#work = work
  }

  get(key: KeyInput, options?: unknown): unknown {
    refuseOptions(options, "a transaction's get")
    const index = this.#indexOf(key)
    return index < 0 ? readValue(this.#contents, key) : this.#entryAt(index)?.value
  }

  getEntry(key: KeyInput, options?: unknown): Entry | undefined {
    refuseOptions(options, "a transaction's getEntry")
    const index = this.#indexOf(key)
    return index < 0 ? readEntry(this.#contents, key) : this.#entryAt(index)
  }

  has(key: KeyInput, options?: unknown): boolean {
    refuseOptions(options, "a transaction's has")
    return this.#versionOf(key) !== 0
  }

  put(key: KeyInput, value: unknown, options?: PutOptions): boolean {
    const given = checkOptions<Omit<PutOptions, 'sync'>>(options, PUT_RULES)
    const write = new Staged()
    encodeValue(value, write, key)
    if (given.ifVersion !== undefined && given.ifVersion !== this.#versionOf(key)) return false
    // The caller may reuse its buffer before the transaction ends.
    if (write.valueType === ValueType.Bytes) write.value = Buffer.from(write.value as Uint8Array)
    write.expiresAt = deadlineOf(given.ttl, this.#work.batch.time)
    return this.#stage(key, write)
  }

  delete(key: KeyInput, options?: DeleteOptions): boolean {
    const given = checkOptions<Omit<DeleteOptions, 'sync'>>(options, DELETE_RULES)
    const version = this.#versionOf(key)
    return version !== 0 && (given.ifVersion ?? version) === version && this.#stage(key, new Staged())
  }

  #stage(keyInput: KeyInput, write: Staged): true {
    this.#requireOpen()
    const { batch } = this.#work
    const key = this.#contents.key.load(keyInput)
    // An epoch that is due begins now, so that the versions which `getEntry` foretells are the real ones.
    if (batch.writes.length === 0) this.#log.reserve(0, 0)
    batch.add(write, key)
    return true
  }

  /** The key's latest place in the batch, or -1. */
  #indexOf(keyInput: KeyInput): number {
    this.#requireOpen()
    const { batch } = this.#work
    if (batch.writes.length === 0) return -1
    const places = (this.#places ??= new Map<number, number[]>())
    const { key } = this.#contents
    for (; this.#indexed < batch.writes.length; this.#indexed++) {
      batch.loadKey(batch.writes[this.#indexed], key)
      const others = places.get(key.hash)?.filter((index) => !batch.hasKey(batch.writes[index], key)) ?? []
      places.set(key.hash, [this.#indexed, ...others])
    }
    key.load(keyInput)
    return places.get(key.hash)?.find((index) => batch.hasKey(batch.writes[index], key)) ?? -1
  }

  #versionOf(key: KeyInput): number {
    const index = this.#indexOf(key)
    if (index < 0) return versionOf(this.#contents, key)
    return this.#work.batch.writes[index].value === undefined
      ? 0
      : this.#contents.timeline.version + index + 1
  }

  #entryAt(index: number): Entry | undefined {
    const { writes, time } = this.#work.batch
    const { value, valueType, expiresAt } = writes[index]
    if (value === undefined) return undefined
    return {
      value: decodeEncoded(value, valueType),
      version: this.#contents.timeline.version + index + 1,
      timestamp: time,
      ...(expiresAt !== NEVER && { expiresAt }),
    }
  }

  #requireOpen(): void {
    if (!this.#work.open) throw invalidArgument('This transaction is over. Use it only inside its function.')
  }
}

keepShapeOf(new StagingTransaction(undefined!, undefined!, undefined!))
