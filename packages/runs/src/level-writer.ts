import { Block } from '@firkin/base'
import { NEVER } from '@firkin/record'
import type { KeySpan } from './cursor.js'
import type { IndexEntry } from './entry.js'
import { HeaderAt, HAS_DEADLINE, HAS_TIMESTAMP } from './node.js'
import { PAYLOAD_BYTES, SECTOR_BYTES, type SectorWriter } from './sectors.js'

/** The flags and six numbers. */
const MAX_FIELD_BYTES = 1 + 6 * 8

/** A node as its parent lists it. Its `fence` is a separator key: none of the node's keys is below it. */
export interface Child {
  fence: Block
  sector: number
}

/** Packs sorted items into the nodes of one level of a `keys` file's tree. */
export class LevelWriter {
  readonly children: Child[] = []
  /** The sum of the weights of all the entries so far. */
  weight = 0

  /** The items of the node that is filling: each a whole key, and then its fields. */
  private staged = Block.allocate(4 * SECTOR_BYTES)
  private count = 0
  private readonly starts = [0]
  private readonly keySizes: number[] = []
  private prefixSize = 0
  /** What the items would take without a prefix, at most. */
  private itemBytes = 0
  private capacity = 0
  private weightBefore = 0
  private fence = Block.allocate(0)
  private node = Block.allocate(PAYLOAD_BYTES)

  /** A level above the leaves needs two items in a node, or the tree would never narrow to a root. */
  constructor(
    private readonly out: SectorWriter,
    private readonly isLeaves: boolean,
  ) {}

  /** Valid until the next call. */
  get lastKey(): Buffer {
    const start = this.starts[this.count - 1]
    return this.staged.bytes.subarray(start, start + this.keySizes[this.count - 1])
  }

  /** Returns the sector of the entry's leaf. */
  addEntry(key: KeySpan, entry: IndexEntry): number {
    let end = this.stageKey(key)
    const { bytes } = this.staged
    const { expiresAt, timestamp } = entry
    bytes[end] =
      entry.flags | (expiresAt === NEVER ? 0 : HAS_DEADLINE) | (timestamp === 0 ? 0 : HAS_TIMESTAMP)
    end = writeNumber(bytes, end + 1, entry.version)
    if (entry.hasRecord) {
      end = writeNumber(bytes, end, entry.partition)
      end = writeNumber(bytes, end, entry.offset)
      end = writeNumber(bytes, end, entry.size)
    }
    if (expiresAt !== NEVER) end = writeNumber(bytes, end, expiresAt)
    if (timestamp !== 0) end = writeNumber(bytes, end, timestamp)
    this.admit(key.keySize, end)
    this.weight += entry.weight
    return this.out.count
  }

  addChild({ fence, sector }: Child): void {
    const keySize = fence.bytes.length
    const keyEnd = this.stageKey({ keyBlock: fence, keyStart: 0, keySize })
    this.admit(keySize, writeNumber(this.staged.bytes, keyEnd, sector))
  }

  finish(): Child[] {
    if (this.count > 0) this.writeNode()
    return this.children
  }

  /** Copies a key behind the staged items, with room for its fields. Returns where it ends. */
  private stageKey({ keyBlock, keyStart, keySize }: KeySpan): number {
    const start = this.starts[this.count]
    if (start + keySize + MAX_FIELD_BYTES > this.staged.bytes.length)
      this.staged = this.staged.grown(start, keySize + MAX_FIELD_BYTES)
    keyBlock.copyTo(this.staged, start, keyStart, keySize)
    return start + keySize
  }

  /** Makes the item that has just been staged, up to `end`, a part of this node, or else the first of the next. */
  private admit(keySize: number, end: number): void {
    const { keySizes, starts, staged, count } = this
    const start = starts[count]
    const bytes = 2 + (keySize < 0x80 ? 1 : 2) + end - start
    const least = this.isLeaves ? 1 : 2
    let prefixSize = count === 0 ? keySize : this.shared(0, start, Math.min(this.prefixSize, keySize))
    if (count >= least && this.sizeWith(bytes, prefixSize) > this.capacity) {
      const shared = this.shared(starts[count - 1], start, Math.min(keySizes[count - 1], keySize))
      this.writeNode()
      this.fence = new Block(staged.copy(start, this.isLeaves ? Math.min(shared + 1, keySize) : keySize))
      staged.bytes.copyWithin(0, start, end)
      prefixSize = keySize
    }
    if (this.count < least)
      this.capacity = Math.ceil(this.sizeWith(bytes, prefixSize) / PAYLOAD_BYTES) * PAYLOAD_BYTES
    keySizes[this.count] = keySize
    starts[this.count + 1] = starts[this.count++] + end - start
    this.prefixSize = prefixSize
    this.itemBytes += bytes
  }

  /** The size of the node with one more item. Only the first item's copy of the prefix stays. */
  private sizeWith(bytes: number, prefixSize: number): number {
    return HeaderAt.Prefix + this.itemBytes + bytes - this.count * prefixSize
  }

  /** On how many of their first `most` bytes two staged keys agree. */
  private shared(a: number, b: number, most: number): number {
    const { bytes } = this.staged
    let shared = 0
    while (shared < most && bytes[a + shared] === bytes[b + shared]) shared++
    return shared
  }

  private writeNode(): void {
    const { staged, count, starts, keySizes, prefixSize } = this
    if (this.capacity > this.node.bytes.length) this.node = Block.allocate(this.capacity)
    const { node } = this
    const offsets = HeaderAt.Prefix + prefixSize
    let end = offsets + 2 * count
    staged.copyTo(node, HeaderAt.Prefix, 0, prefixSize)
    for (let index = 0; index < count; index++) {
      const length = starts[index + 1] - starts[index] - prefixSize
      node.view.setUint16(offsets + 2 * index, end, true)
      end = writeNumber(node.bytes, end, keySizes[index] - prefixSize)
      staged.copyTo(node, end, starts[index] + prefixSize, length)
      end += length
    }
    node.view.setUint16(HeaderAt.Count, count, true)
    node.bytes[HeaderAt.Sectors] = Math.ceil(end / PAYLOAD_BYTES)
    node.view.setInt32(HeaderAt.WeightBefore, this.weightBefore, true)
    node.view.setUint16(HeaderAt.PrefixSize, prefixSize, true)
    this.children.push({ fence: this.fence, sector: this.out.count })
    this.out.add(node, end)
    this.weightBefore = this.weight
    this.itemBytes = this.count = 0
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
