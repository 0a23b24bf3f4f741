import { Space, type IndexEntry } from '@firkin/runs'
import { Advance, type KeyRange, type View } from '../directory/index.js'
import type { KeyBytes } from '../partitions/index.js'

/** Walks keys that a view shows. It stands at a stored key, and `entry` says where that key's record is. */
export interface KeyCursor extends KeyBytes {
  readonly entry: IndexEntry
  /** In a secondary index's order, the index entry that led to the key. See `Order`. */
  readonly position?: KeyBytes
  next(maxVisits: number): Advance
}

/**
 * An order in which values are listed: that of their keys, or that of a secondary index. A value's _position_ is what
 * it is sorted by: its key, or its entry in the secondary index. A range is a range of positions.
 */
export interface Order {
  /** The part of the key directory that holds the positions. */
  readonly space: Space
  /** Ignores the range's `limit`. */
  cursor(view: View, range: KeyRange): KeyCursor
  /** Where a value is listed. Keys and positions are their bytes as Latin-1, which sorts as the bytes do. */
  positionsOf(key: string, value: () => unknown): readonly string[]
}

export const KEY_ORDER: Order = {
  space: Space.Keys,
  cursor: (view, range) => view.cursor(range),
  positionsOf: (key) => [key],
}

export function positionOf(cursor: KeyCursor): string {
  const { block, size } = cursor.position ?? cursor
  return block.bytes.toString('latin1', 0, size)
}

/** Counts a range from two seeks. It walks the range instead if the view's counts include keys that the view hides. */
export function countIn(view: View, order: Order, range: KeyRange): number {
  if (view.isCountable) return view.count(range, order.space)
  const cursor = order.cursor(view, range)
  let count = 0
  while (count < range.limit && cursor.next(Infinity) === Advance.Found) count++
  return count
}
