/** One store's share of the section on compression and encryption, each in a process of its own. */
import assert from 'node:assert/strict'
import { randomBytes } from 'node:crypto'
import { monitorEventLoopDelay } from 'node:perf_hooks'
import type { BatchOperation, OpenOptions, Store } from '@firkin/core'
import { firkin } from '../built-package.js'
import { type Content, valuesOf } from '../data/content.js'
import { type DocumentSet, loadDocuments } from '../data/documents.js'
import { Random } from '../data/random.js'
import { keyOf } from '../data/records.js'
import { CACHE_BYTES, levelSettings } from '../stores/settings.js'
import { BATCH_SIZE } from '../table/rows.js'

export const VARIANTS = ['plain', 'compressed', 'encrypted'] as const
export type Variant = (typeof VARIANTS)[number]

export interface Workload {
  directory: string
  variant: Variant
  content: Content
  keys: number
  partitionSize: number
}

export interface Speeds {
  putsPerSecond: number
  cachedGetsPerSecond: number
  missMicroseconds: number
  /** While a merge runs, which compresses what is left. */
  p99DelayMs: number
}

const MISSES = 20_000

function optionsOf({ variant, partitionSize }: Workload): OpenOptions {
  const encryptionKey = variant === 'encrypted' ? randomBytes(32) : null
  return {
    sync: false,
    partitionSize,
    cacheSize: CACHE_BYTES,
    compression: variant === 'compressed',
    encryptionKey,
  }
}

function putsOf(content: Content, count: number): BatchOperation[] {
  const values = valuesOf(content)
  return Array.from({ length: count }, (_, id) => ({ type: 'put', key: keyOf(id), value: values.of(id) }))
}

async function timeLoad(db: Store, { content, keys }: Workload): Promise<number> {
  const puts = putsOf(content, keys)
  const began = performance.now()
  for (let at = 0; at < keys; at += BATCH_SIZE) await db.batch(puts.slice(at, at + BATCH_SIZE))
  const perSecond = (1000 * keys) / (performance.now() - began)
  assert.equal(db.size, keys)
  return perSecond
}

function timeGets(db: Store, keys: number, count: number, seed: number): number {
  const random = new Random(seed)
  const wanted = Array.from({ length: count }, () => keyOf(random.below(keys)))
  const began = performance.now()
  for (const key of wanted) assert.ok(db.get(key))
  return (1000 * count) / (performance.now() - began)
}

export const storageJobs = {
  async loadRate(workload: Workload): Promise<number> {
    const db = await firkin().open(workload.directory, optionsOf(workload))
    const putsPerSecond = await timeLoad(db, workload)
    await db.close()
    return putsPerSecond
  },

  async storageSpeeds(workload: Workload): Promise<Speeds> {
    const { directory, keys } = workload
    const options = optionsOf(workload)
    const db = await firkin().open(directory, options)
    const putsPerSecond = await timeLoad(db, workload)
    const delay = monitorEventLoopDelay({ resolution: 1 })
    delay.enable()
    await db.merge()
    delay.disable()
    timeGets(db, keys, keys, 1)
    const cachedGetsPerSecond = timeGets(db, keys, keys, 2)
    await db.close()

    const uncached = await firkin().open(directory, { ...options, cacheSize: 0 })
    timeGets(uncached, keys, MISSES, 3)
    const missMicroseconds = 1e6 / timeGets(uncached, keys, MISSES, 4)
    await uncached.close()
    return { putsPerSecond, cachedGetsPerSecond, missMicroseconds, p99DelayMs: delay.percentile(99) / 1e6 }
  },

  /** Leaves a set of documents, each stored once, as small as the store can make it. Resolves to how many there are. */
  async compact(
    store: 'firkin' | 'classic-level',
    set: DocumentSet,
    directory: string,
    limit: number,
  ): Promise<number> {
    const puts = putsOf(set, Math.min(limit, loadDocuments(set).length))
    if (store === 'firkin') {
      const db = await firkin().open(directory, { compression: true })
      await db.batch(puts)
      await db.merge()
      await db.close()
    } else {
      const { ClassicLevel } = await import('classic-level')
      const db = new ClassicLevel<string, unknown>(
        directory,
        levelSettings({ synced: false, cacheBytes: CACHE_BYTES, content: set }),
      )
      await db.batch(puts as { type: 'put'; key: string; value: unknown }[])
      await db.compactRange('0', 'g')
      await db.close()
    }
    return puts.length
  },
}
