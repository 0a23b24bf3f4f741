/** How a store appends another store's records to its own log. */
import { shapeIdsOf } from '@firkin/documents'
import { readEpoch, RecordType, RecordView, ValueType } from '@firkin/record'
import type { WriterEngine } from '../engines/index.js'
import { Role } from '../log/index.js'
import type { Job } from '../runtime/index.js'
import { hasPassed } from '../time/index.js'
import { type Chunk, ParsedChunk } from './chunk.js'
import { diverged, versionBefore } from './divergence.js'

const SLICE_BYTES = 128 * 1024

/**
 * Appends the batches that the store lacks, a few at a time, and resolves once they are written. Rejects with
 * `FIRKIN_FENCED`, with nothing changed, unless the store's last write is part of the chunk's history. A store that is
 * open for writing can take them only until its first write. It takes the source's `history` and `maxBytes` too, unless
 * it `keepsOptions`.
 */
export async function applyChunk(engine: WriterEngine, chunk: Chunk, keepsOptions = false): Promise<void> {
  const { log, commits, context } = engine
  const slices = append(engine, chunk, keepsOptions)
  for (let isDone = false; !isDone;) {
    context.lifetime.requireOpen()
    if (log.epochs.role === Role.Original) throw diverged(context.folder.path)
    isDone = slices.next().done === true
    // Only `sync: true` awaits a sync: what a power cut takes from the log's end is applied again from the stream.
    await commits.join(context.settings.sync === true)
  }
}

function* append(engine: WriterEngine, { bytes, from }: Chunk, keepsOptions: boolean): Job {
  const { contents, context } = engine
  const { timeline, state, shapes } = contents
  const chunk = new ParsedChunk(bytes)
  // The last point that both histories should have in common.
  const common = { ...from }
  let start: number | undefined
  for (const record of chunk.records()) {
    if (record.version > timeline.version) {
      if (versionBefore(record) !== timeline.version) throw diverged(context.folder.path)
      start = record.start
      break
    }
    common.version = record.version
    if (record.type === RecordType.Epoch) common.epoch = readEpoch(record).id
  }
  if (!hasPassed(timeline, common)) throw diverged(context.folder.path)
  if (start === undefined) return

  if (!keepsOptions) state.adoptOptions(chunk.state)
  for (const shape of chunk.shapes.list()) shapes.add(shape)
  while ((start = appendSlice(engine, chunk, start)) < chunk.recordsTo) yield
}

/** Appends whole batches from an offset in the chunk. Returns the offset after them. */
function appendSlice({ log, writes }: WriterEngine, { block, recordsTo }: ParsedChunk, from: number): number {
  const record = new RecordView()
  const shapeIds = new Set<number>()
  let start = from
  for (let end = from; end < recordsTo;) {
    record.readHeader(block, end)
    end += record.size
    if (record.valueType === ValueType.Document)
      shapeIdsOf(block, record.valueStart, record.valueSize, shapeIds)
    if (record.continues) continue
    if (record.type === RecordType.Epoch) log.replicateEpoch(readEpoch(record))
    else writes.replicate(block, start, end - start, shapeIds)
    if (shapeIds.size > 0) shapeIds.clear()
    if (end - from >= SLICE_BYTES) return end
    start = end
  }
  return recordsTo
}
