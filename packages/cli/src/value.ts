/** The value that `put` and `set` store, and the flags that describe it. */
import { isUtf8 } from 'node:buffer'
import { hasCode } from '@firkin/base'
import type { SubStore } from '@firkin/core'
import { MAX_VALUE_BYTES } from '@firkin/record'
import { type Command, Option } from 'commander'
import { Failure } from './failure.js'
import { ExactJson, untag } from './json/index.js'
import type { KeyOptions } from './keys.js'
import { isGarbled, parseTtl } from './syntax.js'
import { note, textOrBytes } from './terminal/index.js'

export interface PutOptions extends KeyOptions {
  type?: 'text' | 'json' | 'bytes'
  ttl?: number
}

export function withValue(command: Command): Command {
  return command
    .argument('[value]', 'the value; without it, standard input')
    .addOption(
      new Option('--type <type>', 'what the value is; text by default').choices(['text', 'json', 'bytes']),
    )
    .option('--ttl <duration>', 'expire after this long: 500ms, 30s, 15m, 12h or 7d', parseTtl)
}

/** The value as it was given: the argument, or else standard input. */
export async function readValue(argument: string | undefined, options: PutOptions): Promise<unknown> {
  if (argument === undefined) return valueOf(await readInput(), options)
  if (argument === '-' && options.type !== 'text') {
    throw new Failure('To store standard input, leave the value out. To store a dash, add --type text.')
  }
  if (isGarbled(argument)) throw new Failure('The value is not UTF-8. Give it on standard input.')
  return valueOf(Buffer.from(argument), options)
}

/**
 * The value to store under the key. Without `--type`, text never replaces what a program reads as something else: a
 * counter stays a number, and `false` does not become the truthy `"false"`.
 */
export function valueFor(
  store: SubStore,
  key: string | Buffer,
  value: unknown,
  { type }: PutOptions,
): unknown {
  if (type !== undefined || typeof value !== 'string') return value
  const present = presentValue(store, key)
  if (typeof present === 'string' || present instanceof Uint8Array) return value
  const number = Number(value)
  const isNumber = Number.isFinite(number) && String(number) === value.trim()
  if (isNumber && typeof present === 'number') return number
  const advice = 'Say which it is with --type json or --type text.'
  if (present !== undefined)
    throw new Failure(`The key holds a value that is not text, and this would be text. ${advice}`)
  if (isNumber) note(`This looks like a number, and is stored as text, which increment refuses. ${advice}`)
  else if (/^\s*(\{\s*"|\[\s*["{\d])/.test(value))
    note(`This looks like JSON, and is stored as text. ${advice}`)
  return value
}

function presentValue(store: SubStore, key: string | Buffer): unknown {
  try {
    return store.get(key)
  } catch (error) {
    // A damaged value must not keep its key from being written again.
    if (hasCode(error, 'FIRKIN_CORRUPT')) return undefined
    throw error
  }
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
  // That is what a script gives whose variable is unset, or whose earlier command has failed.
  if (size === 0)
    throw new Failure('There is no value, and standard input is empty. To store an empty value, give "".')
  return Buffer.concat(chunks)
}

function valueOf(bytes: Buffer, { type }: PutOptions): unknown {
  if (type === 'bytes') return bytes
  if (type === undefined) return textOrBytes(bytes)
  if (!isUtf8(bytes)) throw new Failure('The value is not UTF-8. Store it with --type bytes.')
  if (type === 'text') return bytes.toString()
  const json = new ExactJson()
  const value = untag(json.parse(bytes.toString().trim()))
  json.notes.forEach(note)
  return value
}
