/**
 * Every value that a store can hold, as JSON. What JSON lacks is an object with one field, whose name starts with
 * `$`. A stored object of that shape is wrapped in `$object`, known tag or not, so that later tags stay possible.
 */
import { endianness } from 'node:os'
import { types } from 'node:util'
import { isObject } from '@firkin/base'
import { Failure } from '../failure.js'

type Fields = Record<string, unknown>
type TypedArrayClass = { new (buffer: ArrayBuffer): unknown; name: string; BYTES_PER_ELEMENT: number }

const TYPED_ARRAYS: TypedArrayClass[] = [
  Int8Array,
  Uint8Array,
  Uint8ClampedArray,
  Int16Array,
  Uint16Array,
  Int32Array,
  Uint32Array,
  Float32Array,
  Float64Array,
  BigInt64Array,
  BigUint64Array,
]

export function stringify(value: unknown): string {
  switch (typeof value) {
    case 'number':
      if (Object.is(value, -0)) return '{"$number":"-0"}'
      if (!Number.isFinite(value)) return `{"$number":"${value}"}`
      // In plain digits it would be read back as a bigint.
      return Math.abs(value) > Number.MAX_SAFE_INTEGER ? value.toExponential() : String(value)
    case 'bigint':
      return `{"$bigint":"${value}"}`
    case 'undefined':
      return '{"$undefined":true}'
    case 'object':
      return value === null ? 'null' : stringifyObject(value)
    default:
      return JSON.stringify(value)
  }
}

function stringifyObject(value: object): string {
  if (Array.isArray(value)) return `[${value.map(stringify).join(',')}]`
  if (Buffer.isBuffer(value)) return `{"$bytes":"${value.toString('base64')}"}`
  if (value instanceof Date) return `{"$date":${JSON.stringify(value)}}`
  if (value instanceof Map) return `{"$map":${stringify([...value])}}`
  if (value instanceof Set) return `{"$set":${stringify([...value])}}`
  if (types.isTypedArray(value)) {
    const bytes = Buffer.from(value.buffer, value.byteOffset, value.byteLength)
    return `{"$${value.constructor.name}":"${littleEndian(bytes, value.BYTES_PER_ELEMENT).toString('base64')}"}`
  }
  const names = Object.keys(value)
  const text = `{${names.map((name) => `${JSON.stringify(name)}:${stringify((value as Fields)[name])}`).join(',')}}`
  return names.length === 1 && names[0].startsWith('$') ? `{"$object":${text}}` : text
}

/** Turns this machine's byte order into little-endian, or back. */
function littleEndian(bytes: Buffer, elementBytes: number): Buffer {
  if (elementBytes === 1 || endianness() === 'LE') return bytes
  const copy = Buffer.from(bytes)
  return elementBytes === 2 ? copy.swap16() : elementBytes === 4 ? copy.swap32() : copy.swap64()
}

/** The reverse of `stringify`, for parsed JSON, which it may change. */
export function untag(json: unknown): unknown {
  if (Array.isArray(json)) return json.map(untag)
  if (!isObject(json)) return json
  const names = Object.keys(json)
  const revive = names.length === 1 ? REVIVERS.get(names[0]) : undefined
  return revive ? revive(json[names[0]], names[0]) : untagFields(json)
}

function untagFields(fields: Fields): Fields {
  // `JSON.parse` made `__proto__` an own field, so assigning to it sets no prototype.
  for (const name of Object.keys(fields)) fields[name] = untag(fields[name])
  return fields
}

function malformed(tag: string, expected: string): never {
  throw new Failure(
    `"${tag}" must hold ${expected}. If it is a plain field, wrap its object in {"$object": …}.`,
  )
}

function matching(content: unknown, pattern: RegExp, tag: string, expected: string): string {
  return typeof content === 'string' && pattern.test(content) ? content : malformed(tag, expected)
}

function reviveBytes(content: unknown, tag: string): Buffer {
  const bytes = Buffer.from(typeof content === 'string' ? content : '', 'base64')
  // Decoding skips whatever is not base64.
  return bytes.toString('base64') === content ? bytes : malformed(tag, 'padded base64')
}

function reviveDate(content: unknown, tag: string): Date {
  if (content === null) return new Date(NaN)
  const expected = 'a time such as "2030-01-31T12:00:00.000Z"'
  const date = new Date(matching(content, /^[+-]?\d{4,6}-\d\d-\d\d(T.+(Z|[+-]\d\d:\d\d))?$/, tag, expected))
  return Number.isNaN(date.getTime()) ? malformed(tag, expected) : date
}

function reviveMap(content: unknown, tag: string): Map<unknown, unknown> {
  const isPairs = Array.isArray(content) && content.every((pair) => Array.isArray(pair) && pair.length === 2)
  return isPairs ? new Map(untag(content) as [unknown, unknown][]) : malformed(tag, '[key, value] pairs')
}

type Reviver = (content: unknown, tag: string) => unknown

function typedArrayReviver(Class: TypedArrayClass): Reviver {
  return (content, tag) => {
    const bytes = reviveBytes(content, tag)
    if (bytes.length % Class.BYTES_PER_ELEMENT !== 0) malformed(tag, 'whole elements')
    return new Class(new Uint8Array(littleEndian(bytes, Class.BYTES_PER_ELEMENT)).buffer)
  }
}

const REVIVERS = new Map<string, Reviver>([
  ['$bytes', reviveBytes],
  ['$date', reviveDate],
  ['$map', reviveMap],
  [
    '$set',
    (content, tag) => (Array.isArray(content) ? new Set(content.map(untag)) : malformed(tag, 'an array')),
  ],
  ['$bigint', (content, tag) => BigInt(matching(content, /^-?\d+$/, tag, 'digits in a string'))],
  [
    '$number',
    (content, tag) =>
      Number(matching(content, /^(NaN|-?Infinity|-0)$/, tag, 'NaN, Infinity or -0 in a string')),
  ],
  ['$undefined', (content, tag) => (content === true ? undefined : malformed(tag, 'true'))],
  ['$object', (content, tag) => (isObject(content) ? untagFields(content) : malformed(tag, 'an object'))],
  ...TYPED_ARRAYS.map((Class): [string, Reviver] => [`$${Class.name}`, typedArrayReviver(Class)]),
])
