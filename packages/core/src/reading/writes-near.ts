/** Finds the writes around some point of the past in a view's index, without reading all of it. */
import {
  CursorMerge,
  type EntryCursor,
  IndexEntry,
  KeyBuffer,
  type KeySpan,
  type Rows,
  RunCursor,
  type Segment,
  SortedRun,
  Space,
} from '@firkin/runs'
import type { View } from '../directory/index.js'
import type { Job } from '../runtime/index.js'

const ENTRIES_A_STEP = 1024

export type Visit = (key: KeySpan, entry: IndexEntry) => void

/** A place in the order of writes. */
export interface Boundary {
  /** No write before this version is of interest. */
  floor: number
  isBefore(entry: IndexEntry): boolean
  /** Set if `isBefore` compares with this time. If not, it goes by versions alone. */
  time?: number
  /** The writes before the boundary are wanted for as long as this holds, and then one more. */
  isNear?(entry: IndexEntry): boolean
}

/** Visits the write on either side of a boundary, and any number of other entries of the users' keys, in no order. */
export function* visitNear({ layers, end }: View, boundary: Boundary, visit: Visit): Job {
  for (const [rank, { rows }] of layers.tables.entries())
    for (let to = rank === 0 ? end : rows.length; to > 0; to -= ENTRIES_A_STEP, yield)
      visitRows(rows, Math.max(0, to - ENTRIES_A_STEP), to, visit)
  for (const segment of layers.segments) {
    if (!(yield* search(segment, boundary, visit)))
      yield* visitAll([new RunCursor(new SortedRun([segment]), false)], visit)
    yield
  }
}

/** Visits every entry of the users' keys, in order. */
export function* visitAll(cursors: EntryCursor[], visit: Visit): Job {
  const merge = new CursorMerge(cursors, false)
  const entry = new IndexEntry()
  merge.seek(KeyBuffer.inSpace(Space.Keys))
  for (let count = 1, head; (head = merge.head) && isUsersKey(head); count++) {
    head.read(entry)
    visit(head, entry)
    merge.step()
    if (count % ENTRIES_A_STEP === 0) yield
  }
}

function visitRows(rows: Rows, from: number, to: number, visit: Visit): void {
  const [key, entry] = [{ keyBlock: rows.keys, keyStart: 0, keySize: 0 }, new IndexEntry()]
  for (let row = to - 1; row >= from; row--) {
    key.keyStart = rows.keyStartOf(row)
    key.keySize = rows.keySizeOf(row)
    if (!rows.isUndone(row) && isUsersKey(key)) visit(key, rows.read(row, entry))
  }
}

/** Returns whether the segment's list of writes could be searched by halving. */
function* search(segment: Segment, boundary: Boundary, visit: Visit): Job<boolean> {
  const { writes } = segment.stored
  const { floor, time = Infinity } = boundary
  if (!writes || time < writes.turnedBackFrom) return false
  const [key, entry] = [new KeyBuffer(), new IndexEntry()]
  if (writes.untimed !== undefined) {
    segment.readAt(writes.untimed, key, entry)
    // A clock that stood at 0, as a fake one may, has left writes of the history out of the list.
    if (entry.version > floor) return false
    visit(key, entry)
  }
  let low = 0
  for (let high = writes.count; low < high;) {
    const middle = (low + high) >>> 1
    segment.readWrite(middle, key, entry)
    if (entry.version < floor || boundary.isBefore(entry)) low = middle + 1
    else high = middle
  }
  for (let rank = Math.min(low, writes.count - 1); rank >= 0; rank--) {
    segment.readWrite(rank, key, entry)
    visit(key, entry)
    if (rank < low && !boundary.isNear?.(entry)) break
    if (rank % ENTRIES_A_STEP === 0) yield
  }
  return true
}

function isUsersKey({ keyBlock, keyStart }: KeySpan): boolean {
  return keyBlock.bytes[keyStart] === (Space.Keys as number)
}
