import { asFirkinError, discard } from '@firkin/base'
import { type Key, NEVER } from '@firkin/record'
import {
  EntryKind,
  IndexEntry,
  type KeySpan,
  ListMerge,
  MAX_SORTED_ROWS,
  NO_ROW,
  ROW_BYTES,
  RowCursor,
  Rows,
  sortRows,
  Space,
} from '@firkin/runs'
import { type Prefetcher, RefCount } from '../runtime/index.js'
import { RowHeap } from './row-heap.js'

/** A slot is a row, counted from 1, above eight bits of its hash, which spare most probes a look at the row. */
const TAG_BITS = 8
const TAG_MASK = (1 << TAG_BITS) - 1
const MAX_ROWS = 2 ** (32 - TAG_BITS) - 1
const MAX_TOTAL_KEY_BYTES = 2 ** 30
/** What a row may take besides itself: its slots, its place in the order with its running weight, and its deadline. */
const OVERHEAD_BYTES = 16
/** A sorted list joins the one before once that is no more than this many times as long, so there are never many. */
const LIST_RATIO = 8
const SHORT_LIST_ROWS = 64
const JOINED_A_STEP = 2048
/** Past this many rows of one key, a search of the sorted rows is sooner done than a walk. */
const MAX_WALKED_ROWS = 256

interface SortedList {
  rows: Int32Array
  /** At `n`, the weight of the first `n` rows. Made by the first count. */
  weights: Int32Array | undefined
  /** Its join with the list before, once that has begun. */
  joining: ListMerge | undefined
}

function listOf(rows: Int32Array): SortedList {
  return { rows, weights: undefined, joining: undefined }
}

/**
 * The entries that are in no run yet. A write only appends a row. The hash table and the order catch up when a lookup
 * or a range needs them, so writes pay for neither until then.
 */
export class Table {
  readonly rows = new Rows()
  readonly deadlines = new RowHeap(this.rows)
  /** Its creator, and the `Layers` that have it. */
  readonly holders = new RefCount(() => this.free())
  /** The earliest timestamp of its writes. */
  firstWriteAt = Infinity

  private slots = new Int32Array(16)
  /** For each space, up to which row it is hashed. */
  private readonly hashedRows = [0, 0]
  private hashedKeys = 0
  /** The newest hashed row at which a key's history is cut off from an older row, or goes back in time. */
  private lastBreak = NO_ROW
  /** Oldest first. Together they have the first `sortedRows` rows. A list never changes, so cursors need no copy. */
  private readonly lists: SortedList[] = []
  private sortedRows = 0

  /** `limitBytes` is where it should be flushed. It takes more all the same. */
  constructor(private readonly limitBytes: number) {}

  get length(): number {
    return this.rows.length
  }

  get bytes(): number {
    return this.rows.length * (ROW_BYTES + OVERHEAD_BYTES) + this.rows.keyBytes
  }

  get isFull(): boolean {
    return this.bytes >= this.limitBytes
  }

  /** Whether lookups have been coming here. */
  get isHashed(): boolean {
    return this.hashedRows[Space.Keys] > 0
  }

  get hasRoom(): boolean {
    return this.rows.length < MAX_ROWS && this.rows.keyBytes < MAX_TOTAL_KEY_BYTES
  }

  /** A throw, for lack of memory, changes nothing. */
  add(space: Space, key: Key, entry: IndexEntry): void {
    const { rows } = this
    const hasDeadline = entry.kind === EntryKind.Put && entry.expiresAt !== NEVER
    if (!rows.hasRoomFor(key.size)) this.grow(key.size)
    if (hasDeadline) this.deadlines.makeRoom()
    const row = rows.add(space, key, entry)
    if (hasDeadline) this.deadlines.push(row)
  }

  /** Asks for the slot of a key that is about to be looked up. */
  prefetch(hash: number, prefetcher: Prefetcher): void {
    prefetcher.add(this.slots, hash & (this.slots.length - 1), 1)
  }

  /** The key's newest row before row `end`, or `NO_ROW`. */
  find(key: KeySpan, hash: number, end: number): number {
    const space: Space = key.keyBlock.bytes[key.keyStart]
    if (this.hashedRows[space] < this.rows.length) this.catchUp(space)
    const { slots, rows } = this
    const mask = slots.length - 1
    const tag = hash >>> (32 - TAG_BITS)
    for (let at = hash & mask; slots[at] !== 0; at = (at + 1) & mask) {
      if ((slots[at] & TAG_MASK) !== tag) continue
      const row = (slots[at] >>> TAG_BITS) - 1
      if (rows.compareTo(row, key) === 0) return this.firstVisible(row, end)
    }
    return NO_ROW
  }

  /** The key's entries from the row `newest` down. `maySkip` is as for `Layers.entriesOf`. */
  *entriesFrom(newest: number, maySkip?: (entry: IndexEntry) => boolean): Generator<IndexEntry, void> {
    const { rows } = this
    const entryAt = (row: number): IndexEntry => rows.read(row, new IndexEntry())
    const isPassed = (row: number): boolean => row > this.lastBreak && maySkip!(entryAt(row))
    for (let row = newest, count = 0; row !== NO_ROW; row = this.firstVisible(rows.olderThan(row), row)) {
      if (count++ === MAX_WALKED_ROWS && maySkip) {
        const last = this.oldestWhile(row, isPassed)
        if (!rows.isUndone(last)) row = last
      }
      yield entryAt(row)
    }
  }

  undo(row: number): void {
    this.rows.undo(row)
    if (row < this.sortedRows) for (const list of this.lists) list.weights = undefined
  }

  /** Sorts up to `most` more of the rows before `end`. Returns whether that was all of them. */
  sortSome(end: number, most = MAX_SORTED_ROWS): boolean {
    const { lists, rows, sortedRows } = this
    if (sortedRows >= end) return true
    const stop = Math.min(end, sortedRows + most)
    lists.push(listOf(sortRows(rows, sortedRows, stop)))
    this.sortedRows = stop
    this.joinSome()
    return stop === end
  }

  /** Newest first. Together they walk the rows before `end`. */
  cursors(end: number, reverse: boolean): RowCursor[] {
    while (!this.sortSome(end));
    return this.lists.map(({ rows }) => new RowCursor(this.rows, rows, end, reverse)).reverse()
  }

  /** How many rows `weightBefore` would have to look at one by one. */
  sortedPast(end: number): number {
    return Math.max(0, this.sortedRows - end)
  }

  /** The weight of the rows before `end` whose keys are below the one given. */
  weightBefore(key: KeySpan, end: number): number {
    const { rows } = this
    let weight = 0
    while (!this.sortSome(end));
    for (const list of this.lists)
      weight += (list.weights ??= this.addUp(list.rows))[rows.rankIn(list.rows, key)]
    for (let row = end; row < this.sortedRows; row++)
      if (rows.compareTo(row, key) < 0) weight -= rows.weightOf(row)
    return weight
  }

  /** Takes one step of each join that is due. In one go, a join of long lists would hold the thread. */
  private joinSome(): void {
    const { lists } = this
    for (let rank = lists.length - 1; rank > 0; rank--) {
      const older = lists[rank - 1]
      const newer = lists[rank]
      const isDue = older.rows.length <= Math.max(SHORT_LIST_ROWS, LIST_RATIO * newer.rows.length)
      if (!isDue || older.joining || lists.at(rank + 1)?.joining) continue
      const joined = (newer.joining ??= new ListMerge(this.rows, older.rows, newer.rows)).step(JOINED_A_STEP)
      if (joined) lists.splice(rank - 1, 2, listOf(joined))
    }
  }

  private free(): void {
    this.rows.free()
    discard(this.slots)
    this.lists.length = 0
  }

  private addUp(sorted: Int32Array): Int32Array {
    const weights = new Int32Array(sorted.length + 1)
    for (let at = 0; at < sorted.length; at++) weights[at + 1] = weights[at] + this.rows.weightOf(sorted[at])
    return weights
  }

  /** The first of a key's rows, from `newest` down, that lies before `end` and is not undone; or `NO_ROW`. */
  private firstVisible(newest: number, end: number): number {
    const { rows } = this
    let row = newest
    for (
      let left = MAX_WALKED_ROWS;
      row !== NO_ROW && (row >= end || rows.isUndone(row));
      row = rows.olderThan(row)
    )
      if (left-- === 0) row = this.oldestWhile(row, (older) => older >= end)
    return row
  }

  /**
   * Finds by binary search the oldest of a key's rows, from `newest` down, for which `test` holds; or else `newest`.
   */
  private oldestWhile(newest: number, test: (row: number) => boolean): number {
    const { rows } = this
    let oldest = newest
    while (!this.sortSome(newest + 1));
    for (const { rows: sorted } of this.lists) {
      for (let low = 0, high = sorted.length; low < high;) {
        const middle = (low + high) >>> 1
        const row = sorted[middle]
        const order = rows.compare(row, newest)
        const holds = order === 0 && (row >= newest || test(row))
        if (holds) oldest = Math.min(oldest, row)
        if (holds || order < 0) low = middle + 1
        else high = middle
      }
    }
    return oldest
  }

  /** Copying a large table would hold the thread, so it grows in a few long strides. Memory costs nothing until it is used. */
  private grow(keySize: number): void {
    const { rows } = this
    const factor = Math.max(1.5, Math.min(8, (1.25 * this.limitBytes) / (this.bytes + 1)))
    rows.reserve(Math.ceil(factor * (rows.length + 1)), Math.ceil(factor * rows.keyBytes) + 1 + keySize)
  }

  /** Hashes the rows of one space. While the cache has every key, only a secondary index makes lookups here. */
  private catchUp(space: Space): void {
    const { rows, hashedRows } = this
    for (; hashedRows[space] < rows.length; hashedRows[space]++) {
      const row = hashedRows[space]
      if (rows.spaceOf(row) !== space) continue
      if (2 * this.hashedKeys >= this.slots.length) this.rehash()
      const { slots } = this
      const mask = slots.length - 1
      const hash = rows.hashOf(row)
      const tag = hash >>> (32 - TAG_BITS)
      let at = hash & mask
      while (
        slots[at] !== 0 &&
        ((slots[at] & TAG_MASK) !== tag || rows.compare((slots[at] >>> TAG_BITS) - 1, row) !== 0)
      )
        at = (at + 1) & mask
      const older = (slots[at] >>> TAG_BITS) - 1
      if (older === NO_ROW) this.hashedKeys++
      else if (!rows.isLinked(row) || rows.timestampOf(row) < rows.timestampOf(older))
        this.lastBreak = Math.max(this.lastBreak, row)
      rows.setOlder(row, older)
      slots[at] = ((row + 1) << TAG_BITS) | tag
    }
  }

  private rehash(): void {
    const slots = newSlots(this.slots.length * (this.isFull ? 2 : 8))
    const mask = slots.length - 1
    for (const slot of this.slots) {
      if (slot === 0) continue
      let at = this.rows.hashOf((slot >>> TAG_BITS) - 1) & mask
      while (slots[at] !== 0) at = (at + 1) & mask
      slots[at] = slot
    }
    this.slots = slots
  }
}

/** Any lookup may come here, the one before a write too, and callers expect an error with a code. */
function newSlots(count: number): Int32Array<ArrayBuffer> {
  try {
    return new Int32Array(count)
  } catch (error) {
    throw asFirkinError(error, 'A lookup')
  }
}
