/** Overwrites for minutes, with merges and checkpoints running. */
import assert from 'node:assert/strict'
import { readdir, stat } from 'node:fs/promises'
import { join } from 'node:path'
import { monitorEventLoopDelay } from 'node:perf_hooks'
import { setTimeout as sleep } from 'node:timers/promises'
import type { Store } from '@firkin/core'
import { firkin } from '../built-package.js'
import type { Figure, Moment, Section } from '../report/results.js'
import { CACHE_BYTES } from '../stores/settings.js'
import { fill, Overwriter } from './traffic.js'

const DISK_INTERVAL_MS = 50
const MOMENTS = 60

export interface SteadyRun {
  keys: number
  partitionSize: number
  durationMs: number
  /** Absent for full speed. */
  perSecond?: number
}

export async function overwrite(directory: string, run: SteadyRun): Promise<Section> {
  const { keys, partitionSize, durationMs, perSecond } = run
  const db = await firkin().open<Buffer>(directory, { sync: false, partitionSize, cacheSize: CACHE_BYTES })
  await fill(db, keys)
  const overwriter = new Overwriter(db, keys)
  const before = db.stats()
  const diskBound = 2.5 * before.liveBytes + 2 * partitionSize

  const delay = monitorEventLoopDelay({ resolution: 1 })
  delay.enable()
  const began = performance.now()
  const [timeline] = await Promise.all([
    watch(db, directory, durationMs),
    perSecond
      ? overwriter.paced(perSecond, durationMs)
      : overwriter.flatOut(() => performance.now() - began > durationMs),
  ])
  const rate = (1000 * overwriter.writes) / (performance.now() - began)
  delay.disable()

  const { merge, checkpoint } = db.stats()
  assert.equal(merge.failures + checkpoint.failures, 0, 'A merge or a checkpoint failed.')
  overwriter.check()
  await db.close()

  const whenPaced = (bound: Partial<Figure>): Partial<Figure> => (perSecond ? bound : {})
  const peak = (field: keyof Moment, from = 0, to = 1): number =>
    Math.max(
      ...timeline
        .slice(Math.floor(from * timeline.length), Math.ceil(to * timeline.length))
        .map((moment) => moment[field]),
    )
  // The first third is left out, since the threads and buffers of merging are still being set up then.
  const growth = peak('residentBytes', 2 / 3, 1) / peak('residentBytes', 1 / 3, 2 / 3)
  return {
    id: perSecond ? 'steady-paced' : 'steady-full',
    title: `Steady state, ${perSecond ? 'paced' : 'full speed'}: ${keys.toLocaleString('en')} keys for ${durationMs / 1000} s`,
    figures: [
      { label: 'Writes', value: rate, unit: 'a second', ...whenPaced({ atLeast: 0.99 * (perSecond ?? 0) }) },
      {
        label: 'Event-loop delay, 99th percentile',
        value: delay.percentile(99) / 1e6,
        unit: 'ms',
        ...whenPaced({ atMost: 5 }),
      },
      { label: 'Event-loop delay, worst', value: delay.max / 1e6, unit: 'ms', ...whenPaced({ atMost: 25 }) },
      {
        label: 'Partitions on disk, peak',
        value: peak('diskBytes') / 1e6,
        unit: 'MB',
        atMost: diskBound / 1e6,
      },
      { label: 'Resident memory, peak', value: peak('residentBytes') / 1e6, unit: 'MB' },
      { label: 'Resident memory, last third over middle third', value: growth, unit: '×', atMost: 1.1 },
      { label: 'Merges', value: merge.completed - before.merge.completed, unit: '' },
      { label: 'Checkpoints', value: checkpoint.completed - before.checkpoint.completed, unit: '' },
    ],
    timeline,
  }
}

/** The peaks of each stretch of the run. */
async function watch(db: Store<Buffer>, directory: string, durationMs: number): Promise<Moment[]> {
  const timeline: Moment[] = []
  const began = performance.now()
  let { version } = db
  let diskBytes = 0
  let residentBytes = 0
  let lastMs = 0
  while (lastMs < durationMs) {
    await sleep(DISK_INTERVAL_MS)
    diskBytes = Math.max(diskBytes, await partitionBytes(directory))
    residentBytes = Math.max(residentBytes, process.memoryUsage.rss())
    const atMs = performance.now() - began
    if (atMs < Math.min(durationMs, lastMs + durationMs / MOMENTS)) continue
    const writesPerSecond = (1000 * (db.version - version)) / (atMs - lastMs)
    timeline.push({
      atMs,
      writesPerSecond,
      diskBytes,
      residentBytes,
      heapBytes: process.memoryUsage().heapUsed,
    })
    version = db.version
    diskBytes = residentBytes = 0
    lastMs = atMs
  }
  return timeline
}

/** From the files, not from `stats()`, so that a merge's unfinished output counts. */
async function partitionBytes(directory: string): Promise<number> {
  const names = (await readdir(directory)).filter((name) => name.startsWith('values.'))
  // A merge may have deleted a file since the listing.
  const files = await Promise.all(names.map((name) => stat(join(directory, name)).catch(() => undefined)))
  return files.reduce((sum, file) => sum + (file?.size ?? 0), 0)
}
