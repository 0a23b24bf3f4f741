import { invalidArgument, withAnySignal } from '@firkin/base'
import type { ShapeTable } from '@firkin/documents'
import { EncryptionKey, Folder, MemoryFileSystem, partitionName, type Permissions } from '@firkin/files'
import type { BackupOptions } from '../api/index.js'
import { encodeManifest, type Identity, type Manifest, MANIFEST, writeManifest } from '../checkpoint/index.js'
import type { Group } from '../log/index.js'
import type { PartitionSet, StoredPartition } from '../partitions/index.js'
import { type Environment, lockFolder, sum, type Turns } from '../runtime/index.js'
import { randomId, type State, type Timeline } from '../time/index.js'
import { writeArchive } from './archive.js'
import { Copier, type Original } from './copier.js'
import { bringUpToDate } from './increment.js'
import { Meter } from './meter.js'
import { copyPast, type Past } from './past-copy.js'
import { storedFile, type StoredFile } from './stored-files.js'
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
  turns: Turns
  closing: AbortSignal
}

/** A directory's absolute path, or a stream for an archive. */
export type Destination = string | NodeJS.WritableStream

/** For an archive of the past: the directory in memory where its partitions are made, and how large each may be. */
const STAGE = 'archive'
const MAX_STAGED_BYTES = 16 * 1024 * 1024

/** What one backup is made with. */
interface Task extends Parts {
  /** Describes the store as of the call, even for a backup of the past. */
  manifest: Manifest
  originals: Original[]
  past: Past | undefined
  keyOfCopy: EncryptionKey | undefined
  copier: Copier
  meter: Meter
  signal: AbortSignal
}

/**
 * Copies the partitions as they are at the call. They only ever grow, and are held against merges, so that is a store
 * as of one version. Its index is rebuilt when it is first opened. With `findPast`, it copies the earlier state that
 * this finds.
 */
export async function backup(
  parts: Parts,
  destination: Destination,
  { signal, onProgress, incremental = false, encryptionKey }: BackupOptions,
  findPast?: (signal: AbortSignal) => Promise<Past>,
): Promise<{ version: number }> {
  const { partitions, identity, shapes, unwritten, closing } = parts
  const keyOfCopy =
    encryptionKey === undefined ? partitions.files.folder.key : EncryptionKey.of(encryptionKey)
  const manifest = manifestOf(parts)
  const originals = manifest.partitions.map((stored) => ({ partition: partitions.get(stored.id), stored }))
  const release = partitions.hold(originals.map(({ partition }) => partition))
  try {
    if (unwritten) await unwritten.ended
    if (unwritten?.failure) throw unwritten.failure
    return await withAnySignal([signal, closing], async ({ signal }) => {
      const past = await findPast?.(signal)
      const meter = new Meter(signal, onProgress).expect(
        past?.bytes ?? sum(manifest.partitions, ({ size }) => size),
      )
      const copier = new Copier({ salt: identity.salt, shapes, meter })
      const task = { ...parts, manifest, originals, past, keyOfCopy, copier, meter, signal }
      await (typeof destination === 'string'
        ? toDirectory(task, destination, incremental)
        : toArchive(task, destination))
      return { version: (past ?? manifest).version }
    })
  } finally {
    release()
  }
}

async function toDirectory(task: Task, directory: string, incremental: boolean): Promise<void> {
  const { environment, manifest, originals, copier, meter } = task
  const path = new Folder(environment.fs, directory, task.keyOfCopy)
  if (incremental && holdsStore(path)) refuseSelf(path, originals)
  else leftoversIn(path)
  // Otherwise a power cut could leave the backup with writes that the store has lost, and the next backup would be
  // refused.
  if (incremental) await task.sync()
  const permissions = permissionsOf(task.partitions)
  await path.create(permissions)
  const { folder: target, unlock } = await lockFolder(environment, path, permissions)
  try {
    if (incremental && holdsStore(target))
      await bringUpToDate({ target, copier, meter, clock: environment.clock }, manifest, originals)
    else await fillAnew(target, () => copyAll(task, target))
  } finally {
    await unlock()
  }
}

async function copyAll(task: Task, target: Folder): Promise<void> {
  const { manifest, originals, past, copier } = task
  if (past) {
    for (const files = copyPastTo(task, past, target, Infinity); !(await files.next()).done;);
    return
  }
  const partitions: StoredPartition[] = []
  for (const original of originals)
    partitions.push(
      await target.fill(partitionName(original.stored.id), (file) => copier.copy(original, file)),
    )
  await writeManifest(target, { ...manifest, partitions })
}

/** The manifest comes last, so an archive that is cut short has none. */
function toArchive(task: Task, stream: NodeJS.WritableStream): Promise<void> {
  const { past, signal, environment } = task
  return writeArchive(past ? filesOfPast(task, past) : filesOfPresent(task), stream, {
    signal,
    time: environment.clock.now(),
  })
}

function* filesOfPresent({ manifest, originals, copier, keyOfCopy }: Task): Generator<StoredFile, void> {
  const partitions: StoredPartition[] = []
  for (const original of originals) {
    const { file, entry } = copier.stream(original, keyOfCopy)
    partitions.push(entry)
    yield file
  }
  const bytes = encodeManifest({ ...manifest, partitions }, keyOfCopy)
  yield { name: MANIFEST, size: bytes.length, contents: [bytes] }
}

/** An archive needs each file's size first, so the new partitions are made in memory, one at a time. */
async function* filesOfPast(task: Task, past: Past): AsyncGenerator<StoredFile, void> {
  const folder = new Folder(new MemoryFileSystem(STAGE, () => task.turns.share()), STAGE, task.keyOfCopy)
  for await (const name of copyPastTo(task, past, folder, MAX_STAGED_BYTES)) {
    yield storedFile(folder, name)
    await folder.remove(name)
  }
}

function copyPastTo(
  task: Task,
  past: Past,
  folder: Folder,
  maxCapacity: number,
): AsyncGenerator<string, void> {
  const { manifest, shapes, meter, turns, environment } = task
  const { capacity } = manifest.partitions.find(({ id }) => id === manifest.activeId)!
  const site = { folder, capacity: Math.min(capacity, maxCapacity), createdAt: environment.clock.now() }
  return copyPast({ ...site, shapes, meter, turns }, manifest, past)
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
