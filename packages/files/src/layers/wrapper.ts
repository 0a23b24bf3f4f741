/**
 * A wrapper is the header of an encrypted or compressed file. It looks like the header of a new kind of partition, with
 * the magic, the format, the kind and a CRC in their usual places. So a release that cannot read the file refuses it,
 * and does not take it for damage.
 */
import { encodeHeader, HeaderAt, isKnownFormat, isSoundHeader, PARTITION_HEADER_BYTES } from './format.js'

export const WRAPPER_BYTES = PARTITION_HEADER_BYTES
/** Where the fields start that are each wrapper's own. */
const WRAPPER_FIELDS_AT = 12

export enum Wrapper {
  Compressed = 0x100,
  Encrypted = 0x200,
}

export function encodeWrapper(wrapper: Wrapper, fields: Uint8Array): Buffer {
  return encodeHeader(wrapper, (bytes) => bytes.set(fields, WRAPPER_FIELDS_AT))
}

/** The wrapper's own fields, or `undefined` unless `bytes` are an undamaged header of this wrapper. */
export function fieldsOf(wrapper: Wrapper, bytes: Buffer): Buffer | undefined {
  const isMatch =
    isSoundHeader(bytes) &&
    isKnownFormat(bytes.readUInt16LE(HeaderAt.Format)) &&
    bytes.readUInt16LE(HeaderAt.Kind) === (wrapper as number)
  return isMatch ? bytes.subarray(WRAPPER_FIELDS_AT, HeaderAt.Crc) : undefined
}
