/** The ranges of a transaction, as its function calls them: of a keyspace's keys, or of one of its indexes. */
import { refuseOptions } from '@firkin/base'
import type { KeyRange } from '../directory/index.js'
import type { Order, SecondaryIndex } from '../indexes/index.js'
import type { Keyspace } from '../keys/index.js'
import { checkIndexName, type RangeItem } from '../reading/index.js'
import type { StoredTransaction } from '../writing/index.js'

export function readIn(
  tx: StoredTransaction,
  space: Keyspace,
  order: Order,
  range: KeyRange,
  item: RangeItem,
): IterableIterator<unknown> {
  const hits = tx.ranges().walk(order, range)
  function* items(): Generator<unknown, void> {
    for (let left = range.limit; left > 0; left--) {
      // This throws once the transaction is over.
      tx.ranges()
      const { done, value: hit } = hits.next()
      if (done) return
      const key = item === 'values' || space.decode(Buffer.from(hit.key, 'latin1'), 0, hit.key.length)
      yield item === 'keys' ? key : item === 'values' ? hit.value() : [key, hit.value()]
    }
  }
  return items()
}

export function countInTransaction(tx: StoredTransaction, order: Order, range: KeyRange): number {
  return Math.min(tx.ranges().count(order, range), range.limit)
}

/** What a transaction's `index` returns. */
export class TransactionIndex {
  readonly #tx: StoredTransaction
  readonly #space: Keyspace
  readonly #index: SecondaryIndex

  constructor(tx: StoredTransaction, space: Keyspace, name: unknown) {
    checkIndexName(name)
    this.#tx = tx
    this.#space = space
    this.#index = tx.ranges().catalog.requireReady({ prefix: space.prefix.text, name })
  }

  get(tuple: unknown, options?: unknown): unknown {
    refuseOptions(options, "an index's get")
    const range = this.#index.rangeOfPrefix(tuple, "The argument of an index's get")
    return this.#read(range, 'values').next().value
  }

  entries(range?: unknown): IterableIterator<unknown> {
    return this.#read(this.#index.rangeOf(range), 'entries')
  }

  keys(range?: unknown): IterableIterator<unknown> {
    return this.#read(this.#index.rangeOf(range), 'keys')
  }

  values(range?: unknown): IterableIterator<unknown> {
    return this.#read(this.#index.rangeOf(range), 'values')
  }

  count(range?: unknown): number {
    return countInTransaction(this.#tx, this.#index, this.#index.rangeOf(range))
  }

  #read(range: KeyRange, item: RangeItem): IterableIterator<unknown> {
    return readIn(this.#tx, this.#space, this.#index, range, item)
  }
}
