/**
 * The two ways into a store's directory: with the writer's lock, or beside a writer that may be changing it. Both bind
 * the folder, so that all that follows happens in one directory, whatever becomes of the path.
 */
import { undefinedGuard } from '@firkin/base'
import { anEncryptionKey, type Folder } from '@firkin/files'
import {
  findManifest,
  listStore,
  MANIFEST,
  noStore,
  readManifestHead,
  requireFinishedReplica,
} from '../checkpoint/index.js'
import { lockFolder, type Unlock } from '../runtime/index.js'
import { Context, type Request } from './context.js'

/**
 * How often a reader tries to open a store's files. A try is repeated only if the writer has checkpointed during it.
 */
export const MAX_ATTEMPTS = 50

/** Creates the directory if it has no store and the options allow one to be made. Otherwise it must have a store. */
export async function provideDirectory({ environment, folder, settings }: Request): Promise<void> {
  if (listStore(folder).includes(MANIFEST)) return
  if (!settings.createIfMissing && !findManifest(folder)) throw noStore(folder)
  if (settings.isKeyMissing && !findManifest(folder))
    throw undefinedGuard('encryptionKey', anEncryptionKey.expected)
  if (!environment.host) await folder.create()
}

/** Runs `start` with the lock. Its result then owns the lock. If `start` fails, the lock is released. */
export async function underLock<T>(
  request: Request,
  start: (context: Context, unlock: Unlock) => Promise<T>,
): Promise<T> {
  const { folder, unlock } = await lockFolder(request.environment, request.folder)
  try {
    folder.guard(MANIFEST)
    return await start(new Context({ ...request, folder }), unlock)
  } catch (error) {
    await unlock()
    throw error
  }
}

/**
 * Runs `read` until it has done so without the manifest or the directory being replaced under it. `read` opens every
 * file that it needs and then calls `confirm`: from there on, nothing that a writer deletes matters. The result of
 * `read` owns the folder, which is closed if `read` fails.
 */
export async function besideWriter<T>(
  path: Folder,
  read: (folder: Folder, confirm: () => void) => Promise<T>,
): Promise<T> {
  for (let attempt = 1; ; attempt++) {
    if (listStore(path).length === 0) throw noStore(path)
    const head = readManifestHead(path)
    const folder = path.bind()
    const isStale = (): boolean =>
      attempt < MAX_ATTEMPTS && (readManifestHead(path) !== head || !folder.isAtPath)
    try {
      requireFinishedReplica(folder)
      return await read(folder, () => {
        if (isStale()) throw new Error('The manifest was replaced.')
      })
    } catch (error) {
      try {
        if (!isStale()) throw error
      } finally {
        folder.close()
      }
    }
  }
}
