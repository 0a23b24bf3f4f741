import { Buffer, isUtf8 } from 'node:buffer'
import { isUint8Array } from 'node:util/types'
import {
  checkOptions,
  copyOptions,
  describe,
  invalidArgument,
  isObject,
  kindOf,
  type Rules,
} from '@firkin/base'
import { checkedKey, KeyPrefix, nameKey, PrefixedKey } from '@firkin/record'
import type { KeyOutput, SubStoreOptions, Tuple } from '../api/index.js'
import { aKeyEncoding, aLifetime } from '../settings/index.js'
import { decodeTuple, encodeTuple } from './tuple.js'

type KeyEncoding = NonNullable<SubStoreOptions['keyEncoding']>

/**
 * A key as the store holds it, with its sub-store's prefix. `Key.load` encodes it, and in that same pass refuses one
 * that is too long or has no UTF-8 encoding.
 */
export type StoredKey = string | Uint8Array | PrefixedKey

/** Gives a stored key back as a caller sees it. The result shares no memory with `bytes`. */
export interface KeyDecoder {
  /** `ascii` is the same key as a string, if the caller has that at hand. */
  decode(bytes: Buffer, start: number, size: number, ascii?: string): KeyOutput | Tuple
}

const SUB_RULES: Rules<SubStoreOptions> = { keyEncoding: aKeyEncoding, ttl: aLifetime }
const BOUNDS = new Set(['prefix', 'gt', 'gte', 'lt', 'lte'])
/** Stands before and after a sub-store's name, in its keys. */
export const SEPARATOR = '!'
const SEPARATOR_BYTE = SEPARATOR.charCodeAt(0)
const NO_PREFIX = new KeyPrefix('')

/** The property that holds a sub-store's keyspace, which `in` and a batch's `sub` read. */
export const KEYSPACE = Symbol('keyspace')

/**
 * The keys of a store or of a sub-store. It turns a caller's keys and ranges into stored ones, and stored keys
 * back. The engines know nothing of sub-stores.
 */
export class Keyspace implements KeyDecoder {
  private readonly root: Keyspace
  /** Whether keys are stored as they are given. */
  private readonly isPlain: boolean
  readonly isRoot: boolean

  constructor(
    private readonly encoding: KeyEncoding,
    readonly prefix = NO_PREFIX,
    /** The `ttl` of a write that has none of its own. */
    readonly ttl?: number,
    parent?: Keyspace,
  ) {
    this.root = parent?.root ?? this
    this.isPlain = !parent && encoding !== 'tuple'
    this.isRoot = !parent
  }

  sub(name: unknown, options: unknown): Keyspace {
    checkSubStoreName(name)
    const { keyEncoding = 'utf8', ttl } = checkOptions(options, SUB_RULES)
    const prefix = checkedKey(this.prefix.text + SEPARATOR + name + SEPARATOR, "A sub-store's name")
    return new Keyspace(keyEncoding, new KeyPrefix(prefix), ttl, this)
  }

  /** The keyspace of a sub-store of the same store. */
  of(sub: unknown): Keyspace {
    const space = (sub as { [KEYSPACE]?: Keyspace } | null | undefined)?.[KEYSPACE]
    if (!space) throw invalidArgument(`Expected a sub-store, as sub() returns, not ${describe(sub)}.`)
    if (space.root !== this.root) throw invalidArgument('That sub-store belongs to another store.')
    return space
  }

  key(key: unknown): StoredKey {
    if (this.isPlain) return typeof key === 'string' || key instanceof Uint8Array ? key : checkedKey(key)
    if (typeof key === 'string' && this.encoding !== 'tuple') return new PrefixedKey(this.prefix, key)
    return this.bytesOf(key, 'A key')
  }

  /** As `key`, but refuses text that would land in a sub-store below this one: the key may come from an untrusted user. */
  keyToPut(key: unknown): StoredKey {
    if (typeof key === 'string' && hasSubStoreNameAt(key, 0)) {
      throw invalidArgument(
        `A key that begins with "!name!", as ${nameKey(key)} does, belongs to the sub-store of that name. Write it ` +
          `through sub(). To copy a store with its sub-stores, open both with keyEncoding: 'binary'.`,
      )
    }
    return this.key(key)
  }

  /** Turns the bounds of a range, or the `prefix` of other options, into stored keys. It checks no other option. */
  range(range: unknown = this.isPlain ? undefined : {}): unknown {
    if (this.isPlain || !isObject(range)) return range
    const stored: Record<string, unknown> = this.isRoot ? {} : { prefix: this.prefix.bytes }
    for (const [name, value] of Object.entries(copyOptions(range))) {
      if (!BOUNDS.has(name)) stored[name] = value
      else if (value !== undefined) stored[name] = this.bytesOf(value, `The option "${name}"`)
    }
    return stored
  }

  decode(bytes: Buffer, keyStart: number, keySize: number, ascii?: string): KeyOutput | Tuple {
    if (ascii !== undefined && this.encoding === 'utf8')
      return this.isRoot ? ascii : ascii.slice(this.prefix.size)
    const start = keyStart + this.prefix.size
    const end = keyStart + keySize
    if (this.encoding === 'binary') return copyOf(bytes, start, end)
    const key = this.encoding === 'utf8' ? decodeText(bytes, start, end) : decodeTuple(bytes, start, end)
    return key ?? copyOf(bytes, start, end)
  }

  /** Bytes are taken as they are under any encoding, so that every key that comes back can be used. */
  private bytesOf(key: unknown, role: string): Buffer {
    const { bytes } = this.prefix
    if (this.encoding === 'tuple' && !isUint8Array(key)) {
      if (Array.isArray(key)) return encodeTuple(key, bytes, role)
      throw invalidArgument(`${role} must be an array, since keyEncoding is "tuple", not ${kindOf(key)}.`)
    }
    const checked = checkedKey(key, role)
    return Buffer.concat([bytes, typeof checked === 'string' ? Buffer.from(checked) : checked])
  }
}

/** Checks a key that will be used later, and copies it, since its caller may change the bytes meanwhile. */
export function copyOfKey(key: StoredKey): StoredKey {
  const checked: string | Uint8Array = checkedKey(key)
  return typeof checked === 'string' ? checked : Buffer.from(checked)
}

export function checkSubStoreName(name: unknown): asserts name is string {
  if (typeof name === 'string' && name !== '' && !name.includes(SEPARATOR)) return
  throw invalidArgument(
    `A sub-store's name must be a string that is not empty and has no "${SEPARATOR}", not ${describe(name)}.`,
  )
}

/** Whether a key has a sub-store's `!name!` at this place. */
export function hasSubStoreNameAt(key: string, start: number): boolean {
  return key[start] === SEPARATOR && key.indexOf(SEPARATOR, start + 1) > start + 1
}

/** Where the last `!name!` that a key starts with ends. */
export function endOfSubStoreNames(bytes: Buffer, start: number, end: number): number {
  while (start < end && bytes[start] === SEPARATOR_BYTE) {
    let at = start + 1
    while (at < end && bytes[at] !== SEPARATOR_BYTE) at++
    if (at === end || at === start + 1) break
    start = at + 1
  }
  return start
}

function decodeText(bytes: Buffer, start: number, end: number): string | undefined {
  let allBits = 0
  for (let at = start; at < end; at++) allBits |= bytes[at]
  if (allBits < 0x80) return bytes.toString('latin1', start, end)
  return isUtf8(bytes.subarray(start, end)) ? bytes.toString('utf8', start, end) : undefined
}

function copyOf(bytes: Buffer, start: number, end: number): Buffer {
  const copy = Buffer.allocUnsafe(end - start)
  for (let at = start; at < end; at++) copy[at - start] = bytes[at]
  return copy
}
