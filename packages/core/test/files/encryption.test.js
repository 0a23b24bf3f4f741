import { randomBytes } from 'node:crypto'
import { join } from 'node:path'
import { inspect } from 'node:util'
import { open, repair, verify } from '@firkin/core'
import { engines, outboxOf, Replica } from '@firkin/core/internal'
import { Reader, Scanner } from '@firkin/record'
import { expect, test } from 'vitest'
import { scratchDirectory } from '../../../../test/support/scratch.js'
import {
  directoryOf,
  entriesOf,
  failure,
  filesIn,
  fill,
  fillHalfDead,
  keyOf,
  MiB,
  openReader,
  openStore,
  partitionBytes,
  partitionFiles,
  reopen,
  SMALL,
  UPHEAVALS,
  valueOf,
} from '../stores.js'

const encryptionKey = randomBytes(32)
const otherKey = randomBytes(32)
const WRONG_KEY = failure('WRONG_ENCRYPTION_KEY')

const showsKeys = (directory) => Object.values(filesIn(directory)).some((file) => file.includes(keyOf(1)))

test.each(UPHEAVALS)('an encrypted store is the same after %s', async (_, upheave) => {
  const first = await openStore({ ...SMALL, encryptionKey })
  await fillHalfDead(first, 300)
  const db = await upheave(first)
  expect([...db.entries()]).toEqual(entriesOf(300))
  expect(await db.getMany([keyOf(7)])).toEqual([valueOf(7)])
  expect(await verify(directoryOf(db), { encryptionKey })).toMatchObject({ ok: true })
  expect(showsKeys(directoryOf(db))).toBe(false)
})

test('a value of many pieces comes back whole, on this thread and off it', async () => {
  const value = randomBytes(3 * MiB + 5)
  const first = await openStore({ encryptionKey })
  await Promise.all([first.put('odd', 'offset'), first.put('large', value)])
  const db = await reopen(first)
  expect([db.get('large'), ...(await db.getMany(['large']))].map((got) => got.equals(value))).toEqual([
    true,
    true,
  ])
})

test('a reader follows it through reopens and merges @long', async () => {
  let db = await openStore({ ...SMALL, encryptionKey })
  const reader = await openReader(db, { encryptionKey })
  for (const round of [0, 1, 2]) {
    db = await reopen(db)
    await fill(db, 100, round)
    if (round === 1) await db.merge()
    await reader.refresh()
    expect([...reader.entries()]).toEqual(entriesOf(100, round))
  }
})

test('the caller may wipe its key once open has been called', async () => {
  const own = Buffer.from(encryptionKey)
  const directory = scratchDirectory()
  const opening = open(directory, { ...SMALL, encryptionKey: own })
  own.fill(0)
  const db = await opening
  await fillHalfDead(db, 100)
  await db.merge()
  await db.close()
  expect(await repair(directory, { encryptionKey })).toMatchObject({ repaired: false, records: 100 })
})

test('the key shows in no error, in no statistics, and in nothing that inspecting reaches @long', async () => {
  const db = await openStore({ encryptionKey })
  const text = 'thirty-two characters, as a text'
  const refusals = [otherKey, text, otherKey.toString('hex'), otherKey.subarray(1), [...otherKey], 0].flatMap(
    (given) => [
      open(directoryOf(db), { readOnly: true, encryptionKey: given }),
      verify(directoryOf(db), { encryptionKey: given }),
    ],
  )
  refusals.push(db.backup(scratchDirectory(), { encryptionKey: text }))
  const errors = (await Promise.allSettled(refusals)).map(({ reason }) => reason)
  expect(errors).toEqual([
    WRONG_KEY,
    WRONG_KEY,
    ...Array(11).fill(failure('INVALID_ARGUMENT', 'encryptionKey')),
  ])

  const shown = inspect([errors, db, db.stats(), engines.get(db)], { depth: 12, showHidden: true }).replace(
    /\s/g,
    '',
  )
  for (const key of [encryptionKey, otherKey].map((bytes) => bytes.subarray(1, 9))) {
    expect([key.toString('hex'), key.join(), 'thirty-two'].filter((form) => shown.includes(form))).toEqual([])
  }
})

test('stats counts the files as the disk has them, and their plain size', async () => {
  const db = await openStore({ ...SMALL, encryptionKey, sync: false })
  await fill(db, 100)
  const { diskBytes, plainBytes, partitions } = db.stats()
  expect([diskBytes, plainBytes]).toEqual([
    partitionBytes(db),
    partitions.reduce((sum, { size }) => sum + size, 0),
  ])
})

test.each([
  ['keeps the key', encryptionKey, undefined, encryptionKey],
  ['changes the key', encryptionKey, otherKey, otherKey],
  ['removes the key', encryptionKey, null, undefined],
  ['encrypts a plain store', null, otherKey, otherKey],
])('a backup %s', async (_, storeKey, given, keyOfCopy) => {
  const db = await openStore({ ...SMALL, encryptionKey: storeKey })
  await fill(db, 100)
  const target = scratchDirectory()
  await db.backup(target, given === undefined ? {} : { encryptionKey: given })
  expect(showsKeys(target)).toBe(keyOfCopy === undefined)
  for (const wrong of [encryptionKey, otherKey, undefined].filter((key) => key !== keyOfCopy))
    await expect(open(target, { encryptionKey: wrong })).rejects.toThrow(WRONG_KEY)
  const copy = await openStore({ encryptionKey: keyOfCopy }, target)
  await copy.put(keyOf(100), valueOf(100))
  expect([...(await reopen(copy)).entries()]).toEqual(entriesOf(101))
})

test('a plain partition is refused under a key, so that it cannot pass for an encrypted one', async () => {
  const db = await openStore()
  await fill(db, 1)
  const path = join(directoryOf(db), partitionFiles(db)[0])
  expect(() => Scanner.open(path, { encryptionKey })).toThrow(WRONG_KEY)
})

test('firkin/record reads a partition with the key, and refuses it without', async () => {
  const db = await openStore({ encryptionKey, sync: true })
  await fill(db, 20)
  const path = join(directoryOf(db), partitionFiles(db).sort().at(-1))
  const [scanner, reader] = [Scanner, Reader].map((tool) => tool.open(path, { encryptionKey }))
  const records = [...scanner]
  expect(records.map(({ key, value }) => [`${key}`, `${value}`])).toEqual(entriesOf(20))
  expect([scanner.tornAt, reader.readRecordAtStrict(records[7].offset)]).toEqual([undefined, records[7]])
  for (const tool of [scanner, reader]) tool.close()
  for (const options of [undefined, { encryptionKey: otherKey }])
    for (const tool of [Scanner, Reader]) expect(() => tool.open(path, options)).toThrow(WRONG_KEY)
})

test.each([
  ['its own key', otherKey],
  ['no key', null],
])('a replica with %s takes a snapshot and changes', async (_, ownKey) => {
  const db = await openStore({ ...SMALL, encryptionKey })
  await fill(db, 100)
  const [outbox, directory] = [outboxOf(db), scratchDirectory()]
  const replica = await Replica.open(directory, { ...SMALL, encryptionKey: ownKey })
  const snapshot = await outbox.export()
  await replica.replace(snapshot.chunks(4096), snapshot.lineage)
  await replica.finish()
  snapshot.close()
  outbox.seek(snapshot.point.version)
  await fill(db, 150, 1)
  await replica.apply(await outbox.read(MiB, new AbortController().signal))
  outbox.close()
  await replica.store.close()
  expect(showsKeys(directory)).toBe(ownKey === null)
  expect([...(await openStore({ encryptionKey: ownKey }, directory)).entries()]).toEqual(entriesOf(150, 1))
})
