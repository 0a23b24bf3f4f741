/**
 * A `keys` file is a B-tree that is written once, from the leaves up. A leaf has entries. A node above it has fences: for
 * each child, the shortest key that tells it from the child before. Both have one layout, which docs/internals/format.md draws.
 */
import { Block } from '@firkin/base'
import { MAX_KEY_BYTES, NEVER } from '@firkin/record'
import { compareBytes, type KeySpan } from './cursor.js'
import { type IndexEntry, weightIn } from './entry.js'
import type { KeyBuffer } from './key-buffer.js'
import { PAYLOAD_BYTES, type Sectors } from './sectors.js'

/** The offsets of the fields in a node's header. */
export enum HeaderAt {
  Count = 0,
  /** A node takes one sector, unless its keys are long. */
  Sectors = 2,
  /** The weight of the file's entries before this leaf. */
  WeightBefore = 3,
  /** What all the keys begin with is stored once. Then come each item's offset, and the items. */
  PrefixSize = 7,
  Prefix = 9,
}

/** Two bits that share a byte with an entry's flags, and say which of its optional fields follow. */
export const HAS_DEADLINE = 64
export const HAS_TIMESTAMP = 128
const NO_BLOCK = Block.allocate(0)

/** One node, read in place. Its sectors have passed their CRCs, so the checks here guard only against a faulty writer. */
export class NodeReader {
  sector = 0
  count = 0
  sectors = 0

  private weightBefore = 0
  private source!: Sectors
  private block = NO_BLOCK
  private own = NO_BLOCK
  private start = 0
  private end = 0
  private prefixSize = 0
  /** Where the next field of the item in hand starts. */
  private at = 0

  /**
   * With `isKept`, the node is copied. Otherwise it may lie in a cache, and is valid only until the next `load` of any
   * file.
   */
  load(source: Sectors, sector: number, isKept: boolean): void {
    source.load(sector)
    const { bytes, view } = (this.block = source.block)
    const start = (this.start = source.start)
    this.source = source
    this.sector = sector
    this.count = view.getUint16(start + HeaderAt.Count, true)
    this.sectors = bytes[start + HeaderAt.Sectors]
    this.weightBefore = view.getInt32(start + HeaderAt.WeightBefore, true)
    this.prefixSize = view.getUint16(start + HeaderAt.PrefixSize, true)
    const length = this.sectors * PAYLOAD_BYTES
    if (this.count === 0 || HeaderAt.Prefix + this.prefixSize + 2 * this.count > length)
      throw this.malformed()
    if (isKept || this.sectors > 1) this.copyOut()
    this.end = this.start + length
  }

  /** How many of the node's keys are below the one given. */
  rankOf({ keyBlock: { view: key }, keyStart, keySize }: KeySpan): number {
    const { prefixSize, count } = this
    const { view } = this.block
    const order = compareBytes(
      view,
      this.start + HeaderAt.Prefix,
      prefixSize,
      key,
      keyStart,
      Math.min(keySize, prefixSize),
    )
    if (order !== 0) return order < 0 ? count : 0
    let low = 0
    for (let high = count; low < high;) {
      const middle = (low + high) >>> 1
      const size = this.open(middle)
      if (compareBytes(view, this.at, size, key, keyStart + prefixSize, keySize - prefixSize) < 0)
        low = middle + 1
      else high = middle
    }
    return low
  }

  /**
   * Pass `hasPrefix` if `into` holds another key of this node, so that their common prefix need not be copied again.
   */
  readKey(index: number, into: KeyBuffer, hasPrefix = false): void {
    const { block, prefixSize } = this
    const size = this.open(index)
    // Every key has the byte of its space.
    if (prefixSize + size === 0) throw this.malformed()
    const before = into.keyBlock
    const target = into.resize(prefixSize + size)
    if (!hasPrefix || target !== before) block.copyTo(target, 0, this.start + HeaderAt.Prefix, prefixSize)
    block.copyTo(target, prefixSize, this.at, size)
  }

  readEntry(index: number, into: IndexEntry): void {
    const flags = (into.flags = this.flagsOf(index))
    const { hasRecord } = into
    into.version = this.number()
    into.partition = hasRecord ? this.number() : 0
    into.offset = hasRecord ? this.number() : 0
    into.size = hasRecord ? this.number() : 0
    into.expiresAt = flags & HAS_DEADLINE ? this.number() : NEVER
    into.timestamp = flags & HAS_TIMESTAMP ? this.number() : 0
    if (this.at > this.end) throw this.malformed()
  }

  /** The weight of the file's entries before this one of the leaf's. */
  weightBeforeEntry(index: number): number {
    let weight = this.weightBefore
    for (let earlier = 0; earlier < index; earlier++) weight += weightIn(this.flagsOf(earlier))
    return weight
  }

  /** The sector that a fence leads to. */
  childOf(index: number): number {
    const size = this.open(index)
    this.at += size
    const child = this.number()
    if (!(child > 0 && child < this.sector)) throw this.malformed()
    return child
  }

  private malformed(): Error {
    return this.source.malformed(this.sector)
  }

  private copyOut(): void {
    const { source, sectors } = this
    if (this.own.bytes.length < sectors * PAYLOAD_BYTES)
      this.own = new Block(Buffer.allocUnsafe(sectors * PAYLOAD_BYTES))
    for (let part = 0; part < sectors; part++) {
      if (part > 0) source.load(this.sector + part)
      source.block.copyTo(this.own, part * PAYLOAD_BYTES, source.start, PAYLOAD_BYTES)
    }
    this.block = this.own
    this.start = 0
  }

  /** Goes to the rest of an item's key, and returns its size. */
  private open(index: number): number {
    const { start, prefixSize } = this
    this.at = start + this.block.view.getUint16(start + HeaderAt.Prefix + prefixSize + 2 * index, true)
    const size = this.block.bytes[this.at] < 0x80 ? this.block.bytes[this.at++] : this.number()
    if (!(this.at + size < this.end && prefixSize + size <= MAX_KEY_BYTES + 1)) throw this.malformed()
    return size
  }

  private flagsOf(index: number): number {
    const size = this.open(index)
    this.at += size + 1
    return this.block.bytes[this.at - 1]
  }

  /** Reads a varint: seven bits a byte, the lowest first. */
  private number(): number {
    const { bytes } = this.block
    let { at } = this
    let byte = bytes[at++]
    let value = byte & 0x7f
    for (let shift = 7; byte >= 0x80 && shift < 28; shift += 7)
      value |= ((byte = bytes[at++]) & 0x7f) << shift
    for (let scale = 2 ** 28; byte >= 0x80 && scale < 2 ** 56; scale *= 128)
      value += ((byte = bytes[at++]) & 0x7f) * scale
    this.at = at
    return value
  }
}
