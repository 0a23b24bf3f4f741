import { checkOptions, refuseOptions } from '@firkin/base'
import type { DeleteOptions, Entry, PutOptions } from '../api/index.js'
import type { Keyspace } from '../keys/index.js'
import { keepHiddenClassOf } from '../runtime/index.js'
import type { StoredTransaction } from '../writing/index.js'
import { rulesIn } from './options.js'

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

  in(sub: unknown): TransactionView {
    return new TransactionView(this.#tx, this.#space.of(sub))
  }
}

keepHiddenClassOf(new TransactionView(undefined!, undefined!))
