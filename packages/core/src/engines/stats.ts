import { ignoringFailure } from '@firkin/base'
import type { Stats } from '../api/index.js'
import { sum } from '../runtime/index.js'
import type { Engine } from './engine.js'

/**
 * Gathers `stats()` from an engine's parts. Records are counted as live before they are written, so on a slow disk a
 * difference can fall below 0.
 */
export function statsOf(engine: Engine): Stats {
  engine.flush()
  const { contents, context } = engine
  const { directory, partitions, timeline } = contents
  const { cache } = context
  // The size may need a sweep, which reads the index. The figures are wanted most when the disk is failing.
  const keys = ignoringFailure(() => contents.size) ?? directory.size
  const { sync, merge, checkpoint, evictions } = engine.ownerStats ?? context.writerStats
  const list = partitions.list()
  return {
    keys,
    version: timeline.version,
    diskBytes: partitions.diskBytes,
    plainBytes: partitions.plainBytes,
    liveBytes: partitions.liveBytes,
    deadBytes: sum(list, (partition) => Math.max(0, partition.deadBytes) + partition.markers.bytes),
    indexBytes: directory.memoryBytes + contents.recency.allocatedBytes,
    indexDiskBytes: directory.diskBytes,
    partitions: list.map(({ id, size, capacity, entries, liveEntries, liveBytes }) => ({
      id,
      size,
      capacity,
      entries,
      deleted: Math.max(0, entries - liveEntries),
      liveBytes,
      sealed: id !== partitions.active.id,
    })),
    operations: { ...context.operations },
    cache: { hits: cache.hits, misses: cache.misses, bytes: cache.usedBytes, capacity: cache.capacityBytes },
    evictions,
    sync: { ...sync },
    merge: { ...merge },
    checkpoint: { ...checkpoint },
    ...(engine.sharing && { shared: engine.sharing }),
  }
}
