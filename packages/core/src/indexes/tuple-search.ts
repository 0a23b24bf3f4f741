/**
 * A unique index asks at each write whether any entry has a certain tuple, and nearly always none has. A cursor would first
 * have to sort the newest rows of the directory's tables, and then search them. So each table gets a Bloom filter of its
 * entries' tuples, which catches up when it is asked, and the runs are searched with cursors that are kept.
 */
import { IndexEntry, KeyBuffer, type KeySpan, type Rows, RunCursor, Space } from '@firkin/runs'
import type { Layers, OpenRun } from '../directory/index.js'
import { endOfTuple } from '../keys/index.js'

/** How many bytes of an entry are its index's id. */
export const ID_BYTES = 4
/** A filter has between this many bits for each row and four times as many. */
const MIN_BITS_A_ROW = 8

export enum Match {
  /** No layer has an entry with the tuple. */
  None,
  /** Just one run has any. `firstKey` and `firstEntry` are its first, which may be a deletion. */
  OneRun,
  /** Only a cursor can tell. */
  Unknown,
}

class TupleSearch {
  /** These two are valid until the next search. */
  firstKey!: KeySpan
  readonly firstEntry = new IndexEntry()

  private readonly wanted = new KeyBuffer()
  private readonly filters = new WeakMap<Rows, TupleFilter>()
  private readonly cursors = new WeakMap<OpenRun, RunCursor>()

  /** `bytes` start with an index's id and a whole tuple, which take `size` of them. */
  search({ tables, runs }: Layers, bytes: Buffer, size: number): Match {
    const { wanted, filters, cursors } = this
    const block = wanted.resize(size + 2)
    block.bytes[0] = Space.Secondary
    for (let at = 0; at < size; at++) block.bytes[1 + at] = bytes[at]
    block.bytes[1 + size] = 0
    const hash = hashOf(bytes, 0, size)
    for (const { rows } of tables) {
      const filter = filters.get(rows) ?? filters.set(rows, new TupleFilter()).get(rows)!
      if (filter.mayHave(rows, hash)) return Match.Unknown
    }
    let match = Match.None
    for (const run of runs) {
      const cursor = cursors.get(run) ?? cursors.set(run, new RunCursor(run, false)).get(run)!
      if (!cursor.seek(wanted) || cursor.keySize < wanted.keySize) continue
      if (!cursor.keyBlock.equals(0, block, wanted.keySize)) continue
      if (match === Match.OneRun) return Match.Unknown
      match = Match.OneRun
      cursor.read(this.firstEntry)
      // The cursor's key, and not the cursor, which would keep its run in memory.
      this.firstKey = { keyBlock: cursor.keyBlock, keyStart: 0, keySize: cursor.keySize }
    }
    return match
  }
}

/** A search is synchronous and calls no user's code, so one instance serves every store. */
export const tupleSearch = new TupleSearch()

/** Two bits for each tuple, in one word. */
class TupleFilter {
  private words = new Int32Array(8)
  private rowsSeen = 0

  mayHave(rows: Rows, hash: number): boolean {
    if (this.rowsSeen < rows.length) this.catchUp(rows)
    const { words } = this
    return (~words[(hash >>> 10) & (words.length - 1)] & bitsOf(hash)) === 0
  }

  private catchUp(rows: Rows): void {
    let { length } = this.words
    while (32 * length < MIN_BITS_A_ROW * rows.length) length *= 4
    if (length > this.words.length) [this.words, this.rowsSeen] = [new Int32Array(length), 0]
    const { bytes } = rows.keys
    for (; this.rowsSeen < rows.length; this.rowsSeen++) {
      const start = rows.keyStartOf(this.rowsSeen)
      if (bytes[start] !== (Space.Secondary as number) || rows.keySizeOf(this.rowsSeen) <= ID_BYTES) continue
      const hash = hashOf(bytes, start + 1, endOfTuple(bytes, start + 1 + ID_BYTES))
      this.words[(hash >>> 10) & (length - 1)] |= bitsOf(hash)
    }
  }
}

function bitsOf(hash: number): number {
  return (1 << hash) | (1 << (hash >>> 5))
}

/** FNV-1a, with its high bits folded into the low. It needs no secret, since a collision only costs the use of a cursor. */
function hashOf(bytes: Buffer, start: number, end: number): number {
  let hash = 0x811c9dc5 | 0
  for (let at = start; at < end; at++) hash = Math.imul(hash ^ bytes[at], 0x01000193)
  hash = Math.imul(hash ^ (hash >>> 15), 0x9e3779b1)
  return hash ^ (hash >>> 16)
}
