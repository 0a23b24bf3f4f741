/** What the commands' arguments and options have in common. */
import { type Command, InvalidArgumentError } from 'commander'

const MILLISECONDS = { ms: 1, s: 1000, m: 60_000, h: 3_600_000, d: 86_400_000 }
const BYTES = { '': 1, b: 1, kb: 1e3, mb: 1e6, gb: 1e9, kib: 2 ** 10, mib: 2 ** 20, gib: 2 ** 30 }
const MAX_THREADS = 64

/** Starts a command whose first argument is the store. */
export function define(program: Command, name: string, summary: string, ...examples: string[]): Command {
  const command = program.command(name).description(summary).argument('<directory>', "the store's directory")
  return withExamples(command, ...examples)
}

/** Each example is what follows `firkin `. */
export function withExamples(command: Command, ...examples: string[]): Command {
  return command.addHelpText(
    'after',
    `\nExample:\n${examples.map((example) => `  firkin ${example}`).join('\n')}`,
  )
}

/** Node puts U+FFFD in place of an argument's bytes that are not UTF-8, so different arguments would read alike. */
export function isGarbled(argument: string): boolean {
  return argument.includes('\ufffd')
}

/** Parses an option whose repeat would otherwise silently replace the first value, where both may be meant. */
export function once(text: string, earlier: string | undefined): string {
  if (earlier === undefined) return text
  throw new InvalidArgumentError('Give this option only once.')
}

export function parseWhole(text: string): number {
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

export function parseRatio(text: string): number {
  if (/^(0|0?\.\d+|1(\.0+)?)$/.test(text)) return Number(text)
  throw new InvalidArgumentError('Give a number from 0 to 1, such as 0.3.')
}

export function parseAmount(text: string): number {
  if (/^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(text) && Math.abs(Number(text)) <= Number.MAX_SAFE_INTEGER)
    return Number(text)
  throw new InvalidArgumentError('Give a number such as 5, -1 or 0.25, of less than 2^53.')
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
