import {
  compareKeys,
  type EntryCursor,
  IndexEntry,
  type KeySpan,
  NO_ROW,
  RunCursor,
  type SortedRun,
  type Space,
} from '@firkin/runs'
import { RefCount } from '../runtime/index.js'
import { boundsOf, type KeyRange } from './key-range.js'
import type { OpenSegment } from './open-segments.js'
import type { Table } from './table.js'

export type OpenRun = SortedRun<OpenSegment>

/**
 * The tables and runs that make up the index at some time, newest first. A flush or a compaction makes new `Layers`. Only
 * the first table still grows, so a reader says at which of its rows to `end`.
 */
export class Layers {
  /** The tables stay in memory, and the runs' files stay open, for as long as it has holders. */
  readonly holders = new RefCount(() =>
    [...this.tables, ...this.segments].forEach(({ holders }) => holders.release()),
  )
  readonly segments: OpenSegment[]
  /**
   * Whether a lookup or a range has come as far as the runs. Every range does, but no lookup that the cache of keys
   * answers.
   */
  areRunsRead = false

  constructor(
    readonly tables: Table[],
    readonly runs: OpenRun[],
  ) {
    this.segments = runs.flatMap(({ segments }) => segments)
    for (const { holders } of [...tables, ...this.segments]) holders.retain()
  }

  /** Whether the key has an entry. If so, `into` has its newest. */
  find(key: KeySpan, hash: number, into: IndexEntry, end: number): boolean {
    const { runs } = this
    if (this.findInTables(key, hash, into, end)) return true
    this.areRunsRead = true
    for (let rank = 0; rank < runs.length; rank++) if (runs[rank].find(key, hash, into)) return true
    return false
  }

  findInTables(key: KeySpan, hash: number, into: IndexEntry, end: number): boolean {
    const { tables } = this
    for (let rank = 0; rank < tables.length; rank++) {
      const row = tables[rank].find(key, hash, rank === 0 ? end : Infinity)
      if (row === NO_ROW) continue
      tables[rank].rows.read(row, into)
      return true
    }
    return false
  }

  /**
   * The key's entries, newest first. `maySkip` marks the newest ones as unwanted, so a long history can be searched and
   * not walked. Some of those are yielded all the same, and always the oldest of them. So are the first two entries,
   * so that the key's last write is seen even under a mark of its expiry.
   */
  *entriesOf(
    key: KeySpan,
    hash: number,
    end: number,
    maySkip?: (entry: IndexEntry) => boolean,
  ): Generator<IndexEntry, void> {
    for (const [rank, table] of this.tables.entries())
      yield* table.entriesFrom(table.find(key, hash, rank === 0 ? end : Infinity), maySkip)
    for (const run of this.runs) {
      if (!run.find(key, hash, new IndexEntry())) continue
      const cursor = new RunCursor(run, false)
      const isInOrder = !run.segments[run.rankOf(key)].stored.goesBackInTime
      for (
        let isThere = cursor.seek(key), count = 1;
        isThere && compareKeys(cursor, key) === 0;
        isThere = cursor.step()
      ) {
        const entry = new IndexEntry()
        cursor.read(entry)
        if (count++ === 3 && isInOrder && maySkip?.(entry)) cursor.skipWhile(maySkip)
        cursor.read(entry)
        yield entry
      }
    }
  }

  /** Newest first. */
  cursors(end: number, reverse: boolean): EntryCursor[] {
    const cursors: EntryCursor[] = []
    this.tables.forEach((table, rank) =>
      cursors.push(...table.cursors(rank === 0 ? end : table.length, reverse)),
    )
    this.areRunsRead = true
    for (const run of this.runs) cursors.push(new RunCursor(run, reverse))
    return cursors
  }

  /** Sorts up to `most` of the rows that a range needs. Returns whether none is left. */
  sortSome(end: number, most: number): boolean {
    return this.tables.every((table, rank) => table.sortSome(rank === 0 ? end : table.length, most))
  }

  /** How many keys of a range are present, with those that have expired and not been swept. */
  count(range: KeyRange, space: Space, end: number): number {
    const { lower, upper } = boundsOf(range, space)
    return Math.max(0, Math.min(this.countBefore(upper, end) - this.countBefore(lower, end), range.limit))
  }

  /** As `count`, of the keys below the one given. */
  countBefore(key: KeySpan, end: number): number {
    let count = 0
    this.tables.forEach((table, rank) => (count += table.weightBefore(key, rank === 0 ? end : table.length)))
    for (const run of this.runs) count += run.weightBefore(key)
    return count
  }
}
