import {
  anEncryptionKey,
  checkedPath,
  checkOptions,
  either,
  EncryptionKey,
  errnoOf,
  Folder,
  invalidArgument,
  oneOf,
  type Ownership,
  partitionIdOf,
  type Rules,
  type ShapeTable,
} from '@firkin/record'
import {
  type Identity,
  MANIFEST,
  type Manifest,
  NEXT_MANIFEST,
  writeManifest,
} from '../checkpoint/manifest.js'
import { BACKUP_MARKER } from '../checkpoint/store-files.js'
import type { Group } from '../log/group.js'
import type { PartitionSet } from '../partitions/partition-set.js'
import type { StoredPartition } from '../partitions/partition.js'
import type { Environment } from '../runtime/environment.js'
import { isLockFile } from '../runtime/lock.js'
import { lockFolder } from '../runtime/locked-folder.js'
import { withAnySignal } from '../runtime/promises.js'
import { sum } from '../runtime/totals.js'
import type { State } from '../time/state.js'
import { randomId, type Timeline } from '../time/timeline.js'
import type { BackupOptions } from '../types/api.js'
import { TASK_RULES } from '../types/settings.js'
import { Copier } from './copier.js'

interface Parts {
  partitions: PartitionSet
  identity: Identity
  timeline: Timeline
  state: State
  shapes: ShapeTable
  /** The last of the store's writes, if that is not in its file yet. */
  unwritten: Group | undefined
  environment: Pick<Environment, 'lock'>
  closing: AbortSignal
}

const BACKUP_RULES: Rules<BackupOptions> = {
  ...TASK_RULES,
  encryptionKey: either(oneOf(null), anEncryptionKey),
}
const REPORT_BYTES = 4 * 1024 * 1024

/**
 * Copies the partitions as they are at the call. They only ever grow, and are held against merges, so that is a
 * store as of one version. Its index is rebuilt when it is first opened.
 */
export async function backup(
  parts: Parts,
  directory: unknown,
  options: unknown,
): Promise<{ version: number }> {
  const { partitions, identity, unwritten, environment, closing } = parts
  const { fs, key, ownershipOfCopy } = partitions.files.folder
  const { signal, onProgress, encryptionKey } = checkOptions(options, BACKUP_RULES)
  const keyOfCopy = encryptionKey === undefined ? key : EncryptionKey.of(encryptionKey)
  const path = new Folder(fs, checkedPath(directory, 'directory of a backup'), keyOfCopy)
  const manifest = manifestOf(parts)
  const sources = manifest.partitions.map(({ id }) => partitions.get(id))
  const release = partitions.hold(sources)
  const totalBytes = sum(manifest.partitions, ({ size }) => size)
  let processedBytes = 0
  let reportedBytes = 0
  try {
    if (unwritten) await unwritten.ended
    if (unwritten?.failure) throw unwritten.failure
    await withAnySignal([signal, closing], async ({ signal }) => {
      const advance = (bytes: number, isLast: boolean): void => {
        processedBytes += bytes
        if (isLast || processedBytes - reportedBytes >= REPORT_BYTES) {
          onProgress?.({ processedBytes: (reportedBytes = processedBytes), totalBytes })
        }
        signal.throwIfAborted()
      }
      await withTarget(environment, path, ownershipOfCopy, async (target) => {
        const copier = new Copier({ target, salt: identity.salt, advance })
        const copies: StoredPartition[] = []
        for (const [rank, partition] of sources.entries())
          copies.push(await copier.copy({ partition, stored: manifest.partitions[rank] }))
        await writeManifest(target, { ...manifest, partitions: copies })
      })
    })
  } finally {
    release()
  }
  return { version: manifest.version }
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

/** Runs `fill` in a directory that is locked, empty, and marked as unfinished until `fill` has succeeded. */
async function withTarget(
  environment: Parts['environment'],
  path: Folder,
  ownership: Ownership | undefined,
  fill: (target: Folder) => Promise<void>,
): Promise<void> {
  leftoversIn(path)
  await path.create(ownership)
  const { folder: target, unlock } = await lockFolder(environment, path, ownership)
  try {
    const leftovers = leftoversIn(target)
    if (!leftovers) await target.write(BACKUP_MARKER, Buffer.from('This Firkin backup is not complete.\n'))
    target.guard(BACKUP_MARKER)
    await target.sync()
    for (const name of leftovers ?? []) await target.remove(name)
    await fill(target)
    await target.remove(BACKUP_MARKER)
    await target.sync()
  } finally {
    await unlock()
  }
}

/** What an unfinished backup has left, or `undefined` for an empty target. Refuses any other. */
function leftoversIn(target: Folder): string[] | undefined {
  let names: string[]
  try {
    names = target.list().filter((name) => !isLockFile(name))
  } catch (error) {
    throw errnoOf(error) === 'ENOTDIR'
      ? invalidArgument(`${target.path} is a file. Back up to a directory.`)
      : error
  }
  if (names.length === 0) return undefined
  const others = names.filter((name) => name !== BACKUP_MARKER)
  const isLeftover = (name: string): boolean =>
    name === MANIFEST || name === NEXT_MANIFEST || !!partitionIdOf(name)
  if (others.length < names.length && others.every(isLeftover)) return others
  throw invalidArgument(`${target.path} is not empty. Back up to a new or empty directory.`)
}
