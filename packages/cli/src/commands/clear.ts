import { type Command, Option } from 'commander'
import { withWriter } from '../access.js'
import { Failure } from '../failure.js'
import { BOUND_NAMES, rangeOf, type RangeOptions, withRange } from '../range.js'
import { existingSubOf } from '../sub-store.js'
import { define } from '../syntax.js'
import { type Output, showCount, withProgress } from '../terminal/index.js'

export function addClear(program: Command, output: Output): void {
  withRange(
    define(
      program,
      'clear',
      'delete a range of keys',
      'clear ./data --prefix session:',
      'clear ./data --sub jobs --all',
    ),
  )
    .addOption(new Option('--all', 'every key, with the sub-stores within').conflicts(BOUND_NAMES))
    .action(async (directory: string, options: RangeOptions & { all?: true }) => {
      const range = rangeOf(options)
      // That is what a script gives whose variable is unset.
      const empty = BOUND_NAMES.find((name) => range[name]?.length === 0)
      if (empty) throw new Failure(`--${empty} is empty. To delete every key, give --all in its place.`)
      if (!options.all && !BOUND_NAMES.some((name) => name in range))
        throw new Failure(
          'Say which keys to delete: with --prefix, --gt, --gte, --lt or --lte, or else --all.',
        )
      const cleared = await withWriter(program, directory, async (store) => {
        const sub = existingSubOf(store, options)
        const count = sub.count(range)
        await withProgress(`Clearing ${showCount(count, 'key')}`, () => sub.clear(range))
        return count
      })
      await output.result({ cleared }, () => `Cleared ${showCount(cleared, 'key')}.`)
    })
}
