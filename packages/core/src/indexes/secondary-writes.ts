import { Block, CRC_BYTES } from '@firkin/base'
import { Draft, HEADER_BYTES, NEVER, OPTIONAL_FIELD_BYTES, RecordType, ValueType } from '@firkin/record'

/** The key of the record that has the definitions of all indexes. It is shorter than any entry, and sorts before them. */
export const CATALOG_KEY = '\0'

interface SecondaryWrite {
  type: RecordType
  /** The record's key, as Latin-1. */
  key: string
  expiresAt: number
  /** Only the catalog has a value. */
  json?: string
}

/** The size of a record that has no value, as an entry's has none. */
export function recordBytesOf(key: string, expiresAt: number): number {
  return HEADER_BYTES + key.length + CRC_BYTES + (expiresAt === NEVER ? 0 : OPTIONAL_FIELD_BYTES)
}

/** The records of secondary indexes. They go into the log in one batch with the writes that caused them. */
export class SecondaryWrites {
  readonly records: SecondaryWrite[] = []
  bytes = 0
  /** Whether the records add an entry. Those that only remove entries may use the disk's reserve. */
  hasNewEntries = false

  putEntry(key: string, expiresAt: number): void {
    this.add({ type: RecordType.Put, key, expiresAt })
    this.hasNewEntries = true
  }

  deleteEntry(key: string): void {
    this.add({ type: RecordType.Tombstone, key, expiresAt: NEVER })
  }

  putCatalog(catalog: object): this {
    this.add({ type: RecordType.Put, key: CATALOG_KEY, expiresAt: NEVER, json: JSON.stringify(catalog) })
    return this
  }

  /**
   * The records as drafts, for partitions that are written outside the log. They lack only their versions and
   * timestamps.
   */
  toDrafts(): Draft[] {
    return this.records.map(({ type, key, expiresAt, json }) => {
      const draft = Object.assign(new Draft(), { isSecondary: true })
      draft.describe(type, { block: new Block(Buffer.from(key, 'latin1')), size: key.length }, expiresAt)
      if (json) draft.setValue(json, ValueType.Json)
      return draft
    })
  }

  private add(record: SecondaryWrite): void {
    const { key, expiresAt, json } = record
    this.records.push(record)
    this.bytes += recordBytesOf(key, expiresAt)
    if (json) this.bytes += Buffer.byteLength(json)
  }
}
