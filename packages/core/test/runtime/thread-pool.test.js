import { describe, expect, onTestFinished, test } from 'vitest'
import { open } from '@firkin/core'
import { scratchDirectory } from '../../../../test/support/scratch.js'
import { Deferred } from '../../../base/src/promises.ts'
import { IDLE_THREAD_MS, SHARED_THREADS, ThreadPool } from '../../src/runtime/thread-pool.ts'
import { PooledWorkers } from '../../src/runtime/workers.ts'
import { entriesOf, fillHalfDead, SMALL, times, until } from '../stores.js'

const settled = () => new Promise((resolve) => setImmediate(resolve))

/** A pool of threads that do nothing, and whose tasks and timers end when the test says. */
function scene(cores = 16) {
  const threads = []
  const timers = new Set()
  const clock = {
    elapsed: () => 0,
    nextTurn: (callback) => queueMicrotask(callback),
    after(delayMs, callback, keepAlive) {
      const timer = { delayMs, callback, keepAlive }
      timers.add(timer)
      return () => timers.delete(timer)
    },
  }
  const start = async () => {
    const tasks = []
    const run = () => tasks[tasks.push(new Deferred()) - 1].promise
    const thread = { tasks, run, ended: false, end: async () => void (thread.ended = true) }
    threads.push(thread)
    return thread
  }
  const pool = new ThreadPool(start, clock, cores)
  const finishAll = () => threads.flatMap(({ tasks }) => tasks).forEach((task) => task.resolve({}))
  onTestFinished(finishAll)
  return {
    threads,
    timers,
    finishAll,
    store: (limit = 1) => new PooledWorkers(pool, limit),
    loads: () => threads.map(({ tasks }) => tasks.length),
  }
}

describe('the pool', () => {
  test('spreads the tasks of many stores over a few threads, and keeps none waiting', async () => {
    const { store, loads } = scene()
    times(10 * SHARED_THREADS, () => store().run({}))
    await settled()
    expect(loads()).toEqual(times(SHARED_THREADS, () => 10))
  })

  test.each([
    [16, 8],
    [6, 6],
    [1, 1],
  ])('on %i cores gives a store that asks for eight threads %i', async (cores, expected) => {
    const { store, threads } = scene(cores)
    const workers = store(8)
    times(8, () => workers.run({}))
    await settled()
    expect(threads).toHaveLength(expected)
  })

  test("runs no more of a store's tasks at once than it asked for", async () => {
    const { store, threads, loads } = scene()
    const workers = store(2)
    times(4, () => workers.run({}))
    await settled()
    expect(loads()).toEqual([1, 1])
    threads[0].tasks[0].resolve({})
    await settled()
    expect(loads()).toEqual([2, 1])
  })

  test('ends a thread that stays idle, on a timer that keeps nothing alive', async () => {
    const { store, threads, timers } = scene()
    times(2, () => store().run({}))
    await settled()
    threads[0].tasks[0].resolve({})
    await settled()
    expect([...timers]).toMatchObject([{ delayMs: IDLE_THREAD_MS, keepAlive: false }])
    for (const { callback } of [...timers]) callback()
    await settled()
    expect(threads.map(({ ended }) => ended)).toEqual([true, false])
  })

  test('ends its threads when the last store that used them closes, and not before', async () => {
    const { store, threads, timers, finishAll } = scene(1)
    const stores = [store(), store()]
    const runs = stores.map((workers) => workers.run({}))
    await settled()
    finishAll()
    await Promise.all(runs)
    await stores[0].close()
    expect(threads).toMatchObject([{ ended: false }])
    await stores[1].close()
    expect(threads).toMatchObject([{ ended: true }])
    expect(timers.size).toBe(0)
  })

  test('replaces a thread that is lost', async () => {
    const { store, threads, loads } = scene(1)
    const workers = store()
    const first = workers.run({})
    await settled()
    threads[0].tasks[0].reject(new Error('the thread exited'))
    await expect(first).rejects.toMatchObject({ code: 'FIRKIN_IO' })
    void workers.run({})
    await settled()
    expect(loads()).toEqual([1, 1])
    expect(threads.map(({ ended }) => ended)).toEqual([true, false])
  })
})

test('a merge ends while more merges than there are threads wait for their rate', async () => {
  let started = 0
  const count = () => started++
  process.on('worker', count)
  onTestFinished(() => void process.off('worker', count))
  const halfDead = async (merge) => {
    const db = await open(scratchDirectory(), { ...SMALL, merge: { auto: false, ...merge } })
    onTestFinished(() => db.close())
    await fillHalfDead(db, 200)
    return db
  }

  const slow = await Promise.all(times(2 * SHARED_THREADS, () => halfDead({ bytesPerSecond: 1 })))
  for (const db of slow) db.merge().catch(() => {})
  await until(() => slow.every((db) => db.stats().merge.processedBytes > 0))
  const quick = await halfDead()
  expect((await quick.merge()).reclaimedBytes).toBeGreaterThan(0)
  expect([...quick.entries()]).toEqual(entriesOf(200))
  expect(slow.map((db) => db.stats().merge.running)).toEqual(slow.map(() => true))
  expect(started).toBeGreaterThan(0)
  expect(started).toBeLessThanOrEqual(SHARED_THREADS)
})
