import { NEVER, type RecordView } from '@firkin/record'
import type { Entry } from '../api/index.js'
import type { ValueCodec } from './value-codec.js'

export function entryOf(record: RecordView, values: ValueCodec): Entry {
  const { version, timestamp, expiresAt } = record
  const entry: Entry = { value: values.decode(record), version, timestamp }
  if (expiresAt !== NEVER) entry.expiresAt = expiresAt
  return entry
}
