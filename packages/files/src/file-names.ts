/** The names of a store's partition files, and the numbers in them. */

/** Of partitions and of checkpoints. */
export const MAX_FILE_NUMBER = 2 ** 31 - 1

export function partitionName(id: number): string {
  return `values.${id}`
}

/** Where a partition is compressed, until that file takes its name. */
export function compressingName(id: number): string {
  return `compressing.${id}`
}

/** Where a backup that is whole already takes a new partition, until that is whole too. */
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
