import { errnoOf } from '@firkin/base'
import { type File, partitionIdOf, partitionName } from '@firkin/files'
import { filesOfIndex, isOurs, type Manifest, nextNumber, segmentFileNames } from '../checkpoint/index.js'
import type { KeyDirectory } from '../directory/index.js'
import type { PartitionSet } from '../partitions/index.js'
import type { LogTail } from './log-tail.js'

const REWRITE_BYTES = 1024 * 1024

/** Makes the files match what was recovered, durably, before a writer adds to them. Safe to interrupt. */
export async function settle(
  partitions: PartitionSet,
  tail: LogTail,
  manifest: Manifest,
  directory: KeyDirectory,
): Promise<void> {
  const { folder } = partitions.files
  const names = folder.list()
  partitions.nextId = nextNumber(names, partitionIdOf, partitions.nextId)

  // The last writer may have died before its manifest was durable. A power cut would then bring back the one before,
  // which lists files that are strays now.
  await folder.sync()
  const indexFiles = new Set([
    ...directory.layers.segments.flatMap(({ stored }) => segmentFileNames(stored.id)),
    ...(manifest.index ? filesOfIndex(manifest.index) : []).map(({ name }) => name),
  ])
  const strays = names.filter((name) => !indexFiles.has(name) && isStray(name, partitions, manifest))
  for (const { id } of tail.unreachable) partitions.files.close(id)
  // A cut-off log partition that stayed, or came back, could pass for the successor of the one that is about to
  // grow. Any other stray is only in the way, and the next open tries again.
  const cutOff = tail.unreachable.map(({ id }) => partitionName(id))
  for (const name of strays) {
    await folder.remove(name).catch((error: unknown) => {
      if (cutOff.includes(name)) throw error
    })
  }
  if (strays.length > 0) await folder.sync()

  const { activeId, partitions: listed } = manifest
  const sealed = new Set(listed.map(({ id }) => id).filter((id) => id !== activeId))
  for (const partition of partitions.list()) {
    if (sealed.has(partition.id) || partition.id < tail.synced.partition) continue
    const from = partition.id === tail.synced.partition ? tail.synced.offset : 0
    const file = folder.open(partitionName(partition.id), 'write')
    try {
      // A compressed file was whole and synced before it got this name.
      if (file.framed) continue
      const hasExcess = file.size() > partition.size
      if (hasExcess) file.truncate(partition.size)
      await rewrite(file, from, partition.size)
      if (hasExcess || from < partition.size) await file.syncAsync()
    } finally {
      file.close()
    }
  }
}

function isStray(name: string, partitions: PartitionSet, manifest: Manifest): boolean {
  const id = partitionIdOf(name)
  if (id !== undefined && partitions.has(id)) return false
  return isOurs(partitions.files.folder, name, manifest.storeId, manifest.index?.firstOpenId)
}

/** After a failed sync, Linux may keep pages that the disk never got and count them as clean. This dirties them. */
async function rewrite(opened: File, start: number, end: number): Promise<void> {
  const { encrypted } = opened
  const file = encrypted?.verbatim ?? opened
  if (start === 0) await encrypted?.writeEnvelope().catch(unlessFull)
  const buffer = Buffer.allocUnsafe(Math.min(REWRITE_BYTES, end - start))
  for (let at = start; at < end; at += buffer.length) {
    const length = await file.readAsync(buffer, 0, Math.min(buffer.length, end - at), at)
    await file.writeAsync(buffer, 0, length, at).catch(unlessFull)
  }
}

/** A copy-on-write file system needs room for a rewrite, and a full disk must not keep the store shut. */
function unlessFull(error: unknown): void {
  if (errnoOf(error) !== 'ENOSPC') throw error
}
