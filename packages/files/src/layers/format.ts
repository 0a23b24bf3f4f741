/** What every file of a store starts with, whatever its kind and its format. */

export const FORMAT_VERSION = 3
/** Each format has only added kinds of record, so earlier partitions are used as they are. An earlier index is rebuilt. */
export const FIRST_FORMAT = 1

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
