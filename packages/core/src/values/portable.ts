/** Decides how a structured value can be stored so that it comes back as it went in. */
import { types } from 'node:util'
import { MAX_NESTING, MAX_VALUE_BYTES } from '@firkin/record'
import { builtInKindOf } from './built-ins.js'
import { isDense } from './plain-json.js'
import { RefusedValue } from './refused-value.js'
import { SharedParts } from './shared-parts.js'

const STORABLE_ARRAYS = /^(Uint8Clamped|(Int|Uint)(8|16|32)|Float(32|64)|Big(Int|Uint)64)Array$/

/** Stands for a field of a class instance that JSON leaves out. */
const OMITTED = Symbol('omitted')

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
  /** Apart, because one part has different copies inside and outside a class instance. */
  private readonly parts = new SharedParts<CopiedPart>()
  private readonly instanceParts = new SharedParts<CopiedPart>()
  /** JSON keeps a lone surrogate, and CBOR has no way to. */
  private loneSurrogateAt: string | undefined
  /** Within a class instance, JSON's rules hold. */
  private instanceDepth = 0

  constructor(value: unknown) {
    this.value = value === undefined ? value : this.copy(value)
    if (this.value === undefined || this.value === OMITTED) {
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
        if (Object.is(value, -0)) return this.instanceDepth > 0 ? 0 : this.beyondJson(value, '-0')
        return Number.isFinite(value) ? value : this.beyondJson(value, String(value))
      case 'bigint':
        this.count(value.toString(16).length >> 1)
        return this.beyondJson(value, 'a bigint')
      case 'object':
        return value && this.copyPart(value)
      default:
        if (this.instanceDepth > 0) return OMITTED
        return value === undefined ? this.beyondJson(value, 'undefined') : this.refuse(`is a ${typeof value}`)
    }
  }

  private copyString(text: string): string {
    this.count(text.length)
    if (!text.isWellFormed()) this.loneSurrogateAt ??= this.path.join('')
    return text
  }

  private copyPart(part: object): unknown {
    const { leastBytes } = this
    const parts = this.instanceDepth > 0 ? this.instanceParts : this.parts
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
    const asJson = (): unknown => this.withinInstance(() => this.copyJsonForm(value, toJSON))
    if (this.instanceDepth > 0 && typeof toJSON === 'function') return asJson()
    if (Array.isArray(value)) return this.copyArray(value)
    if ((types.isDate(value) || types.isMap(value) || types.isSet(value)) && Object.keys(value).length > 0) {
      this.refuse('is a Date, Map or Set with properties of its own, which would be lost')
    }
    if (types.isDate(value)) return this.beyondJson(new Date(value.getTime()), 'a Date')
    if (types.isMap(value)) return this.copyMap(this.beyondJson(value, 'a Map'))
    if (types.isSet(value)) return this.copySet(this.beyondJson(value, 'a Set'))

    const kind = Object.prototype.toString.call(value).slice('[object '.length, -1)
    if (types.isTypedArray(value) && STORABLE_ARRAYS.test(kind)) {
      this.count(value.byteLength, 1)
      return this.beyondJson(value, `a ${kind}`)
    }
    const builtIn = builtInKindOf(value, kind, typeof toJSON === 'function')
    if (builtIn)
      this.refuse(`is a built-in object (${builtIn}) that would not come back as one. Store its contents`)
    const prototype = Object.getPrototypeOf(value) as object | null
    const isPlain =
      prototype === null || (Object.getPrototypeOf(prototype) === null && 'isPrototypeOf' in prototype)
    return isPlain ? this.copyFields(value) : asJson()
  }

  private copyJsonForm(instance: object, toJSON: unknown): unknown {
    const form: unknown = typeof toJSON === 'function' ? toJSON.call(instance) : instance
    return form === instance ? this.copyFields(instance) : this.copy(form)
  }

  private copyArray(array: unknown[]): unknown[] {
    if (!isDense(array, Object.values(array).length))
      this.refuse('is an array with holes or named properties')
    this.refuseSymbolKeys(array)
    return Array.from(array, (element, index) => {
      const copy = this.copyAt(`[${index}]`, element)
      return copy === OMITTED ? null : copy
    })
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
        this.copyAt(typeof key === 'string' ? `.get(${JSON.stringify(key)})` : `.values()[${index}]`, value),
      )
      index++
    }
    return copy
  }

  private copyFields(object: object): object {
    this.refuseSymbolKeys(object)
    // Without a prototype, `__proto__` is a name like any other.
    const copy = Object.create(null) as Record<string, unknown>
    for (const [name, value] of Object.entries(object)) {
      const field = this.copyAt(
        /^[A-Za-z_$][\w$]*$/.test(name) ? `.${name}` : `[${JSON.stringify(name)}]`,
        value,
      )
      if (field === OMITTED) this.count(0, name.length)
      else copy[this.copyString(name)] = field
    }
    return copy
  }

  private refuseSymbolKeys(object: object): void {
    if (this.instanceDepth > 0) return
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

  private withinInstance(copy: () => unknown): unknown {
    this.instanceDepth++
    const result = copy()
    this.instanceDepth--
    if (result !== OMITTED || this.instanceDepth > 0 || this.path.length === 1) return result
    return this.refuse('has a toJSON that returns nothing')
  }

  private beyondJson<T>(value: T, what: string): T {
    if (this.instanceDepth > 0) {
      this.refuse(`is ${what} inside a class instance, which is stored as JSON. Use a plain object`)
    }
    this.needsCbor = true
    return value
  }

  private count(bytes: number, steps = bytes): void {
    this.parts.step(steps)
    this.instanceParts.step(steps)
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
  return Array.isArray(key) ? key.slice() : Object.assign(Object.create(null), key)
}
