import { existsSync, statSync, truncateSync, writeFileSync } from 'node:fs'
import { Reader, Writer } from '@firkin/record'
import { expect, test } from 'vitest'
import { failure, fileWith, flipBit, opened, RECORD_HEADER_BYTES, scratchFile } from './files.js'

const READS = ['readRecordAtStrict', 'readRecordAt', 'readKeyAt']

test('a record comes back with its header, offset and size', () => {
  const path = scratchFile()
  const offset = opened(Writer, path).writeKeyValue('kéy', 'value', { timestamp: 1234 })
  const reader = opened(Reader, path)
  const withoutValue = {
    header: { timestamp: 1234, keySize: 4, valueSize: 5, recordType: 0x50, valueType: 1, version: 1 },
    key: Buffer.from('kéy'),
    offset,
    size: statSync(path).size - offset,
  }
  expect(reader.readKeyAt(offset)).toStrictEqual(withoutValue)
  expect(reader.readRecordAt(offset)).toStrictEqual({ ...withoutValue, value: Buffer.from('value') })
  expect(reader.readRecordAtStrict(offset)).toStrictEqual({ ...withoutValue, value: Buffer.from('value') })
})

test('a tombstone and an empty put differ only in their record type', () => {
  const { path, offsets } = fileWith([[''], ['', Buffer.alloc(0)]])
  const reader = opened(Reader, path)
  const empty = { key: Buffer.alloc(0), value: Buffer.alloc(0), size: 32 }
  expect(offsets.map((offset) => reader.readRecordAtStrict(offset))).toMatchObject([
    { ...empty, header: { recordType: 0x44 } },
    { ...empty, header: { recordType: 0x50 } },
  ])
})

test('only the strict read notices a flipped bit in a value', () => {
  const {
    path,
    offsets: [offset],
  } = fileWith([['k', 'b']])
  flipBit(path, offset + RECORD_HEADER_BYTES + 1)
  const reader = opened(Reader, path)
  expect(() => reader.readRecordAtStrict(offset)).toThrow(failure('CORRUPT', { file: 'log', offset }))
  expect(reader.readRecordAt(offset).value.toString()).toBe('c')
  expect(reader.readKeyAt(offset).key.toString()).toBe('k')
})

test('the strict read notices a flipped bit anywhere in a record', () => {
  const { path, offsets } = fileWith([
    ['key', 'value'],
    ['next', 'record'],
  ])
  const reader = opened(Reader, path)
  for (let at = offsets[0]; at < offsets[1]; at++) {
    flipBit(path, at, at % 8)
    expect(() => reader.readRecordAtStrict(offsets[0]), `byte ${at}`).toThrow(failure('CORRUPT'))
    flipBit(path, at, at % 8)
  }
})

test('a reader sees records that were appended after it opened', () => {
  const { path } = fileWith([])
  const reader = opened(Reader, path)
  const offset = opened(Writer, path).writeKeyValue('late', Buffer.alloc(400_000, 7))
  expect(reader.readRecordAtStrict(offset).value.equals(Buffer.alloc(400_000, 7))).toBe(true)
})

test.each(READS)('what %s returns belongs to the caller', (read) => {
  const { path, offsets } = fileWith([
    ['one', '1'],
    ['two', '2'],
  ])
  const reader = opened(Reader, path)
  const first = reader[read](offsets[0])
  reader[read](offsets[1]).key.fill(0)
  expect(first.key.toString()).toBe('one')
  expect(reader[read](offsets[1]).key.toString()).toBe('two')
})

test.each(READS)('%s refuses an offset at which no record starts', (read) => {
  const { path, offsets } = fileWith([['k', 'v'.repeat(100)]])
  const reader = opened(Reader, path)
  for (const offset of [-1, 0, 63, 64.5, NaN, '64', undefined, statSync(path).size]) {
    expect(() => reader[read](offset), String(offset)).toThrow(failure('INVALID_ARGUMENT'))
  }
  expect(() => reader[read](offsets[0] + 40)).toThrow(failure('CORRUPT'))
})

test.each(READS)('%s reports a record that is cut short', (read) => {
  const {
    path,
    offsets: [offset],
  } = fileWith([['key', 'value']])
  const reader = opened(Reader, path)
  for (let size = statSync(path).size - 1; size > offset; size--) {
    truncateSync(path, size)
    expect(() => reader[read](offset)).toThrow(failure('CORRUPT', { offset }))
  }
})

test('a missing or foreign file is refused, and none is created', () => {
  const path = scratchFile()
  expect(() => Reader.open(path)).toThrow(failure('IO'))
  expect(existsSync(path)).toBe(false)
  writeFileSync(path, 'x'.repeat(200))
  expect(() => Reader.open(path)).toThrow(failure('CORRUPT', { offset: 0 }))
})

test('a closed reader refuses all but close', () => {
  const { path, offsets } = fileWith([['k', 'v']])
  const reader = Reader.open(path)
  reader.close()
  reader.close()
  for (const read of READS) expect(() => reader[read](offsets[0])).toThrow(failure('CLOSED'))
})
