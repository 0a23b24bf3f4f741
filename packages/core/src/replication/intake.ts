/** How a store takes in another store's records. */
import { type Folder, readEpoch, RecordType, shapeIdsOf, ValueType } from '@firkin/record'
import type { WriterEngine } from '../engines/writer-engine.js'
import { Role } from '../log/epochs.js'
import type { Job } from '../runtime/turns.js'
import { type Chunk, ParsedChunk } from './chunk.js'
import { hasPassed, parted, versionBefore } from './lineage.js'

/**
 * Tells a replica's directory from a backup's, which the manifest does not. Opened for writing, a replica may still
 * be brought up to date. A backup was restored to go back, and must not be.
 */
const MARKER = 'firkin-replica'
const SLICE_BYTES = 128 * 1024

function isMarkedReplica(folder: Folder): boolean {
  return folder.list().includes(MARKER)
}

/** Whether a writer has a replica's directory, and no write of its own yet. */
export function isStillReplica({ log, context }: WriterEngine): boolean {
  return log.epochs.role === Role.Copy && isMarkedReplica(context.folder)
}

/** Resolves to whether the directory was a replica's, at the first write of its own; or to `false` when it is closed. */
export async function endsAsReplica(engine: WriterEngine): Promise<boolean> {
  const { log, context } = engine
  if (!isStillReplica(engine)) return false
  while (log.epochs.role === Role.Copy && !context.lifetime.closed)
    await engine.nextAdvance(context.lifetime.closing)
  return log.epochs.role === Role.Original
}

export async function markReplica(folder: Folder): Promise<void> {
  if (!isMarkedReplica(folder)) await folder.write(MARKER, Buffer.alloc(0))
}

export async function unmarkReplica(folder: Folder): Promise<void> {
  if (isMarkedReplica(folder)) await folder.remove(MARKER)
}

/**
 * Appends the batches that the store lacks, a few at a time, and resolves as a write does. Rejects with
 * `FIRKIN_FENCED`, with nothing changed, unless the chunk's history passes through where the store is. A store that is
 * open for writing can take them only until its first write.
 */
export async function takeIn(engine: WriterEngine, chunk: Chunk): Promise<void> {
  const { log, commits, context } = engine
  const slices = append(engine, chunk)
  for (let isDone = false; !isDone;) {
    context.lifetime.requireOpen()
    if (log.epochs.role === Role.Original) throw parted(context.folder.path)
    isDone = slices.next().done === true
    await commits.join(false)
  }
}

function* append({ log, writes, contents, context }: WriterEngine, { bytes, from }: Chunk): Job {
  const { timeline, state, shapes } = contents
  const chunk = new ParsedChunk(bytes)
  const shared = { ...from }
  let start: number | undefined
  for (const record of chunk.records()) {
    if (record.version > timeline.version) {
      if (versionBefore(record) !== timeline.version) throw parted(context.folder.path)
      start = record.start
      break
    }
    shared.version = record.version
    if (record.type === RecordType.Epoch) shared.epoch = readEpoch(record).id
  }
  if (!hasPassed(timeline, shared)) throw parted(context.folder.path)
  if (start === undefined) return

  state.adoptOptions(chunk.state)
  for (const shape of chunk.shapes.list()) shapes.add(shape)
  const shapeIds = new Set<number>()
  let sliceStart = start
  for (const record of chunk.records(start)) {
    if (record.valueType === ValueType.Document)
      shapeIdsOf(record.block, record.valueStart, record.valueSize, shapeIds)
    if (record.continues) continue
    const end: number = record.start + record.size
    if (record.type === RecordType.Epoch) log.replicateEpoch(readEpoch(record))
    else
      writes.replicate(start === record.start ? [record] : chunk.records(start, end), end - start, shapeIds)
    if (shapeIds.size > 0) shapeIds.clear()
    start = end
    if (end - sliceStart < SLICE_BYTES) continue
    sliceStart = end
    yield
  }
}
