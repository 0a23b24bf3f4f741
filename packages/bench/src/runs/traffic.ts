/** Writes for the runs that have only Firkin in them. */
import assert from 'node:assert/strict'
import { setTimeout as sleep } from 'node:timers/promises'
import type { BatchOperation, Store } from '@firkin/core'
import { Random } from '../data/random.js'
import { keyOf, Values, VARIANTS } from '../data/records.js'
import { sampleBelow } from '../table/audit.js'
import { BATCH_SIZE, CLIENTS } from '../table/rows.js'

/**
 * Puts the ids below `keys` in batches, and gives the puts a second. Each batch is made off the clock just before
 * its use, since a small heap cannot hold them all.
 */
export async function fill(db: Store<Buffer>, keys: number, variant = 0): Promise<number> {
  const values = new Values()
  let elapsedMs = 0
  for (let start = 0; start < keys; start += BATCH_SIZE) {
    const batch: BatchOperation<Buffer>[] = []
    for (let id = start; id < Math.min(keys, start + BATCH_SIZE); id++) {
      batch.push({ type: 'put', key: keyOf(id), value: values.of(id, variant) })
    }
    const began = performance.now()
    await db.batch(batch)
    elapsedMs += performance.now() - began
  }
  return (1000 * keys) / elapsedMs
}

export function checkFilled(db: Store<Buffer>, keys: number, variant = 0): void {
  const values = new Values()
  for (const id of sampleBelow(keys)) {
    assert.deepEqual(db.get(keyOf(id)), values.of(id, variant), `${keyOf(id)} was lost or changed.`)
  }
}

/** Overwrites random keys of a filled store, and remembers what each should hold. */
export class Overwriter {
  writes = 0
  private readonly values = new Values()
  private readonly random = new Random(1)
  private readonly variants: Uint8Array

  constructor(
    private readonly db: Store<Buffer>,
    private readonly keys: number,
  ) {
    this.variants = new Uint8Array(keys)
  }

  /** The key is made on the spot: a million kept on the heap would put their collection into the delays measured. */
  put(): Promise<boolean> {
    const id = this.random.below(this.keys)
    const variant = (this.variants[id] = (this.variants[id] + 1) % VARIANTS)
    this.writes++
    return this.db.put(keyOf(id), this.values.of(id, variant))
  }

  /** Keeps to a schedule, and catches up after a delay. `onBurst` is called when a burst's puts have resolved. */
  async paced(perSecond: number, durationMs: number, onBurst?: () => void): Promise<void> {
    const began = performance.now()
    const before = this.writes
    for (let elapsedMs = 0; elapsedMs < durationMs; elapsedMs = performance.now() - began) {
      const due = Math.floor((elapsedMs * perSecond) / 1000) - (this.writes - before)
      // The puts of one group share a promise.
      const pending = new Set<Promise<boolean>>()
      for (let left = Math.min(due, BATCH_SIZE); left > 0; left--) pending.add(this.put())
      await Promise.all(pending)
      if (due > 0) onBurst?.()
      if (due <= BATCH_SIZE) await sleep(1)
    }
  }

  /** As fast as concurrent writers can go, until `isDone`, which is asked once for each write of one of them. */
  async flatOut(isDone: () => boolean): Promise<void> {
    let done = false
    const writer = async (_: unknown, index: number): Promise<void> => {
      while (!done) {
        await this.put()
        if (index === 0) done = isDone()
      }
    }
    await Promise.all(Array.from({ length: CLIENTS }, writer))
  }

  /** Reads every key. */
  check(): void {
    assert.equal(this.db.size, this.keys, 'The store has the wrong number of keys.')
    this.variants.forEach((variant, id) => {
      if (!this.db.get(keyOf(id))?.equals(this.values.of(id, variant)))
        assert.fail(`${keyOf(id)} was lost or changed.`)
    })
  }
}
