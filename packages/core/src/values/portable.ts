/** Decides how a structured value can be stored so that it comes back as it went in. */
import { types } from 'node:util'
import { MAX_NESTING } from '@firkin/documents'
import { MAX_VALUE_BYTES } from '@firkin/record'
import { builtInKindOf } from './built-ins.js'
import { isDense } from './plain-json.js'
import { RefusedValue } from './refused-value.js'
import { SharedParts } from './shared-parts.js'

const STORABLE_ARRAYS = /^(Uint8Clamped|(Int|Uint)(8|16|32)|Float(32|64)|Big(Int|Uint)64)Array$/

/** Field names that a message may show. Others, such as an address or a token, are a map's keys and so part of the value. */
const PROGRAMS_NAME = /^[A-Za-z_$]{1,24}$/

interface CopiedPart {
  copy: unknown
  bytes: number
  /** It was not too deep here, so it is not at any lesser depth. */
  depth: number
}

/** A copy of a value that has only what JSON or CBOR keeps exactly. Refuses anything else, with its path. */
export class Portable {
  readonly value: unknown
  needsCbor = false
  /** A lower bound on its size when encoded. */
  leastBytes = 0

  private readonly path: string[] = ['value']
  private readonly ancestors = new Set<object>()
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
    if (!text.isWellFormed()) this.loneSurrogateAt ??= this.path.join('')
    return text
  }

  private copyPart(part: object): unknown {
    const { leastBytes, parts } = this
    const depth = this.ancestors.size
    const known = parts.recall(part)
    if (known && depth <= known.depth) {
      this.count(known.bytes, 0)
      return known.copy
    }
    const start = parts.steps
    const copy = this.copyNested(part)
    parts.offer(part, start, { copy, bytes: this.leastBytes - leastBytes, depth })
    return copy
  }

  private copyNested(value: object): unknown {
    if (this.ancestors.has(value)) this.refuse('is circular')
    if (this.ancestors.size === MAX_NESTING)
      throw new RefusedValue(`it is nested more than ${MAX_NESTING} deep`)
    this.ancestors.add(value)
    const copy = this.copyObject(value)
    this.ancestors.delete(value)
    return copy
  }

  private copyObject(value: object): unknown {
    const { toJSON } = value as { toJSON?: unknown }
    if (Array.isArray(value)) return this.copyArray(value)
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
    const prototype = Object.getPrototypeOf(value) as object | null
    const isPlain =
      prototype === null || (Object.getPrototypeOf(prototype) === null && 'isPrototypeOf' in prototype)
    return isPlain ? this.copyFields(value) : this.copyInstance(value, toJSON)
  }

  private copyInstance(instance: object, toJSON: unknown): unknown {
    const form: unknown = typeof toJSON === 'function' ? toJSON.call(instance) : instance
    if (form === undefined) this.refuse('has a toJSON that returns nothing')
    if (form !== instance) return this.copy(form)
    if (Object.keys(instance).length === 0)
      this.refuse(
        'is a class instance with no fields of its own, so it would come back empty. Give it a toJSON',
      )
    return this.copyFields(instance)
  }

  private copyArray(array: unknown[]): unknown[] {
    if (!isDense(array, Object.values(array).length))
      this.refuse('is an array with holes or named properties')
    this.refuseSymbolKeys(array)
    return Array.from(array, (element, index) => this.copyAt(`[${index}]`, element))
  }

  private copySet(set: ReadonlySet<unknown>): Set<unknown> {
    const copy = new Set()
    for (const member of this.copyArray([...set])) copy.add(apartFrom(copy, member))
    return copy
  }

  private copyMap(map: ReadonlyMap<unknown, unknown>): Map<unknown, unknown> {
    const copy = new Map()
    let index = 0
    for (const [key, value] of map) {
      copy.set(
        apartFrom(copy, this.copyAt(`.keys()[${index}]`, key)),
        this.copyAt(`.values()[${index}]`, value),
      )
      index++
    }
    return copy
  }

  private copyFields(object: object): object {
    this.refuseSymbolKeys(object)
    // Without a prototype, `__proto__` is a name like any other.
    const copy = Object.create(null) as Record<string, unknown>
    Object.entries(object).forEach(([name, value], index) => {
      const field = this.copyAt(PROGRAMS_NAME.test(name) ? `.${name}` : `.(field ${index})`, value)
      copy[this.copyString(name)] = field
    })
    return copy
  }

  private refuseSymbolKeys(object: object): void {
    for (const symbol of Object.getOwnPropertySymbols(object)) {
      if (Object.getOwnPropertyDescriptor(object, symbol)?.enumerable) this.refuse(`has a symbol as a key`)
    }
  }

  private copyAt(step: string, value: unknown): unknown {
    this.path.push(step)
    const copy = this.copy(value)
    this.path.pop()
    return copy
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
    throw new RefusedValue(`${this.path.join('')} ${finding}`)
  }
}

/** Two class instances may have one JSON form, and so one copy. They are still two keys. */
function apartFrom(keys: { has(key: unknown): boolean }, key: unknown): unknown {
  if (typeof key !== 'object' || key === null || !keys.has(key)) return key
  if (Object.getPrototypeOf(key) === null) return Object.assign(Object.create(null), key)
  return Array.isArray(key) ? key.slice() : Buffer.isBuffer(key) ? Buffer.from(key) : structuredClone(key)
}
