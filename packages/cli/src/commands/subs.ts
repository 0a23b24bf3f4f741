import type { IndexInfo, SubStore } from '@firkin/core'
import { internalsOf } from '@firkin/core/internal'
import type { Command } from 'commander'
import { withReader } from '../access.js'
import { stringify } from '../json/index.js'
import { existingSubOf, SUB_FLAG, type SubOptions } from '../sub-store.js'
import { define } from '../syntax.js'
import {
  type Output,
  type ReportProgress,
  showCount,
  showKey,
  showNumber,
  showShare,
  showSize,
  showTable,
  withProgress,
} from '../terminal/index.js'

const BAR_WIDTH = 16

/** The figures include the sub-stores within. */
interface Usage {
  name: string
  /** The names that `--sub` takes, from the outermost. */
  path: string[]
  keys: number
  /** Of the current records, as the index has their sizes. Past 65,536 keys it is estimated from a sample. */
  bytes: number
  indexes: IndexInfo[]
}

export function addSubs(program: Command, output: Output): void {
  define(program, 'subs', 'list the sub-stores, with their sizes and indexes', 'subs ./data')
    .option(...SUB_FLAG)
    .action(async (directory: string, options: SubOptions) => {
      const [whole, ...within] = await withReader(program, directory, (store) =>
        withProgress('Measuring', (report) =>
          survey(existingSubOf(store, options), options.sub ?? [], report),
        ),
      )
      if (!output.json) return output.line(showUsages(whole, within))
      // The store's own indexes would otherwise be listed nowhere.
      for (const usage of whole.indexes.length > 0 ? [whole, ...within] : within)
        await output.line(stringify(usage))
    })
}

/** The usage of `sub`, and then of each sub-store below it, depth first. */
async function survey(
  sub: SubStore,
  path: string[],
  report: ReportProgress,
  found: Usage[] = [],
): Promise<Usage[]> {
  const bytes = await internalsOf(sub)!.sizeOf({})
  found.push({ name: path.at(-1) ?? '', path, keys: sub.count(), bytes, indexes: sub.indexes() })
  report(undefined, showCount(found.length - 1, 'sub-store'))
  for (const name of sub.subs()) await survey(sub.sub(name), [...path, name], report, found)
  return found
}

function showUsages(whole: Usage, within: Usage[]): string {
  const cellsOf = ({ name, path, keys, bytes, indexes }: Usage): string[] => [
    '  '.repeat(path.length - whole.path.length) + (path.length === 0 ? '(whole store)' : showKey(name)),
    showNumber(keys),
    showSize(bytes),
    showShare(bytes / Math.max(1, whole.bytes), BAR_WIDTH),
    indexes.map(showIndex).join('; '),
  ]
  return showTable([
    ['Sub-store', 'Keys', 'Size', 'Share'.padEnd(BAR_WIDTH), 'Indexes'],
    ...[whole, ...within].map(cellsOf),
  ])
}

function showIndex({ name, fields, unique, isReady }: IndexInfo): string {
  return `${showKey(name)} (${fields.map(showKey).join(', ')})${unique ? ' unique' : ''}${isReady ? '' : ' unfinished'}`
}
