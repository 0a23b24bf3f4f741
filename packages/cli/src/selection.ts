/** What `keys`, `count` and `export` read: a range of a store, of a sub-store or of an index, now or in the past. */
import type { Entry, KeyOutput, Store } from '@firkin/core'
import { type Command } from 'commander'
import { rangeOf, type RangeOptions, withRange } from './range.js'
import { existingSubOf, hasKeys, subOf } from './sub-store.js'
import { AT_FLAG, type AtOptions, momentOf } from './time.js'

export type SelectionOptions = RangeOptions & AtOptions

export interface Selection {
  keys(): Iterable<KeyOutput>
  count(): number
  entryOf(key: KeyOutput): Entry
}

export function withSelection(command: Command): Command {
  return withRange(command).option(...AT_FLAG)
}

/** It reads a snapshot, which stops the clock too, so no key expires between being listed and being read. */
export function select(store: Store, options: SelectionOptions): Selection {
  const sub = subOf(store, options)
  const snapshot = store.snapshot(momentOf(options))
  const view = options.sub ? snapshot.in(sub) : snapshot
  if (options.sub && !hasKeys(view)) existingSubOf(store, options)
  const entryOf = (key: KeyOutput): Entry => view.getEntry(key)!
  const range = rangeOf(options)
  return {
    keys: () => view.keys(range),
    count: () => (options.at === undefined ? sub.count(range) : [...view.keys(range)].length),
    entryOf,
  }
}
