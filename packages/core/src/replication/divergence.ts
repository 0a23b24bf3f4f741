import { FirkinError } from '@firkin/base'
import { readEpoch, RecordType, type RecordView } from '@firkin/record'

/** The version that a log must be at for this record to be its next. */
export function versionBefore(record: RecordView): number {
  return record.type === RecordType.Epoch ? readEpoch(record).after : record.version - 1
}

/** The error for a store and a stream that each have writes which the other lacks. */
export function diverged(directory: string): FirkinError {
  return new FirkinError(
    'FIRKIN_FENCED',
    `The history of the store in ${directory} has diverged from the stream's, so it is left as it is. ` +
      'Replicate into an empty directory, or publish this store to a new stream.',
  )
}
