/**
 * A unique index is asked for one whole tuple at each write and each lookup. A cursor would first have to sort the newest
 * rows of the directory's tables, and then search them. So each table gets a hash table of its entries' tuples, which catches
 * up when it is asked, and the runs are searched with cursors that are kept.
 */
import { IndexEntry, KeyBuffer, NO_ROW, type Rows, RunCursor, Space } from '@firkin/runs'
import type { Layers, OpenRun } from '../directory/index.js'
import { endOfTuple } from '../keys/index.js'
import type { Job } from '../runtime/index.js'

/** How many bytes of an entry are its index's id. */
export const ID_BYTES = 4
/** A slot is a row, counted from 1, above eight bits of its tuple's hash. */
const TAG_BITS = 8
const TAG_MASK = (1 << TAG_BITS) - 1
/** Past so many slots a search gives up, so tuples that were chosen to collide cost no more than a cursor does. */
const MAX_PROBES = 256
const CROWDED = -1
const ROWS_A_STEP = 2048

export enum Match {
  /** No layer has an entry with the tuple. */
  None,
  /** `key` is an entry with the tuple, and `entry` is the newest that the layers have of it, which may be a deletion. */
  Some,
  /** Only a cursor can tell. */
  Unknown,
}

class TupleSearch {
  /** These two are valid until the next search. */
  readonly key = new KeyBuffer()
  readonly entry = new IndexEntry()

  /** The byte of the space, the id, the tuple, and the zero that ends it. */
  private readonly wanted = new KeyBuffer()
  private readonly tuples = new WeakMap<Rows, TupleTable>()
  private readonly cursors = new WeakMap<OpenRun, RunCursor>()

  /** `bytes` start with an index's id and a whole tuple, which take `size` of them. `end` is a view's. */
  search({ tables, runs }: Layers, end: number, bytes: Buffer, size: number): Match {
    const { wanted, cursors } = this
    const block = wanted.resize(size + 2)
    block.bytes[0] = Space.Secondary
    for (let at = 0; at < size; at++) block.bytes[1 + at] = bytes[at]
    block.bytes[1 + size] = 0
    for (let rank = 0; rank < tables.length; rank++) {
      const { rows } = tables[rank]
      const row = this.tuplesOf(rows).newestRow(rows, block.bytes, size + 2)
      if (row === NO_ROW) continue
      if (row === undefined || rows.isUndone(row) || (rank === 0 && row >= end)) return Match.Unknown
      rows.read(row, this.entry)
      this.key.assign({ keyBlock: rows.keys, keyStart: rows.keyStartOf(row), keySize: rows.keySizeOf(row) })
      return Match.Some
    }
    for (const run of runs) {
      const cursor = cursors.get(run) ?? cursors.set(run, new RunCursor(run, false)).get(run)!
      if (!cursor.seek(wanted) || cursor.keySize < wanted.keySize) continue
      if (!cursor.keyBlock.equals(0, block, wanted.keySize)) continue
      cursor.read(this.entry)
      this.key.assign(cursor)
      return Match.Some
    }
    return Match.None
  }

  /** Does in slices what the next search would do in one go. */
  *prepare({ tables }: Layers): Job {
    for (const { rows } of tables) while (!this.tuplesOf(rows).catchUp(rows, ROWS_A_STEP)) yield
  }

  private tuplesOf(rows: Rows): TupleTable {
    return this.tuples.get(rows) ?? this.tuples.set(rows, new TupleTable()).get(rows)!
  }
}

/** It runs none of a program's code, so one serves every store. */
export const tupleSearch = new TupleSearch()

/** For each tuple among a table's entries, its newest row. */
class TupleTable {
  private slots = new Int32Array(64)
  /** Each slot's hash, so that growing needs no look at the rows. */
  private hashes = new Int32Array(64)
  private count = 0
  private rowsSeen = 0
  /** Whether every tuple has found a slot. */
  private isWhole = true

  /** `undefined` if that is not known. */
  newestRow(rows: Rows, wanted: Buffer, size: number): number | undefined {
    this.catchUp(rows, Infinity)
    const at = this.slotOf(rows, wanted, 0, size, hashOf(wanted, 0, size))
    if (at === CROWDED || !this.isWhole) return undefined
    return this.slots[at] === 0 ? NO_ROW : (this.slots[at] >>> TAG_BITS) - 1
  }

  /** Takes in up to `most` more rows. Returns whether that was all of them. */
  catchUp(rows: Rows, most: number): boolean {
    for (; most > 0 && this.rowsSeen < rows.length; most--, this.rowsSeen++) this.add(rows, this.rowsSeen)
    return this.rowsSeen === rows.length
  }

  private add(rows: Rows, row: number): void {
    const { bytes } = rows.keys
    const start = rows.keyStartOf(row)
    // The catalog's key is the only short one.
    if (bytes[start] !== (Space.Secondary as number) || rows.keySizeOf(row) <= ID_BYTES) return
    const size = endOfTuple(bytes, start + 1 + ID_BYTES) + 1 - start
    const hash = hashOf(bytes, start, size)
    const at = this.slotOf(rows, bytes, start, size, hash)
    if (at === CROWDED) return void (this.isWhole = false)
    if (this.slots[at] === 0) this.count++
    this.slots[at] = ((row + 1) << TAG_BITS) | (hash >>> (32 - TAG_BITS))
    this.hashes[at] = hash
    if (2 * this.count >= this.slots.length) this.grow()
  }

  private grow(): void {
    const { slots, hashes } = this
    const length = 2 * slots.length
    ;[this.slots, this.hashes] = [new Int32Array(length), new Int32Array(length)]
    for (let from = 0; from < slots.length; from++) {
      if (slots[from] === 0) continue
      let at = hashes[from] & (length - 1)
      while (this.slots[at] !== 0) at = (at + 1) & (length - 1)
      this.slots[at] = slots[from]
      this.hashes[at] = hashes[from]
    }
  }

  /** The tuple's slot, or the free one where it would go. */
  private slotOf(rows: Rows, tuple: Buffer, start: number, size: number, hash: number): number {
    const { slots } = this
    const { bytes } = rows.keys
    for (let probes = 0; probes < MAX_PROBES; probes++) {
      const at = (hash + probes) & (slots.length - 1)
      if (slots[at] === 0) return at
      if ((slots[at] & TAG_MASK) !== hash >>> (32 - TAG_BITS)) continue
      // No tuple with its zero is the start of another, so a shorter key differs before its end.
      const other = rows.keyStartOf((slots[at] >>> TAG_BITS) - 1)
      let same = 0
      while (same < size && bytes[other + same] === tuple[start + same]) same++
      if (same === size) return at
    }
    return CROWDED
  }
}

/** FNV-1a, with its high bits folded into the low. */
function hashOf(bytes: Buffer, start: number, size: number): number {
  let hash = 0x811c9dc5 | 0
  for (let at = start; at < start + size; at++) hash = Math.imul(hash ^ bytes[at], 0x01000193)
  hash = Math.imul(hash ^ (hash >>> 15), 0x9e3779b1)
  return hash ^ (hash >>> 16)
}
