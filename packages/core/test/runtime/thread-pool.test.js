import { source } from 'firkin:worker'
import { describe, expect, onTestFinished, test } from 'vitest'
import { open } from '@firkin/core'
import { scratchDirectory } from '../../../../test/support/scratch.js'
import { Deferred } from '../../../base/src/promises.ts'
import { entriesOf, fillHalfDead, SMALL, times, until } from '../stores.js'
import { bundledThreads } from '../../src/runtime/bundled-threads.ts'
import { systemClock } from '../../src/runtime/clock.ts'
import { startThreads } from '../../src/runtime/start-threads.ts'
import { IDLE_POOL_MS, SHARED_THREADS, SharedPool } from '../../src/runtime/thread-pool.ts'

const settled = () => new Promise((resolve) => setImmediate(resolve))

/** A shared pool whose threads do nothing, and whose tasks and timers end when the test says. */
function scene(cores = 16) {
  const pools = []
  const timers = new Set()
  const clock = {
    elapsed: () => 0,
    after(delayMs, callback, keepAlive) {
      const timer = { delayMs, callback, keepAlive }
      timers.add(timer)
      return () => timers.delete(timer)
    },
  }
  const start = async (maxThreads) => {
    const tasks = []
    const run = () => tasks[tasks.push(new Deferred()) - 1].promise
    const pool = {
      maxThreads,
      tasks,
      run,
      destroyed: false,
      destroy: async () => void (pool.destroyed = true),
    }
    pools.push(pool)
    return pool
  }
  const shared = new SharedPool(start, clock, cores)
  async function finishAll() {
    await settled()
    pools.flatMap(({ tasks }) => tasks).forEach((task) => task.resolve({}))
    await settled()
  }
  onTestFinished(finishAll)
  return { pools, timers, finishAll, store: (threads = 1) => shared.workers(threads) }
}

describe('the shared pool', () => {
  test.each([
    [16, 1, SHARED_THREADS],
    [16, 8, 8],
    [6, 8, 6],
    [1, 8, 1],
  ])(
    'on %i cores, for stores that ask for %i threads, is one pool of %i',
    async (cores, asked, maxThreads) => {
      const { store, pools } = scene(cores)
      times(20, () => store(asked).run({}))
      await settled()
      expect(pools.map((pool) => [pool.maxThreads, pool.tasks.length])).toEqual([[maxThreads, 20]])
    },
  )

  test('is replaced for a store that asks for more threads, and first ends its tasks', async () => {
    const { store, pools, finishAll } = scene()
    for (const threads of [1, 8, 1]) void store(threads).run({})
    await settled()
    expect(pools).toMatchObject([{ destroyed: false }, { maxThreads: 8, tasks: [{}, {}] }])
    await finishAll()
    expect(pools).toMatchObject([{ destroyed: true }, { destroyed: false }])
  })

  test('is destroyed when it stays idle, by a timer that keeps nothing alive', async () => {
    const { store, pools, timers, finishAll } = scene()
    void store().run({})
    await finishAll()
    void store().run({})
    expect(timers.size).toBe(0)
    await finishAll()
    expect([...timers]).toMatchObject([{ delayMs: IDLE_POOL_MS, keepAlive: false }])
    for (const { callback } of [...timers]) callback()
    await settled()
    expect(pools).toMatchObject([{ destroyed: true }])
  })

  test('is destroyed when the last store that used it closes, and not before', async () => {
    const { store, pools, timers, finishAll } = scene()
    const stores = [store(), store()]
    for (const workers of stores) void workers.run({})
    await finishAll()
    await stores[0].close()
    expect(pools).toMatchObject([{ destroyed: false }])
    await stores[1].close()
    expect(pools).toMatchObject([{ destroyed: true }])
    expect(timers.size).toBe(0)
  })

  test('is replaced when it has lost a thread', async () => {
    const { store, pools } = scene()
    const first = store().run({})
    await settled()
    pools[0].tasks[0].reject(new Error('the thread exited'))
    await expect(first).rejects.toMatchObject({ code: 'FIRKIN_IO' })
    void store().run({})
    await settled()
    expect(pools).toMatchObject([{ destroyed: true }, { destroyed: false, tasks: [{}] }])
  })
})

describe.each([
  ['piscina', startThreads],
  ['a bundled app', async (maxThreads) => bundledThreads(source, maxThreads)],
])('the threads of %s', (_, start) => {
  /** Its tasks are answered with a failure, since they name no directory. */
  function poolOf(cores, onThread) {
    const workers = new SharedPool(start, systemClock, cores).workers(1)
    process.on('worker', onThread)
    onTestFinished(() => (process.off('worker', onThread), workers.close()))
    return () => workers.run({ kind: 'digest' })
  }

  test.each([
    [1, 1],
    [2, 2],
    [9, 3],
  ])(
    'for %i tasks at once on three cores number %i, and serve the next task too @long',
    async (tasks, threads) => {
      let started = 0
      const run = poolOf(3, () => started++)
      await Promise.all(times(tasks, run))
      expect(await run()).toHaveProperty('failure')
      expect(started).toBe(threads)
    },
  )

  test('fail the tasks of a thread that dies as it starts, and then run the next', async () => {
    let started = 0
    const run = poolOf(1, (worker) => started++ === 0 && worker.terminate())
    const outcomes = await Promise.allSettled(times(2, run))
    expect(outcomes).toMatchObject(times(2, () => ({ reason: { code: 'FIRKIN_IO' } })))
    expect(await run()).toHaveProperty('failure')
  })
})

test('a merge ends while more merges than there are threads wait for their rate @long', async () => {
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
