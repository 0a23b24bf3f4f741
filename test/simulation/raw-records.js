// Reads and edits a partition's records by docs/internals/format.md alone, without the engine.
import { crc32 } from 'node:zlib'
import { read, replace } from './fixtures.js'

export const SHAPE = 0x46
export const DOCUMENT = 4

/** For a partition without damage. */
export function parseRecords(bytes) {
  const records = []
  for (let offset = 64; offset + 32 <= bytes.length && bytes[offset + 16] !== 0;) {
    const flags = bytes[offset + 18]
    const valueStart =
      offset + 28 + (flags & 2 ? 8 : 0) + (flags & 4 ? 8 : 0) + bytes.readUInt32LE(offset + 8)
    const value = bytes.subarray(valueStart, valueStart + bytes.readUInt32LE(offset + 12))
    const size = valueStart + value.length + 4 - offset
    records.push({
      offset,
      size,
      type: bytes[offset + 16],
      valueType: bytes[offset + 17],
      continues: (flags & 1) === 1,
      value,
    })
    offset += size
  }
  return records
}

export function recordsIn(machine, name) {
  return parseRecords(read(machine, name)).map((record) => ({ ...record, name }))
}

/** Changes a record's bytes, and gives it the CRC that they call for. */
export function reseal(machine, name, offset, edit) {
  const bytes = read(machine, name)
  const { size } = parseRecords(bytes).find((record) => record.offset === offset)
  const record = bytes.subarray(offset, offset + size)
  edit(record)
  record.writeUInt32LE(crc32(record.subarray(0, -4), bytes.readUInt32LE(28)), size - 4)
  replace(machine, name, bytes)
}

/** The offsets of the documents that lack a definition of one of their shapes before them, or a second one anywhere. */
export function exposedDocuments(bytes) {
  const records = parseRecords(bytes)
  const definitions = records
    .filter(({ type }) => type === SHAPE)
    .map(({ offset, value }) => ({ offset, id: crc32(value) }))
  const isSafe = (id, offset) => {
    const copies = definitions.filter((definition) => definition.id === id)
    return copies.length >= 2 && copies[0].offset < offset
  }
  const idsOf = (value) =>
    Array.from({ length: value[0] & 0x7f }, (_, rank) => value.readUInt32LE(1 + 4 * rank))
  return records
    .filter(
      ({ valueType, value, offset }) =>
        valueType === DOCUMENT && !idsOf(value).every((id) => isSafe(id, offset)),
    )
    .map(({ offset }) => offset)
}
