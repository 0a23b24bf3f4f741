/** What every file of a store starts with, whatever its kind and its format. */
import { crc32 } from '@firkin/base'

export const FORMAT_VERSION = 3
/** Each format has only added kinds of record, so earlier partitions are used as they are. An earlier index is rebuilt. */
const FIRST_FORMAT = 1

export function isKnownFormat(format: number): boolean {
  return format >= FIRST_FORMAT && format <= FORMAT_VERSION
}

export const PARTITION_HEADER_BYTES = 64
export const PARTITION_MAGIC = Buffer.from('FIRKINv\n', 'latin1')

/** The magic, the format version and the CRC keep their places in every format. */
export enum HeaderAt {
  Format = 8,
  Kind = 10,
  Id = 12,
  StoreId = 16,
  Salt = 28,
  Capacity = 32,
  CreatedAt = 36,
  PredecessorId = 44,
  PredecessorSize = 48,
  PredecessorVersion = 52,
  Crc = 60,
}

/** The header of a partition or of a wrapper. `writeFields` fills in what lies between the kind and the CRC. */
export function encodeHeader(kind: number, writeFields: (bytes: Buffer) => void): Buffer {
  const bytes = Buffer.alloc(PARTITION_HEADER_BYTES)
  bytes.set(PARTITION_MAGIC)
  bytes.writeUInt16LE(FORMAT_VERSION, HeaderAt.Format)
  bytes.writeUInt16LE(kind, HeaderAt.Kind)
  writeFields(bytes)
  bytes.writeInt32LE(crc32(bytes.subarray(0, HeaderAt.Crc)), HeaderAt.Crc)
  return bytes
}

/** Whether these are the first bytes of a partition or of a wrapper, of any format, and undamaged. */
export function isSoundHeader(bytes: Buffer): boolean {
  return (
    bytes.length >= PARTITION_HEADER_BYTES &&
    PARTITION_MAGIC.equals(bytes.subarray(0, HeaderAt.Format)) &&
    crc32(bytes.subarray(0, HeaderAt.Crc)) === bytes.readInt32LE(HeaderAt.Crc)
  )
}
