// The syncs whose absence shows only in a rare sequence of events. The sweeps cover the others.
import fs from 'node:fs'
import { basename, join } from 'node:path'
import { Writer } from '@firkin/record'
import { expect, onTestFinished, test, vi } from 'vitest'
import {
  contentsOf,
  filesOf,
  fill,
  likeReal,
  MANUAL,
  newMachine,
  PARTITIONS,
  read,
  replace,
  text,
} from '../simulation/fixtures.js'
import { scratchDirectory } from '../support/scratch.js'

/** A write's own sync would stand in for the one under test, and hide its absence. */
const UNSYNCED = { sync: false }
const SMALL = { ...MANUAL, ...UNSYNCED }

/** Many of the states that a power cut could leave now. */
function powerCuts(machine, count = 30) {
  return Array.from({ length: count }, (_, seed) => likeReal(machine.afterPowerCut(seed)))
}

async function expectAfterPowerCuts(machine, expected) {
  for (const next of powerCuts(machine)) {
    expect((await next.verify()).problems).toEqual([])
    expect(contentsOf(await next.open(SMALL))).toEqual(expected)
  }
}

/** Whether this is a new partition with copies of values that were labelled "second". */
function isOutput(machine, older, name) {
  return PARTITIONS.test(name) && !older.includes(name) && read(machine, name).includes('second')
}

test('a resolved write reaches the disk by itself, within the sync interval @long', async () => {
  const machine = newMachine()
  const db = await machine.open({ ...UNSYNCED, syncInterval: 500 })
  await db.put('key', 'value')
  await machine.clock.idle(600)
  await expectAfterPowerCuts(machine, { key: 'value' })
})

test('a write that was refused does not come back after a power cut @long', async () => {
  for (let seed = 1; seed <= 6; seed++) {
    const machine = newMachine(seed)
    const db = await machine.open(UNSYNCED)
    const faults = ['short', 'ENOSPC']
    machine.fs.onCall = (operation) => (operation === 'write' ? faults.shift() : undefined)
    await expect(Promise.all([db.put('refused', 1), db.put('large', text('x', 50_000))])).rejects.toThrow()
    await expectAfterPowerCuts(machine, {})
  }
})

test.each([
  ['a clean close', async (machine, db) => db.close().then(() => undefined)],
  ['a backup', async (machine, db) => db.backup('/copy').then(() => '/copy')],
])('a version that is given out after %s is never given again', async (_, prepare) => {
  const machine = newMachine()
  const directory = await prepare(machine, await machine.open(UNSYNCED))
  const db = await machine.open(UNSYNCED, directory)
  await db.put('key', 'may be lost')
  for (const next of powerCuts(machine)) {
    const recovered = await next.open(UNSYNCED, directory)
    await recovered.put('key', 'another')
    expect(recovered.version).toBeGreaterThan(db.version)
  }
})

test('close syncs the writes even if it cannot save the index @long', async () => {
  const machine = newMachine()
  const db = await machine.open(UNSYNCED)
  await db.put('key', 'value')
  machine.fs.onCall = (operation) => (operation === 'create' ? 'ENOSPC' : undefined)
  await db.close()
  expect(machine.warnings).toMatchObject([{ code: 'FIRKIN_IO' }])
  await expectAfterPowerCuts(machine, { key: 'value' })
})

test('after a close, a power cut costs no rebuild @long', async () => {
  const machine = newMachine()
  const db = await machine.open(SMALL)
  await fill(db, 20)
  await db.close()
  for (const next of powerCuts(machine)) expect((await next.open(UNSYNCED)).recovery.rebuiltIndex).toBe(false)
})

test('a power cut at any step of a flush or a compaction costs no rebuild', async () => {
  const machine = newMachine()
  Object.assign(machine.thresholds, { maxTableBytes: 400, smallRunEntries: 0 })
  const db = await machine.open(MANUAL)
  await fill(db, 6)
  await db.merge()
  const cuts = []
  machine.fs.onCall = (operation) => {
    if (['rename', 'remove'].includes(operation)) cuts.push(likeReal(machine.afterPowerCut(cuts.length)))
  }
  await fill(db, 25, 'new')
  await db.close()
  expect(cuts.length).toBeGreaterThan(10)
  for (const cut of cuts) expect((await cut.open(MANUAL)).recovery.rebuiltIndex).toBe(false)
})

test("a merge's inputs outlive a manifest that was renamed but not yet durable when the writer died @long", async () => {
  const machine = newMachine()
  const db = await machine.open(SMALL)
  await fill(db, 12, 'first')
  const expected = await fill(db, 12, 'second')
  await machine.clock.idle(100)
  let renamed = false
  let killed
  machine.fs.onCall = (operation) => {
    if (renamed && operation === 'sync') killed ??= machine.afterKill(1)
    renamed ||= operation === 'rename'
  }
  await db.merge()

  const cuts = []
  killed.fs.onCall = (operation) => void (operation === 'sync' && cuts.push(...powerCuts(killed)))
  await killed.open(SMALL)
  for (const next of cuts) expect(contentsOf(await next.open(SMALL))).toEqual(expected)
})

test("a merge's outputs are durable, names and bytes, before the manifest that lists them can be @long", async () => {
  const machine = newMachine()
  const db = await machine.open(SMALL)
  await fill(db, 12, 'first')
  const expected = { ...(await fill(db, 12, 'second')), ...(await fill(db, 3, 'third')) }
  await machine.clock.idle(100)
  const { fs, clock } = machine
  const { syncAsync, rename } = fs
  const older = filesOf(machine, PARTITIONS)
  fs.syncAsync = async (descriptor) => {
    if (isOutput(machine, older, basename(fs.descriptors.get(descriptor).path))) await clock.idle(5000)
    return syncAsync(descriptor)
  }
  const cuts = []
  fs.rename = async (...names) => {
    await rename.apply(fs, names)
    cuts.push(...powerCuts(machine))
  }
  await db.sync()
  await db.merge()
  expect(cuts).not.toEqual([])
  for (const next of cuts) expect(contentsOf(await next.open(SMALL))).toEqual(expected)
})

test('a merge whose last output cannot be synced fails, and keeps its inputs @long', async () => {
  const machine = newMachine()
  const db = await machine.open(SMALL)
  await fill(db, 3, 'first')
  const expected = await fill(db, 3, 'second')
  await db.sync()
  const older = filesOf(machine, PARTITIONS)
  machine.fs.onCall = (operation, path) =>
    operation === 'sync' && isOutput(machine, older, basename(path)) ? 'EIO' : undefined
  await expect(db.merge()).rejects.toMatchObject({ code: 'FIRKIN_IO' })
  await expectAfterPowerCuts(machine, expected)
})

test('a log partition that recovery cut off does not come back @long', async () => {
  const machine = newMachine()
  const db = await machine.open(SMALL)
  await Promise.all([db.put('torn', text('a', 1000)), db.put('cut off', text('b', 3500))])
  const next = machine.afterKill(1)
  replace(next, 'values.1', read(next, 'values.1').subarray(0, 500))
  const recovered = await next.open(SMALL)
  await recovered.put('later', text('c', 2000))
  await recovered.sync()
  await expectAfterPowerCuts(next, { later: text('c', 2000) })
})

test('what is recovered after a kill is durable before anything is built on it @long', async () => {
  const machine = newMachine()
  const db = await machine.open(SMALL)
  const expected = await fill(db, 15)
  const next = machine.afterKill(1)
  await (await next.open(SMALL)).put('later', 'synced', { sync: true })
  await expectAfterPowerCuts(next, { ...expected, later: 'synced' })
})

test("a Writer syncs a new file's name, and its records at sync and at close", () => {
  const synced = []
  const { fdatasyncSync } = fs
  vi.spyOn(fs, 'fdatasyncSync').mockImplementation((descriptor) => {
    const stats = fs.fstatSync(descriptor)
    synced.push(stats.isDirectory() ? 'directory' : stats.size)
    fdatasyncSync(descriptor)
  })
  onTestFinished(() => vi.restoreAllMocks())

  const writer = Writer.open(join(scratchDirectory(), 'log'), { buffered: true })
  writer.writeKeyValue('k', 'v')
  writer.sync()
  writer.writeTombstone('k')
  writer.close()
  expect(synced).toEqual(['directory', 64 + 34, 64 + 34 + 33])
})

test('a caller who never yields cannot outrun the versions that a crash skips', async () => {
  const machine = newMachine()
  machine.thresholds.reservedVersions = 24
  const db = await machine.open(UNSYNCED)
  for (let index = 0; index < 100; index++) void db.put('key', index)
  const recovered = await machine.afterPowerCut(1).open()
  expect(recovered.version).toBeGreaterThan(100)
})

test('a writer that opened on a full disk shows that it is there before it gives out a version', async () => {
  const machine = newMachine()
  await (await machine.open(UNSYNCED)).close()
  machine.fs.onCall = (operation) => (operation === 'write' ? 'ENOSPC' : undefined)
  const db = await machine.open(UNSYNCED)
  machine.fs.onCall = () => undefined
  await db.put('key', 'may be lost')
  for (const next of powerCuts(machine))
    expect((await next.open(UNSYNCED)).version).toBeGreaterThanOrEqual(db.version)
})

test('two restores of one backup do not give out the same version', async () => {
  const machine = newMachine()
  await (await machine.open(UNSYNCED)).backup('/copy')
  const [first, second] = await Promise.all(powerCuts(machine, 2).map((next) => next.open(UNSYNCED, '/copy')))
  await Promise.all([first.put('key', 'first'), second.put('key', 'second')])
  await expect(second.changes({ since: first.version }).next()).rejects.toMatchObject({
    code: 'FIRKIN_VERSION_GONE',
  })
})
