import { damaged, errnoOf, hasCode } from '@firkin/base'
import { partitionName } from '@firkin/files'
import { readPartitionHeader } from '@firkin/record'
import type { Manifest } from '../checkpoint/index.js'
import type { KeyDirectory } from '../directory/index.js'
import { missingPartition, type PartitionSet } from '../partitions/index.js'
import type { Job } from '../runtime/index.js'
import type { LogTail } from './log-tail.js'

/** The index files turned out to be of no use before the store was open, so recovery starts over without them. */
export class UnusableIndex extends Error {}

/** The process or the machine has run out of something. That says nothing of the file, and a rebuild would need more. */
const SHORTAGES = ['EMFILE', 'ENFILE', 'ENOMEM']

/** What to throw for a failure to open or check an index file. */
export function asUnusableIndex(error: unknown): unknown {
  const isOfFile = hasCode(error, 'FIRKIN_CORRUPT', 'FIRKIN_IO') && !SHORTAGES.includes(errnoOf(error) ?? '')
  return isOfFile ? new UnusableIndex() : error
}

interface Parts {
  partitions: PartitionSet
  directory: KeyDirectory
  tail: LogTail
  /** An index this small is read whole, so that any damage shows before the store is open. */
  checkedIndexBytes: number
  /** Some other thread or process may be writing. */
  isReader: boolean
}

/**
 * Opens a store's files, and changes none of them. `onceOpen` runs as soon as they are open, and may throw: a reader checks
 * there that no writer has replaced them meanwhile.
 */
export function* openFiles(
  parts: Parts,
  { storeId, index }: Pick<Manifest, 'storeId' | 'index'>,
  onceOpen?: () => void,
): Job {
  const { partitions, directory } = parts
  openPartitions(parts, storeId)
  onceOpen?.()
  for (const [id, liveEntries, liveBytes] of index?.live ?? []) {
    if (!partitions.has(id)) throw new UnusableIndex()
    Object.assign(partitions.get(id), { liveEntries, liveBytes })
  }
  for (const segment of directory.diskBytes <= parts.checkedIndexBytes ? directory.layers.segments : []) {
    try {
      yield* segment.check()
    } catch (error) {
      throw asUnusableIndex(error)
    }
  }
}

function openPartitions({ partitions, tail, isReader }: Parts, storeId: string): void {
  const { active, files } = partitions
  const names = files.folder.list()
  const present = new Set(names)
  const ids = partitions.list().map(({ id }) => id)
  for (const id of ids) if (!present.has(partitionName(id))) throw missingPartition(files.folder, id)
  if (isReader) files.openAll(ids)
  const header = readPartitionHeader(active.file)
  if (header?.id !== active.id || header.storeId !== storeId) throw damaged(active.path, 0, 'bad header')
  tail.discover(names)
}
