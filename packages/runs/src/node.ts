/**
 * A `keys` file is a B-tree that is written once, from the leaves up. A leaf has entries. A node above it has fences: for
 * each child, the shortest key that tells it from the child before. Both have one layout, which docs/format.md draws.
 */
import { Block } from '@firkin/base'
import { MAX_KEY_BYTES, NEVER } from '@firkin/record'
import { compareBytes, type KeySpan } from './cursor.js'
import { type IndexEntry, weightIn } from './entry.js'
import type { KeyBuffer } from './key-buffer.js'
import { PAYLOAD_BYTES, SECTOR_BYTES, type Sectors, type SectorWriter } from './sectors.js'

enum At {
  Count = 0,
  /** A node takes one sector, unless its keys are long. */
  Sectors = 2,
  /** The weight of the file's entries before this leaf. */
  WeightBefore = 3,
  /** What all the keys begin with is stored once. Then come each item's offset, and the items. */
  PrefixSize = 7,
  Prefix = 9,
}

/** Above an entry's own flags: which of its optional fields follow. */
const HAS_DEADLINE = 64
const HAS_TIMESTAMP = 128
/** The flags and six numbers. */
const MAX_ENTRY_BYTES = 1 + 6 * 8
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

  /** Unless `isKept`, the node may lie in a cache, and is valid only until the next `load` of any file. */
  load(source: Sectors, sector: number, isKept: boolean): void {
    source.load(sector)
    const { bytes, view } = (this.block = source.block)
    const start = (this.start = source.start)
    this.source = source
    this.sector = sector
    this.count = view.getUint16(start + At.Count, true)
    this.sectors = bytes[start + At.Sectors]
    this.weightBefore = view.getInt32(start + At.WeightBefore, true)
    this.prefixSize = view.getUint16(start + At.PrefixSize, true)
    const length = this.sectors * PAYLOAD_BYTES
    if (this.count === 0 || At.Prefix + this.prefixSize + 2 * this.count > length) throw this.malformed()
    if (isKept || this.sectors > 1) this.copyOut()
    this.end = this.start + length
  }

  /** How many of the node's keys are below the one given. */
  rankOf({ keyBlock: { bytes: key }, keyStart, keySize }: KeySpan): number {
    const { prefixSize, count } = this
    const { bytes } = this.block
    const order = compareBytes(
      bytes,
      this.start + At.Prefix,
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
      if (compareBytes(bytes, this.at, size, key, keyStart + prefixSize, keySize - prefixSize) < 0)
        low = middle + 1
      else high = middle
    }
    return low
  }

  readKey(index: number, into: KeyBuffer): void {
    const { block, prefixSize } = this
    const size = this.open(index)
    const target = into.resize(prefixSize + size)
    block.copyTo(target, 0, this.start + At.Prefix, prefixSize)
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
    this.at = start + this.block.view.getUint16(start + At.Prefix + prefixSize + 2 * index, true)
    const size = this.number()
    if (!(this.at + size < this.end && prefixSize + size <= MAX_KEY_BYTES + 1)) throw this.malformed()
    return size
  }

  private flagsOf(index: number): number {
    const size = this.open(index)
    this.at += size + 1
    return this.block.bytes[this.at - 1]
  }

  /** Seven bits a byte, the lowest first. */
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

/** A node as its parent lists it. */
export interface Child {
  fence: Block
  sector: number
}

/** Packs sorted items into the nodes of one level. */
export class LevelWriter {
  readonly children: Child[] = []
  /** Of all the entries so far. */
  weight = 0

  /** The items of the node that is filling: each a whole key, and then its fields. */
  private staged = Block.allocate(4 * SECTOR_BYTES)
  private readonly starts = [0]
  private readonly keySizes: number[] = []
  private prefixSize = 0
  /** What the items would take without a prefix, at most. */
  private itemBytes = 0
  private capacity = 0
  private weightBefore = 0
  private fence = NO_BLOCK
  private readonly fields = Block.allocate(MAX_ENTRY_BYTES)
  private node = Block.allocate(PAYLOAD_BYTES)

  /** A level above the leaves needs two items in a node, or the tree would never narrow to a root. */
  constructor(
    private readonly out: SectorWriter,
    private readonly isLeaves: boolean,
  ) {}

  /** Returns the sector of the entry's leaf. */
  addEntry(key: KeySpan, entry: IndexEntry): number {
    const { bytes } = this.fields
    const { expiresAt, timestamp } = entry
    bytes[0] = entry.flags | (expiresAt === NEVER ? 0 : HAS_DEADLINE) | (timestamp === 0 ? 0 : HAS_TIMESTAMP)
    let end = writeNumber(bytes, 1, entry.version)
    if (entry.hasRecord) {
      end = writeNumber(bytes, end, entry.partition)
      end = writeNumber(bytes, end, entry.offset)
      end = writeNumber(bytes, end, entry.size)
    }
    if (expiresAt !== NEVER) end = writeNumber(bytes, end, expiresAt)
    if (timestamp !== 0) end = writeNumber(bytes, end, timestamp)
    this.add(key, end)
    this.weight += entry.weight
    return this.out.count
  }

  addChild({ fence, sector }: Child): void {
    this.add(
      { keyBlock: fence, keyStart: 0, keySize: fence.bytes.length },
      writeNumber(this.fields.bytes, 0, sector),
    )
  }

  finish(): Child[] {
    if (this.keySizes.length > 0) this.writeNode()
    return this.children
  }

  private add(key: KeySpan, fieldBytes: number): void {
    const { keySizes, starts } = this
    const { keyBlock, keyStart, keySize } = key
    const bytes = 2 + (keySize < 0x80 ? 1 : 2) + keySize + fieldBytes
    const least = this.isLeaves ? 1 : 2
    let prefixSize = keySizes.length === 0 ? keySize : this.sharedWith(0, this.prefixSize, key)
    if (keySizes.length >= least && this.sizeWith(bytes, prefixSize) > this.capacity) {
      const last = keySizes.length - 1
      const fenceSize = this.isLeaves ? this.sharedWith(starts[last], keySizes[last], key) + 1 : keySize
      this.writeNode()
      this.fence = new Block(keyBlock.copy(keyStart, Math.min(fenceSize, keySize)))
      prefixSize = keySize
    }
    if (keySizes.length < least)
      this.capacity = Math.ceil(this.sizeWith(bytes, prefixSize) / PAYLOAD_BYTES) * PAYLOAD_BYTES
    const start = starts[keySizes.length]
    if (start + bytes > this.staged.bytes.length) {
      const larger = Block.allocate(2 * (start + bytes))
      this.staged.copyTo(larger, 0, 0, start)
      this.staged = larger
    }
    keyBlock.copyTo(this.staged, start, keyStart, keySize)
    this.fields.copyTo(this.staged, start + keySize, 0, fieldBytes)
    starts[keySizes.push(keySize)] = start + keySize + fieldBytes
    this.prefixSize = prefixSize
    this.itemBytes += bytes
  }

  /** The size of the node with one more item. Only the first item's copy of the prefix stays. */
  private sizeWith(bytes: number, prefixSize: number): number {
    return At.Prefix + this.itemBytes + bytes - this.keySizes.length * prefixSize
  }

  /** On how many of the first `most` bytes a staged key and another agree. */
  private sharedWith(
    start: number,
    most: number,
    { keyBlock: { bytes }, keyStart, keySize }: KeySpan,
  ): number {
    const staged = this.staged.bytes
    const limit = Math.min(most, keySize)
    let shared = 0
    while (shared < limit && staged[start + shared] === bytes[keyStart + shared]) shared++
    return shared
  }

  private writeNode(): void {
    const { staged, starts, keySizes, prefixSize } = this
    if (this.capacity > this.node.bytes.length) this.node = Block.allocate(this.capacity)
    const { node } = this
    const offsets = At.Prefix + prefixSize
    let end = offsets + 2 * keySizes.length
    staged.copyTo(node, At.Prefix, 0, prefixSize)
    for (let index = 0; index < keySizes.length; index++) {
      const length = starts[index + 1] - starts[index] - prefixSize
      node.view.setUint16(offsets + 2 * index, end, true)
      end = writeNumber(node.bytes, end, keySizes[index] - prefixSize)
      staged.copyTo(node, end, starts[index] + prefixSize, length)
      end += length
    }
    node.view.setUint16(At.Count, keySizes.length, true)
    node.bytes[At.Sectors] = Math.ceil(end / PAYLOAD_BYTES)
    node.view.setInt32(At.WeightBefore, this.weightBefore, true)
    node.view.setUint16(At.PrefixSize, prefixSize, true)
    this.children.push({ fence: this.fence, sector: this.out.count })
    this.out.add(node, end)
    this.weightBefore = this.weight
    this.itemBytes = keySizes.length = 0
  }
}

/** Returns where the number ends. */
function writeNumber(bytes: Uint8Array, start: number, value: number): number {
  let at = start
  let rest = value
  for (; rest > 0x7fff_ffff; rest = Math.floor(rest / 128)) bytes[at++] = (rest % 128) | 0x80
  for (rest |= 0; rest >= 0x80; rest >>= 7) bytes[at++] = rest | 0x80
  bytes[at] = rest
  return at + 1
}
