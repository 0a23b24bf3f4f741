import { EntryKind, IndexEntry, Space } from '@firkin/runs'
import { boundsOf, type KeyRange, narrowed } from '../../directory/index.js'
import type { Contents } from '../../engines/index.js'
import { receiveRange, type WritesRequest } from '../protocol/index.js'

/**
 * Whether any of the ranges that a guest has read may have had a write after a version. The directory's tables have the
 * latest writes in their order, so this costs a look at each write since then, however large the ranges are. If a flush has
 * taken some of those, the answer is yes, and the guest's next run starts from a newer version.
 */
export function hasWrittenIn(
  { directory, timeline, present }: Contents,
  sent: NonNullable<WritesRequest['ranges']>,
  version: number,
): boolean {
  const reads = sent.map((range) => ({ space: range.space, range: receiveRange(range) }))
  // A clear takes effect at its call. Which entries of an index it hides, no range of keys can tell.
  for (const { range: cleared } of present.clearings)
    if (reads.some(({ space, range }) => space !== Space.Keys || overlap(range, cleared))) return true

  const bounds = reads.map(({ range, space }) => boundsOf(range, space))
  const entry = new IndexEntry()
  let newestUnseen = timeline.version
  for (const { rows } of directory.layers.tables) {
    for (let row = rows.length - 1; row >= 0; row--) {
      if (rows.isUndone(row) || rows.read(row, entry).kind === EntryKind.Expired) continue
      if (entry.version <= version) return version > timeline.version
      if (
        bounds.some(({ lower, upper }) => rows.compareTo(row, lower) >= 0 && rows.compareTo(row, upper) < 0)
      )
        return true
      newestUnseen = entry.version - 1
    }
  }
  return timeline.lastWriteBy(newestUnseen) !== timeline.lastWriteBy(version)
}

function overlap(range: KeyRange, other: KeyRange): boolean {
  const { lower, upper } = narrowed(range, other.lower, other.upper)
  return !lower || !upper || lower.compare(upper) < 0
}
