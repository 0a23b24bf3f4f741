/** Why a store or a backup should not be made at a path that is probably mistyped, where no service would ever see it. */
import { existsSync, readdirSync, statSync } from 'node:fs'
import { dirname, join, resolve } from 'node:path'
import { ignoringFailure } from '@firkin/base'
import { isPlaceholderName, partitionIdOf } from '@firkin/files'

/** The files of a store that is being created. */
const FIRST_FILES = /^(values\.1|manifest\.next|(writer|shared)\..+)$/

/** Such as `<(…)` and `/dev/stdin` give. Its bytes can be read only once, and in order. */
export function isPipe(path: string): boolean {
  return ignoringFailure(() => statSync(path).isFIFO()) ?? false
}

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
  if (readdirSync(directory).every((name) => FIRST_FILES.test(name) || isPlaceholderName(name)))
    return undefined
  return 'A new store needs a directory that is new or empty.'
}

function holdsStore(directory: string): boolean {
  if (!existsSync(join(directory, 'manifest'))) return false
  return ignoringFailure(() => readdirSync(directory).some((name) => partitionIdOf(name))) ?? false
}
