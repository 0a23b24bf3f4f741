/** Why a store or a backup should not be made at a path that is probably mistyped, where no service would ever see it. */
import { existsSync, readdirSync, statSync } from 'node:fs'
import { dirname, join, resolve } from 'node:path'
import { ignoringFailure } from '@firkin/base'
import { partitionIdOf } from '@firkin/files'

/** What may be in the directory of a new store: the files of one that is being created, and those that nobody counts. */
const NOT_IN_THE_WAY =
  /^(values\.1|manifest\.next|(writer|shared)\..+|lost\+found|\.(DS_Store|gitignore|gitkeep|keep))$/

export function isDirectory(path: string): boolean {
  return ignoringFailure(() => statSync(path).isDirectory()) ?? false
}

/** A directory that exists was made on purpose, so its parent is not questioned. */
export function objectionToParent(directory: string): string | undefined {
  if (isDirectory(directory)) return undefined
  const parent = dirname(resolve(directory))
  // As when a disk is not mounted.
  if (!existsSync(parent)) return `A new store needs a parent, and ${parent} does not exist.`
  if (holdsStore(parent))
    return `${parent} is a store, and a new one does not belong inside it. For a sub-store, use --sub.`
  return undefined
}

export function objectionToCreating(directory: string): string | undefined {
  if (!isDirectory(directory)) return objectionToParent(directory)
  if (readdirSync(directory).every((name) => NOT_IN_THE_WAY.test(name))) return undefined
  return 'A new store needs a directory that is new or empty.'
}

function holdsStore(directory: string): boolean {
  if (!existsSync(join(directory, 'manifest'))) return false
  return ignoringFailure(() => readdirSync(directory).some((name) => partitionIdOf(name))) ?? false
}
