/** Decides how a structured value can be stored so that it comes back as it went in. */
import { types } from 'node:util'
import { deserialize, serialize } from 'node:v8'
import { MAX_NESTING } from '@firkin/documents'
import { MAX_VALUE_BYTES } from '@firkin/record'
import { builtInKindOf } from './built-ins.js'
import { RefusedValue } from './refused-value.js'
import { SharedParts } from './shared-parts.js'

const STORABLE_ARRAYS = /^(Uint8Clamped|(Int|Uint)(8|16|32)|Float(32|64)|Big(Int|Uint)64)Array$/

/** Field names that a message may show. Others, such as an address or a token, are a map's keys and so part of the value. */
const QUOTABLE_NAME = /^[A-Za-z_$]{1,12}$/

interface CopiedPart {
  copy: unknown
  bytes: number
  /** Where the part was copied. It is within the limit on nesting at this depth or less. */
  depth: number
}

/** The kind of list that a member is in, which decides how a message shows its path. */
type List = { suffix: string }
const ELEMENTS: List = { suffix: '' }
const MAP_KEYS: List = { suffix: '.keys()' }
const MAP_VALUES: List = { suffix: '.values()' }

/** A copy of a value that has only what JSON or CBOR keeps exactly. Refuses anything else, with its path. */
export class Portable {
  readonly value: unknown
  needsCbor = false
  /** A lower bound on the copy's size when encoded. */
  leastBytes = 0

  /** The way to the member that is being copied, in pairs: a field's name or a kind of list, and then a position. */
  private readonly path: (string | List | number)[] = []
  private readonly ancestors: object[] = []
  private readonly parts = new SharedParts<CopiedPart>()
  /** JSON keeps a lone surrogate, and CBOR has no way to. */
  private loneSurrogateAt: string | undefined

  constructor(value: unknown) {
    this.value = value === undefined ? value : this.copy(value)
    if (this.value === undefined) {
      throw new RefusedValue(
        'it is undefined, which is how get says that a key is absent. Store null, or delete the key',
      )
    }
    if (this.needsCbor && this.loneSurrogateAt) {
      throw new RefusedValue(
        `${this.loneSurrogateAt} has a lone surrogate, which only plain JSON data can hold`,
      )
    }
  }

  private copy(value: unknown): unknown {
    this.count(1)
    switch (typeof value) {
      case 'string':
        return this.copyString(value)
      case 'boolean':
        return value
      case 'number':
        return Number.isFinite(value) && !Object.is(value, -0) ? value : this.beyondJson(value)
      case 'bigint':
        this.count(value.toString(16).length >> 1)
        return this.beyondJson(value)
      case 'object':
        return value && this.copyPart(value)
      default:
        return value === undefined ? this.beyondJson(value) : this.refuse(`is a ${typeof value}`)
    }
  }

  private copyString(text: string): string {
    this.count(text.length)
    if (!text.isWellFormed()) this.loneSurrogateAt ??= this.describePath()
    return text
  }

  private copyPart(part: object): unknown {
    const { leastBytes, parts } = this
    const depth = this.ancestors.length
    const known = parts.recall(part)
    if (known && depth <= known.depth) {
      this.count(known.bytes, 0)
      return known.copy
    }
    const start = parts.steps
    const copy = this.copyNested(part)
    parts.remember(part, start, { copy, bytes: this.leastBytes - leastBytes, depth })
    return copy
  }

  private copyNested(value: object): unknown {
    if (this.ancestors.includes(value)) this.refuse('is circular')
    if (this.ancestors.length === MAX_NESTING)
      throw new RefusedValue(`it is nested more than ${MAX_NESTING} deep`)
    this.ancestors.push(value)
    const copy = this.copyObject(value)
    this.ancestors.pop()
    return copy
  }

  private copyObject(value: object): unknown {
    if (Array.isArray(value)) return this.copyArray(value)
    const prototype = Object.getPrototypeOf(value) as object | null
    // Built-in objects with this prototype, such as `Math`, have a symbol as a key.
    if (prototype === Object.prototype && Object.getOwnPropertySymbols(value).length === 0)
      return this.copyFields(value)
    const { toJSON } = value as { toJSON?: unknown }
    if ((types.isDate(value) || types.isMap(value) || types.isSet(value)) && Object.keys(value).length > 0) {
      this.refuse('is a Date, Map or Set with properties of its own, which would be lost')
    }
    if (types.isDate(value)) return this.beyondJson(new Date(value.getTime()))
    if (types.isMap(value)) return this.copyMap(this.beyondJson(value))
    if (types.isSet(value)) return this.copySet(this.beyondJson(value))

    const kind = Object.prototype.toString.call(value).slice('[object '.length, -1)
    if (types.isTypedArray(value) && STORABLE_ARRAYS.test(kind)) {
      this.count(value.byteLength, 1)
      return this.beyondJson(value)
    }
    const builtIn = builtInKindOf(value, kind, typeof toJSON === 'function')
    if (builtIn)
      this.refuse(`is a built-in object (${builtIn}) that would not come back as one. Store its contents`)
    // A plain object of another realm, as under Jest, has that realm's `Object.prototype`.
    const isPlain =
      prototype === null || (Object.getPrototypeOf(prototype) === null && 'isPrototypeOf' in prototype)
    if (!isPlain) return this.copyInstance(value, toJSON)
    this.refuseSymbolKeys(value)
    return this.copyFields(value)
  }

  private copyInstance(instance: object, toJSON: unknown): unknown {
    const form: unknown = typeof toJSON === 'function' ? toJSON.call(instance) : instance
    if (form === undefined) this.refuse('has a toJSON that returns nothing')
    if (form !== instance) return this.copy(form)
    if (Object.keys(instance).length === 0)
      this.refuse(
        'is a class instance with no fields of its own, so it would come back empty. Give it a toJSON',
      )
    this.refuseSymbolKeys(instance)
    return this.copyFields(instance)
  }

  private copyArray(array: unknown[]): unknown[] {
    const { length } = array
    let isDense = Object.values(array).length === length
    for (let index = 0; isDense && index < length; index++)
      isDense = array[index] !== undefined || index in array
    if (!isDense) this.refuse('is an array with holes or named properties')
    this.refuseSymbolKeys(array)
    const copy = new Array<unknown>(length)
    for (let index = 0; index < length; index++) copy[index] = this.copyAt(ELEMENTS, index, array[index])
    return copy
  }

  private copySet(set: ReadonlySet<unknown>): Set<unknown> {
    const copy = new Set()
    for (const member of this.copyArray([...set])) copy.add(distinctKey(copy, member))
    return copy
  }

  private copyMap(map: ReadonlyMap<unknown, unknown>): Map<unknown, unknown> {
    const copy = new Map()
    let index = 0
    for (const [key, value] of map) {
      copy.set(distinctKey(copy, this.copyAt(MAP_KEYS, index, key)), this.copyAt(MAP_VALUES, index, value))
      index++
    }
    return copy
  }

  private copyFields(object: object): object {
    // The copy already has each field as its own, so no assignment reaches a setter, such as `__proto__`.
    const copy: Record<string, unknown> = { ...object }
    let index = 0
    for (const name in copy) {
      if (!Object.prototype.hasOwnProperty.call(copy, name)) continue
      const field = copy[name]
      const copied = this.copyAt(name, index++, field)
      if (typeof field === 'object') copy[name] = copied
      this.copyString(name)
    }
    return copy
  }

  private refuseSymbolKeys(object: object): void {
    for (const symbol of Object.getOwnPropertySymbols(object)) {
      if (Object.getOwnPropertyDescriptor(object, symbol)?.enumerable) this.refuse(`has a symbol as a key`)
    }
  }

  private copyAt(place: string | List, index: number, value: unknown): unknown {
    this.path.push(place, index)
    const copy = this.copy(value)
    this.path.pop()
    this.path.pop()
    return copy
  }

  private describePath(): string {
    let text = 'value'
    for (let at = 0; at < this.path.length; at += 2) {
      const [place, index] = this.path.slice(at) as [string | List, number]
      if (typeof place !== 'string') text += `${place.suffix}[${index}]`
      else text += QUOTABLE_NAME.test(place) ? `.${place}` : `.(field ${index})`
    }
    return text
  }

  private beyondJson<T>(value: T): T {
    this.needsCbor = true
    return value
  }

  private count(bytes: number, steps = bytes): void {
    this.parts.step(steps)
    this.leastBytes += bytes
    if (this.leastBytes > MAX_VALUE_BYTES) throw RefusedValue.tooLarge()
  }

  private refuse(finding: string): never {
    throw new RefusedValue(`${this.describePath()} ${finding}`)
  }
}

/** Two class instances may have one JSON form, and so one copy. In a Map or a Set they must stay two keys, so this clones a key that is taken. */
function distinctKey(keys: { has(key: unknown): boolean }, key: unknown): unknown {
  if (typeof key !== 'object' || key === null || !keys.has(key)) return key
  if (Object.getPrototypeOf(key) === Object.prototype) return { ...key }
  return Array.isArray(key)
    ? key.slice()
    : Buffer.isBuffer(key)
      ? Buffer.from(key)
      : deserialize(serialize(key))
}
