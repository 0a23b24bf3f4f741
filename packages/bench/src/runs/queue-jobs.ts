/** The queue of examples/job-queue.js, drained by one process and by two. */
import assert from 'node:assert/strict'
import type { Store } from '@firkin/core'
import { firkin } from '../built-package.js'

/** In each process, however many of them one claim takes. */
const JOBS_AT_ONCE = 16
const LEASE_MS = 30_000

let db: Store | undefined

const waitingIn = (store: Store) => store.sub<object, [number, number]>('waiting', { keyEncoding: 'tuple' })

export const queueJobs = {
  async openQueue(directory: string): Promise<void> {
    db = await firkin().open(directory, { shared: true })
  },

  fillQueue(count: number): Promise<void> {
    assert.equal(waitingIn(db!).count(), 0)
    return db!.transaction((tx) => {
      const queue = tx.in(waitingIn(db!))
      for (let left = count; left > 0; left--) queue.put([0, tx.increment('last id')], { to: 'reader' })
    })
  },

  /** Resolves to how many jobs this process has done. Each keeps the processor busy for `workMs`. */
  async drainQueue(limit: number, workMs: number): Promise<number> {
    const store = db!
    const [waiting, results] = [waitingIn(store), store.sub('results')]
    const claim = (): Promise<[number, number][]> =>
      store.transaction((tx) => {
        const queue = tx.in(waiting)
        return Array.from(queue.entries({ lt: [1], limit }), ([key, job]) => {
          queue.delete(key)
          queue.put([LEASE_MS, key[1]], job)
          return [LEASE_MS, key[1]]
        })
      })
    const run = (key: [number, number]): Promise<void> => {
      for (const end = performance.now() + workMs; performance.now() < end;);
      return store.batch([
        { type: 'delete', sub: waiting, key },
        { type: 'put', sub: results, key: `${key[1]}`, value: 'sent' },
      ])
    }
    let done = 0
    const work = async (): Promise<void> => {
      for (let keys; (keys = await claim()).length > 0; done += keys.length) await Promise.all(keys.map(run))
    }
    await Promise.all(Array.from({ length: JOBS_AT_ONCE / limit }, work))
    return done
  },

  closeQueue: (): Promise<void> => db!.close(),
}
