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
import { Context, type OpenRequest } from './context.js'

/**
 * How often a reader tries to open a store's files. A try is repeated only if the writer has checkpointed during it.
 */
const MAX_ATTEMPTS = 50

/** Creates the directory if it has no store and the options allow one to be made. Otherwise it must have a store. */
export async function provideDirectory({ environment, folder, settings }: OpenRequest): Promise<void> {
  if (listStore(folder).includes(MANIFEST)) return
  if (!settings.createIfMissing && !findManifest(folder)) throw noStore(folder)
  if (settings.isKeyMissing && !findManifest(folder))
    throw undefinedGuard('encryptionKey', anEncryptionKey.expected)
  if (!environment.host) await folder.create()
}

/** Runs `start` with the lock. Its result then owns the lock. If `start` fails, the lock is released. */
export async function underLock<T>(
  request: OpenRequest,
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

/** One try at reading a store that a writer may be changing. */
interface Attempt {
  folder: Folder
  /** Whether the manifest or the directory has been replaced since the try began, so that a failure calls for another. */
  isStale: () => boolean
  /** Throws if the try is stale. Call it once every file is open: from there on, nothing that a writer deletes matters. */
  confirm: () => void
}

/** Begins a try, counting from 1. Unless `path` is bound already, it binds a folder, which the caller must close. */
export function beginAttempt(path: Folder, attempt: number, isBound = false): Attempt {
  if (!isBound && listStore(path).length === 0) throw noStore(path)
  const head = readManifestHead(path)
  const folder = isBound ? path : path.bind()
  const isStale = (): boolean =>
    attempt < MAX_ATTEMPTS && (readManifestHead(path) !== head || !(isBound || folder.isAtPath))
  const confirm = (): void => {
    if (isStale()) throw new Error('The manifest was replaced.')
  }
  return { folder, isStale, confirm }
}

/** Runs `read` until a try has not gone stale. Its result owns the folder, which is closed if it fails. */
export async function besideWriter<T>(
  path: Folder,
  read: (folder: Folder, confirm: () => void) => Promise<T>,
): Promise<T> {
  for (let attempt = 1; ; attempt++) {
    const { folder, isStale, confirm } = beginAttempt(path, attempt)
    try {
      requireFinishedReplica(folder)
      return await read(folder, confirm)
    } catch (error) {
      try {
        if (!isStale()) throw error
      } finally {
        folder.close()
      }
    }
  }
}
