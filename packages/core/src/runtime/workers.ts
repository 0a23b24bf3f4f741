import { MessageChannel } from 'node:worker_threads'
import type { Assignment, Pace, Reply, Report, Task, TaskResults } from '@firkin/merge-worker'
import { asFirkinError, FirkinError } from '@firkin/record'
import { Deferred } from './promises.js'
import { startThreads } from './start-threads.js'

/** Runs tasks off the main thread. */
export interface Workers {
  /** Settles only once the task has let go of its files. Rejects if its thread dies. */
  run(task: Task, pace: Pace): Promise<Reply>
  /** For when no task is running. */
  close(): Promise<void>
}

/** Threads that run `@firkin/merge-worker`. */
export interface Threads {
  /** Rejects if the thread dies. What the task has to say comes through the assignment's port. */
  run(assignment: Assignment): Promise<unknown>
  destroy(): Promise<void>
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

export class ThreadPool implements Workers {
  private threads: Promise<Threads> | undefined

  constructor(private readonly size: number) {}

  async run(task: Task, pace: Pace): Promise<Reply> {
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
      const threads = await (this.threads ??= startThreads(this.size))
      await threads.run({ task, port: port2 })
      return await reply.promise
    } catch (error) {
      throw asFirkinError(error, 'A worker thread')
    } finally {
      port.close()
    }
  }

  async close(): Promise<void> {
    const { threads } = this
    this.threads = undefined
    await threads?.then((started) => started.destroy()).catch(() => {})
  }
}
