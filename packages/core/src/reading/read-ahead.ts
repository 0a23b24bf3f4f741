import { isAscii } from 'node:buffer'
import { Block } from '@firkin/base'
import { IndexEntry } from '@firkin/runs'
import { Advance, type View } from '../directory/index.js'
import type { KeyCursor } from '../indexes/index.js'
import type { Records } from '../partitions/index.js'
import { Prefetcher } from '../runtime/index.js'

/** A caller may stop reading a range without a limit at any key, so the first read-ahead is short. */
const FIRST_KEYS = 4
const MAX_KEYS = 32
/**
 * Keys that are read together are slices of one string, and each keeps all of it in memory. This bounds that string.
 */
const MAX_TEXT_BYTES = 1024

const prefetcher = new Prefetcher()

/**
 * Takes a range's keys from its cursor a few at a time. The processor then waits for all their records at once, and
 * their text is made by one call into the runtime.
 */
export class ReadAhead {
  entry!: IndexEntry
  /** The key, at the start of the block. */
  block = new Block(Buffer.allocUnsafe(MAX_TEXT_BYTES))
  size = 0

  /** Where in `block` each of the keys ends that were taken together. Each is moved to the start when its turn comes. */
  private readonly ends: number[] = []
  private readonly entries: IndexEntry[] = []
  private text: string | undefined = undefined
  private count = 0
  private index = 0
  private most: number
  /** Whether the cursor ended, or failed, after the last of the keys that were taken together. */
  private hasEnded = false
  private failure: { error: unknown } | undefined = undefined

  /** Without `records`, none is prefetched. */
  constructor(
    private readonly view: View,
    private readonly cursor: KeyCursor,
    private readonly records: Records | undefined,
    /** How many more keys the range may have. */
    private left: number,
  ) {
    this.most = left === Infinity ? FIRST_KEYS : MAX_KEYS
  }

  /** The key as a string, if it is ASCII and that is at hand. */
  get keyText(): string | undefined {
    const end = this.ends[this.index - 1]
    return this.text?.slice(end - this.size, end)
  }

  /** As `RangeCursor#next`. */
  next(maxVisits: number): Advance {
    this.view.requireSound()
    if (this.index === this.count) {
      if (this.failure) throw this.failure.error
      if (!this.hasEnded) this.take(maxVisits)
      if (this.index === this.count) return this.hasEnded ? Advance.Ended : Advance.Paused
    }
    const index = this.index++
    const start = index === 0 ? 0 : this.ends[index - 1]
    this.entry = this.entries[index]
    this.size = this.ends[index] - start
    if (index > 0) this.block.copyTo(this.block, 0, start, this.size)
    return Advance.Found
  }

  private take(maxVisits: number): void {
    const { cursor, entries, ends, records } = this
    const most = Math.min(this.most, this.left)
    let count = 0
    let end = 0
    try {
      for (; count < most && end < MAX_TEXT_BYTES; count++) {
        const advance = cursor.next(count === 0 ? maxVisits : MAX_KEYS)
        this.hasEnded = advance === Advance.Ended
        if (advance !== Advance.Found) break
        if (end + cursor.size > this.block.bytes.length) this.grow(end, cursor.size)
        cursor.block.copyTo(this.block, end, 0, cursor.size)
        ends[count] = end += cursor.size
        ;(entries[count] ??= new IndexEntry()).assign(cursor.entry)
        records?.prefetch(cursor.entry, prefetcher)
      }
    } catch (error) {
      if (count === 0) throw error
      this.failure = { error }
    }
    prefetcher.fetch()
    this.index = 0
    this.count = count
    this.left -= count
    this.most = Math.min(2 * this.most, MAX_KEYS)
    const isText = count > 1 && isAscii(this.block.window(0, end))
    this.text = isText ? this.block.bytes.toString('latin1', 0, end) : undefined
  }

  private grow(used: number, more: number): void {
    const larger = new Block(Buffer.allocUnsafe(MAX_TEXT_BYTES + more))
    this.block.copyTo(larger, 0, 0, used)
    this.block = larger
  }
}
