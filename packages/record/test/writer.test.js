import { readFileSync, statSync, truncateSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import zlib from 'node:zlib'
import { open } from '@firkin/core'
import { Writer } from '@firkin/record'
import { expect, test } from 'vitest'
import { scratchDirectory } from '../../../test/support/scratch.js'
import { failure, FILE_HEADER_BYTES, fileWith, flipBit, opened, recordsIn, scratchFile } from './files.js'

const SALT_AT = 28
const hex = (...fields) => Buffer.from(fields.join(''), 'hex')

/** The only record of a file, once its CRC has been checked against zlib's, continued from the file's salt. */
function checkedBody(path) {
  const file = readFileSync(path)
  const body = file.subarray(FILE_HEADER_BYTES, -4)
  expect(file.readUInt32LE(file.length - 4)).toBe(zlib.crc32(body, file.readUInt32LE(SALT_AT)))
  return body
}

test('a put has exactly the bytes that the format gives it', () => {
  const path = scratchFile()
  const writer = Writer.open(path)
  expect(writer.writeKeyValue('ab', 'xyz', { timestamp: 1_700_000_000_000 })).toBe(FILE_HEADER_BYTES)
  writer.close()
  expect(checkedBody(path)).toEqual(
    hex(
      '00401e18240a0600', // 1,700,000,000,000,000 microseconds
      '02000000', // key size
      '03000000', // value size
      '50', // a put
      '01', // of a string
      '0000', // flags
      '0100000000000000', // version
      '6162',
      '78797a',
    ),
  )
})

test('a tombstone has exactly the bytes that the format gives it', () => {
  const path = scratchFile()
  const writer = Writer.open(path)
  writer.writeTombstone(Uint8Array.of(0xff), { timestamp: 1 })
  writer.close()
  expect(checkedBody(path)).toEqual(
    hex('e803000000000000', '01000000', '00000000', '44', '00', '0000', '0100000000000000', 'ff'),
  )
})

test.each([0, 482, 483, 484, 300_000])("a record with a value of %i bytes has zlib's CRC", (size) => {
  const { path } = fileWith([['k', Buffer.alloc(size, 'firkin')]])
  expect(checkedBody(path)).toHaveLength(29 + size)
})

test("a file starts with the magic, format 3 and zlib's CRC of its header", () => {
  const header = readFileSync(fileWith([]).path)
  expect(header).toHaveLength(FILE_HEADER_BYTES)
  expect(header.toString('latin1', 0, 10)).toBe('FIRKINv\n\x03\x00')
  expect(header.readUInt32LE(60)).toBe(zlib.crc32(header.subarray(0, 60)))
})

test.each([false, true])('each write returns the offset of its record (buffered: %s)', (buffered) => {
  const path = scratchFile()
  const writer = Writer.open(path, { buffered })
  const sizes = [0, 100_000, 100_000, 100_000, 1, 600_000, 7]
  const offsets = sizes.map((size, index) => writer.writeKeyValue(`é${index}`, Buffer.alloc(size, index)))
  writer.close()
  const records = recordsIn(path)
  expect(records.map(({ offset }) => offset)).toEqual(offsets)
  expect(records.filter(({ value }, index) => !value.equals(Buffer.alloc(sizes[index], index)))).toEqual([])
})

test('versions count from 1 and go on after a reopen', () => {
  const { path } = fileWith([['a', '1'], ['a']])
  const size = statSync(path).size
  expect(opened(Writer, pathToFileURL(path)).writeKeyValue('b', '2')).toBe(size)
  expect(recordsIn(path).map(({ header }) => header.version)).toEqual([1, 2, 3])
})

test('a buffered record reaches the file at sync, as it was at the call', () => {
  const path = scratchFile()
  const writer = opened(Writer, path, { buffered: true })
  const bytes = Buffer.from('one')
  writer.writeKeyValue(bytes, bytes)
  bytes.fill(0)
  expect(recordsIn(path)).toEqual([])
  writer.sync()
  expect(recordsIn(path)).toMatchObject([{ key: Buffer.from('one'), value: Buffer.from('one') }])
})

test('a timestamp is now by default, and otherwise kept to the microsecond', () => {
  const path = scratchFile()
  const writer = opened(Writer, path)
  const before = Date.now()
  writer.writeKeyValue('k', 'v')
  const after = Date.now()
  writer.writeKeyValue('k', 'v', { timestamp: 1_700_000_000_000.123 })
  writer.writeTombstone('k', { timestamp: 0 })
  const [now, ...given] = recordsIn(path).map(({ header }) => header.timestamp)
  expect(now).toBeGreaterThanOrEqual(before)
  expect(now).toBeLessThanOrEqual(after)
  expect(given).toEqual([1_700_000_000_000.123, 0])
})

test('the value type follows the value unless it is given', () => {
  const path = scratchFile()
  const writer = opened(Writer, path)
  writer.writeKeyValue('k', Uint8Array.of(1))
  writer.writeKeyValue('k', 'text')
  writer.writeKeyValue('k', '{}', { valueType: 2 })
  writer.writeKeyValue('k', Uint8Array.of(0xf6), { valueType: 3 })
  expect(recordsIn(path).map(({ header }) => header.valueType)).toEqual([0, 1, 2, 3])
})

test('a refused write takes no space and no version', () => {
  const path = scratchFile()
  const writer = opened(Writer, path)
  for (const args of [
    [1, 'v'],
    ['\ud800', 'v'],
    ['k', {}],
    ['k', '\ud800'],
    ['k', 'v', { timestamp: -1 }],
    ['k', 'v', { timestamp: NaN }],
    ['k', 'v', { valueType: 4 }],
    ['k', 'v', { ttl: 1 }],
  ]) {
    expect(() => writer.writeKeyValue(...args)).toThrow(failure('INVALID_ARGUMENT'))
  }
  expect(() => writer.writeTombstone('k'.repeat(4097))).toThrow(failure('KEY_TOO_LARGE'))
  expect(() => writer.writeKeyValue('k', new Uint8Array(2 ** 28 + 1))).toThrow(failure('VALUE_TOO_LARGE'))
  writer.writeTombstone('k'.repeat(4096))
  expect(recordsIn(path)).toMatchObject([{ offset: FILE_HEADER_BYTES, header: { version: 1 } }])
})

test.each([
  ['torn', (path) => truncateSync(path, statSync(path).size - 1)],
  ['damaged', (path) => flipBit(path, FILE_HEADER_BYTES + 29)],
  ['foreign', (path) => writeFileSync(path, 'a shopping list')],
])('a %s file is refused and left as it is', (_, spoil) => {
  const { path } = fileWith([
    ['a', '1'],
    ['b', '2'],
  ])
  spoil(path)
  const before = readFileSync(path)
  expect(() => Writer.open(path)).toThrow(failure('CORRUPT', { file: 'log' }))
  expect(readFileSync(path)).toEqual(before)
})

test("a store's partition is refused and left as it is", async () => {
  const directory = scratchDirectory()
  const db = await open(directory)
  await db.put('a', 1)
  await db.close()
  const path = join(directory, 'values.1')
  const before = readFileSync(path)
  expect(() => Writer.open(path)).toThrow(failure('INVALID_ARGUMENT'))
  expect(readFileSync(path)).toEqual(before)
})

test('a path that cannot be created fails with its cause', () => {
  expect(() => Writer.open(join(scratchFile(), 'below'))).toThrow(
    failure('IO', { cause: expect.objectContaining({ code: 'ENOENT' }) }),
  )
})

test.each([false, true])('a closed writer refuses all but close (buffered: %s)', (buffered) => {
  const writer = Writer.open(scratchFile(), { buffered })
  writer.close()
  writer.close()
  expect(() => writer.writeKeyValue('k', 'v')).toThrow(failure('CLOSED'))
  expect(() => writer.writeTombstone('k')).toThrow(failure('CLOSED'))
  expect(() => writer.sync()).toThrow(failure('CLOSED'))
})
