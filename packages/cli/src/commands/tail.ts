import { withAnySignal } from '@firkin/base'
import type { Change, ChangesOptions, Store } from '@firkin/core'
import type { Command } from 'commander'
import { withReader } from '../access.js'
import { Failure } from '../failure.js'
import { keyOf, type KeyOptions, listedKey, showListedKey, withKeyFlags } from '../keys.js'
import { stoppable } from '../signals.js'
import { missingSub, subOf } from '../sub-store.js'
import { define, once, parseWhole } from '../syntax.js'
import { type Output, showTime, showWrite } from '../terminal/index.js'

/** Lines are gathered, since a write for each would slow a long catch-up. None waits longer than this. */
const FLUSH_MS = 25

interface TailOptions extends KeyOptions {
  since?: number
  prefix?: string
  follow: boolean
}

export function addTail(program: Command, output: Output): void {
  withKeyFlags(
    define(
      program,
      'tail',
      'print changes as they come',
      'tail ./data --sub orders',
      'tail ./data --since 4000 --no-follow',
    )
      .option('--since <version>', 'start after this version, and not from now', parseWhole)
      .option('--no-follow', 'with --since: end at the newest change')
      .option('--prefix <key>', 'only the keys that start with this', once),
  ).action(async (directory: string, options: TailOptions) => {
    const { follow } = options
    if (!follow && options.since === undefined)
      throw new Failure('--no-follow needs --since. For all that the log has, give --since 0.')
    const prefix = options.prefix === undefined ? undefined : keyOf(options.prefix, options)
    const tail = async (store: Store): Promise<void> => {
      const since = options.since ?? store.version
      await requireSub(store, options, since)
      await stoppable('', (signal) => print(store, { since, prefix, live: follow, signal }, options, output))
    }
    await withReader(program, directory, tail, { follow })
  })
}

/** A sub-store that has been emptied since is no misspelling. */
async function requireSub(store: Store, options: TailOptions, since: number): Promise<void> {
  const failure = missingSub(store, options)
  if (!failure) return
  const changes = subOf(store, options).changes({ since })
  const { done } = await changes.next()
  await changes.return?.()
  if (!done) return
  const prefix = options.sub!.map((name) => `!${name}!`).join('')
  failure.message += ` To wait for its first key, give --prefix '${prefix}' in place of --sub.`
  throw failure
}

function print(store: Store, feed: ChangesOptions, options: TailOptions, output: Output): Promise<void> {
  return withAnySignal([feed.signal], async (stop) => {
    const flush = (): void => void output.flush().catch((error: unknown) => stop.abort(error))
    const timer = setInterval(flush, FLUSH_MS)
    try {
      for await (const change of subOf(store, options).changes({ ...feed, signal: stop.signal }))
        await output.result({ ...change, key: listedKey(change.key, options) }, () =>
          showChange(change, options),
        )
      stop.signal.throwIfAborted()
    } finally {
      clearInterval(timer)
    }
  })
}

function showChange(change: Change, options: KeyOptions): string {
  const { version, timestamp, type, key } = change
  const what = showWrite({ ...change, deleted: type === 'delete' })
  return `${version}  ${showTime(timestamp)}  ${showListedKey(key, options)}  ${what}`
}
