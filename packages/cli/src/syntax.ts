/** What the commands' arguments and options have in common. */
import { checkedKey } from '@firkin/record'
import { type Command, InvalidArgumentError } from 'commander'
import { Failure } from './failure.js'

const HEX_FLAG = ['--hex', 'the key is given in hexadecimal'] as const
export const SUB_FLAG = ['--sub <name>', 'in this sub-store; repeat it for a nested one', parseSub] as const

export interface SubOptions {
  sub?: string[]
}

export interface KeyOptions extends SubOptions {
  hex?: boolean
}

const MILLISECONDS = { ms: 1, s: 1000, m: 60_000, h: 3_600_000, d: 86_400_000 }
const BYTES = { '': 1, b: 1, kb: 1e3, mb: 1e6, gb: 1e9, kib: 2 ** 10, mib: 2 ** 20, gib: 2 ** 30 }
const MAX_THREADS = 64

/** Starts a command whose first argument is the store. Each example is what follows `firkin `. */
export function define(program: Command, name: string, summary: string, ...examples: string[]): Command {
  return program
    .command(name)
    .description(summary)
    .argument('<directory>', "the store's directory")
    .addHelpText('after', `\nExample:\n${examples.map((example) => `  firkin ${example}`).join('\n')}`)
}

export function withKey(command: Command, argument = '<key>'): Command {
  return command
    .argument(argument, 'the key')
    .option(...HEX_FLAG)
    .option(...SUB_FLAG)
}

/** Node puts U+FFFD in place of an argument's bytes that are not UTF-8, so different arguments would read alike. */
export function isGarbled(argument: string): boolean {
  return argument.includes('\ufffd')
}

export function keyOf(text: string, { hex }: KeyOptions): string | Buffer {
  if (isGarbled(text)) throw new Failure('The key is not UTF-8. Give its bytes with --hex.')
  if (!hex) return text
  const digits = text.replace(/^0x/, '')
  if (/^([0-9a-f]{2})*$/i.test(digits)) return Buffer.from(digits, 'hex')
  throw new Failure('With --hex, a key is pairs of hexadecimal digits such as 00ff.')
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

/** Parses an option whose repeat would otherwise silently replace the first value, where both may be meant. */
export function once(text: string, earlier: string | undefined): string {
  if (earlier === undefined) return text
  throw new InvalidArgumentError('Give this option only once.')
}

/** The store checks the name too, but only after a new store has been created. */
function parseSub(name: string, outer: string[] = []): string[] {
  if (name !== '' && !name.includes('!')) return [...outer, name]
  throw new InvalidArgumentError('Give a name that is not empty and has no "!".')
}

export function parseLimit(text: string): number {
  if (/^\d{1,15}$/.test(text)) return Number(text)
  throw new InvalidArgumentError('Give a whole number.')
}

export function parseLine(text: string): number {
  if (/^[1-9]\d{0,5}$/.test(text)) return Number(text)
  throw new InvalidArgumentError('Give the number of a line, counting from 1.')
}

export function parseTtl(text: string): number {
  if (text.endsWith('M')) throw new InvalidArgumentError('"M" could be minutes or months. Write 15m or 30d.')
  return parseQuantity(
    text,
    MILLISECONDS,
    'Give a time above 0 with its unit, as in 500ms, 30s, 15m, 12h or 7d.',
  )
}

export function parseRate(text: string): number {
  return parseQuantity(text.replace(/\/s$/, ''), BYTES, 'Give bytes above 0, or a unit as in 500kB or 20MiB.')
}

export function parseThreads(text: string): number {
  if (/^[1-9]\d*$/.test(text) && Number(text) <= MAX_THREADS) return Number(text)
  throw new InvalidArgumentError(`Give a whole number from 1 to ${MAX_THREADS}.`)
}

function parseQuantity(text: string, units: Record<string, number>, advice: string): number {
  const [, amount, unit] = /^(\d+(?:\.\d+)?) ?([a-z]*)$/.exec(text.toLowerCase()) ?? []
  const quantity = Number(amount) * units[unit]
  if (quantity > 0 && quantity < Infinity) return quantity
  throw new InvalidArgumentError(advice)
}
