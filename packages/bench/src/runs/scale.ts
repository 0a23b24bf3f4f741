/** A store with more keys than its index has memory for, beside lmdb. */
import assert from 'node:assert/strict'
import { readdirSync, rmSync } from 'node:fs'
import { join } from 'node:path'
import type { Flags } from '../flags.js'
import { Child, runJob } from '../processes/child.js'
import { type Figure, figureOf, median, type Section } from '../report/results.js'
import { showProgress } from '../report/text.js'
import type { StoreName } from '../stores/driver.js'
import type { ScaleWorkload, Visit } from './scale-jobs.js'

const MiB = 1024 * 1024
const DEFAULT_INDEX_MEMORY = 128 * MiB
const SMALL = { indexMemory: 32 * MiB, cacheSize: 16 * MiB }
/** With this much `indexMemory` for each key, the cache of keys has them all. */
const AMPLE_BYTES_A_KEY = 200
const PACED_PER_SECOND = 100_000
/** Of lmdb's two settings, this one writes faster, and both read alike. */
const PEER = 'lmdb-writemap'

const WORKLOADS: Record<ScaleWorkload, { label: string; atLeast?: number }> = {
  present: { label: 'Cold get, present', atLeast: 0.4 },
  absent: { label: 'Cold get, absent', atLeast: 1.5 },
  keys: { label: 'A seek and 100 keys', atLeast: 1 },
  entries: { label: 'A seek and 100 entries' },
  overwrite: { label: 'Overwrite of a cold key', atLeast: 1.2 },
}

interface Loaded {
  child: Child
  perSecond: number
  /** The peak of `stats().indexBytes`, and what the process wrote besides the records. */
  indexBytes: number
  otherBytes: number
}

export async function runScale(flags: Flags, scratch: string): Promise<Section> {
  const run = new ScaleRun(flags, scratch)
  const figures = [
    ...(await run.besideLmdb()),
    ...(await run.visits()),
    ...(await run.paced()),
    ...(await run.recoveries()),
    ...(await run.inLittleMemory()),
  ]
  return { id: 'scale', title: `Scale: ${flags.scaleKeys.toLocaleString('en')} keys, unsynced`, figures }
}

class ScaleRun {
  private readonly keys: number
  /** The store that the first step loads, and the later ones open. */
  private readonly directory: string

  constructor(
    private readonly flags: Flags,
    private readonly scratch: string,
  ) {
    this.keys = flags.scaleKeys
    this.directory = join(scratch, 'firkin')
  }

  async besideLmdb(): Promise<Figure[]> {
    const { keys, flags } = this
    const firkin = await this.load('firkin', 'firkin')
    const { indexDiskBytes } = await firkin.child.call('statsAtScale')
    const ample = await this.load('firkin', 'ample', Math.max(AMPLE_BYTES_A_KEY * keys, DEFAULT_INDEX_MEMORY))
    const peer = flags.stores.includes(PEER) ? await this.load(PEER, 'lmdb') : undefined
    const compared = (label: string, own: number[], peers: number[], atLeast?: number): Figure[] => {
      const ratios = peers.map((rate, round) => own[round] / rate)
      const rate = figureOf(label, own, 'a second')
      return peer ? [rate, { ...figureOf('  over lmdb', ratios, '×'), atLeast }] : [rate]
    }
    const peerLoad = peer ? [peer.perSecond] : []
    const figures: Figure[] = [
      ...compared('Load', [firkin.perSecond], peerLoad, 2.5),
      ...compared('Load, every key in memory', [ample.perSecond], peerLoad, 3),
      {
        label: 'Index in memory, peak',
        value: firkin.indexBytes / MiB,
        unit: 'MiB',
        atMost: DEFAULT_INDEX_MEMORY / MiB,
      },
      { label: 'Index on disk', value: indexDiskBytes / keys, unit: 'bytes a key', atMost: 36 },
      { label: '  times that it was written', value: firkin.otherBytes / indexDiskBytes, unit: '' },
    ]
    for (const [name, { label, atLeast }] of Object.entries(WORKLOADS)) {
      showProgress(`Scale: ${label}`)
      const entrants = [firkin, peer, name === 'overwrite' ? ample : undefined]
      const rates: number[][] = entrants.map(() => [])
      const reads: number[] = []
      for (let round = 0; round < flags.rounds; round++) {
        for (const [rank, entrant] of entrants.entries()) {
          const result = await entrant?.child.call('roundAtScale', name as ScaleWorkload, round, flags.boxMs)
          if (result) rates[rank].push(result.perSecond)
          if (rank === 0) reads.push(result!.readsEach)
        }
      }
      figures.push(...compared(label, rates[0], rates[1], atLeast))
      if (name === 'present') figures.push(figureOf('  reads of a file for each', reads, ''))
      if (name === 'overwrite')
        figures.push(...compared('Overwrite, every key in memory', rates[2], rates[1], 3))
    }
    for (const entrant of [firkin, ample, peer]) await this.leave(entrant?.child)
    for (const name of ['ample', 'lmdb']) rmSync(join(this.scratch, name), { recursive: true, force: true })
    return figures.filter(({ value }) => !Number.isNaN(value))
  }

  async visits(): Promise<Figure[]> {
    const { directory, keys, flags } = this
    showProgress('Scale: brief visits')
    const asOwner = await runJob(flags.nodeFlags, 'visitAtScale', directory, keys, false)
    const owner = new Child('owner', flags.nodeFlags)
    await owner.call('ownAtScale', directory)
    const asGuest = await runJob(flags.nodeFlags, 'visitAtScale', directory, keys, true)
    await this.leave(owner)
    const figuresOf = (who: string, { openMs, rangeMs, bytes }: Visit): Figure[] => [
      { label: `Open, on ${who}`, value: openMs, unit: 'ms' },
      { label: '  first range', value: rangeMs, unit: 'ms', atMost: 20 },
      {
        label: '  read and written, with a count, a put and close',
        value: bytes / 1e6,
        unit: 'MB',
        atMost: 5,
      },
    ]
    return [...figuresOf('an owner', asOwner), ...figuresOf('a guest', asGuest)].filter(
      ({ value }) => !Number.isNaN(value),
    )
  }

  async paced(): Promise<Figure[]> {
    const { directory, keys, flags } = this
    showProgress('Scale: paced overwrites')
    const run = await runJob(
      flags.nodeFlags,
      'paceAtScale',
      directory,
      keys,
      PACED_PER_SECOND,
      flags.steadyMs,
    )
    return [
      { label: 'Paced overwrites', value: run.perSecond, unit: 'a second', atLeast: 0.99 * PACED_PER_SECOND },
      { label: '  event-loop delay, 99th percentile', value: run.p99Ms, unit: 'ms', atMost: 5 },
      { label: '  event-loop delay, worst', value: run.worstMs, unit: 'ms', atMost: 25 },
      { label: '  checkpoints meanwhile', value: run.checkpoints, unit: '' },
      { label: '  merges meanwhile', value: run.merges, unit: '' },
    ]
  }

  async recoveries(): Promise<Figure[]> {
    const { directory, keys, flags } = this
    showProgress('Scale: recovery')
    const openings = []
    for (let round = 0; round < flags.rounds; round++) {
      const victim = new Child('writeTail', flags.nodeFlags)
      await victim.call('writeTail', directory, Math.ceil(keys / 100))
      await victim.kill()
      openings.push(await runJob(flags.nodeFlags, 'reopenAtScale', directory, keys))
    }
    for (const name of readdirSync(directory))
      if (/^(hashtable|keys)\./.test(name)) rmSync(join(directory, name))
    const rebuild = await runJob(flags.nodeFlags, 'reopenAtScale', directory, keys)
    assert.ok(rebuild.rebuiltIndex, 'An open without index files did not rebuild them.')
    rmSync(directory, { recursive: true })
    const replayed = median(openings.map(({ replayedRecords }) => replayedRecords)).toLocaleString('en')
    const times = openings.map(({ elapsedMs }) => elapsedMs)
    return [
      figureOf(`Open after kill -9, with ${replayed} records to replay`, times, 'ms'),
      { label: 'Open with the index to rebuild', value: rebuild.elapsedMs, unit: 'ms' },
    ]
  }

  async inLittleMemory(): Promise<Figure[]> {
    const { child, perSecond, indexBytes } = await this.load(
      'firkin',
      'small',
      SMALL.indexMemory,
      SMALL.cacheSize,
    )
    for (const name of ['present', 'keys', 'overwrite'] as const)
      await child.call('roundAtScale', name, 0, this.flags.boxMs)
    const after = await child.call('statsAtScale')
    await this.leave(child)
    const peak = Math.max(indexBytes, after.indexBytes)
    return [
      { label: 'Load with 32 MiB of index and 16 MiB of cache', value: perSecond, unit: 'a second' },
      { label: '  index in memory, peak', value: peak / MiB, unit: 'MiB', atMost: SMALL.indexMemory / MiB },
      {
        label: '  whole process, peak, with reads',
        value: after.peakResidentBytes / 1e6,
        unit: 'MB',
        atMost: 350,
      },
    ]
  }

  private async load(
    store: StoreName,
    name: string,
    indexMemory?: number,
    cacheBytes?: number,
  ): Promise<Loaded> {
    showProgress(`Scale: loading ${name}`)
    const child = new Child(name, store === 'firkin' ? this.flags.nodeFlags : [])
    const site = { store, directory: join(this.scratch, name), keys: this.keys, indexMemory, cacheBytes }
    return { child, ...(await child.call('loadAtScale', site)) }
  }

  private async leave(child: Child | undefined): Promise<void> {
    await child?.call('leaveAtScale')
    await child?.end()
  }
}
