import type { AnyKey, KeyOutput, Range, RangeIterator, TaskOptions, Tuple, TuplePart } from './types.js'

/**
 * The fields of `V` that an index can have, as dotted paths. Any string will do if `V` is not stated, and past the fifth
 * name of a path. `Depth` is for the type's own use.
 */
export type FieldPath<V, Depth extends unknown[] = []> = unknown extends V
  ? string
  : V extends TuplePart | readonly unknown[]
    ? never
    : V extends object
      ? Depth['length'] extends 5
        ? string
        : { [Name in keyof V & string]: Name | `${Name}.${FieldPath<V[Name], [...Depth, 0]>}` }[keyof V &
            string]
      : never

/** The options of `createIndex`. An abort removes the index, unless it is whole by then. */
export interface IndexOptions extends TaskOptions {
  /** Refuses, with `FIRKIN_CONFLICT`, to let two keys have the same fields, unless one of those is `null`. Default `false`. */
  unique?: boolean
}

/** An index, as `indexes` lists it. */
export interface IndexInfo {
  name: string
  fields: string[]
  unique: boolean
  /** `false` while it is being built. */
  isReady: boolean
}

/**
 * The values whose fields meet every bound given. A bound is a tuple, and is compared with as many fields as it has
 * parts: `lte: ['a']` includes the fields `['a', 5]`, and `gt: ['a']` does not.
 */
export interface IndexRange extends Pick<Range, 'reverse' | 'limit'> {
  /** The first fields are these. */
  prefix?: Tuple
  gt?: Tuple
  gte?: Tuple
  lt?: Tuple
  lte?: Tuple
}

/** What `page` takes besides a range. */
export interface PageOptions {
  /** The most entries of the page. Default 100. */
  limit?: number
  /** From the page before. Give the same range with it: no cursor leads out of the range. `null` is the first page too. */
  cursor?: string | null
}

/** Some entries of a range, and the way to those that follow. */
export interface Page<V = unknown, K extends AnyKey = KeyOutput> {
  entries: [K, V][]
  /** URL-safe text that lasts through restarts and writes. `undefined` on the last page. It encodes where the page ended. */
  cursor: string | undefined
}

/** A store's or a sub-store's values in the order of an index: by its fields, and then by key. */
export interface IndexView<V = unknown, K extends AnyKey = KeyOutput> {
  /** The first value whose fields start with these, or `undefined`. */
  get(fields: Tuple): V | undefined
  /** `[key, value]`, as of the call. A value whose field is an array comes once for each element in the range. */
  entries(range?: IndexRange): RangeIterator<[K, V]>
  /** As `entries`, but only the keys. */
  keys(range?: IndexRange): RangeIterator<K>
  /** As `entries`, but only the values. */
  values(range?: IndexRange): RangeIterator<V>
  /** How many items `entries` would give, from two seeks. It may include some that expired within the last second. */
  count(range?: IndexRange): number
  /** One page of `entries`, read on this thread. */
  page(options?: IndexRange & PageOptions): Page<V, K>
}

/** An index inside a transaction. It shows the transaction's own writes. */
export interface TransactionIndex<V = unknown, K extends AnyKey = KeyOutput> {
  /** The first value whose fields start with these, or `undefined`. */
  get(fields: Tuple): V | undefined
  /** `[key, value]`, as of the call. */
  entries(range?: IndexRange): IterableIterator<[K, V]>
  /** As `entries`, but only the keys. */
  keys(range?: IndexRange): IterableIterator<K>
  /** As `entries`, but only the values. */
  values(range?: IndexRange): IterableIterator<V>
  /** How many items `entries` would give. */
  count(range?: IndexRange): number
}
