/** `put` and `delete` for hands that know redis-cli: its words, its replies and its exit status. */
import type { SubStore } from '@firkin/core'
import { checkedKey } from '@firkin/record'
import type { Command } from 'commander'
import { openWriter, siteOf, subOf, writeOnce } from '../access.js'
import { Failure } from '../failure.js'
import { define, keyOf, type KeyOptions, withKey } from '../syntax.js'
import type { Output } from '../terminal/output.js'
import { readValue, type ValueOptions, withValue } from '../value.js'

const MILLISECONDS: Record<string, number | undefined> = { EX: 1000, PX: 1 }

interface Terms {
  ttl: number | undefined
  condition?: 'NX' | 'XX'
}

function termsOf(words: string[], ttl: number | undefined): Terms {
  const terms: Terms = { ttl }
  for (let at = 0; at < words.length; at++) {
    const word = words[at].toUpperCase()
    const unit = MILLISECONDS[word]
    if ((word === 'NX' || word === 'XX') && !terms.condition) terms.condition = word
    else if (unit && terms.ttl === undefined && ++at < words.length) {
      if (!/^[1-9]\d{0,14}$/.test(words[at]))
        throw new Failure(`${word} takes a whole number above 0, not "${words[at]}".`)
      terms.ttl = Number(words[at]) * unit
    } else {
      throw new Failure(
        'After the value, set takes one of EX seconds, PX milliseconds and --ttl, and one of NX and XX. ' +
          'Put a value that has spaces in quotes.',
      )
    }
  }
  return terms
}

/** Resolves to whether the condition held. */
async function set(
  place: SubStore,
  key: string | Uint8Array,
  value: unknown,
  { ttl, condition }: Terms,
): Promise<boolean> {
  if (condition !== 'XX') return place.put(key, value, { ttl, ifVersion: condition && 0 })
  // Another process may write in between.
  for (let entry; (entry = place.getEntry(key));) {
    if (await place.put(key, value, { ttl, ifVersion: entry.version })) return true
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
        options: KeyOptions & ValueOptions,
      ) => {
        const key = checkedKey(keyOf(text, options))
        const terms = termsOf(words, options.ttl)
        const value = await readValue(given, options)
        const isSet = await writeOnce(openWriter(siteOf(program, directory), true), (store) =>
          set(subOf(store, options), key, value, terms),
        )
        await output.result(isSet ? 'OK' : null, () => (isSet ? 'OK' : output.isTerminal ? '(nil)' : ''))
      },
    )
}

export function addDel(program: Command, output: Output): void {
  withKey(
    define(program, 'del', 'delete keys and count them, as in redis-cli', 'del ./data user:1 user:2'),
    '<key...>',
  ).action(async (directory: string, texts: string[], options: KeyOptions) => {
    const keys = texts.map((text) => checkedKey(keyOf(text, options)))
    const deleted = await writeOnce(openWriter(siteOf(program, directory), false), (store) =>
      store.transaction((whole) => {
        const tx = options.sub ? whole.in(subOf(store, options)) : whole
        let count = 0
        for (const key of keys) {
          if (!tx.has(key)) continue
          tx.delete(key)
          count++
        }
        return count
      }),
    )
    await output.result(deleted, () => `${output.isTerminal ? '(integer) ' : ''}${deleted}`)
  })
}
