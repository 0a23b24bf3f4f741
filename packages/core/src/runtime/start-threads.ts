import { existsSync } from 'node:fs'
import { turn } from '@firkin/base'
import { bundledThreads } from './bundled-threads.js'
import { chooseThread, type Threads } from './threads.js'

/** Makes a piscina pool. Piscina and the worker's code are loaded only here, so a store that never needs them is spared. */
export async function startThreads(maxThreads: number): Promise<Threads> {
  // The build links this name to `worker-code.cjs`, which has the worker's path, and its code as a string.
  const { file: filename, source } = await import('firkin:worker')
  if (!filename || !existsSync(filename)) return bundledThreads(source, maxThreads)
  const { Piscina } = await import('piscina')
  const pool: InstanceType<typeof Piscina> = new Piscina({
    minThreads: 0,
    maxThreads,
    concurrentTasksPerWorker: Number.MAX_SAFE_INTEGER,
    loadBalancer: (_task, threads) => chooseThread(threads, pool.threads.length < maxThreads),
    // Piscina's idle timer is the global `setTimeout`, which a test may have faked, and which under jsdom has no `unref`.
    idleTimeout: Infinity,
    atomics: 'disabled',
    recordTiming: false,
    execArgv: [],
  })
  let destroyed: Promise<void> | undefined
  const destroy = (): Promise<void> => (destroyed ??= pool.destroy())
  // A thread that dies during a task rejects that task. Between tasks its error would end the process, unless heard.
  pool.on('error', () => {})
  // A thread that dies as it starts would leave the tasks that wait for it in piscina's queue for ever. The check waits a
  // turn, because piscina still counts the thread while it emits this event.
  pool.on('workerDestroy', () => void turn().then(() => (pool.queueSize > 0 ? destroy() : undefined)))
  return {
    async run(assignment, transferList, reply) {
      try {
        if (destroyed) throw new Error('a thread died as it started')
        // Given to the constructor instead, a file that fails to load would leave the task hanging.
        await pool.run(assignment, { filename, transferList })
        return await reply
      } catch (error) {
        // `destroy` rejects tasks while their threads may still be writing.
        await destroyed
        throw error
      }
    },
    destroy,
  }
}
