/** The steps of the scale run. Each gets a fresh process with a small heap. */
import assert from 'node:assert/strict'
import { rmSync } from 'node:fs'
import type { Recovery } from '@firkin/core'
import { firkin } from '../built-package.js'
import { keyOf } from '../data/records.js'
import { checkFilled, fill } from './traffic.js'

const WARM_UP_KEYS = 100_000

export interface Opening extends Recovery {
  /** `open` and the first `get`. */
  elapsedMs: number
}

export const scaleJobs = {
  async loadAtScale(
    directory: string,
    keys: number,
  ): Promise<{ perSecond: number; indexBytes: number; residentBytes: number }> {
    // A cold compiler would slow the small load most, and so flatter the large one.
    const warmUp = await firkin().open<Buffer>(directory, { sync: false })
    await fill(warmUp, Math.min(keys, WARM_UP_KEYS))
    await warmUp.close()
    rmSync(directory, { recursive: true })

    const db = await firkin().open<Buffer>(directory, { sync: false })
    const perSecond = await fill(db, keys)
    const result = { perSecond, indexBytes: db.stats().indexBytes, residentBytes: process.memoryUsage.rss() }
    assert.equal(db.size, keys, 'The store has the wrong number of keys.')
    checkFilled(db, keys)
    await db.close()
    return result
  },

  /** Leaves the store open, for the caller to kill. */
  async writeTail(directory: string, writes: number, variant: number): Promise<void> {
    await fill(await firkin().open<Buffer>(directory, { sync: false }), writes, variant)
  },

  /** The ids below `written` must hold `variant`. */
  async reopen(directory: string, keys: number, written: number, variant: number): Promise<Opening> {
    const { open } = firkin()
    const began = performance.now()
    const db = await open<Buffer>(directory, { sync: false })
    const first = db.get(keyOf(keys - 1))
    const elapsedMs = performance.now() - began
    assert.ok(first, 'The first get found nothing.')
    checkFilled(db, written, variant)
    assert.equal(db.size, keys, 'The store has the wrong number of keys.')
    await db.close()
    return { ...db.recovery, elapsedMs }
  },
}
