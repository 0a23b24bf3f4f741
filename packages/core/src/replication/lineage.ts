import { type Epoch, FirkinError, readEpoch, RecordType, type RecordView } from '@firkin/record'
import type { Point } from './chunk.js'

/** Which writes led up to a version. A store's `Timeline` is one. */
export interface Lineage {
  version: number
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

/** The version that a log must be at for this record to be its next. */
export function versionBefore(record: RecordView): number {
  return record.type === RecordType.Epoch ? readEpoch(record).after : record.version - 1
}

export function parted(directory: string): FirkinError {
  return new FirkinError(
    'FIRKIN_FENCED',
    `The history of the store in ${directory} has parted from the stream's, so it is left as it is. ` +
      'Replicate into an empty directory, or publish this store to a new stream.',
  )
}
