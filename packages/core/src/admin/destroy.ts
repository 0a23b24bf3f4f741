import { rmdir } from 'node:fs/promises'
import {
  BACKUP_MARKER,
  FENCED_MARKER,
  MANIFEST,
  originOf,
  REPLICA_MARKER,
  UNFINISHED_MARKER,
} from '../checkpoint/index.js'
import { requestOf } from '../engines/index.js'
import { isSharingFile, lockFolder, nodeEnvironment } from '../runtime/index.js'

/** Files that say something of a store by their names alone. */
const MARKERS = [BACKUP_MARKER, FENCED_MARKER, REPLICA_MARKER, UNFINISHED_MARKER]

/**
 * Deletes a store under its lock, and the directory too if nothing else is in it. Other programs' files stay, and so
 * does what a repair has set aside. It needs no manifest and no key, so a second call can finish one that was
 * interrupted.
 */
export async function destroy(directory: unknown): Promise<void> {
  const { environment, folder: path } = requestOf(nodeEnvironment, directory, undefined)
  if (path.list().some((name) => originOf(path, name) === 'firkin')) {
    const { folder, unlock } = await lockFolder(environment, path)
    try {
      // Without the manifest no part of the store opens, so a crash cannot leave one that has lost some of its keys.
      for (const name of [MANIFEST, ...folder.list()]) {
        if (originOf(folder, name) !== 'foreign' || MARKERS.includes(name) || isSharingFile(name))
          await folder.remove(name)
      }
      // Taking the shared handles' lock sweeps up after an owner that was killed.
      await environment.lock(folder.path, folder, 'shared').then(
        (unlock) => unlock(),
        () => {},
      )
      await folder.sync()
    } finally {
      await unlock()
    }
  }
  await rmdir(path.path).catch(() => {})
}
