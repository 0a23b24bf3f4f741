/** Tuples as bytes that sort as they do. docs/internals/format.md has the layout, which never changes. */
import { Buffer, isUtf8 } from 'node:buffer'
import { isDate, isUint8Array } from 'node:util/types'
import { describe, FirkinError, invalidArgument } from '@firkin/base'
import { isDetached, MAX_KEY_BYTES, TUPLE_LAYOUT, TupleTag as Tag } from '@firkin/record'
import type { Tuple, TuplePart } from '../api/index.js'

const { END, NUMBER_BYTES, LENGTH_BYTES, ZERO_LENGTH } = TUPLE_LAYOUT
/** Within a string or bytes, this and `END` are escaped. */
const ESCAPE = 1
const SIGN = 1 << 31

/** Room for a whole key and one more part, which escapes may double in size. */
const scratch = Buffer.alloc(3 * MAX_KEY_BYTES + 16)
const view = new DataView(scratch.buffer, scratch.byteOffset, scratch.length)

/** Returns `prefix` followed by the tuple's bytes. `role` names the tuple in an error. */
export function encodeTuple(tuple: readonly unknown[], prefix: Uint8Array, role: string): Buffer {
  if (tuple.length > MAX_KEY_BYTES) throw tooLarge(role)
  // Getters run now, and not while `scratch` is in use.
  const parts = [...tuple]
  let at = copy(prefix, prefix.length, scratch)
  for (let index = 0; index < parts.length; index++) {
    const part = parts[index]
    if (!isTuplePart(part)) throw refusal(part, `${role} is a tuple whose part ${index}`)
    at = writePart(part, at)
    if (at > MAX_KEY_BYTES) throw tooLarge(role)
  }
  const bytes = Buffer.allocUnsafe(at)
  copy(scratch, at, bytes)
  return bytes
}

/** Returns `undefined` unless the bytes are exactly the encoding of a tuple. The result shares no memory with them. */
export function decodeTuple(bytes: Buffer, start: number, end: number): Tuple | undefined {
  const tuple: TuplePart[] = []
  for (let at = start; at < end;) {
    const tag: Tag = bytes[at++]
    if (tag === Tag.Bytes || tag === Tag.String) at = readEscaped(tag, bytes, at, end, tuple)
    else if (tag === Tag.Number) at = readNumber(bytes, at, end, tuple)
    else if (tag === Tag.Date) at = readDate(bytes, at, end, tuple)
    else if (tag === Tag.Null) tuple.push(null)
    else if (tag === Tag.BigInt) at = readBigInt(bytes, at, end, tuple)
    else if (tag === Tag.False || tag === Tag.True) tuple.push(tag === Tag.True)
    else return undefined
    if (at === MALFORMED) return undefined
  }
  return tuple
}

export function isTuplePart(part: unknown): part is TuplePart {
  if (typeof part === 'string') return part.isWellFormed()
  if (typeof part === 'number') return !Number.isNaN(part)
  if (typeof part !== 'object') return typeof part === 'boolean' || typeof part === 'bigint'
  return (
    part === null || (isDate(part) ? !Number.isNaN(timeOf(part)) : isUint8Array(part) && !isDetached(part))
  )
}

/** A subclass's own `getTime` might use the store while `scratch` is in use. */
function timeOf(date: Date): number {
  return Date.prototype.getTime.call(date)
}

function refusal(part: unknown, subject: string): FirkinError {
  if (typeof part === 'string')
    return invalidArgument(`${subject} has a lone surrogate. Pass its bytes instead.`)
  if (isDate(part)) return invalidArgument(`${subject} is an invalid Date.`)
  if (isUint8Array(part)) return invalidArgument(`${subject} has had its buffer transferred away.`)
  return invalidArgument(
    `${subject} is ${describe(part)}. Use bytes, a string, a number other than NaN, a bigint, a boolean, null or a Date.`,
  )
}

function tooLarge(role: string): FirkinError {
  const message = `${role} may have ${MAX_KEY_BYTES} bytes, and this tuple has more. Use a hash of its long parts.`
  return new FirkinError('FIRKIN_KEY_TOO_LARGE', message)
}

/** For so few bytes, a loop is faster than a call into the runtime. */
function copy(source: Uint8Array, size: number, target: Uint8Array): number {
  for (let at = 0; at < size; at++) target[at] = source[at]
  return size
}

// Each of these returns where its part ends: at `Infinity` if that is too long to write.

function writePart(part: TuplePart, at: number): number {
  if (typeof part === 'string') return writeString(part, at)
  if (typeof part === 'number') return writeNumber(Tag.Number, part, at)
  if (typeof part === 'bigint') return writeBigInt(part, at)
  if (typeof part === 'object' && part !== null)
    return isDate(part) ? writeNumber(Tag.Date, timeOf(part), at) : writeEscaped(Tag.Bytes, part, at)
  scratch[at] = part === null ? Tag.Null : part ? Tag.True : Tag.False
  return at + 1
}

function writeString(text: string, start: number): number {
  if (text.length > MAX_KEY_BYTES) return Infinity
  let at = start
  scratch[at++] = Tag.String
  for (let index = 0; index < text.length; index++) {
    const code = text.charCodeAt(index)
    if (code <= ESCAPE || code >= 0x80) return writeEscaped(Tag.String, Buffer.from(text), start)
    scratch[at++] = code
  }
  scratch[at] = END
  return at + 1
}

function writeEscaped(tag: Tag, bytes: Uint8Array, at: number): number {
  if (bytes.length > MAX_KEY_BYTES) return Infinity
  scratch[at++] = tag
  for (let index = 0; index < bytes.length; index++) {
    const byte = bytes[index]
    if (byte <= ESCAPE) scratch[at++] = ESCAPE
    scratch[at++] = byte <= ESCAPE ? byte + 1 : byte
  }
  scratch[at] = END
  return at + 1
}

function writeNumber(tag: Tag, number: number, at: number): number {
  scratch[at++] = tag
  view.setFloat64(at, number === 0 ? 0 : number)
  flipDouble(at, number < 0)
  return at + NUMBER_BYTES
}

/** A double's bits sort as it does once the sign is flipped, and with it the rest of a negative one. */
function flipDouble(at: number, isNegative: boolean): void {
  view.setInt32(at, view.getInt32(at) ^ (isNegative ? -1 : SIGN))
  if (isNegative) view.setInt32(at + 4, ~view.getInt32(at + 4))
}

function writeBigInt(integer: bigint, at: number): number {
  const isNegative = integer < 0n
  const digits = integer === 0n ? '' : (isNegative ? -integer : integer).toString(16)
  const size = Math.ceil(digits.length / 2)
  if (size > MAX_KEY_BYTES) return Infinity
  scratch[at++] = Tag.BigInt
  at = scratch.writeUInt16BE(ZERO_LENGTH + (isNegative ? -size : size), at)
  scratch.write(digits.padStart(2 * size, '0'), at, size, 'hex')
  if (isNegative) invertScratch(at, at + size)
  return at + size
}

function invertScratch(start: number, end: number): void {
  for (let at = start; at < end; at++) scratch[at] ^= 0xff
}

// Each of these adds a part to `tuple` and returns where it ends, or else `MALFORMED`.
const MALFORMED = -1

function readEscaped(tag: Tag, bytes: Buffer, at: number, end: number, tuple: TuplePart[]): number {
  let size = 0
  let allBits = 0
  for (; at < end && bytes[at] !== END; at++) {
    const isEscaped = bytes[at] === ESCAPE
    const byte = isEscaped ? bytes[++at] - 1 : bytes[at]
    if (isEscaped && byte !== END && byte !== ESCAPE) return MALFORMED
    allBits |= scratch[size++] = byte
  }
  if (at >= end) return MALFORMED
  if (tag === Tag.Bytes) tuple.push(Buffer.from(scratch.subarray(0, size)))
  else if (allBits < 0x80 || isUtf8(scratch.subarray(0, size))) tuple.push(scratch.toString('utf8', 0, size))
  else return MALFORMED
  return at + 1
}

function readNumber(bytes: Buffer, at: number, end: number, tuple: TuplePart[]): number {
  if (at + NUMBER_BYTES > end) return MALFORMED
  for (let index = 0; index < NUMBER_BYTES; index++) scratch[index] = bytes[at + index]
  flipDouble(0, scratch[0] < 0x80)
  const number = view.getFloat64(0)
  if (Number.isNaN(number) || Object.is(number, -0)) return MALFORMED
  tuple.push(number)
  return at + NUMBER_BYTES
}

function readDate(bytes: Buffer, at: number, end: number, tuple: TuplePart[]): number {
  if (readNumber(bytes, at, end, tuple) === MALFORMED) return MALFORMED
  const time = tuple.pop() as number
  const date = new Date(time)
  tuple.push(date)
  return date.getTime() === time ? at + NUMBER_BYTES : MALFORMED
}

function readBigInt(bytes: Buffer, at: number, end: number, tuple: TuplePart[]): number {
  if (at + LENGTH_BYTES > end) return MALFORMED
  const length = bytes.readUInt16BE(at) - ZERO_LENGTH
  const size = Math.abs(length)
  at += LENGTH_BYTES
  if (at + size > end) return MALFORMED
  bytes.copy(scratch, 0, at, at + size)
  if (length < 0) invertScratch(0, size)
  if (size > 0 && scratch[0] === 0) return MALFORMED
  const magnitude = BigInt(`0x0${scratch.toString('hex', 0, size)}`)
  tuple.push(length < 0 ? -magnitude : magnitude)
  return at + size
}
