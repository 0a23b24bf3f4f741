import { Block, discard, keepRead } from '@firkin/base'
import { compareBytes, type EntryCursor, type KeySpan } from './cursor.js'
import { type IndexEntry, IS_LINKED, type Space, weightIn } from './entry.js'

/**
 * The places of a row's 32-bit fields, in words. They start at 6, after the row's three doubles. `Count` is a row's
 * length.
 */
enum Word {
  Partition = 6,
  Offset,
  Size,
  Flags,
  Hash,
  KeyStart,
  KeySize,
  Older,
  Count,
}

/** The places of a row's 64-bit fields, in doubles. `Count` is a row's length. */
enum Double {
  Version,
  ExpiresAt,
  Timestamp,
  Count = 7,
}

export const ROW_BYTES = 4 * Word.Count
export const NO_ROW = -1
/** The flags of a row whose write has failed: a bit that no entry has, and a weight of 0. */
const UNDONE = 0x100 | (1 << 2)

/** The memory of some rows, as it goes to another thread. The keys are padded to whole words. */
export interface RowsImage {
  words: Int32Array
  keys: Int32Array
}

const NO_WORDS = new Int32Array(0)
const COPIED_BYTES_A_STEP = 256 * 1024
export const PREFETCHED_ROWS = 16

/**
 * The memory of a table. A row is an entry with its key. Rows lie in the order in which they were added, and are never
 * moved or removed.
 */
export class Rows {
  length: number
  keyBytes: number
  /** Replaced as the rows grow. */
  keys: Block
  private words: Int32Array
  private doubles: Float64Array

  constructor({ words, keys }: RowsImage = { words: NO_WORDS, keys: NO_WORDS }) {
    this.length = words.length / Word.Count
    this.keyBytes = keys.byteLength
    this.keys = new Block(Buffer.from(keys.buffer))
    this.words = words
    this.doubles = new Float64Array(words.buffer, words.byteOffset, words.length / 2)
  }

  /** Copies rows that no longer change, a little at each step. */
  *copy(): Generator<void, RowsImage, void> {
    const image = {
      words: new Int32Array(this.length * Word.Count),
      keys: new Int32Array(Math.ceil(this.keyBytes / 4)),
    }
    const parts = [
      [new Uint8Array(this.words.buffer, 0, image.words.byteLength), new Uint8Array(image.words.buffer)],
      [this.keys.window(0, this.keyBytes), new Uint8Array(image.keys.buffer)],
    ]
    for (const [source, target] of parts)
      for (let at = 0; at < source.length; at += COPIED_BYTES_A_STEP, yield)
        target.set(source.subarray(at, at + COPIED_BYTES_A_STEP), at)
    return image
  }

  hasRoomFor(keySize: number): boolean {
    return (
      (this.length + 1) * Word.Count <= this.words.length &&
      this.keyBytes + 1 + keySize <= this.keys.bytes.length
    )
  }

  /** Makes room for this many rows and bytes of keys in all. A throw changes nothing. */
  reserve(rows: number, keyBytes: number): void {
    const words = new Int32Array(rows * Word.Count)
    const keys = Block.allocate(keyBytes)
    words.set(this.words.subarray(0, this.length * Word.Count))
    keys.bytes.set(this.keys.window(0, this.keyBytes))
    this.words = words
    this.doubles = new Float64Array(words.buffer)
    this.keys = keys
  }

  /** Gives the memory back. The rows must not be used again. */
  free(): void {
    this.length = this.keyBytes = 0
    discard(this.words, this.keys.bytes)
    this.words = NO_WORDS
    this.doubles = new Float64Array(0)
  }

  /** Returns the new row. `hasRoomFor` must hold. The key is stored behind one byte, which is its `Space`. */
  add(space: number, key: { block: Block; size: number; hash: number }, entry: IndexEntry): number {
    const { words, doubles, keyBytes } = this
    const row = this.length++
    const at = row * Word.Count
    doubles[row * Double.Count + Double.Version] = entry.version
    doubles[row * Double.Count + Double.ExpiresAt] = entry.expiresAt
    doubles[row * Double.Count + Double.Timestamp] = entry.timestamp
    words[at + Word.Partition] = entry.partition
    words[at + Word.Offset] = entry.offset
    words[at + Word.Size] = entry.size
    words[at + Word.Flags] = entry.flags
    words[at + Word.Hash] = key.hash
    words[at + Word.KeyStart] = keyBytes
    words[at + Word.KeySize] = 1 + key.size
    this.keys.bytes[keyBytes] = space
    key.block.copyTo(this.keys, keyBytes + 1, 0, key.size)
    this.keyBytes += 1 + key.size
    return row
  }

  read(row: number, into: IndexEntry): IndexEntry {
    const { words, doubles } = this
    const at = row * Word.Count
    into.version = doubles[row * Double.Count + Double.Version]
    into.expiresAt = doubles[row * Double.Count + Double.ExpiresAt]
    into.timestamp = doubles[row * Double.Count + Double.Timestamp]
    into.partition = words[at + Word.Partition]
    into.offset = words[at + Word.Offset]
    into.size = words[at + Word.Size]
    into.flags = words[at + Word.Flags]
    return into
  }

  undo(row: number): void {
    this.words[row * Word.Count + Word.Flags] = UNDONE
  }

  isUndone(row: number): boolean {
    return this.words[row * Word.Count + Word.Flags] === UNDONE
  }

  isLinked(row: number): boolean {
    return (this.words[row * Word.Count + Word.Flags] & IS_LINKED) !== 0
  }

  weightOf(row: number): number {
    return weightIn(this.words[row * Word.Count + Word.Flags])
  }

  timestampOf(row: number): number {
    return this.doubles[row * Double.Count + Double.Timestamp]
  }

  expiresAtOf(row: number): number {
    return this.doubles[row * Double.Count + Double.ExpiresAt]
  }

  hashOf(row: number): number {
    return this.words[row * Word.Count + Word.Hash]
  }

  spaceOf(row: number): Space {
    return this.keys.bytes[this.keyStartOf(row)]
  }

  keyOf(row: number): { keyBlock: Block; keyStart: number; keySize: number } {
    return { keyBlock: this.keys, keyStart: this.keyStartOf(row), keySize: this.keySizeOf(row) }
  }

  /** Where the row's key starts in `keys`. */
  keyStartOf(row: number): number {
    return this.words[row * Word.Count + Word.KeyStart]
  }

  keySizeOf(row: number): number {
    return this.words[row * Word.Count + Word.KeySize]
  }

  /** The previous row with the same key, or `NO_ROW`. Valid only once the table has called `setOlder` for this row. */
  olderThan(row: number): number {
    return this.words[row * Word.Count + Word.Older]
  }

  setOlder(row: number, older: number): void {
    this.words[row * Word.Count + Word.Older] = older
  }

  compareTo(row: number, { keyBlock, keyStart, keySize }: KeySpan): number {
    return compareBytes(
      this.keys.view,
      this.keyStartOf(row),
      this.keySizeOf(row),
      keyBlock.view,
      keyStart,
      keySize,
    )
  }

  compare(a: number, b: number): number {
    const { view } = this.keys
    return compareBytes(
      view,
      this.keyStartOf(a),
      this.keySizeOf(a),
      view,
      this.keyStartOf(b),
      this.keySizeOf(b),
    )
  }

  /** Reads a little of the next few sorted rows, and then of their keys, so that the processor waits for all at once. */
  prefetch(sorted: Int32Array, start: number): void {
    const { words, keys } = this
    const end = Math.min(start + PREFETCHED_ROWS, sorted.length)
    let result = 0
    for (let at = start; at < end; at++)
      result ^= words[sorted[at] * Word.Count] ^ words[sorted[at] * Word.Count + Word.KeySize]
    for (let at = start; at < end; at++) result ^= keys.bytes[this.keyStartOf(sorted[at])]
    keepRead(result)
  }

  /** How many of some sorted rows have a key below the one given. */
  rankIn(sorted: Int32Array, key: KeySpan): number {
    let low = 0
    for (let high = sorted.length; low < high;) {
      const middle = (low + high) >>> 1
      if (this.compareTo(sorted[middle], key) < 0) low = middle + 1
      else high = middle
    }
    return low
  }
}

/** Walks sorted rows, and passes over those that are undone or were added from row `end` on. */
export class RowCursor implements EntryCursor {
  keyBlock: Block
  keyStart = 0
  keySize = 0
  private at = 0
  private steps = 0
  private readonly direction: number

  constructor(
    private readonly rows: Rows,
    private readonly sorted: Int32Array,
    private readonly end: number,
    reverse: boolean,
  ) {
    this.keyBlock = rows.keys
    this.direction = reverse ? -1 : 1
  }

  seek(key: KeySpan): boolean {
    this.at = this.rows.rankIn(this.sorted, key) - (this.direction > 0 ? 1 : 0)
    return this.step()
  }

  step(): boolean {
    const { rows, sorted, direction } = this
    // From the third step on, since a short range takes few rows or none from each of a table's lists.
    if (++this.steps % PREFETCHED_ROWS === 3)
      rows.prefetch(sorted, direction > 0 ? this.at + 1 : Math.max(0, this.at - PREFETCHED_ROWS))
    for (let at = this.at + direction; at >= 0 && at < sorted.length; at += direction) {
      const row = sorted[at]
      if (row >= this.end || rows.isUndone(row)) continue
      this.at = at
      this.keyStart = rows.keyStartOf(row)
      this.keySize = rows.keySizeOf(row)
      return true
    }
    return false
  }

  read(into: IndexEntry): void {
    this.rows.read(this.sorted[this.at], into)
  }

  keyAhead(entries: number): KeySpan {
    const { rows, sorted } = this
    return rows.keyOf(sorted[Math.max(0, Math.min(this.at + this.direction * entries, sorted.length - 1))])
  }
}
