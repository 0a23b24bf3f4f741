import { appendFileSync, readFileSync, statSync, truncateSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { open } from '@firkin/core'
import { Reader, Scanner } from '@firkin/record'
import { expect, test } from 'vitest'
import { scratchDirectory } from '../../../test/support/scratch.js'
import { failure, fileWith, flipBit, opened, recordsIn } from './files.js'

const THREE = [
  ['a', 'first'],
  ['b', 'second'],
  ['c', 'third'],
]
const keysOf = (records) => Array.from(records, ({ key }) => key.toString())

test('a scan gives what a strict read gives, across many refills of its buffer', () => {
  const { path, offsets } = fileWith(
    Array.from({ length: 600 }, (_, index) =>
      index % 7 === 0
        ? [`k${index}`]
        : [`k${index}`, Buffer.alloc(index === 300 ? 700_000 : 5 * index, index)],
    ),
  )
  const reader = opened(Reader, path)
  const comparable = (record) => ({ ...record, value: record.value.toString('latin1') })
  expect(recordsIn(path).map(comparable)).toEqual(
    offsets.map((offset) => comparable(reader.readRecordAtStrict(offset))),
  )
})

test('each iteration starts from the first record, and a whole file has no torn tail', () => {
  const scanner = opened(Scanner, fileWith(THREE).path)
  const [first] = scanner
  expect(first.key.toString()).toBe('a')
  expect(keysOf(scanner)).toEqual(['a', 'b', 'c'])
  expect(scanner.tornAt).toBeUndefined()
})

test('a last record that is cut at any byte is a torn tail', () => {
  const { path, offsets } = fileWith(THREE)
  const scanner = opened(Scanner, path)
  for (let size = statSync(path).size - 1; size > offsets[2]; size--) {
    truncateSync(path, size)
    expect(keysOf(scanner)).toEqual(['a', 'b'])
    expect(scanner.tornAt).toBe(offsets[2])
  }
})

test('zeros after the last record are a torn tail', () => {
  const { path } = fileWith(THREE)
  const size = statSync(path).size
  appendFileSync(path, Buffer.alloc(4096))
  const scanner = opened(Scanner, path)
  expect(keysOf(scanner)).toEqual(['a', 'b', 'c'])
  expect(scanner.tornAt).toBe(size)
})

test('a flipped bit in any byte of a middle record is damage, after the records before it', () => {
  const { path, offsets } = fileWith(THREE)
  const scanner = opened(Scanner, path)
  for (let at = offsets[1]; at < offsets[2]; at++) {
    flipBit(path, at)
    const records = scanner[Symbol.iterator]()
    expect(records.next().value.key.toString()).toBe('a')
    expect(() => records.next(), `byte ${at}`).toThrow(
      failure('CORRUPT', { file: 'log', offset: offsets[1] }),
    )
    flipBit(path, at)
  }
})

test('a last record that is whole but fails its CRC is damage', () => {
  const { path, offsets } = fileWith(THREE)
  flipBit(path, statSync(path).size - 5)
  expect(() => recordsIn(path)).toThrow(failure('CORRUPT', { offset: offsets[2] }))
})

test("another file's records inside a torn value do not make it damage", () => {
  const { path, offsets } = fileWith([
    ['a', '1'],
    ['copy', readFileSync(fileWith(THREE).path)],
  ])
  writeFileSync(path, readFileSync(path).subarray(0, -6))
  const scanner = opened(Scanner, path)
  expect(keysOf(scanner)).toEqual(['a'])
  expect(scanner.tornAt).toBe(offsets[1])
})

test("a store's partition shows its puts and tombstones, while it is open and after", async () => {
  const directory = scratchDirectory()
  const db = await open(directory, { sync: true })
  await db.put('bytes', Buffer.of(1))
  await db.put('string', 'text')
  await db.put('json', { a: 1 })
  await db.put('cbor', 1n)
  await db.delete('bytes')
  const scanner = opened(Scanner, join(directory, 'values.1'))
  const whileOpen = [...scanner]
  expect(scanner.tornAt).toBeUndefined()
  await db.close()
  expect([...scanner]).toEqual(whileOpen)
  expect(whileOpen.map(({ header }) => [header.version, header.recordType, header.valueType])).toEqual([
    [1, 0x50, 0],
    [2, 0x50, 1],
    [3, 0x50, 2],
    [4, 0x50, 3],
    [5, 0x44, 0],
  ])
  expect(whileOpen[2].value.toString()).toBe('{"a":1}')
})

test('closing a scanner stops an iteration that has begun', () => {
  const scanner = Scanner.open(fileWith(THREE).path)
  const records = scanner[Symbol.iterator]()
  records.next()
  scanner.close()
  scanner.close()
  expect(() => records.next()).toThrow(failure('CLOSED'))
  expect(() => [...scanner]).toThrow(failure('CLOSED'))
})
