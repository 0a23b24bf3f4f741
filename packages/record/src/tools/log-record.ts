/** The fixed fields of a record. */
export interface RecordHeader {
  /** When it was written, in milliseconds since the epoch. Kept to the microsecond. */
  timestamp: number
  keySize: number
  valueSize: number
  /** `0x50` for a put, `0x44` for a tombstone. */
  recordType: 0x50 | 0x44
  /** How the value is encoded: 0 bytes, 1 a UTF-8 string, 2 JSON, 3 CBOR. */
  valueType: 0 | 1 | 2 | 3
  version: number
}

/** A record without its value. */
export interface KeyRecord {
  header: RecordHeader
  key: Buffer
  /** Where the record starts, in bytes from the start of the file. */
  offset: number
  /** The whole record's length in the file: the next one starts at `offset + size`. */
  size: number
  /** Present if the record was put with a `ttl`. */
  expiresAt?: number
}

/** A put or a tombstone. Its buffers belong to the caller. */
export interface LogRecord extends KeyRecord {
  /** The encoded value; empty in a tombstone. */
  value: Buffer
}
