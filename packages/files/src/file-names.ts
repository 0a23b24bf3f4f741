/** The names of a store's partition files, and the numbers in them. */

/** The greatest number in the name of a partition or an index file. */
export const MAX_FILE_NUMBER = 2 ** 31 - 1

export function partitionName(id: number): string {
  return `values.${id}`
}

/** The temporary name of a partition's compressed copy, until the copy replaces the partition. */
export function compressingName(id: number): string {
  return `compressing.${id}`
}

/** The temporary name of a partition that is being copied into an existing backup. */
export function copyingName(id: number): string {
  return `copying.${id}`
}

export function isIncomingName(name: string): boolean {
  return /^(compressing|copying)\.[1-9]\d*$/.test(name)
}

/** The id in a partition's file name, or `undefined` for any other name. */
export function partitionIdOf(name: string): number | undefined {
  const id = Number(/^values\.([1-9]\d*)$/.exec(name)?.[1])
  return id <= MAX_FILE_NUMBER ? id : undefined
}

/** Whether a directory that has only such names counts as empty: a new volume, or a folder that git keeps. */
export function isPlaceholderName(name: string): boolean {
  return /^(lost\+found|\.(DS_Store|gitignore|gitkeep|keep))$/.test(name)
}
