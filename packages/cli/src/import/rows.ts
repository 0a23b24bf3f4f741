/** What every format yields, and how a row becomes an entry. */
import type { KeyInput } from '@firkin/core'
import { describe } from '@firkin/record'
import { Failure } from '../failure.js'
import { isFields, untag } from '../json/tagged.js'

const LAST_DATE = 8.64e15
const ENTRY_FIELDS = new Set(['key', 'value', 'expiresAt'])
const MAX_LISTED_NAMES = 12

/** For formats where one stray quote would otherwise pull the rest of the file into memory. */
export const MAX_ROW_BYTES = 16 * 1024 * 1024

export interface Row {
  /** Where it starts, counting from 1. */
  line: number
  /** Throws a `Failure` if the row is malformed. */
  read(): unknown
}

/** Rows come a chunk of input at a time, since a promise for each would take longer than storing it. */
export type Rows = AsyncIterable<Row[]>

export interface ImportedEntry {
  key: KeyInput
  value: unknown
  expiresAt?: number
}

export function listNames(names: string[]): string {
  const listed = names.slice(0, MAX_LISTED_NAMES).map((name) => JSON.stringify(name.slice(0, 60)))
  return listed.join(', ') + (names.length > MAX_LISTED_NAMES ? ', …' : '')
}

/** A name without its letter case and stray spaces. */
export function looseName(name: string): string {
  return name.normalize().trim().replace(/\s+/g, ' ').toLowerCase()
}

/** The name that `wanted` means: itself, or else the only one that differs from it just by case and spaces. */
export function matchName(names: string[], wanted: string): string | undefined {
  if (names.includes(wanted)) return wanted
  const matches = names.filter((name) => looseName(name) === looseName(wanted))
  if (matches.length > 1) {
    throw new Failure(`--key "${wanted}" could mean any of ${listNames(matches)}. Spell it as one of them.`)
  }
  return matches[0]
}

/** The whole row, under one of its fields. */
export function entryByField(row: unknown, field: string): ImportedEntry {
  if (!isFields(row)) throw new Failure(`A row must be an object, not ${describe(row)}.`)
  const name = Object.hasOwn(row, field) ? field : matchName(Object.keys(row), field)
  if (name === undefined) {
    throw new Failure(`The row has no field "${field}". It has ${listNames(Object.keys(row)) || 'none'}.`)
  }
  const key = row[name]
  if (typeof key === 'number' || typeof key === 'bigint') return { key: String(key), value: row }
  if (typeof key !== 'string') {
    throw new Failure(`The key "${name}" must be a string or a number, not ${describe(key)}.`)
  }
  if (key.trim() === '') throw new Failure(`The key "${name}" is empty.`)
  return { key, value: row }
}

/** A line of `firkin export`. Any other field is refused, since it would be dropped. */
export function exportedEntry(row: unknown): ImportedEntry {
  const names = isFields(row) ? Object.keys(row) : []
  if (!isFields(row) || !('key' in row && 'value' in row) || !names.every((name) => ENTRY_FIELDS.has(name))) {
    const choice = names.length > 0 ? `: one of ${listNames(names)}` : ''
    throw new Failure(`This is not a line of "firkin export". Name the key's field with --key${choice}.`)
  }
  const key = untag(row.key)
  if (typeof key !== 'string' && !(key instanceof Uint8Array)) {
    throw new Failure(`"key" must be a string or {"$bytes": …}, not ${describe(key)}.`)
  }
  const expiresAt = row.expiresAt ?? undefined
  if (expiresAt !== undefined && !isTime(expiresAt)) {
    throw new Failure(`"expiresAt" must be whole milliseconds since the epoch, not ${describe(expiresAt)}.`)
  }
  return { key, value: untag(row.value), expiresAt }
}

function isTime(time: unknown): time is number {
  return typeof time === 'number' && Number.isInteger(time) && time >= 0 && time <= LAST_DATE
}
