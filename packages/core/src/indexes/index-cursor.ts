import { Block } from '@firkin/base'
import { endOfTuple, type Key } from '@firkin/record'
import { INDEX_ID_BYTES, IndexEntry, KeyBuffer, Space } from '@firkin/runs'
import { Advance, type KeyRange, type RangeCursor, type View } from '../directory/index.js'
import type { KeyCursor } from './order.js'

/** A caller may stop reading a range without a limit at any entry, so the first read-ahead is short. */
const FIRST_ENTRIES = 1
const MAX_ENTRIES = 32

/**
 * Walks an index's entries, and looks up the key of each. It reads a few ahead, so that their lookups wait for memory
 * together.
 */
export class IndexCursor implements KeyCursor {
  readonly entry = new IndexEntry()
  block!: Block
  size = 0
  readonly position: { block: Block; size: number }

  private readonly cursor: RangeCursor
  private readonly key = new KeyBuffer()
  /** The entries that were read ahead. Each is moved to the start of `position`'s block when its turn comes. */
  private readonly ends: number[] = []
  private readonly hashes: number[] = []
  private count = 0
  private index = 0
  private most: number
  private hasEnded = false
  /** How many more entries the caller may want. A page looks at one past its limit. */
  private left: number

  /** `prefix` is that of the index's sub-store, and `scratch` hashes as the store's directory does. */
  constructor(
    private readonly view: View,
    range: KeyRange,
    private readonly prefix: Buffer,
    private readonly scratch: Key,
  ) {
    this.cursor = view.cursor(range, Space.Secondary)
    this.position = { block: new Block(Buffer.allocUnsafe(2048)), size: 0 }
    this.left = range.limit + 1
    this.most = range.limit === Infinity ? FIRST_ENTRIES : MAX_ENTRIES
  }

  next(maxVisits: number): Advance {
    const { position, ends } = this
    for (let visits = 0; visits < maxVisits; visits++) {
      if (this.index === this.count && !this.hasEnded) this.readAhead(maxVisits)
      if (this.index === this.count) return this.hasEnded ? Advance.Ended : Advance.Paused
      const index = this.index++
      const start = index === 0 ? 0 : ends[index - 1]
      position.size = ends[index] - start
      if (index > 0) position.block.copyTo(position.block, 0, start, position.size)
      this.takeKeyOf(position)
      const key = this.scratch.loadHashed(this.block, 0, this.size, this.hashes[index])
      // A clear that is under way hides keys whose entries are still there.
      if (this.view.locate(key, this.entry, true)) return Advance.Found
    }
    return Advance.Paused
  }

  private readAhead(maxVisits: number): void {
    const { cursor, position, ends, hashes } = this
    const most = Math.max(1, Math.min(this.most, this.left))
    let [count, end] = [0, 0]
    for (; count < most; count++) {
      const advance = cursor.next(count === 0 ? maxVisits : MAX_ENTRIES)
      this.hasEnded = advance === Advance.Ended
      if (advance !== Advance.Found) break
      if (end + cursor.size > position.block.bytes.length)
        position.block = position.block.grown(end, cursor.size)
      cursor.block.copyTo(position.block, end, 0, cursor.size)
      ends[count] = end += cursor.size
      this.takeKeyOf(cursor)
      hashes[count] = this.scratch.loadFrom(this.block, 0, this.size).hash
    }
    this.view.prefetch(hashes, count)
    this.index = 0
    this.count = count
    this.left -= count
    this.most = Math.min(2 * this.most, MAX_ENTRIES)
  }

  private takeKeyOf({ block, size }: { block: Block; size: number }): void {
    const start = endOfTuple(block.bytes, INDEX_ID_BYTES) + 1
    this.size = this.prefix.length + size - start
    joinKey((this.block = this.key.resize(this.size)), this.prefix, block, start, size)
  }
}

/** Puts a sub-store's prefix together with the rest of a key, which ends an entry. */
export function joinKey(target: Block, prefix: Buffer, entry: Block, start: number, end: number): void {
  for (let at = 0; at < prefix.length; at++) target.bytes[at] = prefix[at]
  entry.copyTo(target, prefix.length, start, end - start)
}
