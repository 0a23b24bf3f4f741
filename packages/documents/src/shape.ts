import { Buffer } from 'node:buffer'
import { crc32 } from '@firkin/base'

export const MAX_SHAPE_FIELDS = 256
export const MAX_DEFINITION_BYTES = 8192

/** Gives an object's values in turn. */
export interface ValueSource {
  next(): unknown
}

type Builder = (values: ValueSource) => object

/** The field names that many objects have in common, in their order. */
export class Shape {
  /** The names as JSON, which is how a record holds them. */
  readonly definition: string
  readonly bytes: number
  /** The CRC of the definition. Unlike a serial number, it is the same in every process, and after an undo. */
  readonly id: number
  /** Whether no name has a lone surrogate. */
  readonly isWellFormed: boolean
  private builder: Builder | undefined = undefined

  constructor(readonly names: readonly string[]) {
    this.definition = JSON.stringify(names)
    const encoded = Buffer.from(this.definition)
    this.bytes = encoded.length
    this.id = crc32(encoded)
    this.isWellFormed = names.every((name) => name.isWellFormed())
  }

  /** The shape with these names, or `undefined` for anything but a list of names within the limits. */
  static of(names: unknown): Shape | undefined {
    if (!Array.isArray(names) || names.length > MAX_SHAPE_FIELDS) return undefined
    if (!names.every((name) => typeof name === 'string')) return undefined
    const shape = new Shape(names)
    return shape.bytes <= MAX_DEFINITION_BYTES ? shape : undefined
  }

  static parse(definition: string): Shape | undefined {
    try {
      return definition.length <= MAX_DEFINITION_BYTES ? Shape.of(JSON.parse(definition)) : undefined
    } catch {
      return undefined
    }
  }

  build(values: ValueSource): object {
    return (this.builder ??= literalBuilder(this.names) ?? templateBuilder(this.names))(values)
  }
}

let mayGenerateCode = true

/** An object literal is about twice as fast as any other way. The names are users' text, and stay quoted. */
function literalBuilder(names: readonly string[]): Builder | undefined {
  if (!mayGenerateCode) return undefined
  // Without brackets, this one name would set the prototype.
  const keys = names.map((name) => (name === '__proto__' ? '["__proto__"]' : JSON.stringify(name)))
  try {
    // eslint-disable-next-line @typescript-eslint/no-implied-eval
    return new Function('values', `return {${keys.map((key) => `${key}:values.next()`).join()}}`) as Builder
  } catch {
    mayGenerateCode = false
    return undefined
  }
}

/** The copy already has each field as its own, so no assignment reaches a setter of `Object.prototype`. */
function templateBuilder(names: readonly string[]): Builder {
  const template: Record<string, unknown> = Object.fromEntries(names.map((name) => [name, null]))
  return (values) => {
    const object = { ...template }
    for (let index = 0; index < names.length; index++) object[names[index]] = values.next()
    return object
  }
}
