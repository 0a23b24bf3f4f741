/** Finds the writes around some point of the past in a view's index, without reading all of it. */
import { countBefore } from '@firkin/base'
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
    yield* searchTable(rows, rank === 0 ? end : rows.length, boundary, visit)
  for (const segment of layers.segments) {
    if (!(yield* searchSegment(segment, boundary, visit)))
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

/** A table's writes lie in version order, among rows of other kinds. So it is searched by halving too. */
function* searchTable(rows: Rows, end: number, boundary: Boundary, visit: Visit): Job {
  const [key, entry] = [{ keyBlock: rows.keys, keyStart: 0, keySize: 0 }, new IndexEntry()]
  const readWrite = (row: number): boolean => {
    key.keyStart = rows.keyStartOf(row)
    key.keySize = rows.keySizeOf(row)
    return !rows.isUndone(row) && isUsersKey(key) && rows.read(row, entry).hasRecord
  }
  // No probe looks past an earlier one that was too late, so a long stretch without a write is not read again and again.
  let tooLate = end
  const probe = (from: number): boolean => {
    let row = from
    while (row < tooLate && !readWrite(row)) row++
    if (row < tooLate && liesBefore(boundary, entry)) return true
    tooLate = from
    return false
  }
  const isInOrder = boundary.time === undefined || !turnsBackPast(boundary.time, rows, end, readWrite)
  const before = isInOrder ? countBefore(end, probe) : 0
  for (let row = before; row < end; row++) {
    if (row % ENTRIES_A_STEP === 0) yield
    if (!readWrite(row)) continue
    visit(key, entry)
    if (isInOrder) break
  }
  for (let row = before - 1; row >= 0; row--) {
    if (row % ENTRIES_A_STEP === 0) yield
    if (!readWrite(row)) continue
    visit(key, entry)
    if (!boundary.isNear?.(entry)) break
  }
}

/** Whether a write that is stamped up to `time` follows one that is stamped later. */
function turnsBackPast(time: number, rows: Rows, end: number, isWrite: (row: number) => boolean): boolean {
  let row = 0
  while (row < end && rows.timestampOf(row) <= time) row++
  while (row < end && (rows.timestampOf(row) > time || !isWrite(row))) row++
  return row < end
}

/** Returns whether the segment's list of writes could be searched by halving. */
function* searchSegment(segment: Segment, boundary: Boundary, visit: Visit): Job<boolean> {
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
  const before = countBefore(writes.count, (rank) => {
    segment.readWrite(rank, key, entry)
    return liesBefore(boundary, entry)
  })
  for (let rank = Math.min(before, writes.count - 1); rank >= 0; rank--) {
    segment.readWrite(rank, key, entry)
    visit(key, entry)
    if (rank < before && !boundary.isNear?.(entry)) break
    if (rank % ENTRIES_A_STEP === 0) yield
  }
  return true
}

function liesBefore(boundary: Boundary, entry: IndexEntry): boolean {
  return entry.version < boundary.floor || boundary.isBefore(entry)
}

function isUsersKey({ keyBlock, keyStart }: KeySpan): boolean {
  return keyBlock.bytes[keyStart] === (Space.Keys as number)
}
