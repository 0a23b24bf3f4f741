/** What `keys`, `count` and `export` read: a range of a store, of a sub-store or of an index, now or in the past. */
import type { Entry, KeyOutput, Store, SubStore } from '@firkin/core'
import { type Command, Option } from 'commander'
import { Failure } from './failure.js'
import { rangeOf, type RangeOptions, tupleRangeOf, withRange } from './range.js'
import { existingSubOf, hasKeys, subOf } from './sub-store.js'
import { once } from './syntax.js'
import { showNames } from './terminal/index.js'
import { AT_FLAG, type AtOptions, momentOf } from './time.js'

export interface SelectionOptions extends RangeOptions, AtOptions {
  index?: string
}

export interface Selection {
  keys(): Iterable<KeyOutput>
  count(): number
  entryOf(key: KeyOutput): Entry
}

export function withSelection(command: Command): Command {
  return withRange(command)
    .addOption(
      new Option(
        '--index <name>',
        "in this index's order; the prefix and the bounds are then tuples of its fields",
      )
        .argParser(once)
        .conflicts('hex'),
    )
    .option(...AT_FLAG)
}

/** It reads a snapshot, which stops the clock too, so no key expires between being listed and being read. */
export function select(store: Store, options: SelectionOptions): Selection {
  const sub = subOf(store, options)
  const snapshot = store.snapshot(momentOf(options))
  const view = options.sub ? snapshot.in(sub) : snapshot
  if (options.sub && !hasKeys(view)) existingSubOf(store, options)
  const entryOf = (key: KeyOutput): Entry => view.getEntry(key)!
  if (options.index === undefined) {
    const range = rangeOf(options)
    return { keys: () => view.keys(range), count: () => view.count(range), entryOf }
  }
  requireIndex(sub, options.index)
  const [index, range] = [view.index(options.index), tupleRangeOf(options)]
  return { keys: () => index.keys(range), count: () => index.count(range), entryOf }
}

function requireIndex(sub: SubStore, wanted: string): void {
  const names = sub.indexes().map(({ name }) => name)
  if (names.includes(wanted)) return
  const others = names.length > 0 ? `There are: ${showNames(names)}.` : 'Nor is there any other.'
  const advice = 'An index belongs to one sub-store, and "firkin subs" lists them all.'
  throw new Failure(`There is no index ${showNames([wanted])} here. ${others} ${advice}`, undefined, {
    names,
  })
}
