/** How a row becomes an entry: under some of its fields, its number or its name, or as a line of an export. */
import { isObject, kindOf } from '@firkin/base'
import type { KeyInput } from '@firkin/core'
import { Failure } from '../failure.js'
import { untag } from '../json/index.js'
import { bytesOfTuple, keyToPut } from '../keys.js'
import { showNames } from '../terminal/index.js'
import { matchName } from './names.js'
import { doubtful, type Request, type Row } from './rows.js'

const LAST_DATE = 8.64e15
const ENTRY_FIELDS = new Set(['key', 'value', 'expiresAt'])

export interface ImportedEntry {
  key: KeyInput
  value: unknown
  expiresAt?: number
}

/** Returns a function that must be given each row once, in order, since it may number them. */
export function entryMaker({ key, numberRows, keepDoubtful }: Request): (row: Row) => ImportedEntry {
  let count = 0
  return (row) => {
    const value = row.read()
    if (numberRows) return { key: String(++count), value }
    const text = key === undefined ? row.name : keyOf(value, key)
    if (text === undefined) return exportedEntry(value)
    if (text !== text.trim() && !keepDoubtful) throw doubtful('The key has spaces around it.')
    return { key: keyToPut(text), value }
  }
}

/** The value at a dotted path. A field that has the dots in its own name wins. */
function valueAt(value: unknown, path: string): unknown {
  if (typeof value !== 'object' || value === null) return undefined
  const member = (wanted: string): unknown => {
    const name = Object.hasOwn(value, wanted) ? wanted : matchName(Object.keys(value), wanted)
    return name === undefined ? undefined : (value as Record<string, unknown>)[name]
  }
  let found = member(path)
  for (let dot = path.indexOf('.'); found === undefined && dot >= 0; dot = path.indexOf('.', dot + 1)) {
    found = valueAt(member(path.slice(0, dot)), path.slice(dot + 1))
  }
  return found
}

/** The fields that `--key` names, between commas. A field that has the commas in its own name wins. */
export function keyFields(key: string, exists: (field: string) => boolean): string[] {
  return !key.includes(',') || exists(key) ? [key] : key.split(',').map((field) => field.trim())
}

export function hasKey(row: unknown, key: string): boolean {
  const exists = (field: string): boolean => valueAt(row, field) !== undefined
  return keyFields(key, exists).every(exists)
}

function keyOf(row: unknown, key: string): string {
  if (!isObject(row)) throw new Failure(`A row must be an object, not ${kindOf(row)}.`)
  const parts = keyFields(key, (field) => valueAt(row, field) !== undefined).map((field) => {
    const part = valueAt(row, field)
    if (typeof part === 'string' || typeof part === 'number' || typeof part === 'bigint') return String(part)
    const finding =
      part === undefined
        ? `The row has no field "${field}". It has ${showNames(Object.keys(row)) || 'none'}.`
        : `The key "${field}" must be a string or a number, not ${kindOf(part)}.`
    throw new Failure(
      `${finding} Name an inner field as in --key user.id, and an inner list of rows as in --rows data.`,
    )
  })
  if (parts.every((part) => part.trim() === '')) throw new Failure(`The key "${key}" is empty.`)
  if (parts.length === 1) return parts[0]
  // As in CSV, so that different parts never give the same key.
  return parts.map((part) => (/[",]/.test(part) ? `"${part.replaceAll('"', '""')}"` : part)).join(',')
}

export function looksExported(row: unknown): row is Record<string, unknown> {
  return isObject(row) && 'key' in row && 'value' in row
}

/** A line of `firkin export`. Any other field is refused, since it would be dropped. */
function exportedEntry(row: unknown): ImportedEntry {
  const names = isObject(row) ? Object.keys(row) : []
  if (!looksExported(row) || !names.every((name) => ENTRY_FIELDS.has(name))) {
    const choice = names.length > 0 ? ` (one of ${showNames(names)})` : ''
    throw new Failure(
      `This is not a line of "firkin export". Name the key's field with --key${choice}, or use --number-rows. ` +
        'To store each member of an object under its name, use --rows .',
    )
  }
  const given = untag(row.key)
  const key = Array.isArray(given) ? bytesOfTuple(given) : given
  if (typeof key !== 'string' && !(key instanceof Uint8Array)) {
    throw new Failure(`"key" must be a string, a tuple or {"$bytes": …}, not ${kindOf(key)}.`)
  }
  const expiresAt = row.expiresAt ?? undefined
  if (expiresAt !== undefined && !isTime(expiresAt)) {
    throw new Failure('"expiresAt" must be whole milliseconds since the epoch.')
  }
  return { key, value: untag(row.value), expiresAt }
}

function isTime(time: unknown): time is number {
  return typeof time === 'number' && Number.isInteger(time) && time >= 0 && time <= LAST_DATE
}
