/** The `--sub` flag. */
import type { Store, SubStore } from '@firkin/core'
import { InvalidArgumentError } from 'commander'
import { Failure } from './failure.js'
import { showNames } from './terminal/index.js'

export const SUB_FLAG = ['--sub <name>', 'in this sub-store; repeat it for a nested one', parseSub] as const

export interface SubOptions {
  sub?: string[]
}

/** The store checks the name too, but only after a new store has been created. */
function parseSub(name: string, outer: string[] = []): string[] {
  if (name !== '' && !name.includes('!')) return [...outer, name]
  throw new InvalidArgumentError('Give a name that is not empty and has no "!".')
}

/** The sub-store that `--sub` names, or without that flag the store itself. */
export function subOf(store: Store, { sub = [] }: SubOptions): SubStore {
  return sub.reduce<SubStore>((parent, name) => parent.sub(name), store)
}

/** As `subOf`, for a command that would otherwise take a misspelt name for an empty sub-store, and succeed. */
export function existingSubOf(store: Store, options: SubOptions): SubStore {
  const failure = missingSub(store, options)
  if (failure) throw failure
  return subOf(store, options)
}

/** If a name that `--sub` gives has nothing in it: a failure that lists the names which do. */
export function missingSub(store: Store, { sub = [] }: SubOptions): Failure | undefined {
  const target = subOf(store, { sub })
  if (sub.length === 0 || hasKeys(target) || target.indexes().length > 0) return undefined
  const depth = sub.findIndex((_, index) => !hasKeys(subOf(store, { sub: sub.slice(0, index + 1) })))
  const names = subOf(store, { sub: sub.slice(0, depth) }).subs()
  const within = depth === 0 ? '' : ` within ${showNames([sub[depth - 1]])}`
  const others = names.length === 0 ? 'Nor has any other.' : `These have: ${showNames(names)}.`
  const message = `No sub-store ${showNames([sub[depth]])}${within} has keys. ${others}`
  return new Failure(message, undefined, { names })
}

export function hasKeys(keyed: Pick<SubStore, 'keys'>): boolean {
  return [...keyed.keys({ limit: 1 })].length > 0
}
