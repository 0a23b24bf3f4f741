/** The flags that choose a range of keys. */
import type { IndexRange, Range } from '@firkin/core'
import type { Command } from 'commander'
import { keyOf, type KeyOptions, tupleOf, withKeyFlags } from './keys.js'
import { once, parseWhole } from './syntax.js'

const BOUNDS = {
  prefix: 'only the keys that start with this',
  gt: 'only the keys after this',
  gte: 'only the keys from this on',
  lt: 'only the keys before this',
  lte: 'only the keys up to this',
}

export const BOUND_NAMES = Object.keys(BOUNDS) as (keyof typeof BOUNDS)[]

export interface RangeOptions extends KeyOptions, Partial<Record<keyof typeof BOUNDS, string>> {
  limit?: number
  reverse?: boolean
}

export function withRange(command: Command): Command {
  for (const name of BOUND_NAMES) command.option(`--${name} <key>`, BOUNDS[name], once)
  return withKeyFlags(
    command
      .option('--limit <count>', 'at most this many', parseWhole)
      .option('--reverse', 'from the last key to the first'),
  )
}

export function rangeOf(options: RangeOptions): Range {
  return rangeWith(options, (text) => keyOf(text, options))
}

/** The range of an index. */
export function tupleRangeOf(options: RangeOptions): IndexRange {
  return rangeWith(options, tupleOf)
}

/** It has only the fields whose flags were given, since `clear` refuses one that is `undefined`. */
function rangeWith<Bound>(
  options: RangeOptions,
  parse: (text: string) => Bound,
): Partial<Record<keyof typeof BOUNDS, Bound>> & Pick<Range, 'limit' | 'reverse'> {
  const { limit, reverse } = options
  const bounds = BOUND_NAMES.flatMap((name) => {
    const text = options[name]
    return text === undefined ? [] : [[name, parse(text)] as const]
  })
  return { ...Object.fromEntries(bounds), ...(limit !== undefined && { limit }), reverse }
}
