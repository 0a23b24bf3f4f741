import { existsSync } from 'node:fs'
import { createRequire } from 'node:module'
import { dirname, join } from 'node:path'
import { turn } from '@firkin/base'
import { Piscina } from 'piscina'
import { BareThread } from './bare-thread.js'
import type { Thread } from './thread-pool.js'

/** Piscina's modules, each after those that it needs. Together they would hold the event loop for too long. */
const PIECES = [
  'common',
  'task_queue/fixed_queue',
  'task_queue/index',
  'histogram',
  'worker_pool/base',
  'worker_pool/index',
  'index',
]

let loading: Promise<typeof Piscina> | undefined

/** Loads piscina and the worker's code on first use. The build for bundlers has `start-thread.bundled.ts`. */
export async function startThread(): Promise<Thread> {
  const { file, source } = await import('firkin:worker')
  if (!file || !existsSync(file)) return new BareThread(source)
  return piscinaThread(await (loading ??= loadPiscina(file)), file)
}

async function loadPiscina(neighbour: string): Promise<typeof Piscina> {
  try {
    await turn()
    const load = createRequire(neighbour)
    const directory = dirname(load.resolve('piscina'))
    for (const piece of PIECES) {
      await turn()
      load(join(directory, `${piece}.js`))
    }
  } catch {
    // Another release may be laid out otherwise. What is left of it then loads at once.
  }
  try {
    const { Piscina } = await import('piscina')
    await turn()
    return Piscina
  } catch (error) {
    loading = undefined
    throw error
  }
}

/** A piscina for each thread, since its own placing of tasks, and its timers, would not suit `ThreadPool`. */
function piscinaThread(Pool: typeof Piscina, filename: string): Thread {
  const pool = new Pool({
    minThreads: 0,
    maxThreads: 1,
    concurrentTasksPerWorker: Number.MAX_SAFE_INTEGER,
    idleTimeout: Infinity,
    atomics: 'disabled',
    recordTiming: false,
    execArgv: [],
  })
  let ended: Promise<void> | undefined
  const end = (): Promise<void> => (ended ??= pool.destroy())
  // A thread that dies during a task rejects that task. One that dies between tasks is simply replaced.
  pool.on('error', () => {})
  // One that dies before it is ready would leave its tasks in piscina's queue for ever.
  let isReady = false
  pool.on('workerCreate', () => (isReady = true))
  pool.on('workerDestroy', () => {
    // Not at once: piscina would wait for the exit that it is just being told of.
    if (!isReady) void turn().then(end)
    isReady = false
  })
  return {
    async run(assignment, reply) {
      if (ended) throw new Error('the thread died as it started')
      // Given to the constructor instead, a file that fails to load would leave the task hanging.
      await pool.run(assignment, { filename, transferList: [assignment.port] })
      return reply
    },
    end,
  }
}
