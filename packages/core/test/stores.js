import { readdirSync, readFileSync, readlinkSync, rmSync, statSync } from 'node:fs'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { open } from '@firkin/core'
import { engines, nodeEnvironment, openIn } from '@firkin/core/internal'
import { expect, onTestFinished } from 'vitest'
import { INDEX_FILE } from '../../../test/support/index-files.js'
import { scratchDirectory } from '../../../test/support/scratch.js'

export const KiB = 1024
export const MiB = 1024 * KiB

/** Many partitions from little data, and no merge but those that a test asks for. */
export const SMALL = { partitionSize: 4 * KiB, merge: { auto: false } }

const origins = new WeakMap()

/** Starting a merge thread costs more than most of these tests do, so by default a file's stores share theirs. */
const sharedThreads = nodeEnvironment.workers(3)
const sharing = {
  ...nodeEnvironment,
  // On a busy machine any write can seem slow, and the next ones would then be written later. The simulation covers that.
  thresholds: { ...nodeEnvironment.thresholds, slowWriteMs: Infinity },
  workers: () => ({ run: (task, pace) => sharedThreads.run(task, pace), close: async () => {} }),
}
let openDirectory = (directory, options) => openIn(sharing, directory, options)

/** For a file whose subject includes how a store starts and stops its threads. */
export function giveEachStoreItsOwnThreads() {
  openDirectory = open
}

/** An environment for `openStore`, with these thresholds and calls of the file system. Its syncs do nothing. */
export function environmentWith(thresholds, fs) {
  return {
    ...sharing,
    thresholds: { ...sharing.thresholds, ...thresholds },
    fs: { ...sharing.fs, sync() {}, async syncAsync() {}, ...fs },
  }
}

/** Opens a store until the running test ends. A warning that the test does not listen for fails it. */
export async function openStore(options, directory = scratchDirectory(), environment = undefined) {
  const db = await (environment ? openIn(environment, directory, options) : openDirectory(directory, options))
  const warnings = []
  db.on('warning', (warning) => db.listenerCount('warning') === 1 && warnings.push(warning))
  origins.set(db, { directory, options, environment })
  onTestFinished(async () => {
    await db.close()
    expect(warnings).toEqual([])
  })
  return db
}

export function directoryOf(db) {
  return origins.get(db).directory
}

/** It catches up only when it is told to. */
export function openReader(db, options) {
  return openStore({ readOnly: true, follow: false, ...options }, directoryOf(db))
}

export async function reopen(db, options = origins.get(db).options) {
  await db.close()
  return openStore(options, directoryOf(db), origins.get(db).environment)
}

export async function reopenWithoutIndex(db, options) {
  await db.close()
  for (const name of readdirSync(directoryOf(db))) {
    if (INDEX_FILE.test(name)) rmSync(join(directoryOf(db), name))
  }
  return reopen(db, options)
}

async function merge(db) {
  await db.merge()
  return db
}

/** Does now what a timer soon would. */
export function sweep(db) {
  return engines.get(db).contents.sweeper.sweep()
}

/** What a store can go through without any change to what it shows. Each resolves to the store to go on with. */
export const UPHEAVALS = [
  ['a merge', merge],
  ['a reopen', (db) => reopen(db)],
  ['a merge and a reopen', async (db) => reopen(await merge(db))],
  ['a merge and the loss of the index', async (db) => reopenWithoutIndex(await merge(db))],
]

/** Matches a `FirkinError` with this code, whose message has this text. */
export function failure(code, text = '') {
  return expect.objectContaining({
    name: 'FirkinError',
    code: `FIRKIN_${code}`,
    message: expect.stringContaining(text),
  })
}

export function keyOf(index) {
  return `key:${String(index).padStart(6, '0')}`
}

export function valueOf(index, round = 0) {
  return `${round}/${index}`.padEnd(100, '.')
}

export function times(count, make) {
  return Array.from({ length: count }, (_, index) => make(index))
}

export function entriesOf(count, round = 0) {
  return times(count, (index) => [keyOf(index), valueOf(index, round)])
}

/** Puts `entriesOf(count, round)`. */
export async function fill(db, count, round = 0) {
  await Promise.all(entriesOf(count, round).map(([key, value]) => db.put(key, value)))
}

/** Leaves `entriesOf(count)`, with a dead record beside each. */
export async function fillHalfDead(db, count) {
  await Promise.all(
    entriesOf(count).flatMap(([key, value]) => [db.put(key, valueOf(0, 9)), db.put(key, value)]),
  )
}

export async function collect(iterable) {
  const items = []
  for await (const item of iterable) items.push(item)
  return items
}

/** The test's own timeout is the only limit. */
export async function until(condition) {
  let abandoned = false
  onTestFinished(() => void (abandoned = true))
  while (!abandoned && !(await condition())) await sleep(5)
}

/** Stops the wall clock at `now`, which the test may then set. Timers run as usual. */
export function stopClock(now = Date.UTC(2030, 0, 1)) {
  const clock = { now }
  const realNow = Date.now
  Date.now = () => clock.now
  onTestFinished(() => void (Date.now = realNow))
  return clock
}

export function partitionFiles(db) {
  return readdirSync(directoryOf(db)).filter((name) => /^values\.\d+$/.test(name))
}

export function partitionBytes(db) {
  const sizeOf = (name) => statSync(join(directoryOf(db), name), { throwIfNoEntry: false })?.size ?? 0
  return partitionFiles(db).reduce((sum, name) => sum + sizeOf(name), 0)
}

/** The regular files of a directory, with their contents. */
export function filesIn(directory) {
  return Object.fromEntries(
    readdirSync(directory, { withFileTypes: true })
      .filter((entry) => entry.isFile())
      .map(({ name }) => [name, readFileSync(join(directory, name), 'latin1')]),
  )
}

export const CAN_LIST_DESCRIPTORS = process.platform === 'linux'

/** What this process has open in a directory. The path of a file that was removed ends in "(deleted)". */
export function descriptorsIn(directory) {
  return readdirSync('/proc/self/fd').flatMap((descriptor) => {
    try {
      const path = readlinkSync(`/proc/self/fd/${descriptor}`)
      return path.startsWith(directory) ? [path] : []
    } catch {
      return []
    }
  })
}
