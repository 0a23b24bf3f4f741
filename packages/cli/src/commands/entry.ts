/** The commands about one key. */
import { isUtf8 } from 'node:buffer'
import type { HistoryEntry } from '@firkin/core'
import { checkedKey, MAX_VALUE_BYTES, nameKey } from '@firkin/record'
import { type Command, Option } from 'commander'
import { openReader, openWriter, siteOf, withStore } from '../access.js'
import { ExitStatus, Failure } from '../failure.js'
import { ExactJson } from '../json/exact.js'
import { stringify, untag } from '../json/tagged.js'
import { define, HEX_FLAG, keyOf, parseDuration } from '../syntax.js'
import { note, type Output } from '../terminal/output.js'
import { showTime, textOrBytes } from '../terminal/text.js'

interface KeyOptions {
  hex?: boolean
}

interface PutOptions extends KeyOptions {
  type?: 'text' | 'json' | 'bytes'
  ttl?: number
}

function withKey(command: Command): Command {
  return command.argument('<key>', 'the key').option(...HEX_FLAG)
}

function reportAbsent(key: string | Buffer, output: Output): void {
  process.exitCode = ExitStatus.Negative
  if (!output.json) note(`There is no key ${nameKey(key)}.`)
}

export function addGet(program: Command, output: Output): void {
  withKey(
    define(program, 'get', "print a key's value", 'get ./data user:1', 'get ./data logo > logo.png'),
  ).action(async (directory: string, text: string, options: KeyOptions) => {
    const key = keyOf(text, options)
    const value = await withStore(openReader(siteOf(program, directory)), (store) => store.get(key))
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
  withKey(
    define(
      program,
      'put',
      'store a value, and create the store if there is none',
      'put ./data greeting hello --ttl 15m',
      `put ./data user:1 '{"name":"Ada"}' --type json`,
      'put ./data logo --type bytes < logo.png',
    ),
  )
    .argument('[value]', 'the value; without it, standard input')
    .addOption(
      new Option('--type <type>', 'what the value is; text by default').choices(['text', 'json', 'bytes']),
    )
    .option('--ttl <duration>', 'expire after this long: milliseconds, or 30s, 15m, 12h, 7d', parseDuration)
    .action(async (directory: string, text: string, given: string | undefined, options: PutOptions) => {
      const key = checkedKey(keyOf(text, options))
      const value = valueOf(given === undefined ? await readInput() : Buffer.from(given), options)
      const version = await withStore(openWriter(siteOf(program, directory), true), async (store) => {
        await store.put(key, value, { ttl: options.ttl })
        return store.version
      })
      if (output.json) await output.line(stringify({ version }))
    })
}

async function readInput(): Promise<Buffer> {
  if (process.stdin.isTTY) note('Type the value, and end it with Ctrl-D.')
  const chunks: Buffer[] = []
  let size = 0
  for await (const chunk of process.stdin as AsyncIterable<Buffer>) {
    size += chunk.length
    if (size > MAX_VALUE_BYTES) {
      throw new Failure('The value is over 256 MiB. Split it across keys.', 'FIRKIN_VALUE_TOO_LARGE')
    }
    chunks.push(chunk)
  }
  return Buffer.concat(chunks)
}

function valueOf(bytes: Buffer, { type }: PutOptions): unknown {
  if (type === 'bytes') return bytes
  if (type === undefined) {
    const value = textOrBytes(bytes)
    if (typeof value === 'string' && /^\s*(\{\s*"|\[\s*["{\d])/.test(value)) {
      note('This looks like JSON, and is stored as text. Say which it is with --type json or --type text.')
    }
    return value
  }
  if (!isUtf8(bytes)) throw new Failure('The value is not UTF-8. Store it with --type bytes.')
  if (type === 'text') return bytes.toString()
  const json = new ExactJson()
  const value = untag(json.parse(bytes.toString().trim()))
  json.notes.forEach(note)
  return value
}

export function addDelete(program: Command, output: Output): void {
  withKey(define(program, 'delete', 'remove a key', 'delete ./data user:1')).action(
    async (directory: string, text: string, options: KeyOptions) => {
      const key = keyOf(text, options)
      const deleted = await withStore(openWriter(siteOf(program, directory), false), (store) =>
        store.delete(key),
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
    const entries = await withStore(openReader(siteOf(program, directory)), (store) => store.history(key))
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
