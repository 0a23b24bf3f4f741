/**
 * A write whose arguments have been checked. `store/calls.ts` makes one of each call, and an engine's `submit` takes it.
 * Keys are as they are stored, `ttl` and `sync` have their defaults applied, and values are still the caller's own.
 */
import type { MergeOptions } from '../api/index.js'
import type { KeyRange } from '../directory/index.js'
import type { IndexChange } from '../indexes/index.js'
import type { StoredKey } from '../keys/index.js'
import type { Batch } from './batch.js'
import type { StoredTransaction } from './staging.js'

/** The three most frequent writes have the same fields in the same order, so that V8 gives them one hidden class. */
interface KeyOperation<Type, Value> {
  type: Type
  key: StoredKey
  value: Value
  ttl: number | undefined
  ifVersion: number | undefined
  sync: boolean
}

export type PutOperation = KeyOperation<'put', unknown>
export type DeleteOperation = KeyOperation<'delete', undefined>
/** `value` is the amount to add. */
export type IncrementOperation = KeyOperation<'increment', number>

export interface TransactionOperation {
  type: 'transaction'
  body: (tx: StoredTransaction) => unknown
  /** Whether `stats()` counts it as a transaction. Calls such as `touch` run as one, and are not counted. */
  isCounted: boolean
  /** A key that `body` always leaves absent. A guest can show that before the owner has answered. */
  deletes?: StoredKey
  sync: boolean
}

export type Operation =
  | PutOperation
  | DeleteOperation
  | IncrementOperation
  | TransactionOperation
  /** `fill` encodes the writes straight into the engine's batch, so that no list of them is built on the way. */
  | { type: 'batch'; fill: (batch: Batch) => void; sync: boolean }
  | { type: 'clear'; range: KeyRange; sync: boolean }
  | { type: 'index'; change: IndexChange; sync: boolean }
  | { type: 'merge'; options: MergeOptions }
