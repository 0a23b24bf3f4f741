import { MessageChannel } from 'node:worker_threads'
import { asFirkinError, Deferred, FirkinError } from '@firkin/base'
import type { Pace, Reply, Report, Task, TaskResults } from '@firkin/merge-worker'
import type { Thread, ThreadPool } from './thread-pool.js'

/** Runs tasks off the main thread. */
export interface Workers {
  /** Settles only once the task has let go of its files. Rejects if its thread dies. */
  run(task: Task, pace: Pace): Promise<Reply>
  /** For when no task is running. */
  close(): Promise<void>
}

export async function runOn<T extends Task>(
  workers: Workers,
  task: T,
  pace: Pace = () => Promise.resolve(true),
): Promise<TaskResults[T['kind']]> {
  const reply = await workers.run(task, pace)
  if ('result' in reply) return reply.result as TaskResults[T['kind']]
  const { code, message, file, offset, cause } = reply.failure
  throw new FirkinError(code, message, {
    file,
    offset,
    cause: cause && Object.assign(new Error(cause.message), cause),
  })
}

/** One store's use of the pool that all stores share. */
export class PooledWorkers implements Workers {
  private running = 0
  private readonly waiting: Deferred[] = []

  constructor(
    private readonly pool: ThreadPool,
    readonly threads: number,
  ) {}

  async run(task: Task, pace: Pace): Promise<Reply> {
    await this.admit()
    try {
      return await this.pool.lend(this, (thread) => converse(thread, task, pace))
    } catch (error) {
      throw asFirkinError(error, 'A worker thread')
    } finally {
      const next = this.waiting.shift()
      if (next) next.resolve()
      else this.running--
    }
  }

  close(): Promise<void> {
    return this.pool.leave(this)
  }

  private async admit(): Promise<void> {
    if (this.running < this.threads) return void this.running++
    const place = new Deferred()
    this.waiting.push(place)
    await place.promise
  }
}

async function converse(thread: Thread, task: Task, pace: Pace): Promise<Reply> {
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
    return await thread.run({ task, port: port2 }, reply.promise)
  } finally {
    port.close()
  }
}
