/** How stored text and figures are shown to people. */
import { isUtf8 } from 'node:buffer'
import { stringify } from '../json/index.js'

/** What a terminal would act on: control codes but tab and line feed, and the marks that reorder text. */
// eslint-disable-next-line no-control-regex
const CONTROL_CODES = /[\x00-\x08\x0b-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]/g

const SIZE_UNITS = ['KiB', 'MiB', 'GiB', 'TiB']
const MAX_NAMES = 20

/** Escapes control codes as JSON does, so text that is JSON keeps its meaning. */
export function visible(text: string): string {
  return text.replace(CONTROL_CODES, (code) => `\\u${code.charCodeAt(0).toString(16).padStart(4, '0')}`)
}

export function textOrBytes(bytes: Buffer): string | Buffer {
  return isUtf8(bytes) ? bytes.toString() : bytes
}

/** Only a key that is not UTF-8 is shown in hex, so `0x41` can be nothing but text. */
function isLikeBinaryKey(text: string): boolean {
  return /^0x([\da-f]{2})+$/.test(text) && !isUtf8(Buffer.from(text.slice(2), 'hex'))
}

/** Shows a key on one line, and never the same for two keys. */
export function showKey(given: string | Buffer): string {
  const key = typeof given === 'string' ? given : textOrBytes(given)
  if (typeof key !== 'string') return `0x${key.toString('hex')}`
  return /^$|^"|[\t\n]/.test(key) || isLikeBinaryKey(key) || visible(key) !== key
    ? visible(JSON.stringify(key))
    : key
}

/** Quotes names, and leaves out all but the first few. */
export function showNames(names: string[]): string {
  const shown = names.slice(0, MAX_NAMES).map((name) => JSON.stringify(name.slice(0, 60)))
  return (
    shown.join(', ') + (names.length > MAX_NAMES ? ` and ${showNumber(names.length - MAX_NAMES)} more` : '')
  )
}

/** What a write left under its key. */
export function showWrite(write: { deleted?: boolean; value?: unknown; expiresAt?: number }): string {
  return (write.deleted ? '(deleted)' : stringify(write.value)) + showExpiry(write.expiresAt)
}

export function showExpiry(expiresAt: number | undefined): string {
  return expiresAt === undefined ? '' : `  (expires ${showTime(expiresAt)})`
}

export function showNumber(number: number): string {
  return number.toLocaleString('en-US')
}

export function showCount(count: number, noun: string): string {
  return `${showNumber(count)} ${noun}${count === 1 ? '' : 's'}`
}

export function showSize(bytes: number): string {
  const power = Math.min(Math.floor(Math.log2(Math.abs(bytes)) / 10), SIZE_UNITS.length)
  return power < 1 ? `${bytes} B` : `${(bytes / 1024 ** power).toFixed(1)} ${SIZE_UNITS[power - 1]}`
}

export function showTime(time: number): string {
  return new Date(time).toISOString()
}

/** Draws a share as a bar, which is empty only for 0 and full only for 1. */
export function showShare(share: number, width: number): string {
  const nearest = Math.min(Math.max(Math.round(share * width), 1), width - 1)
  const filled = share <= 0 ? 0 : share >= 1 ? width : nearest
  return '█'.repeat(filled) + '░'.repeat(width - filled)
}
