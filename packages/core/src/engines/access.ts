/** The two ways into a store's directory: with the writer's lock, or beside a writer that may be changing it. */
import { headOf, MANIFEST } from '../checkpoint/manifest.js'
import { findManifest, listStore, noStore } from '../checkpoint/store-files.js'
import type { Unlock } from '../runtime/lock.js'
import type { Context } from './context.js'

/** Each attempt fails only if the writer has finished a checkpoint within it. */
const MAX_ATTEMPTS = 50

/** Takes the lock of a directory that has a store, or that may be given one. */
export async function lockStore({ folder, settings, environment }: Context): Promise<Unlock> {
  if (!listStore(folder).includes(MANIFEST)) {
    if (!settings.createIfMissing && !findManifest(folder)) throw noStore(folder)
    await folder.create()
  }
  return environment.lock(folder.path)
}

/** Runs `start` with the lock, which passes to what it makes, or is given back if it fails. */
export async function underLock<T>(lock: Promise<Unlock>, start: (unlock: Unlock) => Promise<T>): Promise<T> {
  const unlock = await lock
  try {
    return await start(unlock)
  } catch (error) {
    await unlock()
    throw error
  }
}

/**
 * Runs `read` until it has done so without a writer replacing the manifest under it. `read` opens every file that it
 * needs and then calls `confirm`: from there on, nothing that a writer deletes matters.
 */
export async function besideWriter<T>(
  { folder }: Context,
  read: (confirm: () => void) => Promise<T>,
): Promise<T> {
  listStore(folder)
  for (let attempt = 1; ; attempt++) {
    const head = headOf(folder.read(MANIFEST, 64))
    const isStale = (): boolean => attempt < MAX_ATTEMPTS && headOf(folder.read(MANIFEST, 64)) !== head
    try {
      return await read(() => {
        if (isStale()) throw new Error('The manifest was replaced.')
      })
    } catch (error) {
      if (!isStale()) throw error
    }
  }
}
