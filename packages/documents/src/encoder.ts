import { Block } from '@firkin/base'
import { MAX_DOCUMENT_BYTES, MAX_NESTING, MAX_SHAPES_IN_DOCUMENT, SHAPE_ID_BYTES, Tag } from './layout.js'
import type { Prefix, ShapeFinder } from './shape-finder.js'
import type { Shape } from './shape.js'

const SCRATCH_BYTES = 16 * 1024
/** Scratch space that a large document has grown past this is given back. */
const MAX_KEPT_BYTES = 256 * 1024
const MAX_COUNT_BYTES = 4
const MAX_HEAD_BYTES = 1 + MAX_SHAPES_IN_DOCUMENT * SHAPE_ID_BYTES + MAX_COUNT_BYTES
/** A tag and a double. */
const MAX_ITEM_BYTES = 9
/** From this length, a call into the runtime copies a string sooner than a loop does. */
const NATIVE_FROM_LENGTH = 64
/** `JSON.parse` is quicker at building an object with this many names of its own, or with numbers for names. */
const LARGE_MAP_FIELDS = 32
const NUMBERED_MAP_FIELDS = 4

export enum Verdict {
  Document,
  /** Plain data of a size that is sure to fit, which is better off as JSON. */
  Json,
  /** Not plain data, or with a lone surrogate, or too large for a document, or with more than `maxContainers`. */
  Other,
}

/**
 * Checks that a value is plain data and encodes it, in one pass. Text goes straight to its place in `block`; the items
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
  private containersLeft = 0
  private prefersJson = false
  private prototype: object | null = null

  /** An object is plain only if it has this `prototype`. Gives up after `maxContainers` arrays and objects. */
  encode(value: object, prototype: object | null, finder: ShapeFinder, maxContainers: number): Verdict {
    if (this.textEnd + this.itemsEnd > MAX_KEPT_BYTES) {
      this.block = Block.allocate(SCRATCH_BYTES)
      this.items = Block.allocate(SCRATCH_BYTES)
    }
    this.textEnd = MAX_HEAD_BYTES
    this.itemsEnd = this.shapeCount = this.nameBytes = 0
    this.isAscii = true
    this.prefersJson = false
    this.prototype = prototype
    this.containersLeft = maxContainers
    if (!this.container(value, 0, finder) || !this.fits(0)) return Verdict.Other
    if (this.prefersJson) return Verdict.Json
    this.assemble()
    return Verdict.Document
  }

  private item(value: unknown, depth: number, finder: ShapeFinder): boolean {
    if (typeof value === 'string') return this.string(value)
    if (typeof value === 'number') return this.number(value)
    if (typeof value === 'object' && value !== null) return this.container(value, depth, finder)
    if (value === null) this.tag(Tag.Null)
    else if (typeof value === 'boolean') this.tag(value ? Tag.True : Tag.False)
    else return false
    return true
  }

  private container(value: object, depth: number, finder: ShapeFinder): boolean {
    if (depth === MAX_NESTING || --this.containersLeft < 0 || !this.fits(0)) return false
    const prototype: unknown = Object.getPrototypeOf(value)
    const isArray = Array.isArray(value)
    if (prototype !== (isArray ? Array.prototype : this.prototype)) return false
    if (Object.getOwnPropertySymbols(value).length > 0) return false
    // Reading a property of an object whose names are new to the runtime costs far more than asking for it.
    if ('toJSON' in value && typeof value.toJSON === 'function') return false
    return isArray
      ? this.array(value, depth + 1, finder)
      : this.object(value as Record<string, unknown>, depth + 1, finder)
  }

  private array(array: unknown[], depth: number, finder: ShapeFinder): boolean {
    const { length } = array
    // If a named property makes up for a hole, the hole is still met as `undefined`.
    if (!this.fits(length) || Object.values(array).length !== length) return false
    this.counted(length, Tag.ShortArray, Tag.Shaped, Tag.Array)
    for (let index = 0; index < length; index++) if (!this.item(array[index], depth, finder)) return false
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
    for (const name of names) {
      if (this.prefersJson) this.nameBytes += name.length
      else if (!this.string(name)) return false
    }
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
    if (value === 0 ? 1 / value < 0 : !Number.isFinite(value)) return false
    const at = this.tag(Tag.Float64) + 1
    const { view } = this.items
    if ((value | 0) === value) {
      if (value >>> 0 < (Tag.ShortString as number)) return this.retag(value, 0)
      view.setInt32(at, value, true)
      if (value >>> 0 < 0x100) return this.retag(Tag.Uint8, 1)
      return (value << 16) >> 16 === value ? this.retag(Tag.Int16, 2) : this.retag(Tag.Int32, 4)
    }
    if (Number.isInteger(value) && Math.abs(value) < 2 ** 47) {
      view.setUint32(at, value >>> 0, true)
      view.setInt16(at + 4, Math.floor(value / 2 ** 32), true)
      return this.retag(Tag.Int48, 6)
    }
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

  private string(text: string): boolean {
    const { length } = text
    if (this.textEnd + 3 * length > this.block.bytes.length) {
      if (!this.fits(length)) return false
      this.block = grown(this.block, this.textEnd, 3 * length)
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
    if (at + MAX_ITEM_BYTES > this.items.bytes.length) this.items = grown(this.items, at, MAX_ITEM_BYTES)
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

  private fits(moreBytes: number): boolean {
    return this.textEnd + this.itemsEnd + this.nameBytes + moreBytes <= MAX_DOCUMENT_BYTES
  }

  private assemble(): void {
    const { textEnd, itemsEnd, shapeCount } = this
    if (textEnd + itemsEnd > this.block.bytes.length) this.block = grown(this.block, textEnd, itemsEnd)
    const { block } = this
    this.items.copyTo(block, textEnd, 0, itemsEnd)

    const text = 2 * (textEnd - MAX_HEAD_BYTES) + (this.isAscii ? 0 : 1)
    const countAt = MAX_HEAD_BYTES - varintBytes(text)
    writeVarint(block.bytes, countAt, text)
    const idsAt = countAt - shapeCount * SHAPE_ID_BYTES
    for (let rank = 0; rank < shapeCount; rank++)
      block.view.setInt32(idsAt + rank * SHAPE_ID_BYTES, this.shapes[rank].id, true)
    this.start = idsAt - 1
    block.bytes[this.start] = shapeCount
    this.size = textEnd + itemsEnd - this.start
  }
}

/** Whether half of an object's names are array indexes. Those come first, so it is enough to look at the middle name. */
function isNumbered(names: string[]): boolean {
  const name = names[names.length >> 1]
  return name.charCodeAt(0) <= 0x39 && String(Number(name) >>> 0) === name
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

function grown(block: Block, used: number, more: number): Block {
  const larger = Block.allocate(Math.max(used + more, 2 * block.bytes.length))
  block.copyTo(larger, 0, 0, used)
  return larger
}
