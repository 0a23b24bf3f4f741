import type { Entry } from '../api/index.js'
import type { Keyspace } from '../keys/index.js'
import { keepHiddenClassOf } from '../runtime/index.js'
import type { StoredTransaction } from '../writing/index.js'

/** A transaction in a caller's hands: the engine's, in one keyspace. */
export class TransactionView {
  readonly #tx: StoredTransaction
  readonly #space: Keyspace

  constructor(tx: StoredTransaction, space: Keyspace) {
    this.#tx = tx
    this.#space = space
  }

  get(key: unknown, options?: unknown): unknown {
    return this.#tx.get(this.#space.key(key), options)
  }

  getEntry(key: unknown, options?: unknown): Entry | undefined {
    return this.#tx.getEntry(this.#space.key(key), options)
  }

  has(key: unknown, options?: unknown): boolean {
    return this.#tx.has(this.#space.key(key), options)
  }

  put(key: unknown, value: unknown, options?: unknown): boolean {
    return this.#tx.put(this.#space.keyToPut(key), value, this.#space.withTtl(options))
  }

  delete(key: unknown, options?: unknown): boolean {
    return this.#tx.delete(this.#space.key(key), options)
  }

  in(sub: unknown): TransactionView {
    return new TransactionView(this.#tx, this.#space.of(sub))
  }
}

keepHiddenClassOf(new TransactionView(undefined!, undefined!))
