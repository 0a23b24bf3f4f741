import { randomBytes } from 'node:crypto'
import { join } from 'node:path'
import { verify } from '@firkin/core'
import { outboxOf, Replica } from '@firkin/core/internal'
import { Reader, Scanner } from '@firkin/record'
import { describe, expect, test } from 'vitest'
import { scratchDirectory } from '../../../../test/support/scratch.js'
import {
  collect,
  directoryOf,
  entriesOf,
  fill,
  fillHalfDead,
  keyOf,
  KiB,
  MiB,
  openStore,
  partitionBytes,
  reopen,
  times,
  until,
  UPHEAVALS,
  valueOf,
} from '../stores.js'

const COMPRESSED = { partitionSize: 128 * KiB, merge: { auto: false, threads: 2 }, compression: true }
const isSmaller = (db) => db.stats().diskBytes < db.stats().plainBytes / 2

async function compressedStore(options) {
  const db = await openStore({ ...COMPRESSED, ...options })
  await fillHalfDead(db, 2000)
  await db.merge()
  return db
}

describe.each([
  ['plain', null],
  ['encrypted', randomBytes(32)],
])('a compressed store that is otherwise %s', (_, encryptionKey) => {
  test.each(UPHEAVALS)('is the same after %s, and stats has both its sizes @long', async (_, upheave) => {
    const db = await upheave(await compressedStore({ encryptionKey }))
    expect([...db.entries()]).toEqual(entriesOf(2000))
    expect((await collect(db.scan())).length).toBe(2000)
    expect([db.stats().diskBytes, isSmaller(db)]).toEqual([partitionBytes(db), true])
    expect(await verify(directoryOf(db), { encryptionKey })).toMatchObject({ ok: true, records: 2000 })
  })

  test('has a backup that is compressed too, under any key', async () => {
    const db = await compressedStore({ encryptionKey })
    const [target, keyOfCopy] = [scratchDirectory(), encryptionKey ? undefined : randomBytes(32)]
    await db.backup(target, { encryptionKey: keyOfCopy ?? null })
    const copy = await openStore({ encryptionKey: keyOfCopy, readOnly: true }, target)
    expect([[...copy.entries()], isSmaller(copy)]).toEqual([entriesOf(2000), true])
    expect(copy.stats().diskBytes).toBe(partitionBytes(copy))
  })

  test('is read by firkin/record, at the offsets that it had before', async () => {
    const db = await openStore({ ...COMPRESSED, partitionSize: 256 * KiB, encryptionKey })
    await fill(db, 1000)
    const path = join(directoryOf(db), `values.${db.stats().partitions.at(-1).id}`)
    const scan = () => {
      const scanner = Scanner.open(path, { encryptionKey })
      const records = [...scanner]
      scanner.close()
      return records
    }
    const before = scan()
    await db.merge()
    const reader = Reader.open(path, { encryptionKey })
    expect([isSmaller(db), JSON.stringify(scan())]).toEqual([true, JSON.stringify(before)])
    expect(reader.readRecordAtStrict(before[777].offset).value.toString()).toBe(valueOf(777))
    reader.close()
  })
})

test('the setting is stored, and a merge brings the files into line with it either way', async () => {
  const plain = { ...COMPRESSED, compression: undefined }
  let db = await compressedStore(plain)
  for (const [compression, isCompressed] of [
    [undefined, false],
    [true, true],
    [undefined, true],
    [false, false],
  ]) {
    db = await reopen(db, { ...plain, compression })
    await fill(db, 1500)
    await db.merge()
    const { diskBytes, plainBytes } = db.stats()
    expect([isSmaller(db), diskBytes === plainBytes]).toEqual([isCompressed, !isCompressed])
  }
  expect([...db.entries()]).toEqual(entriesOf(2000))
})

test('sealed partitions are compressed in the background, which is no merge', async () => {
  const db = await openStore({ partitionSize: 64 * KiB, compression: true })
  await fill(db, 3000)
  await until(() => isSmaller(db))
  expect([db.stats().merge.completed, db.get(keyOf(5))]).toEqual([0, valueOf(5)])
})

test('data that does not shrink takes no more room, and is tried only once', async () => {
  const db = await openStore({ ...COMPRESSED, partitionSize: MiB })
  const values = times(40, () => randomBytes(60 * KiB))
  await Promise.all(values.map((value, index) => db.put(keyOf(index), value)))
  await db.merge()
  expect(partitionBytes(db)).toBe(db.stats().plainBytes)
  const reports = []
  await (await reopen(db)).merge({ onProgress: (progress) => reports.push(progress) })
  expect(reports).toEqual([])
})

test('a value of many frames, some of which do not shrink, comes back whole', async () => {
  const value = Buffer.concat(
    times(30, (index) => (index % 2 ? randomBytes(40_001) : Buffer.alloc(50_001, index))),
  )
  const first = await openStore({ ...COMPRESSED, cacheSize: 0 })
  await first.put('large', value)
  await first.merge()
  const db = await reopen(first)
  expect([db.get('large'), ...(await db.getMany(['large']))].map((got) => got.equals(value))).toEqual([
    true,
    true,
  ])
  expect(db.stats().diskBytes).toBeLessThan(0.7 * value.length)
})

test.each([true, undefined])('a replica has a setting of its own: %s @long', async (compression) => {
  const db = await compressedStore({ compression: !compression })
  const [outbox, directory] = [outboxOf(db), scratchDirectory()]
  const replica = await Replica.open(directory, { ...COMPRESSED, compression })
  const snapshot = await outbox.export()
  await replica.replace(snapshot.chunks(64 * KiB), snapshot.lineage)
  await replica.finish()
  snapshot.close()
  outbox.seek(snapshot.point.version)
  await fill(db, 1500, 1)
  await db.merge()
  await replica.apply(await outbox.read(MiB, new AbortController().signal))
  outbox.close()
  await replica.store.close()
  const promoted = await openStore({}, directory)
  await promoted.merge()
  expect([[...promoted.entries()], isSmaller(promoted)]).toEqual([[...db.entries()], compression === true])
})
