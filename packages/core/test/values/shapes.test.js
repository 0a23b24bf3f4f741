import { execFileSync } from 'node:child_process'
import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { Reader, Scanner } from '@firkin/record'
import { expect, test } from 'vitest'
import { DOCUMENT, exposedDocuments, parseRecords, SHAPE } from '../../../../test/simulation/raw-records.js'
import { randomDocument } from '../../../../test/support/documents.js'
import { scratchDirectory } from '../../../../test/support/scratch.js'
import { Random, SEED } from '../../../../test/support/seed.js'
import { collect, directoryOf, openReader, openStore, reopen, SMALL, UPHEAVALS } from '../stores.js'

function documents(count) {
  const random = new Random(SEED)
  return Array.from({ length: count }, (_, index) => [
    `key${1000 + index}`,
    randomDocument(random, `text ${index}`),
  ])
}

function partitionsOf(db) {
  const directory = directoryOf(db)
  return readdirSync(directory)
    .filter((name) => name.startsWith('values.'))
    .map((name) => join(directory, name))
}

async function putInEveryWay(db, entries) {
  for (let at = 0; at < entries.length; at += 9) {
    const [alone, batched, staged] = [0, 3, 6].map((start) => entries.slice(at + start, at + start + 3))
    await Promise.all([
      ...alone.map(([key, value]) => db.put(key, value)),
      db.batch(batched.map(([key, value]) => ({ type: 'put', key, value }))),
      db.transaction((tx) => staged.forEach(([key, value]) => tx.put(key, value))),
    ])
  }
}

test.each(UPHEAVALS)(
  `documents of many shapes are read in every way after %s (seed ${SEED}) @long`,
  async (_, upheave) => {
    const entries = documents(300)
    let db = await openStore(SMALL)
    await putInEveryWay(db, entries.slice(0, 100))
    await putInEveryWay(db, entries)
    db = await upheave(db)
    const [keys, values] = [entries.map(([key]) => key), entries.map(([, value]) => value)]
    expect(keys.map((key) => db.get(key))).toStrictEqual(values)
    expect(await db.getMany(keys)).toStrictEqual(values)
    expect([...db.entries()]).toStrictEqual(entries)
    expect(new Map(await collect(db.scan()))).toStrictEqual(new Map(entries))
    expect(new Map((await collect(db.changes())).map(({ key, value }) => [key, value]))).toStrictEqual(
      new Map(entries),
    )
    for (const path of partitionsOf(db)) expect(exposedDocuments(readFileSync(path)), path).toEqual([])
  },
)

test('a document has the bytes that docs/internals/format.md gives', async () => {
  const db = await openStore()
  for (const key of ['first', 'second']) await db.put(key, { name: 'Ada', born: 1815 })
  const records = parseRecords(readFileSync(partitionsOf(db)[0])).filter(
    ({ type, valueType }) => type === SHAPE || valueType === DOCUMENT,
  )
  const [, first, second, document] = records.map(({ value }) => value)
  expect([`${first}`, `${second}`]).toEqual(['["name","born"]', '["name","born"]'])
  const page = readFileSync(new URL('../../../../docs/internals/format.md', import.meta.url), 'utf8')
  expect(page.replace(/[`\s]/g, '')).toContain(`thedocument${document.toString('hex')}.`)
})

test('shapes take no version, and show in no feed or count', async () => {
  const db = await openStore()
  for (const key of ['a', 'b', 'c']) await db.put(key, { key })
  expect([db.version, db.size]).toEqual([3, 3])
  expect((await collect(db.changes())).map(({ version, endsBatch }) => [version, endsBatch])).toEqual([
    [1, true],
    [2, true],
    [3, true],
  ])
})

test('a shape is defined a few times in a partition, however many documents have it', async () => {
  const db = await openStore()
  await Promise.all(Array.from({ length: 5000 }, (_, index) => db.put(`key${index}`, { index })))
  expect(parseRecords(readFileSync(partitionsOf(db)[0])).filter(({ type }) => type === SHAPE)).toHaveLength(3)
})

test('a reader learns the shapes that are made after it opened', async () => {
  const db = await openStore(SMALL)
  const reader = await openReader(db)
  const entries = documents(200)
  await putInEveryWay(db, entries)
  await reader.refresh()
  expect([...reader.entries()]).toStrictEqual(entries)
})

test('a merge leaves nothing to merge, even where shapes take more room than documents @long', async () => {
  let db = await openStore(SMALL)
  const valueOf = (index) => ({ [`${index % 12}`.padEnd(900, 'n')]: index })
  for (let index = 0; index < 240; index++) await db.put(`key${index % 120}`, valueOf(index))
  await db.merge()
  db = await reopen(db)
  // What a merge logs about itself can fill so small a partition.
  const withDocuments = () => db.stats().partitions.flatMap(({ id, entries }) => (entries > 0 ? id : []))
  const merged = withDocuments()
  await db.merge()
  expect(withDocuments()).toEqual(merged)
  for (let index = 120; index < 240; index++) expect(db.get(`key${index % 120}`)).toEqual(valueOf(index))
})

test('firkin/record shows documents as JSON, by a scan and by offset in any order', async () => {
  const db = await openStore()
  const entries = documents(100)
  await putInEveryWay(db, entries)
  const [path] = partitionsOf(db)
  const [scanner, reader] = [Scanner.open(path), Reader.open(path)]
  const records = [...scanner]
  expect(records.map(({ header, value }) => [header.valueType, header.valueSize, `${value}`])).toEqual(
    entries.map(([, value]) => JSON.stringify(value)).map((json) => [2, Buffer.byteLength(json), json]),
  )
  for (const record of [records[50], ...records.toReversed()]) {
    expect(reader.readKeyAt(record.offset)).toEqual({ ...record, value: undefined })
    expect(reader.readRecordAt(record.offset)).toEqual(record)
    expect(reader.readRecordAtStrict(record.offset)).toEqual(record)
  }
  scanner.close()
  reader.close()
})

test('firkin/record shows a document that JSON cannot hold as CBOR', async () => {
  const db = await openStore()
  await db.put('key', { at: new Date(1000) })
  const [path] = partitionsOf(db)
  expect(parseRecords(readFileSync(path)).filter(({ valueType }) => valueType === DOCUMENT)).toHaveLength(1)
  const [scanner, reader] = [Scanner.open(path), Reader.open(path)]
  const [record] = scanner
  expect(record).toMatchObject({
    header: { valueType: 3, valueSize: 8 },
    value: Buffer.from('a1626174c1f93c00', 'hex'),
  })
  expect(reader.readKeyAt(record.offset).header).toEqual(record.header)
  scanner.close()
  reader.close()
})

test.each([
  ['code generation is forbidden', ['--disallow-code-generation-from-strings'], ''],
  [
    'Object.prototype is frozen',
    ['--disallow-code-generation-from-strings'],
    'Object.freeze(Object.prototype)',
  ],
])('documents come back where %s', (_, flags, preparation) => {
  const json = JSON.stringify([
    ...documents(60).map(([, value]) => value),
    ...Array(3).fill({ constructor: 1, toString: 2 }),
  ])
  const program = `require(process.argv[1]).open(process.argv[2]).then(async (db) => {
    ${preparation}
    await db.batch(JSON.parse(process.argv[3]).map((value, index) => ({ type: 'put', key: String(100 + index), value })))
    console.log(JSON.stringify([...db.values()]))
    await db.close()
  })`
  const entry = fileURLToPath(new URL('../../../../dist/index.cjs', import.meta.url))
  const output = execFileSync(process.execPath, [...flags, '-e', program, entry, scratchDirectory(), json], {
    encoding: 'utf8',
  })
  expect(output).toBe(`${json}\n`)
})
