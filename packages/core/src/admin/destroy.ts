import { rmdir } from 'node:fs/promises'
import { File, type FileSystem, type Folder, isIncomingName, partitionIdOf } from '@firkin/record'
import { join } from 'node:path'
import { generationOf } from '../checkpoint/index-file.js'
import { MANIFEST, NEXT_MANIFEST } from '../checkpoint/manifest.js'
import { requestOf } from '../engines/context.js'
import { nodeEnvironment } from '../runtime/environment.js'
import { lockFolder } from '../runtime/lock.js'

/** What every file with data starts with, in either case, whatever its format and whether or not it is encrypted. */
const MAGIC = 'firkin'
/** They have no data, and no magic. */
const NOTES = /^(firkin-replica|unfinished-backup|shared\.(beacon|[0-9a-f]+\.(door|proof)))$/

/**
 * Deletes a store under its lock, and the directory too if nothing else is in it. Other programs' files stay, and so
 * does what a repair has set aside. It needs no manifest and no key, so it can finish what it was cut short in.
 */
export async function destroy(directory: unknown): Promise<void> {
  const { environment, folder: path } = requestOf(nodeEnvironment, directory, undefined)
  if (path.list().some((name) => startOf(environment.fs, path, name) === MAGIC)) {
    const { folder, unlock } = await lockFolder(environment, path)
    try {
      // Without the manifest no part of the store opens, so a crash cannot leave one that has lost some of its keys.
      for (const name of [MANIFEST, ...folder.list()]) {
        const start = startOf(environment.fs, folder, name)
        if (start === MAGIC || start === '' || NOTES.test(name)) await folder.remove(name)
      }
      // Taking it sweeps up after an owner that was killed.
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

/** Of a file that is named as a store's are. A crash may have left it blank. */
function startOf(fs: FileSystem, folder: Folder, name: string): string | undefined {
  const isNumbered = partitionIdOf(name) || generationOf(name) || isIncomingName(name)
  if (name !== MANIFEST && name !== NEXT_MANIFEST && !isNumbered) return undefined
  let file: File | undefined
  try {
    file = new File(fs, folder.pathOf(name), 'read', { route: join(folder.route, name) })
    return file.readBytes(0, MAGIC.length).toString('latin1').replaceAll('\0', '').toLowerCase()
  } catch {
    return undefined
  } finally {
    file?.close()
  }
}
