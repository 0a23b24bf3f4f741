import {
  aBoolean,
  checkedPath,
  checkOptions,
  guard,
  invalidArgument,
  type Rules,
  withAnySignal,
} from '@firkin/base'
import type { ShapeTable } from '@firkin/documents'
import { anEncryptionKey, EncryptionKey, Folder, partitionName, type Permissions } from '@firkin/files'
import type { BackupOptions } from '../api/index.js'
import { type Identity, type Manifest, writeManifest } from '../checkpoint/index.js'
import type { Group } from '../log/index.js'
import type { PartitionSet, StoredPartition } from '../partitions/index.js'
import { type Environment, lockFolder, sum } from '../runtime/index.js'
import { TASK_RULES } from '../settings/index.js'
import { randomId, type State, type Timeline } from '../time/index.js'
import { Copier, type Original } from './copier.js'
import { bringUpToDate } from './increment.js'
import { Meter } from './meter.js'
import { fillAnew, holdsStore, leftoversIn } from './target.js'

interface Parts {
  partitions: PartitionSet
  identity: Identity
  timeline: Timeline
  state: State
  shapes: ShapeTable
  /** The store's last group of writes, if it is not in its file yet. */
  unwritten: Group | undefined
  sync: () => Promise<void>
  environment: Pick<Environment, 'fs' | 'lock' | 'clock'>
  closing: AbortSignal
}

const BACKUP_RULES: Rules<BackupOptions> = {
  ...TASK_RULES,
  incremental: aBoolean,
  encryptionKey: guard(anEncryptionKey),
}

/**
 * Copies the partitions as they are at the call. They only ever grow, and are held against merges, so that is a
 * store as of one version. Its index is rebuilt when it is first opened.
 */
export async function backup(
  parts: Parts,
  directory: unknown,
  options: unknown,
): Promise<{ version: number }> {
  const { partitions, identity, shapes, unwritten, sync, environment, closing } = parts
  const { key } = partitions.files.folder
  const { signal, onProgress, incremental, encryptionKey } = checkOptions(options, BACKUP_RULES)
  const keyOfCopy = encryptionKey === undefined ? key : EncryptionKey.of(encryptionKey)
  const path = new Folder(environment.fs, checkedPath(directory, 'directory of a backup'), keyOfCopy)
  const manifest = manifestOf(parts)
  const originals = manifest.partitions.map((stored) => ({ partition: partitions.get(stored.id), stored }))
  const release = partitions.hold(originals.map(({ partition }) => partition))
  try {
    if (unwritten) await unwritten.ended
    if (unwritten?.failure) throw unwritten.failure
    await withAnySignal([signal, closing], async ({ signal }) => {
      if (incremental && holdsStore(path)) refuseSelf(path, originals)
      else leftoversIn(path)
      // Otherwise a power cut could leave the backup with writes that the store has lost, and the next would be refused.
      if (incremental) await sync()
      const permissions = permissionsOf(partitions)
      await path.create(permissions)
      const { folder: target, unlock } = await lockFolder(environment, path, permissions)
      try {
        const meter = new Meter(signal, onProgress)
        const copier = new Copier({ salt: identity.salt, shapes, meter })
        if (incremental && holdsStore(target))
          await bringUpToDate({ target, copier, meter, clock: environment.clock }, manifest, originals)
        else await fillAnew(target, () => copyAll({ target, copier, meter }, manifest, originals))
      } finally {
        await unlock()
      }
    })
  } finally {
    release()
  }
  return { version: manifest.version }
}

async function copyAll(
  { target, copier, meter }: { target: Folder; copier: Copier; meter: Meter },
  manifest: Manifest,
  originals: Original[],
): Promise<void> {
  meter.expect(sum(manifest.partitions, ({ size }) => size))
  const partitions: StoredPartition[] = []
  for (const original of originals)
    partitions.push(
      await target.fill(partitionName(original.stored.id), (file) => copier.copy(original, file)),
    )
  await writeManifest(target, { ...manifest, partitions })
}

/** A reader can still back up a store whose directory is gone. Such a backup is private to the store's owner. */
function permissionsOf({ files, active }: PartitionSet): Permissions | undefined {
  try {
    return files.folder.permissions
  } catch {
    return { ...active.file.status(), mode: 0o600 }
  }
}

function refuseSelf(target: Folder, [{ partition }]: Original[]): void {
  if (target.has(partitionName(partition.id), partition.file))
    throw invalidArgument(`${target.path} is this store's own directory. Back up to another.`)
}

function manifestOf({ identity, partitions, timeline, state, shapes }: Parts): Manifest {
  const active = partitions.tails.at(0)?.appended ?? partitions.active
  return {
    ...identity,
    layout: randomId(),
    partitions: partitions.asAppended().map(({ partition, summary }) => partition.toStored(summary)),
    activeId: active.id,
    nextId: partitions.nextId,
    version: timeline.version,
    synced: { partition: active.id, offset: active.size },
    closed: true,
    copy: true,
    state: state.save(),
    epochs: [...timeline.epochs],
    shapes: shapes.toStored(),
  }
}
