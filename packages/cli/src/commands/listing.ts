/** The commands that go through the keys in order. */
import type { Store } from '@firkin/core'
import type { Command } from 'commander'
import { openReader, siteOf, withStore } from '../access.js'
import { stringify } from '../json/tagged.js'
import { define, PREFIX_FLAG } from '../syntax.js'
import type { Output } from '../terminal/output.js'
import { type ReportProgress, withProgress } from '../terminal/progress.js'
import { showCount, showKey } from '../terminal/text.js'

const KEYS_PER_REPORT = 256

interface ListingOptions {
  prefix?: string
}

export function addKeys(program: Command, output: Output): void {
  define(program, 'keys', 'list the keys in order', 'keys ./data --prefix user: | head')
    .option(...PREFIX_FLAG)
    .action((directory: string, { prefix }: ListingOptions) =>
      withStore(openReader(siteOf(program, directory)), async (store) => {
        for (const key of store.keys({ prefix })) await output.result(key, () => showKey(key))
      }),
    )
}

export function addExport(program: Command, output: Output): void {
  define(program, 'export', 'print every entry as JSON Lines, in key order', 'export ./data > data.jsonl')
    .option(...PREFIX_FLAG)
    .action((directory: string, { prefix }: ListingOptions) =>
      withStore(openReader(siteOf(program, directory)), (store) => {
        const work = (report: ReportProgress): Promise<void> => exportEntries(store, prefix, output, report)
        // A bar would be drawn in among the lines.
        return output.isTerminal ? work(() => {}) : withProgress('Exporting', work)
      }),
    )
}

async function exportEntries(
  store: Store,
  prefix: string | undefined,
  output: Output,
  report: ReportProgress,
): Promise<void> {
  // It stops the clock too, so no key expires between being listed and being read.
  const snapshot = store.snapshot()
  let count = 0
  for (const key of snapshot.keys({ prefix })) {
    const { value, expiresAt } = snapshot.getEntry(key)!
    await output.line(stringify(expiresAt === undefined ? { key, value } : { key, value, expiresAt }))
    if (++count % KEYS_PER_REPORT === 0)
      report(prefix ? undefined : count / store.size, showCount(count, 'key'))
  }
}
