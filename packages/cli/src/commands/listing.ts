/** The commands that read a range of keys. */
import type { Store } from '@firkin/core'
import type { Command } from 'commander'
import { addressOf, openReader, withStore } from '../access.js'
import { stringify } from '../json/index.js'
import { asTuple, listedKey, showListedKey } from '../keys.js'
import { rangeOf, type RangeOptions, withRange } from '../range.js'
import { existingSubOf } from '../sub-store.js'
import { define } from '../syntax.js'
import { note, type Output, type ReportProgress, showCount, withProgress } from '../terminal/index.js'

const KEYS_PER_REPORT = 256

export function addKeys(program: Command, output: Output): void {
  withRange(
    define(
      program,
      'keys',
      'list the keys in order',
      'keys ./data --prefix user: --reverse --limit 10',
      `keys ./data --sub events --tuple --prefix '["acme"]'`,
    ),
  ).action((directory: string, options: RangeOptions) =>
    withStore(openReader(addressOf(program, directory)), async (store) => {
      let last: string | Buffer = ''
      for (const key of existingSubOf(store, options).keys(rangeOf(options)))
        await output.result(listedKey((last = key), options), () => showListedKey(key, options))
      await output.flush()
      if (output.isTerminal && !options.tuple && asTuple(last)?.length)
        note('These keys look like tuples. To read them, add --tuple.')
    }),
  )
}

export function addCount(program: Command, output: Output): void {
  withRange(define(program, 'count', 'count the keys', 'count ./data --prefix user:')).action(
    async (directory: string, options: RangeOptions) => {
      const count = await withStore(openReader(addressOf(program, directory)), (store) =>
        existingSubOf(store, options).count(rangeOf(options)),
      )
      await output.line(String(count))
    },
  )
}

export function addExport(program: Command, output: Output): void {
  withRange(
    define(program, 'export', 'print every entry as JSON Lines, in key order', 'export ./data > data.jsonl'),
  ).action((directory: string, options: RangeOptions) =>
    withStore(openReader(addressOf(program, directory)), (store) => {
      const work = (report: ReportProgress): Promise<void> => exportEntries(store, options, output, report)
      // A bar would be drawn in among the lines.
      return output.isTerminal ? work(() => {}) : withProgress('Exporting', work)
    }),
  )
}

async function exportEntries(
  store: Store,
  options: RangeOptions,
  output: Output,
  report: ReportProgress,
): Promise<void> {
  const sub = existingSubOf(store, options)
  const range = rangeOf(options)
  const total = sub.count(range)
  // A snapshot stops the clock too, so no key expires between being listed and being read.
  const snapshot = options.sub ? store.snapshot().in(sub) : store.snapshot()
  let count = 0
  for (const stored of snapshot.keys(range)) {
    const { value, expiresAt } = snapshot.getEntry(stored)!
    const key = listedKey(stored, options)
    await output.line(stringify(expiresAt === undefined ? { key, value } : { key, value, expiresAt }))
    if (++count % KEYS_PER_REPORT === 0) report(count / total, showCount(count, 'key'))
  }
}
