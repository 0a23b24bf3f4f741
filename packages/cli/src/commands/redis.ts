/** `set` and `del`, which are `put` and `delete` with the words, the replies and the exit status of redis-cli. */
import type { Store, SubStore } from '@firkin/core'
import type { Command } from 'commander'
import { withWriter } from '../access.js'
import { Failure } from '../failure.js'
import { keyOf, type KeyOptions, keyToPut, withKey } from '../keys.js'
import { existingSubOf, subOf } from '../sub-store.js'
import { define } from '../syntax.js'
import type { Output } from '../terminal/index.js'
import { type PutOptions, readValue, valueFor, withValue } from '../value.js'

const MILLISECONDS: Record<string, number | undefined> = { EX: 1000, PX: 1 }

interface SetOptions {
  ttl: number | undefined
  condition?: 'NX' | 'XX'
}

function setOptionsOf(words: string[], ttl: number | undefined): SetOptions {
  const settings: SetOptions = { ttl }
  for (let at = 0; at < words.length; at++) {
    const word = words[at].toUpperCase()
    const unit = MILLISECONDS[word]
    if ((word === 'NX' || word === 'XX') && !settings.condition) settings.condition = word
    else if (unit && settings.ttl === undefined && ++at < words.length) {
      if (!/^[1-9]\d{0,14}$/.test(words[at])) throw new Failure(`${word} takes a whole number above 0.`)
      settings.ttl = Number(words[at]) * unit
    } else {
      throw new Failure(
        'After the value, set takes one of EX seconds, PX milliseconds and --ttl, and one of NX and XX. ' +
          'Put a value that has spaces in quotes.',
      )
    }
  }
  return settings
}

/** Resolves to whether the condition held. `value` is called only if the key is to be written. */
async function set(
  store: SubStore,
  key: string | Buffer,
  value: () => unknown,
  { ttl, condition }: SetOptions,
): Promise<boolean> {
  if (condition === undefined) return store.put(key, value(), { ttl })
  if (condition === 'NX') return !store.has(key) && store.put(key, value(), { ttl, ifVersion: 0 })
  // Another process may write in between.
  for (let entry; (entry = store.getEntry(key));) {
    if (await store.put(key, value(), { ttl, ifVersion: entry.version })) return true
  }
  return false
}

export function addSet(program: Command, output: Output): void {
  withValue(withKey(define(program, 'set', 'put, as in redis-cli', 'set ./data session:9 active EX 60 NX')))
    .argument('[words...]', 'EX seconds or PX milliseconds; NX if the key must be absent, XX if present')
    .action(
      async (
        directory: string,
        text: string,
        given: string | undefined,
        words: string[],
        options: PutOptions,
      ) => {
        const key = keyToPut(keyOf(text, options))
        const settings = setOptionsOf(words, options.ttl)
        const value = await readValue(given, options)
        const write = (store: Store): Promise<boolean> => {
          const sub = subOf(store, options)
          return set(sub, key, () => valueFor(sub, key, value, options), settings)
        }
        const isSet = await withWriter(program, directory, write, { mayCreate: settings.condition !== 'XX' })
        await output.result(isSet ? 'OK' : null, () => (isSet ? 'OK' : output.isTerminal ? '(nil)' : ''))
      },
    )
}

export function addDel(program: Command, output: Output): void {
  withKey(
    define(program, 'del', 'delete keys and count them, as in redis-cli', 'del ./data user:1 user:2'),
    '<key...>',
  ).action(async (directory: string, texts: string[], options: KeyOptions) => {
    const keys = texts.map((text) => keyOf(text, options))
    const deleted = await withWriter(program, directory, (store) => {
      const sub = existingSubOf(store, options)
      return store.transaction((whole) => {
        const tx = options.sub ? whole.in(sub) : whole
        return keys.filter((key) => tx.delete(key)).length
      })
    })
    await output.result(deleted, () => `${output.isTerminal ? '(integer) ' : ''}${deleted}`)
  })
}
