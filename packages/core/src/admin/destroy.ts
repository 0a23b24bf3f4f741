import { rmdir } from 'node:fs/promises'
import { MANIFEST } from '../checkpoint/manifest.js'
import { REPLICA_MARKER, UNFINISHED_MARKER } from '../checkpoint/replica-marker.js'
import { BACKUP_MARKER, originOf } from '../checkpoint/store-files.js'
import { requestOf } from '../engines/context.js'
import { nodeEnvironment } from '../runtime/environment.js'
import { isSharingFile, lockFolder } from '../runtime/lock.js'

/** Files that say something of a store by their names alone. */
const MARKERS = [BACKUP_MARKER, REPLICA_MARKER, UNFINISHED_MARKER]

/**
 * Deletes a store under its lock, and the directory too if nothing else is in it. Other programs' files stay, and so
 * does what a repair has set aside. It needs no manifest and no key, so it can finish what it was cut short in.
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
