import { checkOptions, refuseOptions } from '@firkin/base'
import type { DeleteOptions, Entry, IncrementOptions, PutOptions } from '../api/index.js'
import { keyRangeOf } from '../directory/index.js'
import { KEY_ORDER } from '../indexes/index.js'
import type { Keyspace } from '../keys/index.js'
import type { RangeItem } from '../reading/index.js'
import { keepHiddenClassOf } from '../runtime/index.js'
import type { StoredTransaction } from '../writing/index.js'
import { checkAmount, rulesIn } from './options.js'
import { countInTransaction, readIn, TransactionIndex } from './transaction-ranges.js'

/** The `tx` that a transaction's function is given. It checks arguments, and maps keys into one keyspace. */
export class TransactionView {
  readonly #tx: StoredTransaction
  readonly #space: Keyspace

  constructor(tx: StoredTransaction, space: Keyspace) {
    this.#tx = tx
    this.#space = space
  }

  get(key: unknown, options?: unknown): unknown {
    refuseOptions(options, "a transaction's get")
    return this.#tx.get(this.#space.key(key))
  }

  getEntry(key: unknown, options?: unknown): Entry | undefined {
    refuseOptions(options, "a transaction's getEntry")
    return this.#tx.getEntry(this.#space.key(key))
  }

  has(key: unknown, options?: unknown): boolean {
    refuseOptions(options, "a transaction's has")
    return this.#tx.has(this.#space.key(key))
  }

  put(key: unknown, value: unknown, options?: unknown): boolean {
    const space = this.#space
    const { ttl = space.ttl, ifVersion } = checkOptions<Omit<PutOptions, 'sync'>>(
      options,
      rulesIn(space).transactionPut,
    )
    return this.#tx.put(space.keyToPut(key), value, ttl, ifVersion)
  }

  delete(key: unknown, options?: unknown): boolean {
    const { ifVersion } = checkOptions<Omit<DeleteOptions, 'sync'>>(
      options,
      rulesIn(this.#space).transactionDelete,
    )
    return this.#tx.delete(this.#space.key(key), ifVersion)
  }

  increment(key: unknown, by: unknown = 1, options?: unknown): number {
    const space = this.#space
    checkAmount(by)
    const { ttl = space.ttl } = checkOptions<Omit<IncrementOptions, 'sync'>>(
      options,
      rulesIn(space).transactionIncrement,
    )
    return this.#tx.increment(space.keyToPut(key), by, ttl)
  }

  entries(range?: unknown): IterableIterator<unknown> {
    return this.#read(range, 'entries')
  }

  keys(range?: unknown): IterableIterator<unknown> {
    return this.#read(range, 'keys')
  }

  values(range?: unknown): IterableIterator<unknown> {
    return this.#read(range, 'values')
  }

  count(range?: unknown): number {
    return countInTransaction(this.#tx, KEY_ORDER, keyRangeOf(this.#space.range(range)))
  }

  index(name: unknown, options?: unknown): TransactionIndex {
    refuseOptions(options, "a transaction's index")
    return new TransactionIndex(this.#tx, this.#space, name)
  }

  in(sub: unknown): TransactionView {
    return new TransactionView(this.#tx, this.#space.of(sub))
  }

  #read(range: unknown, item: RangeItem): IterableIterator<unknown> {
    return readIn(this.#tx, this.#space, KEY_ORDER, keyRangeOf(this.#space.range(range)), item)
  }
}

keepHiddenClassOf(new TransactionView(undefined!, undefined!))
