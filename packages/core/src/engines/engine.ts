import { FirkinError } from '@firkin/record'
import type { Stats } from '../api/stats.js'
import type { Recovery } from '../api/types.js'
import { sum } from '../runtime/totals.js'
import type { Contents } from './contents.js'
import type { Context } from './context.js'
import type { WriterEngine } from './writer-engine.js'

/** What is behind a `Store`: a writer, a reader beside some other writer, or a replica. */
export interface Engine {
  readonly context: Context
  /** May be replaced between turns. */
  readonly contents: Contents
  readonly recovery: Recovery
  /** Every write up to this version has resolved. */
  readonly resolvedVersion: number
  /** Throws `FIRKIN_READ_ONLY` unless callers may write. */
  writer(): WriterEngine
  refresh(): Promise<void>
  sync(): Promise<void>
  /** Called once. */
  close(): Promise<void>
}

export function readOnly({ folder }: Context, advice: string): FirkinError {
  return new FirkinError('FIRKIN_READ_ONLY', `The store in ${folder.path} is read-only. ${advice}`)
}

export function statsOf({ contents, context }: Engine): Stats {
  contents.flush()
  const { directory, partitions, timeline, ordering } = contents
  const { cache } = context
  const keys = directory.size
  const list = partitions.list()
  return {
    keys,
    version: timeline.version,
    diskBytes: partitions.diskBytes,
    liveBytes: partitions.liveBytes,
    deadBytes: sum(list, (partition) => partition.deadBytes + partition.markers.bytes),
    indexBytes: directory.allocatedBytes + ordering.allocatedBytes + contents.loader.unloadedBytes,
    partitions: list.map(({ id, size, capacity, entries, liveEntries, liveBytes }) => ({
      id,
      size,
      capacity,
      entries,
      deleted: entries - liveEntries,
      liveBytes,
      sealed: id !== partitions.active.id,
    })),
    operations: { ...context.operations },
    cache: { hits: cache.hits, misses: cache.misses, bytes: cache.usedBytes, capacity: cache.capacityBytes },
    sync: { ...context.sync },
    merge: { ...context.merge },
    checkpoint: { ...context.checkpoint },
  }
}
