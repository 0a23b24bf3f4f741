import { damaged, hasCode } from '@firkin/base'
import { type Folder, partitionName } from '@firkin/files'
import { readPartitionHeader } from '@firkin/record'
import type { Recovery } from '../api/index.js'
import { type IndexDescriptor, type Manifest, SavedIndex } from '../checkpoint/index.js'
import type { KeyDirectory } from '../directory/index.js'
import { missingPartition, type PartitionSet } from '../partitions/index.js'
import { type Job, sum, type Turns } from '../runtime/index.js'
import type { LogTail } from './log-tail.js'
import type { Rebuilder } from './rebuild.js'
import { type ShardLoader, UnusableIndex } from './shard-loader.js'

interface Parts {
  partitions: PartitionSet
  directory: KeyDirectory
  loader: ShardLoader
  rebuilder: Rebuilder
  tail: LogTail
  turns: Turns
  eagerIndexBytes: number
  /** Some other thread or process may be writing. */
  isReader: boolean
}

/** `undefined` if the files are of no use. */
export function openIndex(folder: Folder, descriptor: IndexDescriptor | undefined): SavedIndex | undefined {
  try {
    return descriptor && new SavedIndex(folder, descriptor)
  } catch (error) {
    if (hasCode(error, 'FIRKIN_CORRUPT', 'FIRKIN_IO')) return undefined
    throw error
  }
}

/**
 * Fills an empty key directory from a store's files, and changes none of them. `onceOpen` runs as soon as the files are
 * open, and may throw: a reader checks there that no writer has replaced them meanwhile.
 */
export async function recover(parts: Parts, manifest: Manifest, onceOpen?: () => void): Promise<Recovery> {
  const { partitions, directory, loader, rebuilder, tail, turns, isReader } = parts
  const index = loader.descriptor
  openPartitions(parts, manifest.storeId)
  onceOpen?.()

  const rebuiltRecords = index ? 0 : sum(partitions.list(), (partition) => partition.entries)
  // A reader's files may be gone from the directory, where a worker would look for them.
  if (!index) await (isReader ? turns.inSlices(rebuilder.here(directory)) : rebuilder.anywhere(directory))
  // Until the tail is a fair part of the index, loading every shard to replay it would be most of the work.
  const replay = async (): Promise<void> => {
    if ((index?.bytes ?? 0) > Math.max(parts.eagerIndexBytes, 4 * tail.bytes)) return
    await turns.inSlices(directory.loadAll())
    await turns.inSlices(loader.backlog.drain(directory))
  }
  await replay()
  await tail.readInto(loader.backlog, replay)

  countLive(partitions, index)
  return {
    replayedRecords: rebuiltRecords + tail.records,
    discardedBytes: tail.tornBytes(),
    rebuiltIndex: !index && (rebuiltRecords > 0 || manifest.index !== undefined),
  }
}

/** As `recover`, beside a live writer, in steps that a read can finish at once. `readTail` reads the log. */
export function* recoverBeside(
  parts: Parts,
  manifest: Manifest,
  onceOpen: () => void,
  readTail: () => Job,
): Job {
  const { partitions, directory, loader, rebuilder } = parts
  const index = loader.descriptor
  openPartitions(parts, manifest.storeId)
  onceOpen()
  yield* index ? directory.loadAll() : rebuilder.here(directory)
  yield* readTail()
  countLive(partitions, index)
}

/** For once the log has been read, since the index may name partitions that came after its manifest's. */
function countLive(partitions: PartitionSet, index: IndexDescriptor | undefined): void {
  for (const [id, entries, bytes] of index?.live ?? []) {
    if (!partitions.has(id)) throw new UnusableIndex()
    partitions.get(id).liveEntries += entries
    partitions.get(id).liveBytes += bytes
  }
}

function openPartitions({ partitions, tail, isReader }: Parts, storeId: string): void {
  const { active, files } = partitions
  const names = files.folder.list()
  const present = new Set(names)
  for (const { id } of partitions.list()) {
    if (!present.has(partitionName(id))) throw missingPartition(files.folder, id)
    if (isReader) files.get(id)
  }
  const header = readPartitionHeader(active.file)
  if (header?.id !== active.id || header.storeId !== storeId) throw damaged(active.path, 0, 'bad header')
  tail.discover(names)
}
