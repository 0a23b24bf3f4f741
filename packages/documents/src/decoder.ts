import { Block } from '@firkin/base'
import {
  EXTENDED_BIT,
  Extension,
  isExtended,
  MAX_DOCUMENT_BYTES,
  MAX_NESTING,
  MAX_SHAPES_IN_DOCUMENT,
  SHAPE_ID_BYTES,
  shapeIdOf,
  Tag,
} from './layout.js'
import type { ShapeTable } from './shape-table.js'
import type { Shape, ValueSource } from './shape.js'

/**
 * A document's strings lie together as one text, which is decoded this much at a time. A string is a slice of such a
 * window, and keeps all of it in memory.
 */
const WINDOW_BYTES = 1024
const MAX_VARINT_BYTES = 4
const NO_BLOCK = Block.allocate(0)

/** The bytes are no document, or one of its shapes is not known. */
export class MalformedDocument extends Error {}

/** The result shares no memory with the block. Time and memory are bounded by `size`, whatever the bytes. */
export function decodeDocument(block: Block, start: number, size: number, shapes: ShapeTable): unknown {
  return decoder.decode(block, start, size, shapes)
}

/** A decoder runs none of a program's code, so it is never re-entered, and one serves every store. */
class Decoder implements ValueSource {
  private block = NO_BLOCK
  private bytes = NO_BLOCK.bytes
  private at = 0
  private end = 0
  private depth = 0
  /** A shape's field names count towards `MAX_DOCUMENT_BYTES` at each use. This much of that limit is left. */
  private nameBytesLeft = 0
  private readonly shapes: Shape[] = []
  private shapeCount = 0
  private isExtended = false

  /** The part of the document's text that has been decoded, and how much of that strings have taken. */
  private window = ''
  private windowAt = 0
  /** Where the text that is still to be decoded lies in `bytes`. */
  private textAt = 0
  private textEnd = 0
  private isAscii = true

  decode(block: Block, start: number, size: number, table: ShapeTable): unknown {
    this.block = block
    this.bytes = block.bytes
    this.at = start
    this.end = start + size
    this.depth = 0
    this.nameBytesLeft = MAX_DOCUMENT_BYTES - size
    try {
      this.readHead(table)
      const value = this.next()
      const isUsedUp =
        this.at === this.end && this.textAt === this.textEnd && this.windowAt === this.window.length
      if (!isUsedUp) throw new MalformedDocument('bytes follow its value')
      return value
    } finally {
      this.block = NO_BLOCK
      this.bytes = NO_BLOCK.bytes
      this.window = ''
    }
  }

  next(): unknown {
    const tag: Tag = this.bytes[this.take(1)]
    if (tag < Tag.ShortString) return tag
    if (tag < Tag.ShortArray) return this.string(tag - Tag.ShortString)
    return tag === Tag.Null ? null : this.other(tag)
  }

  private readHead(table: ShapeTable): void {
    const start = this.take(1)
    const count = (this.shapeCount = this.bytes[start] & ~EXTENDED_BIT)
    this.isExtended = isExtended(this.block, start)
    if (count > MAX_SHAPES_IN_DOCUMENT || this.nameBytesLeft < 0)
      throw new MalformedDocument('it is too large')
    this.take(count * SHAPE_ID_BYTES)
    for (let rank = 0; rank < count; rank++) {
      const shape = table.get(shapeIdOf(this.block, start, rank))
      if (!shape) throw new MalformedDocument('its shape is not defined')
      this.shapes[rank] = shape
    }
    // Twice the text's size in bytes, plus 1 unless it is ASCII.
    const text = this.varint()
    this.isAscii = (text & 1) === 0
    this.textAt = this.take(text >> 1)
    this.textEnd = this.at
    this.window = this.nextWindow(WINDOW_BYTES)
    this.windowAt = 0
  }

  private other(tag: Tag): unknown {
    if (tag < Tag.Shaped) return this.array(tag - Tag.ShortArray)
    if (tag < Tag.Null) return this.shaped(tag - Tag.Shaped)
    const { view } = this.block
    switch (tag) {
      case Tag.False:
        return false
      case Tag.True:
        return true
      case Tag.Uint8:
        return this.bytes[this.take(1)]
      case Tag.Int16:
        return view.getInt16(this.take(2), true)
      case Tag.Int32:
        return view.getInt32(this.take(4), true)
      case Tag.Int48:
        return this.int48()
      case Tag.Hundredths:
        return view.getInt16(this.take(2), true) / 100
      case Tag.TenMillionths:
        return view.getInt32(this.take(4), true) / 1e7
      case Tag.Float64:
        return view.getFloat64(this.take(8), true)
      case Tag.String:
        return this.string(this.varint())
      case Tag.Array:
        return this.array(this.varint())
      case Tag.Unshaped:
        return this.unshaped()
      case Tag.Date:
        if (this.isExtended) return new Date(this.int48())
        break
      case Tag.Extension:
        if (this.isExtended) return this.extension(this.bytes[this.take(1)])
        break
    }
    throw new MalformedDocument('it has an unknown tag')
  }

  private extension(kind: Extension): unknown {
    const { block } = this
    if (kind === Extension.Undefined) return undefined
    if (kind === Extension.Date) return new Date(block.view.getFloat64(this.take(8), true))
    if (kind === Extension.BigInt64) return block.view.getBigInt64(this.take(8), true)
    const size = this.varint()
    const start = this.take(size)
    switch (kind) {
      case Extension.Buffer:
        return block.copy(start, size)
      case Extension.Uint8Array:
        return new Uint8Array(block.window(start, size))
      case Extension.PositiveBigInt:
      case Extension.NegativeBigInt: {
        const magnitude = BigInt(`0x0${block.bytes.toString('hex', start, start + size)}`)
        return kind === Extension.NegativeBigInt ? -magnitude : magnitude
      }
      default:
        throw new MalformedDocument('it has an unknown extension')
    }
  }

  private int48(): number {
    const { view } = this.block
    const at = this.take(6)
    return view.getUint32(at, true) + view.getInt16(at + 4, true) * 2 ** 32
  }

  private string(length: number): string {
    if (this.windowAt + length > this.window.length) this.widenWindow(length)
    const start = this.windowAt
    return this.window.slice(start, (this.windowAt = start + length))
  }

  private widenWindow(length: number): void {
    let window = this.window.slice(this.windowAt)
    while (window.length < length) {
      if (this.textAt === this.textEnd) throw new MalformedDocument('its text is cut short')
      window += this.nextWindow(Math.max(WINDOW_BYTES, length - window.length))
    }
    this.window = window
    this.windowAt = 0
  }

  private nextWindow(size: number): string {
    const { bytes, textAt: start, textEnd } = this
    let end = Math.min(start + size, textEnd)
    while (end < textEnd && (bytes[end] & 0xc0) === 0x80) end++
    this.textAt = end
    return bytes.toString(this.isAscii ? 'latin1' : undefined, start, end)
  }

  private array(length: number): unknown[] {
    this.descend()
    // A long array grows by the items that are there, not by what its length claims.
    const array = length < Tag.Shaped - Tag.ShortArray ? new Array<unknown>(length) : []
    for (let index = 0; index < length; index++) array[index] = this.next()
    this.depth--
    return array
  }

  private shaped(rank: number): object {
    if (rank >= this.shapeCount) throw new MalformedDocument('it names a shape that it does not list')
    const shape = this.shapes[rank]
    if ((this.nameBytesLeft -= shape.bytes) < 0) throw new MalformedDocument('it is too large')
    this.descend()
    const object = shape.build(this)
    this.depth--
    return object
  }

  private unshaped(): object {
    this.descend()
    const values: unknown[] = []
    while (this.bytes[this.at] !== (Tag.Names as number)) values.push(this.next())
    this.take(1)
    // Without a prototype, `__proto__` is a name like any other, and the runtime makes no hidden class for each name.
    const object = Object.create(null) as Record<string, unknown>
    for (let index = 0; index < values.length; index++) {
      const name = this.next()
      if (typeof name !== 'string') throw new MalformedDocument('a field has no name')
      object[name] = values[index]
    }
    this.depth--
    return Object.setPrototypeOf(object, Object.prototype) as object
  }

  private descend(): void {
    if (++this.depth > MAX_NESTING) throw new MalformedDocument('it is nested too deep')
  }

  /** Reads a varint: seven bits a byte, the lowest first. */
  private varint(): number {
    for (let count = 0, rank = 0; rank < MAX_VARINT_BYTES; rank++) {
      const byte = this.bytes[this.take(1)]
      count |= (byte & 0x7f) << (7 * rank)
      if (byte < 0x80) return count
    }
    throw new MalformedDocument('it is too large')
  }

  /** Returns where the next `size` bytes start. */
  private take(size: number): number {
    const { at } = this
    if ((this.at = at + size) > this.end) throw new MalformedDocument('it is cut short')
    return at
  }
}

const decoder = new Decoder()
