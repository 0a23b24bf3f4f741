import { once } from 'node:events'
import { readdirSync, readFileSync, renameSync, symlinkSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { Worker } from 'node:worker_threads'
import { open, repair } from '@firkin/core'
import { expect, onTestFinished, test } from 'vitest'
import { directoryOf, failure, openStore, times } from '../../packages/core/test/stores.js'
import { scratchDirectory } from '../support/scratch.js'
import { start } from './start.js'

const LOCKED = failure('LOCKED')

async function holder(directory) {
  const child = start('hold-store', { directory })
  child.tell('open')
  await child.reported('opened')
  return child
}

const lockFiles = (directory) => readdirSync(directory).filter((name) => name.endsWith('.lock'))

test('a second process is refused, and told which has the store, until that one closes it', async () => {
  const directory = scratchDirectory()
  const child = await holder(directory)
  await expect(open(directory)).rejects.toThrow(failure('LOCKED', `process ${child.pid}`))
  await expect(repair(directory)).rejects.toThrow(LOCKED)
  expect((await openStore({ readOnly: true }, directory)).get('holder')).toBe(child.pid)
  child.tell('close')
  await child.reported('closed')
  expect((await openStore({}, directory)).get('holder')).toBe(child.pid)
})

test('a writer that is suspended keeps its lock', async () => {
  const directory = scratchDirectory()
  const child = await holder(directory)
  child.signal('SIGSTOP')
  await expect(open(directory)).rejects.toThrow(LOCKED)
})

test('a second open in one process is refused, by any path, and does not disturb the first', async () => {
  const db = await openStore()
  const alias = join(scratchDirectory(), 'alias')
  symlinkSync(directoryOf(db), alias)
  for (const path of [directoryOf(db), alias, directoryOf(db)])
    await expect(open(path)).rejects.toThrow(LOCKED)
  expect(await db.put('k', 1)).toBe(true)
})

test('a thread is refused like a process, and its own lock ends with it @long', async () => {
  const directory = scratchDirectory()
  const openInThread = async () => {
    const worker = new Worker(new URL('programs/hold-in-thread.js', import.meta.url), {
      workerData: directory,
      execArgv: [],
    })
    onTestFinished(() => worker.terminate())
    return { worker, outcome: (await once(worker, 'message'))[0] }
  }
  const first = await openInThread()
  expect([first.outcome, (await openInThread()).outcome]).toEqual(['opened', 'FIRKIN_LOCKED'])
  await expect(open(directory)).rejects.toThrow(LOCKED)
  await first.worker.terminate()
  expect((await openStore({}, directory)).get('holder')).toBe('a thread')
})

test('stores whose long paths differ only at the end have a lock each @long', async () => {
  const stem = join(scratchDirectory(), 'a'.repeat(200), 'b'.repeat(200))
  const child = await holder(`${stem}1`)
  await openStore({}, `${stem}2`)
  for (const end of [1, 2]) await expect(open(stem + end)).rejects.toThrow(LOCKED)
  await child.kill()
  expect((await openStore({}, `${stem}1`)).get('holder')).toBe(child.pid)
})

test('the lock of a dead writer is taken, also if it had the id that this process has now @long', async () => {
  const directory = scratchDirectory()
  const child = await holder(directory)
  await child.kill()
  const [stale] = lockFiles(directory)
  if (stale === 'writer.lock') writeFileSync(join(directory, stale), `${process.pid}\n`)
  else renameSync(join(directory, stale), join(directory, stale.replace(child.pid, process.pid)))
  expect((await openStore({}, directory)).get('holder')).toBe(child.pid)
  expect(lockFiles(directory)).toHaveLength(1)
})

test('an open that fails gives the lock back', async () => {
  const db = await openStore()
  await db.put('k', 1)
  await db.close()
  const path = join(directoryOf(db), 'manifest')
  const manifest = readFileSync(path)
  writeFileSync(path, manifest.subarray(0, -1))
  await expect(open(directoryOf(db))).rejects.toThrow(failure('CORRUPT'))
  writeFileSync(path, manifest)
  expect((await openStore({}, directoryOf(db))).get('k')).toBe(1)
})

test('of ten processes that race over a garbage or stale lock, exactly one wins @long', async () => {
  const directory = scratchDirectory()
  for (const name of ['writer.lock', 'writer.1-0123456789ab.lock'])
    writeFileSync(join(directory, name), '\0\xff?')
  let racers = times(12, () => start('hold-store', { directory }))
  await Promise.all(racers.map((racer) => racer.reported('ready')))
  // Each race's winner is killed, which leaves a stale lock for the next.
  while (racers.length >= 10) {
    for (const racer of racers) racer.tell('open')
    const outcomes = await Promise.all(racers.map((racer) => once(racer, 'report')))
    const codes = outcomes.map(([{ event, code }]) => code ?? event)
    expect(codes.toSorted()).toEqual([...Array(racers.length - 1).fill('FIRKIN_LOCKED'), 'opened'])
    await racers[codes.indexOf('opened')].kill()
    racers = racers.toSpliced(codes.indexOf('opened'), 1)
  }
})

test('of ten opens that race in one process to create a store, exactly one wins', async () => {
  const directory = join(scratchDirectory(), 'new', 'store')
  const results = await Promise.allSettled(times(10, () => openStore({}, directory)))
  const codes = results.map(({ reason }) => reason?.code ?? 'opened')
  expect(codes.sort()).toEqual([...Array(9).fill('FIRKIN_LOCKED'), 'opened'])
})
