import { existsSync, readdirSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { open, verify } from '@firkin/core'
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
  openReader,
  openStore,
  reopen,
  SMALL,
} from '../stores.js'

test('a backup is the store at its version, while writes and a merge go on', async () => {
  const db = await openStore(SMALL)
  const target = join(scratchDirectory(), 'new', 'backup')
  const [, result] = await Promise.all([
    fillHalfDead(db, 300),
    db.backup(pathToFileURL(target)),
    fill(db, 400, 1),
    db.merge(),
  ])
  expect(result).toEqual({ version: 600 })
  expect(await verify(target)).toMatchObject({ ok: true, problems: [] })
  const copy = await openStore({ readOnly: true }, target)
  expect([copy.version, [...copy.entries()]]).toEqual([600, entriesOf(300)])
})

test('a backup keeps versions, deadlines and history', async () => {
  const db = await openStore({ history: true })
  await Promise.all([db.put('k', 1), db.delete('k'), db.put('k', 2, { ttl: 3_600_000 })])
  const target = scratchDirectory()
  await db.backup(target)
  const copy = await openStore({}, target)
  expect([copy.version, copy.getEntry('k'), copy.history('k')]).toEqual([
    3,
    db.getEntry('k'),
    db.history('k'),
  ])
})

test('a restored backup takes writes, under versions that its source has not used', async () => {
  const db = await openStore(SMALL)
  const target = scratchDirectory()
  expect(await db.backup(target)).toEqual({ version: 0 })
  await fill(db, 10)
  const copy = await openStore(SMALL, target)
  await copy.put('only in the copy', 1)
  expect(copy.version).toBeGreaterThan(db.version)
  expect([copy.size, db.size]).toEqual([1, 10])
})

test('a read-only store backs up its own state, also after the writer has merged it away', async () => {
  const db = await openStore(SMALL)
  await fill(db, 100)
  const reader = await openReader(db)
  await db.clear({ gt: keyOf(0) })
  await db.merge()
  const target = scratchDirectory()
  expect(await reader.backup(target)).toEqual({ version: 100 })
  expect([...(await openStore({}, target)).entries()]).toEqual(entriesOf(100))
})

test('progress only rises, and ends at the total', async () => {
  const db = await openStore(SMALL)
  await fill(db, 100)
  const [target, reports] = [scratchDirectory(), []]
  await db.backup(target, { onProgress: (progress) => reports.push(progress) })
  const { diskBytes } = (await openStore({ readOnly: true }, target)).stats()
  expect(reports).toEqual(reports.toSorted((a, b) => a.processedBytes - b.processedBytes))
  expect(reports.at(-1)).toEqual({ processedBytes: diskBytes, totalBytes: diskBytes })
})

test('an interrupted backup cannot be taken for a whole one, and can be taken again', async () => {
  const db = await openStore(SMALL)
  await fill(db, 100)
  const target = scratchDirectory()
  const controller = new AbortController()
  const stopped = db.backup(target, { signal: controller.signal, onProgress: () => controller.abort() })
  expect(await stopped.catch((error) => error)).toBe(controller.signal.reason)
  for (const attempt of [() => open(target), () => open(target, { readOnly: true }), () => verify(target)]) {
    await expect(attempt()).rejects.toThrow(failure('NOT_A_STORE', 'backup'))
  }
  await db.backup(target)
  expect([...(await openStore({}, target)).entries()]).toEqual(entriesOf(100))
})

test('a backup with an aborted signal creates nothing', async () => {
  const db = await openStore()
  const target = join(scratchDirectory(), 'backup')
  const signal = AbortSignal.abort()
  await expect(db.backup(target, { signal })).rejects.toBe(signal.reason)
  expect(existsSync(target)).toBe(false)
})

test('a target that holds anything else is refused and left as it is', async () => {
  const db = await reopen(await openStore())
  const [occupied, earlier] = [scratchDirectory(), scratchDirectory()]
  writeFileSync(join(occupied, '.notes'), 'mine')
  await db.backup(earlier)
  for (const target of [occupied, earlier, directoryOf(db)]) {
    const before = [readdirSync(target), filesIn(target)]
    await expect(db.backup(target)).rejects.toThrow(failure('INVALID_ARGUMENT', target))
    expect([readdirSync(target), filesIn(target)]).toEqual(before)
  }
  await expect(db.backup(join(occupied, '.notes'))).rejects.toThrow(failure('INVALID_ARGUMENT'))
})

test('of two backups into one target, one succeeds', async () => {
  const db = await openStore(SMALL)
  await fill(db, 100)
  const target = scratchDirectory()
  const results = await Promise.allSettled([db.backup(target), db.backup(target)])
  expect(results.map(({ status }) => status).sort()).toEqual(['fulfilled', 'rejected'])
  expect([...(await openStore({}, target)).entries()]).toEqual(entriesOf(100))
})
