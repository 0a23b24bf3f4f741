import { FirkinError, withOwnKey } from '@firkin/record'
import { backup } from '../backup/backup.js'
import type { Group } from '../log/group.js'
import type { Reads } from '../reading/reads.js'
import { sum } from '../runtime/totals.js'
import type { Recovery } from '../types/api.js'
import type { Stats } from '../types/stats.js'
import type { Writer } from '../writing/writer.js'
import type { Contents } from './contents.js'
import type { Context } from './context.js'

/** A context, as those see it who may not close it. */
export type Surroundings = Omit<Context, 'beginClosing' | 'finishClosing'>

/** What is behind a `Store`: a writer, a reader beside some other writer, a replica, or a shared handle. */
export interface Engine {
  readonly context: Surroundings
  /** May be replaced between turns. */
  readonly contents: Contents
  readonly reads: Reads
  readonly recovery: Recovery
  /** How often the contents have given way to another store's, or to those of a copy that has parted from them. */
  readonly replacements?: number
  /** Resolves when the contents have every write that was called so far. `undefined` if they have now. */
  readonly earlierWrites?: Promise<unknown>
  readonly sharing?: Stats['shared']
  /** No write after this version has resolved, and none up to it can be undone. */
  readonly resolvedVersion: number
  /** Resolves when that may have risen, when the store closes, or when `signal` aborts. */
  nextAdvance(signal: AbortSignal): Promise<void>
  /** Throws `FIRKIN_READ_ONLY` unless callers may write. */
  writer(): Writer
  /** Writes what is pending, if the disk takes it at once. Otherwise returns the last group that is on its way. */
  flush(): Group | undefined
  /** Writes the rest of every `clear` that is under way. */
  finishClears(): void
  refresh(): Promise<void>
  sync(): Promise<void>
  /** Called once. */
  close(): Promise<void>
}

export function readOnly({ folder }: Context, advice: string): FirkinError {
  return new FirkinError('FIRKIN_READ_ONLY', `The store in ${folder.path} is read-only. ${advice}`)
}

export function backUp(engine: Engine, directory: unknown, options: unknown): Promise<{ version: number }> {
  const { earlierWrites, context } = engine
  const own = withOwnKey(options)
  const begin = (): Promise<{ version: number }> => backUpNow(engine, directory, own)
  return earlierWrites ? context.lifetime.track(earlierWrites.then(begin)) : begin()
}

function backUpNow(engine: Engine, directory: unknown, options: unknown): Promise<{ version: number }> {
  const { lifetime, environment } = engine.context
  const { partitions, identity, timeline, state, shapes } = engine.contents
  engine.finishClears()
  const parts = {
    partitions,
    identity,
    timeline,
    state,
    shapes,
    unwritten: engine.flush(),
    sync: () => engine.sync(),
    environment,
    closing: lifetime.closing,
  }
  return lifetime.track(backup(parts, directory, options))
}

/** Postings are counted before their records are written, so on a slow disk a difference can fall below 0. */
export function statsOf(engine: Engine): Stats {
  engine.flush()
  const { contents, context } = engine
  const { directory, partitions, timeline, loader } = contents
  const { cache } = context
  const keys = directory.size
  const list = partitions.list()
  return {
    keys,
    version: timeline.version,
    diskBytes: partitions.diskBytes,
    plainBytes: partitions.plainBytes,
    liveBytes: partitions.liveBytes,
    deadBytes: sum(list, (partition) => Math.max(0, partition.deadBytes) + partition.markers.bytes),
    indexBytes:
      directory.allocatedBytes +
      directory.ordering.allocatedBytes +
      contents.recency.allocatedBytes +
      loader.unloadedBytes(directory),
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
    ...context.evicted,
    cache: { hits: cache.hits, misses: cache.misses, bytes: cache.usedBytes, capacity: cache.capacityBytes },
    sync: { ...context.sync },
    merge: { ...context.merge },
    checkpoint: { ...context.checkpoint },
    ...(engine.sharing && { shared: engine.sharing }),
  }
}
