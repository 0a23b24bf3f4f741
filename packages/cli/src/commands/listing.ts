/** The commands that read a range of keys. */
import type { Store } from '@firkin/core'
import type { Command } from 'commander'
import { withReader } from '../access.js'
import { stringify } from '../json/index.js'
import { asTuple, listedKey, showListedKey } from '../keys.js'
import { select, type SelectionOptions, withSelection } from '../selection.js'
import { define } from '../syntax.js'
import { note, type Output, type ReportProgress, showCount, withProgress } from '../terminal/index.js'

const KEYS_PER_REPORT = 256

export function addKeys(program: Command, output: Output): void {
  withSelection(
    define(
      program,
      'keys',
      'list the keys in order',
      'keys ./data --prefix user: --reverse --limit 10',
      `keys ./data --sub events --tuple --prefix '["acme"]'`,
      `keys ./data --sub users --index byEmail --prefix '["ada@example.com"]'`,
    ),
  ).action((directory: string, options: SelectionOptions) =>
    withReader(program, directory, async (store) => {
      let last: string | Buffer = ''
      for (const key of select(store, options).keys())
        await output.result(listedKey((last = key), options), () => showListedKey(key, options))
      await output.flush()
      if (output.isTerminal && !options.tuple && asTuple(last)?.length)
        note('These keys look like tuples. To read them, add --tuple.')
    }),
  )
}

export function addCount(program: Command, output: Output): void {
  withSelection(define(program, 'count', 'count the keys', 'count ./data --prefix user:')).action(
    async (directory: string, options: SelectionOptions) => {
      const count = await withReader(program, directory, (store) => select(store, options).count())
      await output.line(String(count))
    },
  )
}

export function addExport(program: Command, output: Output): void {
  withSelection(
    define(program, 'export', 'print every entry as JSON Lines, in key order', 'export ./data > data.jsonl'),
  ).action((directory: string, options: SelectionOptions) =>
    withReader(program, directory, (store) => {
      const work = (report: ReportProgress): Promise<void> => exportEntries(store, options, output, report)
      // A bar would be drawn in among the lines.
      return output.isTerminal ? work(() => {}) : withProgress('Exporting', work)
    }),
  )
}

async function exportEntries(
  store: Store,
  options: SelectionOptions,
  output: Output,
  report: ReportProgress,
): Promise<void> {
  const selection = select(store, options)
  // Counting the past would take a pass of its own.
  const total = options.at === undefined ? selection.count() : NaN
  let count = 0
  for (const stored of selection.keys()) {
    const { value, expiresAt } = selection.entryOf(stored)
    const key = listedKey(stored, options)
    await output.line(stringify(expiresAt === undefined ? { key, value } : { key, value, expiresAt }))
    if (++count % KEYS_PER_REPORT === 0) report(count / total, showCount(count, 'key'))
  }
}
