import type { Folder, Ownership } from '@firkin/record'
import type { Environment } from './environment.js'
import type { Unlock } from './lock.js'

/** A directory, whatever becomes of its path, and its lock. */
export interface LockedFolder {
  folder: Folder
  /** Also closes the folder. */
  unlock: Unlock
}

/** Binds before it locks, so that the directory that is locked is the one that will be written. */
export async function lockFolder(
  environment: Pick<Environment, 'lock'>,
  path: Folder,
  ownership?: Ownership,
): Promise<LockedFolder> {
  const folder = path.bind(ownership)
  try {
    const unlock = await environment.lock(folder.path, folder)
    return { folder, unlock: () => unlock().finally(() => folder.close()) }
  } catch (error) {
    folder.close()
    throw error
  }
}
