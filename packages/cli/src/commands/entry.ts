/** The commands about one key. */
import type { HistoryEntry, Store } from '@firkin/core'
import { nameKey } from '@firkin/record'
import type { Command } from 'commander'
import { withReader, withWriter } from '../access.js'
import { ExitStatus } from '../failure.js'
import { stringify } from '../json/index.js'
import { keyOf, type KeyOptions, keyToPut, withKey } from '../keys.js'
import { missingSub, subOf } from '../sub-store.js'
import { define, parseAmount, parseTtl } from '../syntax.js'
import { note, type Output, showTime, showWrite } from '../terminal/index.js'
import { AT_FLAG, type AtOptions, momentOf } from '../time.js'
import { type PutOptions, readValue, valueFor, withValue } from '../value.js'

/** A sub-store without keys may be misspelt or just empty. The key is absent either way, so the status is the same. */
function reportAbsent(store: Store, text: string, options: KeyOptions, output: Output): void {
  process.exitCode = ExitStatus.Negative
  const missing = missingSub(store, options)
  if (missing) note(missing.message)
  else if (!output.json) note(`There is no key ${nameKey(options.tuple ? text : keyOf(text, options))}.`)
}

export function addGet(program: Command, output: Output): void {
  withKey(define(program, 'get', "print a key's value", 'get ./data user:1', 'get ./data logo > logo.png'))
    .option(...AT_FLAG)
    .action(async (directory: string, text: string, options: KeyOptions & AtOptions) => {
      const key = keyOf(text, options)
      await withReader(program, directory, (store) => {
        const value = subOf(store, options).get(key, momentOf(options))
        return value === undefined ? reportAbsent(store, text, options, output) : printValue(value, output)
      })
    })
}

function printValue(value: unknown, output: Output): Promise<void> {
  if (output.json) return output.line(stringify(value))
  if (typeof value === 'string') {
    const line = value.replace(/\n$/, '')
    return output.isTerminal ? output.line(line) : output.raw(`${line}\n`)
  }
  return Buffer.isBuffer(value) && !output.isTerminal ? output.raw(value) : output.line(stringify(value))
}

export function addPut(program: Command, output: Output): void {
  const command = define(
    program,
    'put',
    'store a value, and create the store if there is none',
    'put ./data greeting hello --ttl 15m',
    `put ./data user:1 '{"name":"Ada"}' --type json`,
    'put ./data logo --type bytes < logo.png',
  )
  withValue(withKey(command)).action(
    async (directory: string, text: string, given: string | undefined, options: PutOptions) => {
      const key = keyToPut(keyOf(text, options))
      const value = await readValue(given, options)
      const put = async (store: Store): Promise<number> => {
        const sub = subOf(store, options)
        await sub.put(key, valueFor(sub, key, value, options), { ttl: options.ttl })
        return store.version
      }
      const version = await withWriter(program, directory, put, { mayCreate: true })
      if (output.json) await output.line(stringify({ version }))
    },
  )
}

export function addIncrement(program: Command, output: Output): void {
  withKey(
    define(
      program,
      'increment',
      'add to a number, and print it',
      'increment ./data visits',
      'increment ./data stock -3',
    ),
  )
    .argument('[by]', 'how much to add', parseAmount, 1)
    .option('--ttl <duration>', 'if the key is absent, expire after this long: 30s, 15m or 7d', parseTtl)
    .action(async (directory: string, text: string, by: number, options: KeyOptions & { ttl?: number }) => {
      const key = keyToPut(keyOf(text, options))
      const add = (store: Store): Promise<number> =>
        subOf(store, options).increment(key, by, { ttl: options.ttl })
      await output.line(stringify(await withWriter(program, directory, add, { mayCreate: true })))
    })
}

export function addDelete(program: Command, output: Output): void {
  withKey(define(program, 'delete', 'remove a key', 'delete ./data user:1')).action(
    async (directory: string, text: string, options: KeyOptions) => {
      const key = keyOf(text, options)
      const deleted = await withWriter(program, directory, async (store) => {
        const wasThere = await subOf(store, options).delete(key)
        if (!wasThere) reportAbsent(store, text, options, output)
        return wasThere
      })
      if (output.json) await output.line(stringify({ deleted }))
    },
  )
}

export function addHistory(program: Command, output: Output): void {
  withKey(
    define(program, 'history', "list a key's kept versions, newest first", 'history ./data user:1'),
  ).action(async (directory: string, text: string, options: KeyOptions) => {
    const key = keyOf(text, options)
    await withReader(program, directory, async (store) => {
      const entries = subOf(store, options).history(key)
      if (entries.length === 0) return reportAbsent(store, text, options, output)
      const width = String(entries[0].version).length
      for (const entry of entries) await output.result(entry, () => showVersion(entry, width))
    })
  })
}

function showVersion(entry: HistoryEntry, width: number): string {
  return `${String(entry.version).padStart(width)}  ${showTime(entry.timestamp)}  ${showWrite(entry)}`
}
