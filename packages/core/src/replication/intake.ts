/** How a store takes in another store's records. */
import { type Folder, readEpoch, RecordType } from '@firkin/record'
import type { WriterEngine } from '../engines/writer-engine.js'
import { type Chunk, ParsedChunk } from './chunk.js'
import { hasPassed, parted, versionBefore } from './lineage.js'

/**
 * Tells a replica's directory from a backup's, which the manifest does not. Opened for writing, a replica may still
 * be brought up to date. A backup was restored to go back, and must not be.
 */
const MARKER = 'firkin-replica'

export function isMarkedReplica(folder: Folder): boolean {
  return folder.list().includes(MARKER)
}

export async function markReplica(folder: Folder): Promise<void> {
  if (!isMarkedReplica(folder)) await folder.write(MARKER, Buffer.alloc(0))
}

export async function unmarkReplica(folder: Folder): Promise<void> {
  if (isMarkedReplica(folder)) await folder.remove(MARKER)
}

/**
 * Appends the batches that the store lacks, without yielding, so that reads see all of them at once. Throws
 * `FIRKIN_FENCED`, with nothing changed, unless the chunk's history passes through where the store is.
 */
export function takeIn({ log, writes, contents }: WriterEngine, { bytes, from }: Chunk): void {
  const { timeline, context } = contents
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

  if (contents.setHistory(chunk.state.history)) log.restate()
  for (const record of chunk.records(start)) {
    if (record.continues) continue
    const end: number = record.start + record.size
    if (record.type === RecordType.Epoch) log.replicateEpoch(readEpoch(record))
    else writes.replicate(start === record.start ? [record] : chunk.records(start, end), end - start)
    start = end
  }
}
