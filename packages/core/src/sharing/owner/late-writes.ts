import { ignoringFailure } from '@firkin/base'
import { partitionName } from '@firkin/files'
import { readPartitionHeader } from '@firkin/record'
import type { PartitionSet } from '../../partitions/index.js'

/**
 * A terminated thread may lose its lock while its last write is still in the thread pool. Nothing reads such bytes, but
 * `verify` would report them. For a new owner, this returns a function that cuts off any that have landed since.
 */
export function lateWriteCutter(partitions: PartitionSet): () => void {
  const id = readPartitionHeader(partitions.active.file)?.predecessor.id ?? 0
  return () =>
    ignoringFailure(() => {
      if (!partitions.has(id)) return
      const { file, size } = partitions.get(id)
      if (file.size() <= size) return
      const writable = partitions.files.folder.open(partitionName(id), 'write')
      try {
        writable.truncate(size)
      } finally {
        writable.close()
      }
    })
}
