import {
  checkedPath,
  checkOptions,
  damaged,
  errnoOf,
  Folder,
  invalidArgument,
  PARTITION_HEADER_BYTES,
  partitionIdOf,
  partitionName,
  readPartitionHeader,
  RecordCursor,
  Step,
} from '@firkin/record'
import { MANIFEST, type Manifest, NEXT_MANIFEST, writeManifest } from '../checkpoint/manifest.js'
import type { Contents } from '../engines/contents.js'
import { TASK_RULES } from '../merge/merger.js'
import type { Partition } from '../partitions/partition.js'
import { BACKUP_MARKER } from '../recovery/store-files.js'
import { isLockFile } from '../runtime/lock.js'
import { withAnySignal } from '../runtime/promises.js'
import { sum } from '../runtime/totals.js'
import { randomId } from '../time/timeline.js'

const REPORT_BYTES = 4 * 1024 * 1024

/**
 * Copies the partitions as they are at the call. They only ever grow, and are held against merges, so that is a
 * store as of one version. Its index is rebuilt when it is first opened.
 */
export async function backup(
  contents: Contents,
  directory: unknown,
  options: unknown,
): Promise<{ version: number }> {
  const { context, partitions } = contents
  const target = new Folder(context.folder.fs, checkedPath(directory, 'directory of a backup'))
  const { signal, onProgress } = checkOptions(options, TASK_RULES)
  contents.flush()
  const manifest = manifestOf(contents)
  const sources = partitions.list()
  const release = contents.hold(sources)
  const totalBytes = sum(manifest.partitions, ({ size }) => size)
  let processedBytes = 0
  let reportedBytes = 0
  try {
    await withAnySignal([signal, context.closing], async ({ signal }) => {
      const advance = (bytes: number, isLast: boolean): void => {
        processedBytes += bytes
        if (isLast || processedBytes - reportedBytes >= REPORT_BYTES) {
          onProgress?.({ processedBytes: (reportedBytes = processedBytes), totalBytes })
        }
        signal.throwIfAborted()
      }
      await withTarget(contents, target, async () => {
        for (const [rank, source] of sources.entries()) {
          await copyPartition(contents, source, manifest.partitions[rank].size, target, advance)
        }
        await writeManifest(target, manifest)
      })
    })
  } finally {
    release()
  }
  return { version: manifest.version }
}

function manifestOf({ identity, partitions, timeline, state }: Contents): Manifest {
  const { active } = partitions
  return {
    ...identity,
    layout: randomId(),
    partitions: partitions.list().map((partition) => partition.toStored()),
    activeId: active.id,
    nextId: partitions.nextId,
    version: timeline.version,
    synced: { partition: active.id, offset: active.size },
    closed: true,
    copy: true,
    state,
    epochs: [...timeline.epochs],
  }
}

/** Runs `fill` in a directory that is locked, empty, and marked as unfinished until `fill` has succeeded. */
async function withTarget({ context }: Contents, target: Folder, fill: () => Promise<void>): Promise<void> {
  leftoversIn(target)
  await target.create()
  const unlock = await context.environment.lock(target.path)
  try {
    const leftovers = leftoversIn(target)
    if (!leftovers) await target.write(BACKUP_MARKER, Buffer.from('This Firkin backup is not complete.\n'))
    await target.sync()
    for (const name of leftovers ?? []) await target.remove(name)
    await fill()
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

/** Checks every record on the way, so that damage shows now and not at the restore. */
async function copyPartition(
  { identity }: Contents,
  source: Partition,
  size: number,
  target: Folder,
  advance: (bytes: number, isLast: boolean) => void,
): Promise<void> {
  const header = source.file.readBytes(0, PARTITION_HEADER_BYTES)
  if (readPartitionHeader(source.file)?.id !== source.id) throw damaged(source.path, 0, 'bad header')
  await target.fill(partitionName(source.id), async (file) => {
    await file.writeAsync(header, 0, header.length, 0)
    advance(header.length, size === header.length)
    const cursor = new RecordCursor(source, identity.salt, header.length, size)
    for (let copied = header.length; copied < size;) {
      if ((await cursor.nextAsync()) === Step.Fault) throw cursor.damage()
      const { block, start } = cursor.record
      let step = cursor.step()
      while (step === Step.Record) step = cursor.step()
      await file.writeAsync(block.bytes, start, cursor.offset - copied, copied)
      advance(cursor.offset - copied, cursor.offset === size)
      copied = cursor.offset
    }
  })
}
