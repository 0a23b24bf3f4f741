/** The commands that go through the keys in order. */
import type { Range, Store } from '@firkin/core'
import type { Command } from 'commander'
import { addressOf, openReader, subOf, withStore } from '../access.js'
import { stringify } from '../json/index.js'
import { define, keyOf, type KeyOptions, once, parseLimit, SUB_FLAG } from '../syntax.js'
import { type Output, type ReportProgress, showCount, showKey, withProgress } from '../terminal/index.js'

const KEYS_PER_REPORT = 256

const BOUNDS = {
  prefix: 'only the keys that start with this',
  gt: 'only the keys after this',
  gte: 'only the keys from this on',
  lt: 'only the keys before this',
  lte: 'only the keys up to this',
}

interface ListingOptions extends KeyOptions, Partial<Record<keyof typeof BOUNDS, string>> {
  limit?: number
  reverse?: boolean
}

function withRange(command: Command): Command {
  for (const [name, meaning] of Object.entries(BOUNDS)) command.option(`--${name} <key>`, meaning, once)
  return command
    .option('--limit <count>', 'at most this many', parseLimit)
    .option('--reverse', 'from the last key to the first')
    .option('--hex', 'the prefix and the bounds are given in hexadecimal')
    .option(...SUB_FLAG)
}

function rangeOf(options: ListingOptions): Range {
  const range: Range = { limit: options.limit, reverse: options.reverse }
  for (const name of Object.keys(BOUNDS) as (keyof typeof BOUNDS)[]) {
    const text = options[name]
    if (text !== undefined) range[name] = keyOf(text, options)
  }
  return range
}

export function addKeys(program: Command, output: Output): void {
  withRange(
    define(program, 'keys', 'list the keys in order', 'keys ./data --prefix user: --reverse --limit 10'),
  ).action((directory: string, options: ListingOptions) =>
    withStore(openReader(addressOf(program, directory)), async (store) => {
      for (const key of subOf(store, options).keys(rangeOf(options)))
        await output.result(key, () => showKey(key))
    }),
  )
}

export function addExport(program: Command, output: Output): void {
  withRange(
    define(program, 'export', 'print every entry as JSON Lines, in key order', 'export ./data > data.jsonl'),
  ).action((directory: string, options: ListingOptions) =>
    withStore(openReader(addressOf(program, directory)), (store) => {
      const work = (report: ReportProgress): Promise<void> => exportEntries(store, options, output, report)
      // A bar would be drawn in among the lines.
      return output.isTerminal ? work(() => {}) : withProgress('Exporting', work)
    }),
  )
}

async function exportEntries(
  store: Store,
  options: ListingOptions,
  output: Output,
  report: ReportProgress,
): Promise<void> {
  const sub = subOf(store, options)
  const range = rangeOf(options)
  const total = sub.count(range)
  // A snapshot stops the clock too, so no key expires between being listed and being read.
  const snapshot = options.sub ? store.snapshot().in(sub) : store.snapshot()
  let count = 0
  for (const key of snapshot.keys(range)) {
    const { value, expiresAt } = snapshot.getEntry(key)!
    await output.line(stringify(expiresAt === undefined ? { key, value } : { key, value, expiresAt }))
    if (++count % KEYS_PER_REPORT === 0) report(count / total, showCount(count, 'key'))
  }
}
