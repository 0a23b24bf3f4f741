/**
 * A unique index is asked for one whole tuple at each write and each lookup. A cursor would first have to sort the newest
 * rows of the directory's tables, and then search them and every run. So each table gets a hash table of its entries'
 * fields, which catches up when it is asked, and a run is searched only if its filter has the fields.
 */
import type { Key } from '@firkin/record'
import {
  INDEX_ID_BYTES,
  IndexEntry,
  KeyBuffer,
  type KeySpan,
  loadFields,
  NO_ROW,
  type Rows,
  Space,
} from '@firkin/runs'
import type { Layers } from '../directory/index.js'
import type { Job } from '../runtime/index.js'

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

  /** The byte of the space, the fields, and the zero that ends them. */
  private readonly wanted = new KeyBuffer()
  private readonly tuples = new WeakMap<Rows, TupleTable>()

  /** `fields` are an index's id and a whole tuple. The search then uses that key as scratch space. `end` is a view's. */
  search({ tables, runs }: Layers, end: number, fields: Key): Match {
    const { wanted, key, entry } = this
    const { hash } = fields
    wanted.load(Space.Secondary, fields).keyBlock.bytes[wanted.keySize++] = 0
    for (let rank = 0; rank < tables.length; rank++) {
      const { rows } = tables[rank]
      const tuples = this.tuplesOf(rows)
      tuples.catchUp(fields, Infinity)
      const row = tuples.newestRow(wanted, hash)
      if (row === NO_ROW) continue
      if (rows.isUndone(row) || (rank === 0 && row >= end)) return Match.Unknown
      rows.read(row, entry)
      key.assign(rows.keyOf(row))
      return Match.Some
    }
    for (const run of runs)
      if (run.seekByFilter(wanted, hash, key, entry) && startsWith(key, wanted)) return Match.Some
    return Match.None
  }

  /** Does in slices what the next search would do in one go. `scratch` hashes with the store's secret. */
  *prepare({ tables }: Layers, scratch: Key): Job {
    for (const { rows } of tables) while (!this.tuplesOf(rows).catchUp(scratch, ROWS_A_STEP)) yield
  }

  private tuplesOf(rows: Rows): TupleTable {
    return this.tuples.get(rows) ?? this.tuples.set(rows, new TupleTable(rows)).get(rows)!
  }
}

/** It runs none of a program's code, so one serves every store. */
export const tupleSearch = new TupleSearch()

/** For each tuple among a table's entries, its newest row. */
class TupleTable {
  /** A slot is two words: a row, counted from 1, and the hash of its fields. */
  private slots = new Int32Array(128)
  private count = 0
  private rowsSeen = 0
  private readonly wanted = new KeyBuffer()

  constructor(private readonly rows: Rows) {}

  newestRow(wanted: KeyBuffer, hash: number): number {
    return this.slots[this.slotOf(wanted, hash)] - 1
  }

  /** Takes in up to `most` more rows. Returns whether that was all of them. */
  catchUp(scratch: Key, most: number): boolean {
    const { rows, wanted } = this
    for (; most > 0 && this.rowsSeen < rows.length; most--, this.rowsSeen++) {
      // The catalog's key is the only short one.
      if (rows.spaceOf(this.rowsSeen) !== Space.Secondary || rows.keySizeOf(this.rowsSeen) <= INDEX_ID_BYTES)
        continue
      const key = rows.keyOf(this.rowsSeen)
      if (4 * this.count >= this.slots.length) this.grow()
      const { hash, size } = loadFields(key, scratch)
      // Keeps the byte of the space, the fields and the zero that ends them.
      key.keySize = size + 2
      const at = this.slotOf(wanted.assign(key), hash)
      if (this.slots[at] === 0) this.count++
      this.slots[at] = this.rowsSeen + 1
      this.slots[at + 1] = hash
    }
    return this.rowsSeen === rows.length
  }

  private grow(): void {
    const { slots: old } = this
    const slots = new Int32Array(2 * old.length)
    for (let from = 0; from < old.length; from += 2) {
      if (old[from] === 0) continue
      let at = old[from + 1] & (slots.length - 2)
      while (slots[at] !== 0) at = (at + 2) & (slots.length - 2)
      slots[at] = old[from]
      slots[at + 1] = old[from + 1]
    }
    this.slots = slots
  }

  /** The slot of the fields, or the free one where they would go. */
  private slotOf(wanted: KeyBuffer, hash: number): number {
    const { slots, rows } = this
    let at = hash & (slots.length - 2)
    while (slots[at] !== 0 && (slots[at + 1] !== hash || !startsWith(rows.keyOf(slots[at] - 1), wanted)))
      at = (at + 2) & (slots.length - 2)
    return at
  }
}

function startsWith({ keyBlock, keyStart, keySize }: KeySpan, prefix: KeyBuffer): boolean {
  return keySize >= prefix.keySize && keyBlock.equals(keyStart, prefix.keyBlock, prefix.keySize)
}
