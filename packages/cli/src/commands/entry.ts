/** The commands about one key. */
import type { HistoryEntry } from '@firkin/core'
import { nameKey } from '@firkin/record'
import type { Command } from 'commander'
import { addressOf, openReader, openWriter, subOf, withStore, writeOnce } from '../access.js'
import { ExitStatus } from '../failure.js'
import { stringify } from '../json/index.js'
import { define, keyOf, type KeyOptions, keyToPut, withKey } from '../syntax.js'
import { note, type Output, showTime } from '../terminal/index.js'
import { readValue, valueFor, type ValueOptions, withValue } from '../value.js'

function reportAbsent(key: string | Buffer, output: Output): void {
  process.exitCode = ExitStatus.Negative
  if (!output.json) note(`There is no key ${nameKey(key)}.`)
}

export function addGet(program: Command, output: Output): void {
  withKey(
    define(program, 'get', "print a key's value", 'get ./data user:1', 'get ./data logo > logo.png'),
  ).action(async (directory: string, text: string, options: KeyOptions) => {
    const key = keyOf(text, options)
    const value = await withStore(openReader(addressOf(program, directory)), (store) =>
      subOf(store, options).get(key),
    )
    if (value === undefined) return reportAbsent(key, output)
    if (output.json) return output.line(stringify(value))
    if (typeof value === 'string') {
      const line = value.replace(/\n$/, '')
      return output.isTerminal ? output.line(line) : output.raw(`${line}\n`)
    }
    return Buffer.isBuffer(value) && !output.isTerminal ? output.raw(value) : output.line(stringify(value))
  })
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
    async (
      directory: string,
      text: string,
      given: string | undefined,
      options: KeyOptions & ValueOptions,
    ) => {
      const key = keyToPut(keyOf(text, options))
      const value = await readValue(given, options)
      const version = await writeOnce(
        openWriter(addressOf(program, directory), { mayCreate: true }),
        async (store) => {
          const sub = subOf(store, options)
          await sub.put(key, valueFor(sub, key, value, options), { ttl: options.ttl })
          return store.version
        },
      )
      if (output.json) await output.line(stringify({ version }))
    },
  )
}

export function addDelete(program: Command, output: Output): void {
  withKey(define(program, 'delete', 'remove a key', 'delete ./data user:1')).action(
    async (directory: string, text: string, options: KeyOptions) => {
      const key = keyOf(text, options)
      const deleted = await writeOnce(openWriter(addressOf(program, directory)), (store) =>
        subOf(store, options).delete(key),
      )
      if (!deleted) reportAbsent(key, output)
      if (output.json) await output.line(stringify({ deleted }))
    },
  )
}

export function addHistory(program: Command, output: Output): void {
  withKey(
    define(program, 'history', "list a key's kept versions, newest first", 'history ./data user:1'),
  ).action(async (directory: string, text: string, options: KeyOptions) => {
    const key = keyOf(text, options)
    const entries = await withStore(openReader(addressOf(program, directory)), (store) =>
      subOf(store, options).history(key),
    )
    if (entries.length === 0) return reportAbsent(key, output)
    const width = String(entries[0].version).length
    for (const entry of entries) await output.result(entry, () => showVersion(entry, width))
  })
}

function showVersion({ version, timestamp, deleted, value, expiresAt }: HistoryEntry, width: number): string {
  const expiry = expiresAt === undefined ? '' : `  (expires ${showTime(expiresAt)})`
  const what = deleted ? '(deleted)' : stringify(value)
  return `${String(version).padStart(width)}  ${showTime(timestamp)}  ${what}${expiry}`
}
