/** The directory that a backup or a restore goes to. */
import { errnoOf, invalidArgument } from '@firkin/base'
import { type Folder, isPlaceholderName } from '@firkin/files'
import { BACKUP_MARKER, isDataName, MANIFEST } from '../checkpoint/index.js'
import { isLockFile } from '../runtime/index.js'

/** Whether the target holds a store, which may be a finished backup. */
export function holdsStore(target: Folder): boolean {
  const names = namesIn(target)
  return names.includes(MANIFEST) && !names.includes(BACKUP_MARKER)
}

/** Runs `fill` in a locked directory that is empty, and marked as unfinished until `fill` has succeeded. */
export async function fillAnew<T>(target: Folder, fill: () => Promise<T>): Promise<T> {
  const leftovers = leftoversIn(target)
  if (!leftovers) await target.write(BACKUP_MARKER, Buffer.from('This Firkin backup is not complete.\n'))
  // If anyone else removes or changes the marker, the directory has been replaced, and writing to it fails.
  target.guard(BACKUP_MARKER)
  await target.sync()
  for (const name of leftovers ?? []) await target.remove(name)
  const result = await fill()
  await target.remove(BACKUP_MARKER)
  await target.sync()
  return result
}

/** What an unfinished backup has left, or `undefined` for an empty target. Refuses any other. */
export function leftoversIn(target: Folder): string[] | undefined {
  const names = namesIn(target)
  if (names.length === 0) return undefined
  const others = names.filter((name) => name !== BACKUP_MARKER)
  if (others.length < names.length && others.every(isDataName)) return others
  throw invalidArgument(`${target.path} is not empty. Use a new or empty directory.`)
}

function namesIn(target: Folder): string[] {
  try {
    return target.list().filter((name) => !isLockFile(name) && !isPlaceholderName(name))
  } catch (error) {
    throw errnoOf(error) === 'ENOTDIR'
      ? invalidArgument(`${target.path} ${target.whyNoDirectory}. Use a directory.`)
      : error
  }
}
