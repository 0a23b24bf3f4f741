import { MessageChannel } from 'node:worker_threads'
import { asFirkinError, Deferred } from '@firkin/base'
import { type Pace, type Reply, type Report, type Task, transferablesOf } from '@firkin/merge-worker'
import { Alarm, type Clock } from './clock.js'
import type { Threads } from './threads.js'
import type { Workers } from './workers.js'

/** The pool has more threads than this only for a store that asks for more. */
export const SHARED_THREADS = 4
/** Starting a thread takes tens of milliseconds, so an idle pool is kept this long for the next task. */
export const IDLE_POOL_MS = 5000

interface Pool {
  maxThreads: number
  threads: Promise<Threads>
  runningTasks: number
}

/**
 * The one pool that all the stores of a thread share. The first task starts it. It is destroyed when it has been idle for a
 * while, or when the last store that used it closes. A pool that is too small, or has lost a thread, is replaced.
 */
export class SharedPool {
  private current: Pool | undefined
  private readonly users = new Set<Workers>()
  private readonly idle: Alarm

  constructor(
    private readonly start: (maxThreads: number) => Promise<Threads>,
    clock: Clock,
    private readonly cores: number,
  ) {
    this.idle = new Alarm(clock, () => void this.retire())
  }

  /** The pool as one caller uses it, who will run up to `threads` tasks at once. */
  workers(threads: number): Workers {
    const workers: Workers = {
      run: (task, pace) => {
        this.users.add(workers)
        return this.run(Math.min(this.cores, Math.max(SHARED_THREADS, threads)), task, pace)
      },
      close: async () => {
        if (this.users.delete(workers) && this.users.size === 0) await this.retire()
      },
    }
    return workers
  }

  private async run(maxThreads: number, task: Task, pace: Pace): Promise<Reply> {
    if (this.current && this.current.maxThreads < maxThreads) void this.retire()
    const pool = (this.current ??= { maxThreads, threads: this.start(maxThreads), runningTasks: 0 })
    pool.runningTasks++
    this.idle.clear()
    try {
      return await runPaced(await pool.threads, task, pace)
    } catch (error) {
      if (pool === this.current) this.current = undefined
      throw asFirkinError(error, 'A worker thread')
    } finally {
      pool.runningTasks--
      if (pool !== this.current) await destroyIfIdle(pool)
      else if (pool.runningTasks === 0) this.idle.within(IDLE_POOL_MS)
    }
  }

  /** Gives the current pool no more tasks. Those that it has run to their end. */
  private async retire(): Promise<void> {
    const pool = this.current
    this.current = undefined
    this.idle.clear()
    if (pool) await destroyIfIdle(pool)
  }
}

async function destroyIfIdle({ runningTasks, threads }: Pool): Promise<void> {
  if (runningTasks === 0) await (await threads.catch(() => undefined))?.destroy()
}

/** Runs a task with a channel of its own, on which `pace` answers each report of progress. */
async function runPaced(threads: Threads, task: Task, pace: Pace): Promise<Reply> {
  const { port1: port, port2 } = new MessageChannel()
  const reply = new Deferred<Reply>()
  port.on('message', (report: Report) => {
    if (!('bytes' in report)) return reply.resolve(report)
    pace(report.bytes).then(
      (goOn) => port.postMessage(goOn),
      () => port.postMessage(false),
    )
  })
  try {
    return await threads.run({ task, port: port2 }, [port2, ...transferablesOf(task)], reply.promise)
  } finally {
    port.close()
  }
}
