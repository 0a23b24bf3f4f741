/** Two empty files that say what a replica's manifest does not. */
import type { Folder } from '@firkin/files'
import { versionGone } from '../time/index.js'

/**
 * Tells a replica's directory from a backup's. Opened for writing, a replica may still be brought up to date from its
 * stream. A backup was restored to go back, and must not be.
 */
export const REPLICA_MARKER = 'firkin-replica'

/** In a new replica's directory from before its store is created, until it has first caught up with its stream. */
export const UNFINISHED_MARKER = 'unfinished-replica'

export function hasMarker(folder: Folder, marker: string): boolean {
  return folder.list().includes(marker)
}

/** Resolves when the marker would outlast a power cut. */
export async function addMarker(folder: Folder, marker: string): Promise<void> {
  if (!hasMarker(folder, marker)) await folder.write(marker, Buffer.alloc(0))
  await folder.sync()
}

export async function removeMarker(folder: Folder, marker: string): Promise<void> {
  if (!hasMarker(folder, marker)) return
  await folder.remove(marker)
  await folder.sync()
}

/** Refuses a new replica, whose missing keys would pass for absent ones. */
export function requireFinishedReplica(folder: Folder): void {
  if (!hasMarker(folder, UNFINISHED_MARKER)) return
  throw versionGone(
    `${folder.path} is a new replica that has not caught up with its stream, so it may lack any key. Let it ` +
      `replicate until it has. If the stream is lost for good, delete "${UNFINISHED_MARKER}" there to use what arrived.`,
  )
}
