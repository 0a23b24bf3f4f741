import { existsSync } from 'node:fs'
import { BareThreads, IDLE_THREAD_MS } from './bare-threads.js'
import type { Threads } from './workers.js'

/** Loads piscina and the worker's code on first use. The build for bundlers has `start-threads.bundled.ts`. */
export async function startThreads(size: number): Promise<Threads> {
  const { file, source } = await import('firkin:worker')
  if (!file || !existsSync(file)) return new BareThreads(source)

  const { Piscina } = await import('piscina')
  const pool = new Piscina({
    minThreads: 0,
    maxThreads: size,
    idleTimeout: IDLE_THREAD_MS,
    atomics: 'disabled',
    recordTiming: false,
    execArgv: [],
  })
  // A thread that dies during a task rejects that task. One that dies between tasks is simply replaced.
  pool.on('error', () => {})
  // One that dies before it is ready would leave its task in piscina's queue for ever.
  const ready = new Set<number>()
  let stillborn = new AbortController()
  pool.on('workerCreate', ({ id }: { id: number }) => ready.add(id))
  pool.on('workerDestroy', ({ id }: { id: number }) => {
    if (ready.delete(id)) return
    stillborn.abort('the thread died as it started')
    stillborn = new AbortController()
  })
  return {
    // Given to the constructor instead, a file that fails to load would leave the task hanging.
    run: (assignment) =>
      pool.run(assignment, { filename: file, transferList: [assignment.port], signal: stillborn.signal }),
    destroy: () => pool.destroy(),
  }
}
