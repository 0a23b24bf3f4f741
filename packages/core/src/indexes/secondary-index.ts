/**
 * An index lists a value under one entry, or under one for each element of an array. An entry is a key in the directory's
 * secondary space: the index's id, the fields as a tuple, a zero, and the value's key without its sub-store's prefix. The
 * zero sorts before any further part of a tuple, so entries are in the order of their fields, and then of their keys.
 */
import { type Block, copyOptions, FirkinError, invalidArgument, isObject, kindOf } from '@firkin/base'
import { endOfTuple, hasNullPart, type Key, MAX_KEY_BYTES } from '@firkin/record'
import { INDEX_ID_BYTES, IndexEntry, KeyBuffer, Space } from '@firkin/runs'
import { Advance, ALL_KEYS, type KeyRange, keyRangeOf, narrowed, type View } from '../directory/index.js'
import { encodeTuple, hasSubStoreNameAt, isTuplePart } from '../keys/index.js'
import { nameIndex, type StoredDefinition } from './definition.js'
import { IndexCursor, joinKey } from './index-cursor.js'
import type { KeyCursor, Order } from './order.js'
import { Match, tupleSearch } from './tuple-search.js'

/** After a tuple, this sorts past all entries whose fields start with that tuple. */
const PAST_PREFIX = Buffer.of(0xff)
/** Each element's entry repeats the key and the other fields, so without a limit a small value could fill the heap. */
const MAX_ARRAY_ENTRY_BYTES = 4 * 1024 * 1024
const NO_ENTRIES: readonly string[] = []

/** A key's bytes as Latin-1. A string compares as the bytes do, and can go into a `Set`. */
export function textOf({ bytes }: Block, start: number, size: number): string {
  return bytes.toString('latin1', start, start + size)
}

/** The entries of the indexes whose ids are `from` or more, and less than `to`. */
export function rangeOfIds(from: number, to: number): KeyRange {
  return { ...ALL_KEYS, lower: bytesOfId(from), upper: bytesOfId(to) }
}

/** The id of the index that an entry belongs to. The entry must start its block. */
export function idOf({ bytes }: Block): number {
  return bytes.readUInt32BE(0)
}

function bytesOfId(id: number): Buffer {
  const bytes = Buffer.allocUnsafe(INDEX_ID_BYTES)
  bytes.writeUInt32BE(id)
  return bytes
}

export class SecondaryIndex implements Order {
  readonly space = Space.Secondary
  /** The bytes that the index's entries start with, and those that the keys which it covers start with. */
  readonly idBytes: Buffer
  readonly prefix: Buffer
  private readonly prefixText: string
  private readonly paths: string[][]
  private readonly entryRole: string
  private readonly key = new KeyBuffer()
  private readonly found = new IndexEntry()

  /** `scratch` hashes as the store's directory does. */
  constructor(
    readonly definition: StoredDefinition,
    private readonly scratch: Key,
  ) {
    this.idBytes = bytesOfId(definition.id)
    this.prefix = Buffer.from(definition.prefix)
    this.prefixText = this.prefix.toString('latin1')
    this.paths = definition.fields.map((field) => field.split('.'))
    this.entryRole = `An entry of the ${nameIndex(definition)}`
  }

  /** Whether a key is one of its own store's, and not of a sub-store within that. */
  covers(key: string): boolean {
    return !hasSubStoreNameAt(key, this.prefix.length) && key.startsWith(this.prefixText)
  }

  /**
   * The entries of a value as it is read back from the store, under a key that the index covers. Throws if the
   * value cannot be indexed.
   */
  entriesOf(key: string, value: unknown): readonly string[] {
    const parts: unknown[] = []
    const arrays: number[] = []
    for (const path of this.paths) {
      const part = fieldOf(value, path)
      if (Array.isArray(part)) arrays.push(parts.length)
      else if (!isTuplePart(part)) return NO_ENTRIES
      parts.push(part)
    }
    if (arrays.length === 0) return [this.entryOf(parts, key)]
    if (arrays.length > 1) throw this.twoArrays(arrays)
    const [rank] = arrays
    const entries = new Set<string>()
    let bytes = 0
    for (const element of parts[rank] as unknown[]) {
      if (!isTuplePart(element)) continue
      const entry = this.entryOf(parts.with(rank, element), key)
      if ((bytes += entry.length) > MAX_ARRAY_ENTRY_BYTES) throw this.longArray(rank)
      entries.add(entry)
    }
    return [...entries]
  }

  /** As `entriesOf`, but a value that the index does not cover, or would refuse, has none. */
  positionsOf(key: string, value: () => unknown): readonly string[] {
    if (!this.covers(key)) return NO_ENTRIES
    const stored = value()
    try {
      return this.entriesOf(key, stored)
    } catch (error) {
      if (error instanceof FirkinError) return NO_ENTRIES
      throw error
    }
  }

  /** The stored key that an entry lists. */
  keyOf(entry: string): string {
    const { block } = this.scratch
    block.bytes.write(entry, 'latin1')
    return this.prefixText + entry.slice(endOfTuple(block.bytes, INDEX_ID_BYTES) + 1)
  }

  /**
   * The part of an entry that must be unique: the index's id and the fields. `undefined` if the index is not unique, or
   * a field is `null`.
   */
  claimOf(entry: string): string | undefined {
    if (!this.definition.unique) return undefined
    const { bytes } = this.scratch
    bytes.write(entry, 'latin1')
    return hasNullPart(bytes, INDEX_ID_BYTES) ? undefined : entry.slice(0, endOfTuple(bytes, INDEX_ID_BYTES))
  }

  /** The range of the entries for which `claimOf` gives this claim. */
  rangeOfClaim(claim: string): KeyRange {
    const upper = Buffer.from(`${claim}\x01`, 'latin1')
    return { ...ALL_KEYS, lower: upper.subarray(0, -1), upper }
  }

  /** The entries whose fields start with a caller's tuple. */
  rangeOfPrefix(tuple: unknown, role: string): KeyRange {
    return rangeFrom(this.boundOf(tuple, role))
  }

  /**
   * Takes a caller's range of tuples, or refuses it. A bound is compared with as many fields as it has parts, so
   * `lte: ['a']` includes the fields `['a', 5]`, and `gt: ['a']` does not.
   */
  rangeOf(input: unknown = {}): KeyRange {
    const { prefix = [], gt, gte, lt, lte, ...others } = copyOptions(input)
    const at = (tuple: unknown, name: string): Buffer | undefined =>
      tuple === undefined ? undefined : this.boundOf(tuple, `The option "${name}"`)
    const past = (bound: Buffer | undefined): Buffer | undefined =>
      bound && Buffer.concat([bound, PAST_PREFIX])
    const { lower, upper } = this.rangeOfPrefix(prefix, 'The option "prefix"')
    const range = narrowed({ ...keyRangeOf(others), lower, upper }, at(gte, 'gte'), at(lt, 'lt'))
    return narrowed(range, past(at(gt, 'gt')), past(at(lte, 'lte')))
  }

  /** The first key whose fields start with a caller's tuple. The result is valid until the next call. */
  first(view: View, tuple: unknown, role: string): Omit<KeyCursor, 'next'> | undefined {
    const { scratch, prefix, found } = this
    const bound = this.boundOf(tuple, role)
    const match = this.isClaim(tuple as unknown[])
      ? tupleSearch.search(view.layers, view.end, scratch.load(bound))
      : Match.Unknown
    view.requireSound()
    if (match === Match.None) return undefined
    const { key, entry } = tupleSearch
    if (match === Match.Some && view.shows(key, entry)) {
      // Past the byte of the space, the fields and the zero that ends them.
      const start = bound.length + 2
      const block = this.key.resize(prefix.length + key.keySize - start)
      joinKey(block, prefix, key.keyBlock, start, key.keySize)
      const { size } = scratch.loadFrom(block, 0, this.key.keySize)
      if (view.locate(scratch, found, true)) return { block, size, entry: found }
    }
    const cursor = this.cursor(view, rangeFrom(bound))
    return cursor.next(Infinity) === Advance.Found ? cursor : undefined
  }

  cursor(view: View, range: KeyRange): KeyCursor {
    return new IndexCursor(view, range, this.prefix, this.scratch)
  }

  /** Whether no two keys can be listed under a tuple, so that any which is found is the first. */
  private isClaim(tuple: unknown[]): boolean {
    const { unique, isRepaired } = this.definition
    return unique && !isRepaired && tuple.length === this.paths.length && !tuple.includes(null)
  }

  private boundOf(tuple: unknown, role: string): Buffer {
    const { fields } = this.definition
    if (Array.isArray(tuple) && tuple.length <= fields.length) return encodeTuple(tuple, this.idBytes, role)
    const given = Array.isArray(tuple) ? `${tuple.length} values` : kindOf(tuple)
    throw invalidArgument(`${role} must be an array of values for [${fields.join(', ')}], not ${given}.`)
  }

  private entryOf(parts: unknown[], key: string): string {
    const tuple = encodeTuple(parts, this.idBytes, this.entryRole).toString('latin1')
    const entry = `${tuple}\0${key.slice(this.prefix.length)}`
    if (entry.length <= MAX_KEY_BYTES) return entry
    const message = `${this.entryRole} may have ${MAX_KEY_BYTES} bytes, and these fields with their key have ${entry.length}. Index a hash of a long field.`
    throw new FirkinError('FIRKIN_KEY_TOO_LARGE', message)
  }

  private longArray(rank: number): FirkinError {
    const message =
      `The array in ${JSON.stringify(this.definition.fields[rank])} is too long for the ${nameIndex(this.definition)}: ` +
      'its elements, each with the key and the other fields, may have 4 MiB in all. Split it among several keys.'
    return new FirkinError('FIRKIN_VALUE_TOO_LARGE', message)
  }

  private twoArrays(ranks: number[]): FirkinError {
    const [first, second] = ranks.map((rank) => JSON.stringify(this.definition.fields[rank]))
    return invalidArgument(
      `Only one field of the ${nameIndex(this.definition)} may hold an array, and this value has arrays in ${first} and ${second}.`,
    )
  }
}

function rangeFrom(prefix: Buffer): KeyRange {
  return { ...ALL_KEYS, lower: prefix, upper: Buffer.concat([prefix, PAST_PREFIX]) }
}

/** Only an object's own fields count, so a path such as `constructor.name` or `title.length` finds nothing. */
function fieldOf(value: unknown, path: string[]): unknown {
  for (const name of path) {
    if (!isObject(value) || ArrayBuffer.isView(value) || !Object.hasOwn(value, name)) return undefined
    value = value[name]
  }
  return value
}
