/** What an earlier backup holds, and whether it may be brought up to date. */
import { CRC_BYTES, FirkinError, hasCode, invalidArgument } from '@firkin/base'
import { type Folder, PARTITION_HEADER_BYTES, partitionIdOf, partitionName } from '@firkin/files'
import {
  PartitionKind,
  readPartitionHeader,
  RecordCursor,
  type RecordSource,
  RecordType,
  Step,
} from '@firkin/record'
import { findManifest, headerOf, type Manifest, noStore } from '../checkpoint/index.js'
import type { StoredPartition, Stretch } from '../partitions/index.js'
import { hasPassed, pointAt, Timeline } from '../time/index.js'

/** A partition of the backup, and which of the store's records it has. */
export interface Piece {
  stored: StoredPartition
  copyOf: Stretch
}

/** The manifest of a backup that has no write which `current` lacks. Refuses any other directory. */
export async function readEarlier(target: Folder, current: Manifest): Promise<Manifest> {
  const refuse = (finding: string): Error =>
    invalidArgument(`${target.path} ${finding}, so it is left as it is. Back up to a new or empty directory.`)
  const earlier = manifestIn(target)
  if (!earlier) throw noStore(target)
  if (earlier.storeId !== current.storeId) throw refuse('holds another store')
  // The first write to a backup or a replica clears `copy` in its next manifest.
  if (!earlier.copy || (await hasWritesInLog(target, earlier))) throw refuse('has had writes of its own')
  // An epoch without a write may never have been logged, and nothing is lost with it.
  const timeline = timelineOf(earlier)
  if (!hasPassed(timelineOf(current), pointAt(timeline, timeline.lastWriteBy(earlier.version))))
    throw refuse('has writes that this store lacks, perhaps since a crash, a restore or a repair')
  return earlier
}

/** One of the backup's partitions as a `Piece`. `undefined` if it has no writes, or its file is gone or has changed. */
export async function pieceOf(
  target: Folder,
  { storeId }: Manifest,
  stored: StoredPartition,
): Promise<Piece | undefined> {
  const { id, size } = stored
  const file = stored.lastVersion > 0 && target.openIfExists(partitionName(id))
  if (!file) return undefined
  try {
    const header = readPartitionHeader(file)
    if (header?.id !== id || header.storeId !== storeId || file.size() !== size) return undefined
    // A compressed file gives its plain size, however much of it is left.
    if (file.framed && !file.framed.isTableWhole) return undefined
    // A full backup copies each partition as it is.
    const copyOf = stored.copyOf ?? {
      id,
      from: PARTITION_HEADER_BYTES,
      to: size,
      check: await checkOf(file, size),
    }
    return { stored, copyOf }
  } finally {
    file.close()
  }
}

/** The `Stretch.check` for the partition's records up to `end`: the CRCs of its header and of the last record. */
export async function checkOf(partition: RecordSource, end: number): Promise<string> {
  const crcs = Buffer.alloc(2 * CRC_BYTES)
  await partition.readAsync(crcs, 0, CRC_BYTES, PARTITION_HEADER_BYTES - CRC_BYTES)
  await partition.readAsync(crcs, CRC_BYTES, CRC_BYTES, end - CRC_BYTES)
  return crcs.toString('hex')
}

/**
 * Reads the backup's manifest. A wrong key gets a message of its own, since the usual one would make the caller doubt
 * the store's key.
 */
function manifestIn(target: Folder): Manifest | undefined {
  try {
    return findManifest(target)?.manifest
  } catch (error) {
    if (!hasCode(error, 'FIRKIN_WRONG_ENCRYPTION_KEY')) throw error
    const message =
      `${target.path} ${target.key ? 'is not encrypted with the key that this backup would have' : 'is encrypted'}, and ` +
      'an incremental backup cannot change that. Choose the key of the copy as for the first, or use a new directory.'
    throw new FirkinError(error.code, message, { file: error.file })
  }
}

function timelineOf({ version, epochs, state }: Manifest): Timeline {
  return Object.assign(new Timeline(), { version, epochs, origin: state.origin })
}

/** Whether the backup's log has writes that its manifest lacks, as after a writer that did not close it. */
async function hasWritesInLog(target: Folder, { partitions, activeId, salt }: Manifest): Promise<boolean> {
  const sizes = new Map(partitions.map(({ id, size }) => [id, size]))
  for (const name of target.list()) {
    const id = partitionIdOf(name) ?? 0
    const goesOn =
      id === activeId ||
      (id > activeId && !sizes.has(id) && headerOf(target, name)?.kind === PartitionKind.Log)
    const file = goesOn && target.openIfExists(name)
    if (!file) continue
    try {
      const cursor = new RecordCursor(file, salt, sizes.get(id) ?? PARTITION_HEADER_BYTES, file.size())
      while ((await cursor.nextAsync()) === Step.Record)
        if (cursor.record.isData || cursor.record.type === RecordType.Epoch) return true
    } finally {
      file.close()
    }
  }
  return false
}
