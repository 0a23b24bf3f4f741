import { randomUUID } from 'node:crypto'
import { messageOf } from '@firkin/base'
import { Failure } from '../failure.js'
import { showCount } from '../terminal/index.js'

/** A double holds any number with at most 15 digits and a two-digit exponent, so most text needs no second look. */
const MAY_BE_INEXACT = /\d[\d.]{15}|\d[eE][+-]?\d{3}/
const MAX_PRINTABLE_DIGITS = 100
const BACKSLASH = 0x5c

/** Where the string whose opening quote is at `start` ends, in valid JSON. */
function endOfString(text: string, start: number): number {
  for (let at = text.indexOf('"', start + 1); ; at = text.indexOf('"', at + 1)) {
    let backslashes = 0
    while (text.charCodeAt(at - backslashes - 1) === BACKSLASH) backslashes++
    if (backslashes % 2 === 0) return at + 1
  }
}

function digitsOf(literal: string): string {
  return literal.replace(/e.*|\D/gi, '').replace(/^0+|0+$/g, '')
}

/** Whether the double gives the literal's digits back, in its shortest form or at the literal's own precision. */
function survives(literal: string, number: number): boolean {
  const digits = digitsOf(literal)
  if (digits === digitsOf(String(number))) return true
  return digits.length <= MAX_PRINTABLE_DIGITS && digits === digitsOf(number.toPrecision(digits.length))
}

/** Where the parser gave up. Its own message is not passed on, since that may quote the text. */
function placeOf(error: unknown, text: string): string {
  const [, position] = / at position (\d+)/.exec(messageOf(error)) ?? []
  if (position === undefined) return ''
  const lines = text.slice(0, Number(position)).split('\n').length - 1
  return lines === 0 ? `, at character ${Number(position) + 1}` : `, ${showCount(lines, 'line')} further down`
}

function refuse(finding: string): never {
  throw new Failure(finding)
}

/** `JSON.parse`, but no number changes: a large integer becomes a bigint, and what a double cannot hold is refused. */
export class ExactJson {
  private bigints = 0
  /** Carries a bigint through `JSON.parse` as a string that no input has. */
  private readonly marker = randomUUID()

  /** `onRounding` is called for a fraction that has more digits than a double holds. By default it refuses that. */
  constructor(private readonly onRounding: (finding: string) => void = refuse) {}

  get notes(): string[] {
    return this.bigints > 0
      ? [`Kept ${showCount(this.bigints, 'integer')} beyond 2^53 exact, as bigint.`]
      : []
  }

  parse(text: string): unknown {
    let value: unknown
    try {
      value = JSON.parse(text)
    } catch (error) {
      const hint = /[:,[]\s*(NaN|-?Infinity)\b/.test(text) ? ' JSON has no NaN or Infinity.' : ''
      throw new Failure(`This is not valid JSON${placeOf(error, text)}.${hint}`)
    }
    const marked = MAY_BE_INEXACT.test(text) ? this.markBigints(text) : text
    if (marked === text) return value
    return JSON.parse(marked, (_, member: unknown) =>
      typeof member === 'string' && member.startsWith(this.marker)
        ? BigInt(member.slice(this.marker.length))
        : member,
    )
  }

  private markBigints(text: string): string {
    const tokens = /"|-?\d[\d.eE+-]*/g
    let marked = ''
    let copied = 0
    for (let match = tokens.exec(text); match; match = tokens.exec(text)) {
      if (match[0] === '"') tokens.lastIndex = endOfString(text, match.index)
      else if (MAY_BE_INEXACT.test(match[0]) && this.needsBigint(match[0])) {
        marked += `${text.slice(copied, match.index)}"${this.marker}${match[0]}"`
        copied = tokens.lastIndex
      }
    }
    return marked + text.slice(copied)
  }

  private needsBigint(literal: string): boolean {
    const number = Number(literal)
    const isLarge = Math.abs(number) > Number.MAX_SAFE_INTEGER
    if (isLarge && /^-?\d+$/.test(literal)) {
      this.bigints++
      return true
    }
    if (survives(literal, number)) return false
    if (isLarge || number === 0) {
      throw new Failure('A number is beyond what a double holds. Put it in quotes to store it as text.')
    }
    this.onRounding('A fraction has more digits than a double holds, and would be rounded. Put it in quotes.')
    return false
  }
}
