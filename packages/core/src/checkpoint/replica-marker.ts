/** Empty files that say what a manifest does not about a store's part in replication. */
import { FirkinError } from '@firkin/base'
import type { Folder } from '@firkin/files'
import { versionGone } from '../time/index.js'

/**
 * Tells a replica's directory from a backup's. Opened for writing, a replica may still be brought up to date from its
 * stream. A backup was restored to go back, and must not be.
 */
export const REPLICA_MARKER = 'firkin-replica'

/** In a new replica's directory from before its store is created, until it has first caught up with its stream. */
export const UNFINISHED_MARKER = 'unfinished-replica'

/** In the directory of a writer whose stream has gone on without it, until it has a stream again. */
export const FENCED_MARKER = 'fenced-writer'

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

/** What a store's writes are refused with, if it was fenced before it was opened. */
export function storedFenceOf(folder: Folder): FirkinError | undefined {
  if (!hasMarker(folder, FENCED_MARKER)) return undefined
  return new FirkinError(
    'FIRKIN_FENCED',
    `The store in ${folder.path} takes no more writes, since its stream has gone on without it. Make it a replica, or ` +
      `publish it to a new stream. To use it without a stream, close it and delete "${FENCED_MARKER}" there.`,
  )
}

/** Refuses a new replica, whose missing keys would pass for absent ones. */
export function requireFinishedReplica(folder: Folder): void {
  if (!hasMarker(folder, UNFINISHED_MARKER)) return
  throw versionGone(
    `${folder.path} is a new replica that has not caught up with its stream, so it may lack any key. Let it ` +
      `replicate until it has. If the stream is lost for good, delete "${UNFINISHED_MARKER}" there to use what arrived.`,
  )
}
