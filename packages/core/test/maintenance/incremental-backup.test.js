import { randomBytes } from 'node:crypto'
import { readdirSync, rmSync, statSync, truncateSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { verify } from '@firkin/core'
import { expect, test } from 'vitest'
import { scratchDirectory } from '../../../../test/support/scratch.js'
import {
  directoryOf,
  failure,
  filesIn,
  fill,
  keyOf,
  KiB,
  openReader,
  openStore,
  SMALL,
  valueOf,
} from '../stores.js'

const incremental = true

/** Resolves to the bytes of the files that are new or changed. */
async function backUp(db, target, options) {
  const before = filesIn(target)
  expect(await db.backup(target, { incremental, ...options })).toEqual({ version: db.version })
  return Object.entries(filesIn(target)).reduce(
    (sum, [name, bytes]) => sum + (before[name] === bytes ? 0 : bytes.length),
    0,
  )
}

async function expectCopy(db, target, encryptionKey) {
  expect(await verify(target, { encryptionKey })).toMatchObject({ ok: true })
  const copy = await openStore({ readOnly: true, encryptionKey }, target)
  expect([copy.version, JSON.stringify([...copy.entries()])]).toEqual([
    db.version,
    JSON.stringify([...db.entries()]),
  ])
  await copy.close()
}

test.each([
  ['plain', {}],
  ['compressed and encrypted', { compression: true, encryptionKey: randomBytes(32) }],
])('after a small change to a %s store, it writes about that change @long', async (_, options) => {
  const db = await openStore({ partitionSize: 512 * KiB, merge: { auto: false }, ...options })
  const target = scratchDirectory()
  await fill(db, 6000)
  await db.merge()
  await fill(db, 3000, 1)
  expect(await backUp(db, target)).toBeGreaterThan(400 * KiB)
  for (const round of [0, 1, 2]) {
    for (let index = 0; index < 10; index++) await db.put(`new ${index}`, { round, index })
    await db.delete(keyOf(round))
    expect(await backUp(db, target)).toBeLessThan(16 * KiB)
  }
  await expectCopy(db, target, options.encryptionKey)
})

test('compressing the store changes nothing that it has to copy, and what is new stays compressed @long', async () => {
  const db = await openStore({ partitionSize: 256 * KiB, merge: { auto: false }, compression: true })
  const target = scratchDirectory()
  await fill(db, 3000)
  await backUp(db, target)
  await db.merge()
  expect(await backUp(db, target)).toBeLessThan(2 * KiB)
  await fill(db, 6000, 1)
  await db.merge()
  expect(await backUp(db, target)).toBeLessThan(db.stats().plainBytes / 4)
  await expectCopy(db, target)
})

test('many backups of one growing partition leave few files @long', async () => {
  const db = await openStore()
  const target = scratchDirectory()
  for (let round = 0; round < 40; round++) {
    await db.put(keyOf(round), valueOf(round))
    await db.backup(target, { incremental })
  }
  expect(readdirSync(target).length).toBeLessThanOrEqual(18)
  await expectCopy(db, target)
})

test('what the store has merged away leaves the backup, and files that are not its own stay', async () => {
  const db = await openStore(SMALL)
  const target = scratchDirectory()
  await fill(db, 300)
  await db.backup(target)
  writeFileSync(join(target, 'notes'), 'mine')
  await db.clear({ gt: keyOf(5) })
  await db.merge()
  const reports = []
  await (
    await openReader(db)
  ).backup(target, { incremental, onProgress: (progress) => reports.push(progress) })
  expect(reports.at(-1).processedBytes).toBe(reports.at(-1).totalBytes)
  expect([Object.values(filesIn(target)).join().length < 4 * KiB, filesIn(target).notes]).toEqual([
    true,
    'mine',
  ])
  await expectCopy(db, target)
})

test('a partition that the backup has lost, in whole or in part, is copied again', async () => {
  const db = await openStore(SMALL)
  const target = scratchDirectory()
  await fill(db, 200)
  await db.backup(target)
  rmSync(join(target, 'values.2'))
  truncateSync(join(target, 'values.3'), 1000)
  await backUp(db, target)
  await expectCopy(db, target)
})

test.each([1, 5000])(
  'a compressed partition that lacks its last %i bytes is copied again @long',
  async (bytes) => {
    const db = await openStore({ compression: true })
    const target = scratchDirectory()
    await db.backup(target)
    await fill(db, 3000)
    await db.merge()
    await backUp(db, target)
    const sizeOf = (name) => statSync(join(target, name)).size
    const [largest] = readdirSync(target).sort((a, b) => sizeOf(b) - sizeOf(a))
    truncateSync(join(target, largest), sizeOf(largest) - bytes)
    await backUp(db, target)
    await expectCopy(db, target)
  },
)

test('a backup that was opened and merged, but not written to, is brought up to date @long', async () => {
  const db = await openStore(SMALL)
  const target = scratchDirectory()
  for (const round of [0, 1, 2]) {
    await fill(db, 100 - 30 * round, round)
    await backUp(db, target)
    await expectCopy(db, target)
    const copy = await openStore(SMALL, target)
    if (round === 1) await copy.merge()
    await copy.close()
  }
})

test('stopped by its signal, it leaves the earlier backup', async () => {
  const db = await openStore(SMALL)
  const target = scratchDirectory()
  await fill(db, 50)
  await db.backup(target)
  const earlier = await openReader(db)
  await fill(db, 200, 1)
  const controller = new AbortController()
  const stopped = db.backup(target, {
    incremental,
    signal: controller.signal,
    onProgress: () => controller.abort(),
  })
  expect(await stopped.catch((error) => error)).toBe(controller.signal.reason)
  await expectCopy(earlier, target)
})

test('a directory that is not an untouched, older backup of this store is refused and left as it is', async () => {
  const db = await openStore(SMALL)
  const [foreign, written, newer, encrypted, occupied] = Array.from({ length: 5 }, () => scratchDirectory())
  await fill(db, 50)
  const behind = await openReader(db)
  await db.put('late', 1)
  await (await openStore()).backup(foreign)
  for (const target of [written, newer]) await db.backup(target)
  await db.backup(encrypted, { encryptionKey: randomBytes(32) })
  const restored = await openStore({}, written)
  await restored.put('own', 1)
  await restored.close()
  writeFileSync(join(occupied, 'notes'), 'mine')
  await db.sync()
  for (const [source, target, refusal, encryptionKey] of [
    [db, foreign, failure('INVALID_ARGUMENT', 'holds another store')],
    [db, written, failure('INVALID_ARGUMENT', 'writes of its own')],
    [behind, newer, failure('INVALID_ARGUMENT', 'writes that this store lacks')],
    [db, occupied, failure('INVALID_ARGUMENT', 'not empty')],
    [db, directoryOf(db), failure('INVALID_ARGUMENT', 'own directory')],
    [db, encrypted, failure('WRONG_ENCRYPTION_KEY', 'key of the copy')],
    [db, encrypted, failure('WRONG_ENCRYPTION_KEY', 'key of the copy'), randomBytes(32)],
    [db, newer, failure('WRONG_ENCRYPTION_KEY', 'key of the copy'), randomBytes(32)],
  ]) {
    const before = filesIn(target)
    const options = { incremental, ...(encryptionKey && { encryptionKey }) }
    await expect(source.backup(target, options)).rejects.toThrow(refusal)
    expect(filesIn(target)).toEqual(before)
  }
})
