import type { Folder } from '@firkin/record'

/**
 * Tells a replica's directory from a backup's, which the manifest does not. Opened for writing, a replica may still
 * be brought up to date. A backup was restored to go back, and must not be.
 */
const MARKER = 'firkin-replica'

export function isMarkedReplica(folder: Folder): boolean {
  return folder.list().includes(MARKER)
}

export async function markReplica(folder: Folder): Promise<void> {
  if (!isMarkedReplica(folder)) await folder.write(MARKER, Buffer.alloc(0))
}

export async function unmarkReplica(folder: Folder): Promise<void> {
  if (isMarkedReplica(folder)) await folder.remove(MARKER)
}
