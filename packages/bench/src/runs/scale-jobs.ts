/** The steps of the scale run, each in the process of one store. */
import assert from 'node:assert/strict'
import { createReadStream, readdirSync, readFileSync, statSync } from 'node:fs'
import { join } from 'node:path'
import { monitorEventLoopDelay } from 'node:perf_hooks'
import { finished } from 'node:stream/promises'
import type { Recovery, Stats } from '@firkin/core'
import { firkin } from '../built-package.js'
import { Random } from '../data/random.js'
import { keyOf, Values } from '../data/records.js'
import { openStore, USUAL_CONDITIONS } from '../stores/catalogue.js'
import type { Driver, StoreName } from '../stores/driver.js'
import { CACHE_BYTES } from '../stores/settings.js'
import { settle } from '../table/contestant.js'
import { BATCH_SIZE, RANGE_SIZE } from '../table/rows.js'
import { fill, Overwriter } from './traffic.js'

export type ScaleWorkload = 'present' | 'absent' | 'keys' | 'entries' | 'overwrite'

interface Site {
  store: StoreName
  directory: string
  keys: number
  indexMemory?: number
  cacheBytes?: number
}

export interface Visit {
  openMs: number
  rangeMs: number
  /** Read and written by the process. `NaN` where the system does not say. */
  bytes: number
}

/** A round of overwrites is this many time boxes long, so that it pays for its flushes and compactions. */
const OVERWRITE_BOXES = 4

const values = new Values()
let entered: Site & { driver: Driver }
let leave: () => unknown

export const scaleJobs = {
  /** Keys are made on the clock, for every store alike, so that background work gets no time for nothing. */
  async loadAtScale(site: Site): Promise<{ perSecond: number; indexBytes: number; otherBytes: number }> {
    const { store, directory, keys, indexMemory, cacheBytes = CACHE_BYTES } = site
    const driver = await openStore(store, directory, { ...USUAL_CONDITIONS, cacheBytes, indexMemory })
    entered = { ...site, driver }
    leave = () => driver.close()
    const { written } = traffic()
    const began = performance.now()
    let indexBytes = 0
    for (let start = 0; start < keys; start += BATCH_SIZE) {
      await putAll(Array.from({ length: Math.min(BATCH_SIZE, keys - start) }, (_, rank) => start + rank))
      if (start % (16 * BATCH_SIZE) === 0) indexBytes = Math.max(indexBytes, driver.stats?.().indexBytes ?? 0)
    }
    const perSecond = (1000 * keys) / (performance.now() - began)
    await settle()
    return {
      perSecond,
      indexBytes,
      otherBytes: traffic().written - written - (driver.stats?.().liveBytes ?? 0),
    }
  },

  /** An untimed round comes first, and before it the files are read, since a system may have dropped them from its cache. */
  async roundAtScale(
    workload: ScaleWorkload,
    round: number,
    boxMs: number,
  ): Promise<{ perSecond: number; readsEach: number }> {
    const { directory } = entered
    const random = new Random(1 + round + 100 * workload.length)
    await readFiles(directory)
    await repeat(workload, random, boxMs)
    const { reads } = traffic()
    const began = performance.now()
    const count = await repeat(workload, random, (workload === 'overwrite' ? OVERWRITE_BOXES : 1) * boxMs)
    const result = {
      perSecond: (1000 * count) / (performance.now() - began),
      readsEach: (traffic().reads - reads) / count,
    }
    await settle()
    return result
  },

  statsAtScale(): Stats & { peakResidentBytes: number } {
    return { ...entered.driver.stats!(), peakResidentBytes: 1024 * process.resourceUsage().maxRSS }
  },

  async ownAtScale(directory: string): Promise<void> {
    const db = await firkin().open(directory, { shared: true })
    leave = () => db.close()
  },

  async leaveAtScale(): Promise<void> {
    await leave()
  },

  async visitAtScale(directory: string, keys: number, shared: boolean): Promise<Visit> {
    const { open } = firkin()
    const before = traffic()
    const began = performance.now()
    const db = await open<Buffer>(directory, { shared })
    const opened = performance.now()
    assert.equal([...db.entries({ gte: '4', limit: RANGE_SIZE })].length, RANGE_SIZE)
    const rangeMs = performance.now() - opened
    assert.equal(
      db.count({ lt: '8' }) + db.count({ gte: '8' }),
      keys,
      'The store has the wrong number of keys.',
    )
    await db.put(keyOf(0), values.of(0))
    await db.close()
    const after = traffic()
    return {
      openMs: opened - began,
      rangeMs,
      bytes: after.read + after.written - before.read - before.written,
    }
  },

  /** A merge of the whole store runs meanwhile, since overwrites would take minutes to make one due. */
  async paceAtScale(
    directory: string,
    keys: number,
    perSecond: number,
    durationMs: number,
  ): Promise<Record<'perSecond' | 'p99Ms' | 'worstMs' | 'checkpoints' | 'merges', number>> {
    const db = await firkin().open<Buffer>(directory, { sync: false })
    const overwriter = new Overwriter(db, keys)
    await overwriter.paced(perSecond, durationMs / 10)
    const { writes } = overwriter
    const delay = monitorEventLoopDelay({ resolution: 1 })
    delay.enable()
    const began = performance.now()
    const merged = db.merge()
    await overwriter.paced(perSecond, durationMs)
    const rate = (1000 * (overwriter.writes - writes)) / (performance.now() - began)
    delay.disable()
    const { merge, checkpoint } = db.stats()
    await merged
    await db.close()
    const [p99Ms, worstMs] = [delay.percentile(99) / 1e6, delay.max / 1e6]
    return { perSecond: rate, p99Ms, worstMs, checkpoints: checkpoint.completed, merges: merge.completed }
  },

  /** Leaves the store open, for the caller to kill. */
  async writeTail(directory: string, writes: number): Promise<void> {
    await fill(await firkin().open<Buffer>(directory, { sync: false }), writes)
  },

  async reopenAtScale(directory: string, keys: number): Promise<Recovery & { elapsedMs: number }> {
    const { open } = firkin()
    const began = performance.now()
    const db = await open<Buffer>(directory, { sync: false })
    const elapsedMs = performance.now() - began
    assert.deepEqual(db.get(keyOf(0)), values.of(0), 'A write was lost.')
    assert.equal(db.size, keys, 'The store has the wrong number of keys.')
    await db.close()
    return { ...db.recovery, elapsedMs }
  },
}

/** lmdb's file is mostly a hole, and closing its lock file would release its locks. */
async function readFiles(directory: string): Promise<void> {
  for (const name of readdirSync(directory).filter((name) => !name.includes('lock'))) {
    const path = join(directory, name)
    await finished(
      createReadStream(path, { end: 512 * statSync(path).blocks, highWaterMark: 2 ** 20 }).resume(),
    )
  }
}

async function putAll(ids: number[]): Promise<void> {
  const batch = ids.map((id) => values.of(id))
  await entered.driver.putMany(ids.map(keyOf), batch, 0, ids.length)
}

/** Resolves to how many operations it has done. */
async function repeat(workload: ScaleWorkload, random: Random, boxMs: number): Promise<number> {
  const { driver, keys } = entered
  const isRange = workload === 'keys' || workload === 'entries'
  const length = isRange ? BATCH_SIZE / RANGE_SIZE : BATCH_SIZE
  let count = 0
  for (const end = performance.now() + boxMs; performance.now() < end; count += length) {
    const ids = Array.from({ length }, () => random.below(keys))
    if (workload === 'overwrite') await putAll(ids)
    else if (workload === 'present')
      for (const id of ids) assert.equal(driver.get(keyOf(id))?.[0], values.of(id)[0])
    else if (workload === 'absent')
      for (const id of ids) assert.equal(driver.get(keyOf(keys + id)), undefined)
    else for (const id of ids) await walk(workload, keyOf(id))
  }
  return count
}

async function walk(workload: 'keys' | 'entries', start: string): Promise<void> {
  const { driver } = entered
  let first: string | undefined
  const visit = (key: string): void => void (first ??= key)
  await (workload === 'keys'
    ? driver.keys!(start, RANGE_SIZE, visit)
    : driver.range(start, RANGE_SIZE, visit))
  assert.equal(first, start)
}

/** The bytes that this process has read and written, and its calls to read. Only Linux tells. */
function traffic(): { read: number; written: number; reads: number } {
  const counts =
    process.platform === 'linux' ? readFileSync('/proc/self/io', 'latin1').match(/\d+/g) : undefined
  const [read = NaN, written = NaN, reads = NaN] = counts?.map(Number) ?? []
  return { read, written, reads }
}
