/** Keys as the command line gives them, and as listings give them back: text, hexadecimal or tuples. */
import type { AnyKey, Tuple } from '@firkin/core'
import { decodeTuple, encodeTuple } from '@firkin/core/internal'
import { checkedKey } from '@firkin/record'
import { type Command, Option } from 'commander'
import { Failure } from './failure.js'
import { ExactJson, stringify, untag } from './json/index.js'
import { SUB_FLAG, type SubOptions } from './sub-store.js'
import { isGarbled } from './syntax.js'
import { showKey } from './terminal/index.js'

export interface KeyOptions extends SubOptions {
  hex?: boolean
  tuple?: boolean
}

export function withKeyFlags(command: Command): Command {
  return command
    .option('--hex', 'keys are given in hexadecimal')
    .addOption(new Option('--tuple', 'keys are JSON arrays, such as ["acme",7]').conflicts('hex'))
    .option(...SUB_FLAG)
}

export function withKey(command: Command, argument = '<key>'): Command {
  return withKeyFlags(command.argument(argument, 'the key'))
}

/** A tuple becomes its stored bytes, which every store takes, whatever its `keyEncoding`. */
export function keyOf(text: string, { hex, tuple }: KeyOptions): string | Buffer {
  if (tuple) return bytesOfTuple(tupleOf(text))
  if (isGarbled(text)) throw new Failure('The key is not UTF-8. Give its bytes with --hex.')
  if (!hex) return text
  const digits = text.replace(/^0x/, '')
  if (/^([0-9a-f]{2})*$/i.test(digits)) return Buffer.from(digits, 'hex')
  throw new Failure('With --hex, a key is pairs of hexadecimal digits such as 00ff.')
}

/** Its parts are checked when it is encoded. */
export function tupleOf(text: string): Tuple {
  const advice = `A tuple is a JSON array, in quotes for the shell: '["acme",7]'.`
  if (isGarbled(text)) throw new Failure('The tuple is not UTF-8. Give bytes as {"$bytes":"/wA="}.')
  if (!/^\s*\[/.test(text)) throw new Failure(advice)
  let parts: unknown
  try {
    parts = new ExactJson().parse(text)
  } catch (error) {
    throw new Failure(`${(error as Failure).message} ${advice}`)
  }
  return untag(parts) as Tuple
}

export function bytesOfTuple(tuple: readonly unknown[]): Buffer {
  return encodeTuple(tuple, Buffer.alloc(0), 'A key')
}

/** Refuses what the store would, but before a new store is created, and with the command's own remedy. */
export function keyToPut<Key extends string | Buffer>(key: Key): Key {
  if (typeof key === 'string' && /^![^!]+!/.test(key)) {
    throw new Failure(
      'A key that begins with "!name!" belongs to the sub-store of that name. Write it with --sub.',
    )
  }
  return checkedKey(key)
}

/** The tuple that a stored key encodes, if it is one. */
export function asTuple(key: string | Buffer): Tuple | undefined {
  const bytes = Buffer.from(key as string)
  return decodeTuple(bytes, 0, bytes.length)
}

/** A stored key as `--json` and `export` give it. */
export function listedKey(key: string | Buffer, { tuple }: KeyOptions): AnyKey {
  return (tuple && asTuple(key)) || key
}

/** A stored key for a person. With `--tuple` every key is JSON, so that no text can pass for a tuple. */
export function showListedKey(key: string | Buffer, options: KeyOptions): string {
  return options.tuple ? stringify(listedKey(key, options)) : showKey(key)
}
