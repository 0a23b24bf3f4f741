import { cpSync, readdirSync, rmSync } from 'node:fs'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { open, repair, verify } from '@firkin/core'
import { Scanner } from '@firkin/record'
import { describe, expect, test } from 'vitest'
import { INDEX_FILE } from '../support/index-files.js'
import { scratchDirectory } from '../support/scratch.js'
import {
  BRIEF_TTL,
  CACHE_BYTES,
  DOCUMENTS,
  EXTENDED_DOCUMENTS,
  FAR_FUTURE,
  FRAMED,
  LATE_DOCUMENTS,
  RUN_WRITES,
  STORED,
  TUPLES,
  USERS,
  VALUES,
  WRITTEN_AT,
} from './contents.js'

const GOLDEN = fileURLToPath(new URL('.', import.meta.url))
const FORMATS = ['format-1', 'format-2', 'format-3']
const AFTER_CRASH = 23 + 2 ** 24

function copyOf(name, without = /^$/) {
  const directory = scratchDirectory()
  cpSync(join(GOLDEN, name), directory, { recursive: true })
  for (const file of readdirSync(directory)) if (without.test(file)) rmSync(join(directory, file))
  return directory
}

async function expectEverything(db) {
  VALUES.forEach(([key, value], index) => {
    expect(db.getEntry(key)).toStrictEqual({ value, version: index + 1, timestamp: WRITTEN_AT })
  })
  expect([...db.keys()]).toHaveLength(VALUES.length + 4)
  expect(db.history('rewritten')).toEqual([
    { value: 'fourth', version: 18, timestamp: WRITTEN_AT + 4000 },
    { value: 'third', version: 17, timestamp: WRITTEN_AT + 3000 },
    { value: 'second', version: 16, timestamp: WRITTEN_AT + 2000 },
  ])
  expect(db.get('rewritten', { atTime: WRITTEN_AT + 2500 })).toBe('second')
  expect(db.history('deleted')).toMatchObject([{ deleted: true }, { value: 'was here' }])
  expect(['deleted', 'expired', 'lost'].filter((key) => db.has(key))).toEqual([])
  expect(db.getEntry('expiring')).toMatchObject({ value: 'lasting', expiresAt: FAR_FUTURE })
  for (const atVersion of [15, 24]) {
    expect(() => db.get('rewritten', { atVersion })).toThrow(
      expect.objectContaining({ code: 'FIRKIN_VERSION_GONE' }),
    )
  }
  const changes = []
  for await (const change of db.changes({ since: 23 })) changes.push(change)
  expect(changes).toMatchObject([
    { key: 'batch:1', value: 'batch:1', version: AFTER_CRASH + 1, endsBatch: false },
    { key: 'batch:2', value: 'batch:2', version: AFTER_CRASH + 2, endsBatch: true },
  ])
}

describe.each(FORMATS)('%s', (format) => {
  // The index files of earlier formats are not read.
  const replayed = (replayedRecords) =>
    format < 'format-3' ? { rebuiltIndex: true } : { rebuiltIndex: false, replayedRecords }

  test.each([
    ['closed', { discardedBytes: 0, ...replayed(0) }],
    ['crashed', { discardedBytes: 4, ...replayed(2) }],
    ['backup', { discardedBytes: 0, rebuiltIndex: true }],
  ])('a %s store opens whole, and takes writes and merges', async (name, recovery) => {
    const directory = copyOf(`${format}/${name}`)
    expect(await verify(directory)).toMatchObject({ ok: true })
    let db = await open(directory)
    expect(db.recovery).toMatchObject(recovery)
    await expectEverything(db)
    await db.close()
    expect(await verify(directory)).toMatchObject({ ok: true })
    db = await open(directory)
    expect(db.recovery).toEqual({ replayedRecords: 0, discardedBytes: 0, rebuiltIndex: false })
    await db.merge()
    await expectEverything(db)
    await db.put('new', 'write')
    expect(db.version).toBeGreaterThan(AFTER_CRASH + 2)
    await db.close()
  })

  test('its partitions alone have all of it', async () => {
    const directory = copyOf(`${format}/closed`, /^(?!values\.)/)
    expect((await repair(directory)).lost).toEqual([])
    const db = await open(directory, { readOnly: true })
    await expectEverything(db)
    await db.close()
  })

  test('a file of firkin/record reads as it was written', () => {
    const scanner = Scanner.open(join(GOLDEN, format, 'standalone'))
    expect(
      [...scanner].map(({ header, key, value }) => [
        header.recordType,
        header.timestamp,
        `${key}`,
        `${value}`,
      ]),
    ).toEqual([
      [0x50, WRITTEN_AT + 0.5, 'key', 'value'],
      [0x44, WRITTEN_AT + 1, 'key', ''],
    ])
    scanner.close()
  })
})

describe.each(FORMATS.slice(1))('%s', (format) => {
  describe('the documents', () => {
    const entries = [...DOCUMENTS, ...LATE_DOCUMENTS]

    test.each([
      ['as they were left', undefined],
      ['from their partitions alone', /^(?!values\.)/],
    ])('are read %s, with their fields in order', async (_, without) => {
      const directory = copyOf(`${format}/documents`, without)
      expect((await repair(directory)).lost).toEqual([])
      const db = await open(directory)
      expect(JSON.stringify([...db.entries()])).toBe(JSON.stringify(entries))
      await db.close()
    })

    test('are JSON to firkin/record', () => {
      const directory = join(GOLDEN, `${format}/documents`)
      const shown = readdirSync(directory)
        .filter((name) => name.startsWith('values.'))
        .flatMap((name) => {
          const scanner = Scanner.open(join(directory, name))
          const records = [...scanner].filter(({ header }) => header.recordType === 0x50)
          scanner.close()
          return records.map(({ header, key, value }) => [`${key}`, header.valueType, `${value}`])
        })
      expect(shown.sort()).toEqual(entries.map(([key, value]) => [key, 2, JSON.stringify(value)]))
    })
  })

  test.each([
    ['as it was left', undefined],
    ['from its partitions alone', /^(?!values\.)/],
  ])('the cache has its cap and its tuples, %s', async (_, without) => {
    const directory = copyOf(`${format}/cache`, without)
    expect((await repair(directory)).lost).toEqual([])
    await expect(open(directory)).rejects.toThrow(`within ${CACHE_BYTES} bytes`)
    const db = await open(directory, { maxBytes: CACHE_BYTES })
    const tuples = db.sub('outer').sub('tuples', { keyEncoding: 'tuple' })
    expect([...tuples.entries()]).toEqual(TUPLES.map((tuple, index) => [tuple, index]))
    await expect(db.put('k', Buffer.alloc(CACHE_BYTES))).rejects.toThrow(`"maxBytes" is ${CACHE_BYTES}`)
    await db.close()
  })

  test.each([
    ['as it was left', undefined],
    ['from its partitions alone', /^(?!values\.)/],
  ])('the shared store has its guest’s writes, %s', async (_, without) => {
    const directory = copyOf(`${format}/shared`, without)
    expect((await repair(directory)).lost).toEqual([])
    for (const shared of [true, false]) {
      const db = await open(directory, { shared })
      expect(Object.fromEntries(db.entries())).toEqual({ count: 5, text: 'kept' })
      await db.close()
    }
  })

  describe.each(Object.entries(STORED))('the %s store', (name, { compression, encryptionKey }) => {
    const entries = [...VALUES, ...DOCUMENTS, ...LATE_DOCUMENTS, ...(compression ? FRAMED : [])]

    test.each([
      ['as it was left', undefined],
      ['from its partitions alone', /^(?!values\.)/],
    ])('is read %s, and takes writes and merges', async (_, without) => {
      const directory = copyOf(`${format}/${name}`, without)
      expect((await verify(directory, { encryptionKey })).ok).toBe(!without)
      expect(await repair(directory, { encryptionKey })).toMatchObject({ repaired: !!without, lost: [] })
      const db = await open(directory, { encryptionKey })
      expect(db.size).toBe(entries.length)
      await db.put('new', 'write')
      await db.merge()
      for (const [key, value] of entries) expect(db.get(key)).toEqual(value)
      await db.close()
    })
  })
})

describe.each(FORMATS.slice(2))('%s', (format) => {
  test.each([
    ['as they were left', undefined],
    ['from their partitions alone', /^(?!values\.)/],
  ])('the extended documents are read %s', async (_, without) => {
    const directory = copyOf(`${format}/extended`, without)
    expect((await repair(directory)).lost).toEqual([])
    const db = await open(directory)
    expect([...db.entries()]).toStrictEqual(EXTENDED_DOCUMENTS)
    await db.close()
  })

  test.each([
    ['as they were left', undefined],
    ['after a rebuild', INDEX_FILE],
    ['from their partitions alone', /^(?!values\.)/],
  ])('the secondary indexes are read %s, and kept up', async (_, without) => {
    const directory = copyOf(`${format}/indexed`, without)
    expect((await repair(directory)).lost).toEqual([])
    const db = await open(directory)
    const users = db.sub('users')
    expect(users.indexes()).toEqual([
      { name: 'byEmail', fields: ['contact.email'], unique: true, isReady: true },
      { name: 'byTag', fields: ['tags', 'joined'], unique: false, isReady: true },
    ])
    expect([db.size, [...users.index('byEmail').entries()]]).toEqual([3, [USERS[3], USERS[1]]])
    expect([...users.index('byTag').keys()]).toEqual(['bob', 'eve', 'ada', 'bob', 'ada'])
    await expect(users.put('copy', USERS[1][1])).rejects.toMatchObject({ code: 'FIRKIN_CONFLICT' })
    await users.delete('bob')
    expect([...users.index('byTag').keys({ prefix: ['b'] })]).toEqual(['eve', 'ada'])
    await db.close()
  })

  test.each([
    ['in place', undefined],
    ['after a rebuild', INDEX_FILE],
  ])('the runs are read %s', async (_, without) => {
    const directory = copyOf(`${format}/runs`, without)
    expect(await verify(directory)).toMatchObject({ ok: true })
    const db = await open(directory)
    expect(db.recovery.rebuiltIndex).toBe(!!without)
    const pasts = new Map()
    for (const write of RUN_WRITES.flat()) pasts.set(write.key, [write, ...(pasts.get(write.key) ?? [])])
    const present = [...pasts.values()]
      .flatMap(([{ key, value, ttl }]) => (value === undefined || ttl === BRIEF_TTL ? [] : [[key, value]]))
      .sort(([a], [b]) => (a < b ? -1 : 1))
    expect([db.size, [...db.entries()]]).toEqual([present.length, present])
    for (const [rank, [key, value]] of present.entries()) {
      const past = pasts
        .get(key)
        .slice(0, 3)
        .map((write) => write.value)
      expect([db.get(key), db.has(`${key}?`), db.count({ lt: key })]).toEqual([value, false, rank])
      expect(db.history(key).map((entry) => entry.value)).toEqual(past)
    }
    await db.close()
  })
})

test.each(FORMATS)('a backup of %s is brought up to date', async (format) => {
  const [db, target] = [await open(copyOf(`${format}/closed`)), copyOf(`${format}/backup`)]
  await db.put('new', 'write')
  await db.delete('new')
  await db.backup(target, { incremental: true })
  await db.close()
  const copy = await open(target, { readOnly: true })
  expect([copy.version, [...copy.entries()].length, copy.history('new').length]).toEqual([
    db.version,
    db.size,
    2,
  ])
  await copy.close()
})
