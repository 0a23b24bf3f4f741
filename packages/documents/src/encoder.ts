import { Buffer } from 'node:buffer'
import { isDate, isUint8Array } from 'node:util/types'
import { Block } from '@firkin/base'
import {
  EXTENDED_BIT,
  Extension,
  MAX_DOCUMENT_BYTES,
  MAX_NESTING,
  MAX_SHAPES_IN_DOCUMENT,
  SHAPE_ID_BYTES,
  Tag,
} from './layout.js'
import { Repetition } from './repetition.js'
import type { Prefix, ShapeFinder } from './shape-finder.js'
import type { Shape } from './shape.js'

const SCRATCH_BYTES = 16 * 1024
/** Scratch space that a large document has grown past this is given back. */
const MAX_KEPT_BYTES = 256 * 1024
/**
 * A value that outgrows a document is checked up to this size. Its JSON is at most 8 times as large, and so still fits
 * a record.
 */
const MAX_CHECKED_BYTES = 32 * 1024 * 1024
const MAX_VARINT_BYTES = 4
const MAX_HEAD_BYTES = 1 + MAX_SHAPES_IN_DOCUMENT * SHAPE_ID_BYTES + MAX_VARINT_BYTES
/** The largest item of a fixed size: a tag, an extension's kind and a double. */
const MAX_ITEM_BYTES = 10
/** From this length, a call into the runtime copies a string sooner than a loop does. */
const NATIVE_FROM_LENGTH = 64
/** `JSON.parse` is quicker at building an object that has no shape and this many fields, or this many numeric names. */
const LARGE_MAP_FIELDS = 32
const NUMBERED_MAP_FIELDS = 4

export enum Verdict {
  Document,
  /** Data that JSON keeps, of a size that is sure to fit, which is better off as JSON. */
  Json,
  /** Data that needs a closer look: it has a type that documents lack or a lone surrogate, or may be too large. */
  Other,
}

/**
 * Checks that a value can be a document and encodes it, in one pass. Text goes straight to its place in `block`; the items
 * are gathered apart and put behind it, and the head is put in front.
 */
export class DocumentEncoder {
  /** The last document. It is valid until the next `encode`. */
  block = Block.allocate(SCRATCH_BYTES)
  start = 0
  size = 0

  private textEnd = 0
  private isAscii = true
  private items = Block.allocate(SCRATCH_BYTES)
  private itemsEnd = 0
  private readonly shapes: Shape[] = []
  private shapeCount = 0
  private nameBytes = 0
  private readonly repetition = new Repetition()
  private prefersJson = false
  private isExtended = false

  /** Gives up on a value that repeats its parts many times over, unless it `isMeasured` and so known to fit. */
  encode(value: object, finder: ShapeFinder, isMeasured: boolean): Verdict {
    this.giveBackScratch()
    this.textEnd = MAX_HEAD_BYTES
    this.itemsEnd = this.shapeCount = this.nameBytes = 0
    this.isAscii = true
    this.prefersJson = this.isExtended = false
    this.repetition.reset(isMeasured)
    const verdict = this.container(value, 0, finder) && this.fits(0) ? this.verdict() : Verdict.Other
    this.repetition.reset(false)
    if (verdict === Verdict.Document) this.assemble()
    else this.giveBackScratch()
    return verdict
  }

  private verdict(): Verdict {
    const isTooLarge = this.usedBytes > MAX_DOCUMENT_BYTES
    if (this.isExtended) return isTooLarge || !this.hasWellFormedShapes() ? Verdict.Other : Verdict.Document
    return isTooLarge || this.prefersJson ? Verdict.Json : Verdict.Document
  }

  private giveBackScratch(): void {
    if (this.textEnd + this.itemsEnd <= MAX_KEPT_BYTES) return
    this.block = Block.allocate(SCRATCH_BYTES)
    this.items = Block.allocate(SCRATCH_BYTES)
    this.textEnd = this.itemsEnd = 0
  }

  private item(value: unknown, depth: number, finder: ShapeFinder): boolean {
    if (typeof value === 'string') return this.string(value)
    if (typeof value === 'number') return this.number(value)
    if (typeof value === 'object' && value !== null) return this.container(value, depth, finder)
    if (value === null) this.tag(Tag.Null)
    else if (typeof value === 'boolean') this.tag(value ? Tag.True : Tag.False)
    else if (value === undefined) this.extension(Extension.Undefined)
    else return typeof value === 'bigint' && this.bigint(value)
    return true
  }

  private container(value: object, depth: number, finder: ShapeFinder): boolean {
    if (depth === MAX_NESTING || !this.fits(0) || this.repetition.isHigh(value, this.usedBytes)) return false
    const prototype: unknown = Object.getPrototypeOf(value)
    const isArray = Array.isArray(value)
    if (prototype !== (isArray ? Array.prototype : Object.prototype)) return this.builtIn(value)
    if (Object.getOwnPropertySymbols(value).length > 0) return false
    // Reading a property of an object whose names are new to the runtime costs far more than an `in` test.
    if ('toJSON' in value && typeof value.toJSON === 'function') return false
    return isArray
      ? this.array(value, depth + 1, finder)
      : this.object(value as Record<string, unknown>, depth + 1, finder)
  }

  private array(array: unknown[], depth: number, finder: ShapeFinder): boolean {
    const { length } = array
    if (!this.fits(length) || Object.values(array).length !== length) return false
    this.counted(length, Tag.ShortArray, Tag.Shaped, Tag.Array)
    for (let index = 0; index < length; index++) {
      const element = array[index]
      // A named property may have made up for a hole in the count above.
      if ((element === undefined && !(index in array)) || !this.item(element, depth, finder)) return false
    }
    return true
  }

  private object(object: Record<string, unknown>, depth: number, finder: ShapeFinder): boolean {
    const tagAt = this.tag(Tag.Unshaped)
    let prefix: Prefix = finder.root
    let names: string[] | undefined
    for (const name in object) {
      if (!Object.prototype.hasOwnProperty.call(object, name)) continue
      const longer = names ? undefined : prefix.follow(name)
      if (longer) prefix = longer
      else (names ??= prefix.names()).push(name)
      if (!this.item(object[name], depth, finder)) return false
    }
    const shape = (!names && prefix.shape) || finder.consider((names ??= prefix.names()))
    if (shape && this.referToShape(tagAt, shape)) return true
    return this.names(names ?? prefix.names())
  }

  private names(names: string[]): boolean {
    this.prefersJson ||=
      names.length >= LARGE_MAP_FIELDS || (names.length >= NUMBERED_MAP_FIELDS && isNumbered(names))
    this.tag(Tag.Names)
    return names.every((name) => this.string(name))
  }

  /** An extended document is shown to tools as CBOR, which has no way to keep a lone surrogate. */
  private hasWellFormedShapes(): boolean {
    for (let rank = 0; rank < this.shapeCount; rank++) if (!this.shapes[rank].isWellFormed) return false
    return true
  }

  private referToShape(tagAt: number, shape: Shape): boolean {
    const { shapes, shapeCount } = this
    let rank = 0
    while (rank < shapeCount && shapes[rank] !== shape) rank++
    if (rank === MAX_SHAPES_IN_DOCUMENT) return false
    if (rank === shapeCount) shapes[this.shapeCount++] = shape
    this.items.bytes[tagAt] = Tag.Shaped + rank
    this.nameBytes += shape.bytes
    return true
  }

  private number(value: number): boolean {
    const at = this.tag(Tag.Float64) + 1
    const { view } = this.items
    if (value === 0 ? 1 / value < 0 : !Number.isFinite(value)) {
      this.isExtended = true
      view.setFloat64(at, value, true)
      return this.retag(Tag.Float64, 8)
    }
    if ((value | 0) === value) {
      if (value >>> 0 < (Tag.ShortString as number)) return this.retag(value, 0)
      view.setInt32(at, value, true)
      if (value >>> 0 < 0x100) return this.retag(Tag.Uint8, 1)
      return (value << 16) >> 16 === value ? this.retag(Tag.Int16, 2) : this.retag(Tag.Int32, 4)
    }
    if (isInt48(value)) return this.int48(Tag.Int48, value)
    // A decimal form is used only if the decoder's own division gives the very same number.
    const hundredths = (Math.round(value * 100) << 16) >> 16
    if (hundredths / 100 === value) {
      view.setInt16(at, hundredths, true)
      return this.retag(Tag.Hundredths, 2)
    }
    const tenMillionths = Math.round(value * 1e7) | 0
    if (tenMillionths / 1e7 === value) {
      view.setInt32(at, tenMillionths, true)
      return this.retag(Tag.TenMillionths, 4)
    }
    view.setFloat64(at, value, true)
    return this.retag(Tag.Float64, 8)
  }

  /** Replaces the last tag, and puts the number behind it. */
  private int48(tag: Tag, value: number): true {
    const { view } = this.items
    view.setUint32(this.itemsEnd, value >>> 0, true)
    view.setInt16(this.itemsEnd + 4, Math.floor(value / 2 ** 32), true)
    return this.retag(tag, 6)
  }

  private builtIn(value: object): boolean {
    if (!ArrayBuffer.isView(value))
      return isDate(value) && Object.keys(value).length === 0 && this.date(value.getTime())
    if (value instanceof Buffer) return this.bytes(Extension.Buffer, value)
    return isUint8Array(value) && this.bytes(Extension.Uint8Array, value)
  }

  private date(time: number): true {
    if (isInt48(time)) {
      this.isExtended = true
      this.tag(Tag.Date)
      return this.int48(Tag.Date, time)
    }
    const at = this.extension(Extension.Date, 8)
    this.items.view.setFloat64(at, time, true)
    return true
  }

  private bigint(value: bigint): boolean {
    if (BigInt.asIntN(64, value) === value) {
      const at = this.extension(Extension.BigInt64, 8)
      this.items.view.setBigInt64(at, value, true)
      return true
    }
    const digits = (value < 0n ? -value : value).toString(16)
    const magnitude = Buffer.from(digits.length % 2 === 0 ? digits : `0${digits}`, 'hex')
    return this.bytes(value < 0n ? Extension.NegativeBigInt : Extension.PositiveBigInt, magnitude)
  }

  private bytes(kind: Extension, bytes: Uint8Array): boolean {
    const { length } = bytes
    if (!this.fits(length)) return false
    const countAt = this.extension(kind)
    const at = writeVarint(this.items.bytes, countAt, length)
    if (at + length > this.items.bytes.length) this.items = this.items.grown(at, length)
    this.items.bytes.set(bytes, at)
    this.itemsEnd = at + length
    return true
  }

  /** Appends an extension and leaves `size` bytes behind it, whose offset it returns. */
  private extension(kind: Extension, size = 0): number {
    const at = this.tag(Tag.Extension) + 2
    this.isExtended = true
    this.items.bytes[at - 1] = kind
    this.itemsEnd = at + size
    return at
  }

  private string(text: string): boolean {
    const { length } = text
    if (this.textEnd + 3 * length > this.block.bytes.length) {
      if (!this.fits(length)) return false
      this.block = this.block.grown(this.textEnd, 3 * length)
    }
    this.counted(length, Tag.ShortString, Tag.ShortArray, Tag.String)
    if (length >= NATIVE_FROM_LENGTH) return this.anyText(text)
    const { bytes } = this.block
    const { textEnd } = this
    let bits = 0
    for (let index = 0; index < length; index++) {
      const code = text.charCodeAt(index)
      bits |= code
      bytes[textEnd + index] = code
    }
    if (bits >= 0x80) return this.anyText(text)
    this.textEnd = textEnd + length
    return true
  }

  private anyText(text: string): boolean {
    const size = this.block.bytes.write(text, this.textEnd)
    this.textEnd += size
    if (size === text.length) return true
    this.isAscii = false
    return text.isWellFormed()
  }

  /** Appends a tag, makes room for what may follow it, and returns the tag's offset. */
  private tag(tag: Tag): number {
    const at = this.itemsEnd++
    if (at + MAX_ITEM_BYTES > this.items.bytes.length) this.items = this.items.grown(at, MAX_ITEM_BYTES)
    this.items.bytes[at] = tag
    return at
  }

  /** Replaces the last tag, behind which `size` bytes have been written. */
  private retag(tag: Tag, size: number): true {
    this.items.bytes[this.itemsEnd - 1] = tag
    this.itemsEnd += size
    return true
  }

  private counted(count: number, short: Tag, shortEnd: Tag, long: Tag): void {
    if (short + count < (shortEnd as number)) this.tag(short + count)
    else {
      const at = this.tag(long) + 1
      this.itemsEnd = writeVarint(this.items.bytes, at, count)
    }
  }

  private get usedBytes(): number {
    return this.textEnd + this.itemsEnd + this.nameBytes
  }

  private fits(moreBytes: number): boolean {
    return this.usedBytes + moreBytes <= (this.isExtended ? MAX_DOCUMENT_BYTES : MAX_CHECKED_BYTES)
  }

  private assemble(): void {
    const { textEnd, itemsEnd, shapeCount } = this
    if (textEnd + itemsEnd > this.block.bytes.length) this.block = this.block.grown(textEnd, itemsEnd)
    const { block } = this
    this.items.copyTo(block, textEnd, 0, itemsEnd)

    const text = 2 * (textEnd - MAX_HEAD_BYTES) + (this.isAscii ? 0 : 1)
    const countAt = MAX_HEAD_BYTES - varintBytes(text)
    writeVarint(block.bytes, countAt, text)
    const idsAt = countAt - shapeCount * SHAPE_ID_BYTES
    for (let rank = 0; rank < shapeCount; rank++)
      block.view.setInt32(idsAt + rank * SHAPE_ID_BYTES, this.shapes[rank].id, true)
    this.start = idsAt - 1
    block.bytes[this.start] = shapeCount + (this.isExtended ? EXTENDED_BIT : 0)
    this.size = textEnd + itemsEnd - this.start
  }
}

/** Whether half of an object's names are array indexes. Those come first, so it is enough to look at the middle name. */
function isNumbered(names: string[]): boolean {
  const name = names[names.length >> 1]
  return name.charCodeAt(0) <= 0x39 && String(Number(name) >>> 0) === name
}

function isInt48(value: number): boolean {
  return Number.isInteger(value) && Math.abs(value) < 2 ** 47
}

function varintBytes(count: number): number {
  return count < 2 ** 7 ? 1 : count < 2 ** 14 ? 2 : count < 2 ** 21 ? 3 : 4
}

/** Writes a varint: seven bits a byte, the lowest first. Returns where it ends. */
function writeVarint(bytes: Uint8Array, start: number, count: number): number {
  let at = start
  let rest = count
  for (; rest >= 0x80; rest >>= 7) bytes[at++] = rest | 0x80
  bytes[at] = rest
  return at + 1
}
