/** The value that `put` and `set` store, and the flags that describe it. */
import { isUtf8 } from 'node:buffer'
import { MAX_VALUE_BYTES } from '@firkin/record'
import { type Command, Option } from 'commander'
import { Failure } from './failure.js'
import { ExactJson } from './json/exact.js'
import { untag } from './json/tagged.js'
import { parseTtl } from './syntax.js'
import { note } from './terminal/output.js'
import { textOrBytes } from './terminal/text.js'

export interface ValueOptions {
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

export async function readValue(given: string | undefined, options: ValueOptions): Promise<unknown> {
  return valueOf(given === undefined ? await readInput() : Buffer.from(given), options)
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

function valueOf(bytes: Buffer, { type }: ValueOptions): unknown {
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
