/** One round of the counters, in a process of its own. */
import assert from 'node:assert/strict'
import { join } from 'node:path'
import { firkin } from '../built-package.js'
import { Random } from '../data/random.js'
import { keyOf } from '../data/records.js'
import { openStore, USUAL_CONDITIONS } from '../stores/catalogue.js'
import type { Completion, StoreName } from '../stores/driver.js'
import { firkinSettings } from '../stores/settings.js'
import { timeSlices } from '../table/stopwatch.js'

export const WRITERS = 256
const SLICE = 10_000
/** More than any store does in a millisecond. */
const PLANNED_A_MS = 5000

export type Counting = StoreName | 'redis'

interface Counters {
  reset(keys: string[]): Completion
  increment(key: string): Completion
  read(keys: string[]): Promise<unknown[]>
  close(): Completion
}

async function openCounters(name: Counting, directory: string): Promise<Counters> {
  if (name === 'firkin') {
    const db = await firkin().open<number>(directory, firkinSettings(USUAL_CONDITIONS))
    return {
      reset: (keys) => db.batch(keys.map((key) => ({ type: 'put', key, value: 0 }))),
      increment: (key) => db.increment(key),
      read: (keys) => db.getMany(keys),
      close: () => db.close(),
    }
  }
  if (name === 'redis') {
    const { createClient } = await import('redis')
    // The client sends the commands of one turn together.
    const client = await createClient({
      socket: { path: join(directory, 'redis.sock'), tls: false },
    }).connect()
    return {
      reset: (keys) => client.mSet(keys.map((key): [string, string] => [key, '0'])),
      increment: (key) => client.incr(key),
      read: async (keys) => (await client.mGet(keys)).map(Number),
      close: () => client.close(),
    }
  }
  // A peer's counter is four bytes, which spares it any encoding.
  const driver = await openStore(name, directory, USUAL_CONDITIONS)
  const addOne = (value: Buffer): Buffer => (value.writeUInt32LE(value.readUInt32LE() + 1), value)
  return {
    reset: (keys) =>
      driver.putMany(
        keys,
        keys.map(() => Buffer.alloc(4)),
        0,
        keys.length,
      ),
    increment: (key) => driver.update(key, addOne),
    read: async (keys) => keys.map((key) => driver.get(key)?.readUInt32LE()),
    close: () => driver.close(),
  }
}

/** Increments a second, after a warm-up as long as the round. Every counter is checked. */
export async function incrementCounters(
  name: Counting,
  directory: string,
  { counters: count, boxMs }: { counters: number; boxMs: number },
  seed: number,
): Promise<number> {
  const counters = await openCounters(name, directory)
  const keys = Array.from({ length: count }, (_, id) => keyOf(id))
  const random = new Random(seed)
  const plan = Int32Array.from({ length: Math.ceil(PLANNED_A_MS * boxMs) }, () => random.below(count))
  const expected = keys.map(() => 0)
  const run = async (): Promise<number> => {
    const size = { total: plan.length, sliceLength: SLICE, boxMs }
    const { operations, perSecond } = await timeSlices(size, async (next, end) => {
      const writer = async (): Promise<void> => {
        while (next < end) {
          const completion = counters.increment(keys[plan[next++]])
          if (completion !== undefined) await completion
        }
      }
      await Promise.all(Array.from({ length: WRITERS }, writer))
    })
    for (const id of plan.subarray(0, operations)) expected[id]++
    return perSecond
  }
  await counters.reset(keys)
  await run()
  const perSecond = await run()
  assert.deepEqual(await counters.read(keys), expected, 'An increment was lost.')
  await counters.close()
  return perSecond
}
