import { damaged, hasCode, partitionName, readPartitionHeader, SHARD_COUNT } from '@firkin/record'
import type { Recovery } from '../api/types.js'
import type { IndexDescriptor, Manifest } from '../checkpoint/manifest.js'
import { SavedIndex } from '../checkpoint/saved-index.js'
import type { Shard } from '../directory/shard.js'
import { Contents } from '../engines/contents.js'
import type { Context } from '../engines/context.js'
import { missingPartition } from '../partitions/open-files.js'
import { sum } from '../runtime/totals.js'
import { LogTail } from './log-tail.js'
import { rebuildHere, rebuildOnWorkers } from './rebuild.js'
import { UnusableIndex } from './shard-loader.js'

export interface Recovered {
  contents: Contents
  tail: LogTail
  recovery: Recovery
  /** Without its index, if that was of no use. */
  manifest: Manifest
}

/**
 * Builds a store's contents from its files, and changes none of them. `onceOpen` runs as soon as the files are open,
 * and may throw: a reader checks there that no writer has replaced them meanwhile.
 */
export async function recover(
  context: Context,
  manifest: Manifest,
  onceOpen?: () => void,
): Promise<Recovered> {
  const contents = new Contents(context, manifest)
  try {
    return await fill(contents, manifest, onceOpen)
  } catch (error) {
    await contents.dispose()
    if (!(error instanceof UnusableIndex)) throw error
    const recovered = await recover(context, { ...manifest, index: undefined }, onceOpen)
    recovered.recovery.rebuiltIndex = true
    return recovered
  }
}

export function allShards({ directory }: Contents): Shard[] {
  return Array.from({ length: SHARD_COUNT }, (_, index) => directory.shardAt(index))
}

async function fill(contents: Contents, manifest: Manifest, onceOpen?: () => void): Promise<Recovered> {
  const { context, partitions, loader } = contents
  const { turns } = context
  const tail = new LogTail(contents, manifest.synced)
  const index = manifest.index && openIndex(context, manifest.index)
  if (index) loader.use(index)
  openPartitions(contents, tail)
  onceOpen?.()

  const rebuiltRecords = index ? 0 : sum(partitions.list(), (partition) => partition.entries)
  if (!index) await rebuild(contents)
  // Until the tail is a fair part of the index, loading every shard to replay it would be most of the work.
  const indexBytes = index?.descriptor.bytes ?? 0
  const replay = async (): Promise<void> => {
    if (indexBytes > Math.max(context.environment.thresholds.eagerIndexBytes, 4 * tail.bytes)) return
    await loader.loadAll()
    await turns.inSlices(loader.backlog.drain(allShards(contents)))
  }
  await replay()
  await readTail(contents, tail, replay)

  for (const [id, entries, bytes] of index?.descriptor.live ?? []) {
    if (!partitions.has(id)) throw new UnusableIndex()
    partitions.get(id).liveEntries += entries
    partitions.get(id).liveBytes += bytes
  }
  const recovery = {
    replayedRecords: rebuiltRecords + tail.records,
    discardedBytes: tail.tornBytes(),
    rebuiltIndex: !index && (rebuiltRecords > 0 || manifest.index !== undefined),
  }
  return { contents, tail, recovery, manifest: { ...manifest, index: index?.descriptor } }
}

/** Reads the log to its end, and calls `replay` whenever more of it is in the loader's backlog. */
export async function readTail(
  contents: Contents,
  tail: LogTail,
  replay: () => Promise<void> | void,
): Promise<void> {
  const { turns, folder, settings } = contents.context
  for (let damage: Error | undefined; ;) {
    for (let digest = tail.next(); digest; digest = tail.next()) {
      damage = undefined
      contents.loader.backlog.add(digest)
      const replaying = replay()
      if (replaying) await replaying
      if (turns.overdue) await turns.next()
    }
    if (damage) throw damage
    damage = await tail.findDamage()
    if (!damage) return
    // Beside a live writer, the break may have been a record that was still being written. So look once more.
    if (settings.readOnly) tail.discover(folder.list())
  }
}

function openIndex({ folder }: Context, descriptor: IndexDescriptor): SavedIndex | undefined {
  try {
    return new SavedIndex(folder, descriptor)
  } catch (error) {
    if (hasCode(error, 'FIRKIN_CORRUPT', 'FIRKIN_IO')) return undefined
    throw error
  }
}

function openPartitions({ context, partitions, identity }: Contents, tail: LogTail): void {
  const names = context.folder.list()
  const present = new Set(names)
  for (const { id } of partitions.list()) {
    if (!present.has(partitionName(id))) throw missingPartition(context.folder, id)
    if (context.settings.readOnly) partitions.files.get(id)
  }
  const { active } = partitions
  const header = readPartitionHeader(active.file)
  if (header?.id !== active.id || header.storeId !== identity.storeId)
    throw damaged(active.path, 0, 'bad header')
  tail.discover(names)
}

/** A reader's files may be gone from the directory, where a worker would look for them. */
function rebuild(contents: Contents): Promise<void> {
  const { settings, turns, environment } = contents.context
  const shards = allShards(contents)
  if (settings.readOnly || contents.partitions.diskBytes < environment.thresholds.workerRebuildBytes) {
    return turns.inSlices(rebuildHere(contents, shards))
  }
  return rebuildOnWorkers(contents, shards)
}
