import type { Epoch } from '@firkin/record'

/** A point in one history. Two stores at the same point have had the same writes. */
export interface Point {
  version: number
  /** The id of the epoch that the version is in. A history's first epoch is named by its origin. */
  epoch: string
}

/** Which writes led up to a version. A store's `Timeline` is one. */
export interface Lineage {
  version: number
  /** A random id for the writes before the first of `epochs`. */
  origin: string
  epochs: Epoch[]
}

export function pointAt({ epochs, origin }: Lineage, version: number): Point {
  return { version, epoch: epochs.findLast(({ base }) => base <= version)?.id ?? origin }
}

export function hasPassed(lineage: Lineage, { version, epoch }: Point): boolean {
  const next = lineage.epochs.find(({ base }) => base > version)
  return pointAt(lineage, version).epoch === epoch && version <= (next?.after ?? lineage.version)
}
