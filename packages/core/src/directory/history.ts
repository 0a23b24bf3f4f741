/** What a write means for its key's history, and for how far back the store can be read. */
import { NEVER, RecordType, type RecordView, UNLINKED } from '@firkin/record'
import { EntryKind, type IndexEntry } from '@firkin/runs'
import type { Retention } from '../time/index.js'

/** A tombstone with a deadline is what a merge has left of an expired put. It was never a delete, so it is no history. */
export function isHistory({ enabled }: Retention, record: RecordView): boolean {
  return (
    enabled && record.previous !== UNLINKED && (record.type === RecordType.Put || record.expiresAt === NEVER)
  )
}

/**
 * A tombstone that a replay found without what it deleted. Merges may have dropped the key's later records too, so it says
 * nothing of the time since, and counts for no more than no entry at all.
 */
export function isLoneTombstone({ kind, isLinked }: IndexEntry): boolean {
  return kind === EntryKind.Tombstone && !isLinked
}

/**
 * A floor is how far back the store can be read. This is for a write that is not linked to `old`, its key's entry
 * before it. Notes that the whole store can no longer be read as it was before this write or, if its key was already
 * absent, before that key went.
 */
export function raiseFloors(retention: Retention, record: RecordView, old: IndexEntry | undefined): void {
  const { version, timestamp } = record
  const isPut = record.type === RecordType.Put
  const time = isPut ? timestamp : Math.max(timestamp, record.expiresAt)
  // The key's past ends here, or its writer had forgotten a past that this copy of the index still has.
  if (!isPut || (old && record.previous === 0 && !isLoneTombstone(old))) retention.forget(version, time)
  if (!isHistory(retention, record)) return retention.prune(version, time)
  if (!old) return
  const absentSince = old.kind === EntryKind.Tombstone ? old.timestamp : old.expiresAt || Infinity
  if (absentSince <= timestamp) retention.prune(old.version, absentSince)
  else retention.prune(version, timestamp)
}
