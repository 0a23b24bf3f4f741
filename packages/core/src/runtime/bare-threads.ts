import { Worker } from 'node:worker_threads'
import type { Assignment } from '@firkin/merge-worker'
import type { Threads } from './workers.js'

/** Starting a thread takes tens of milliseconds, so one is kept this long for the next task. */
export const IDLE_THREAD_MS = 5000

/**
 * Threads started from source text, for an app that was bundled into one file: piscina starts its own from
 * files in `node_modules`. Callers limit how many tasks they run at once.
 */
export class BareThreads implements Threads {
  private readonly idle = new Map<Worker, NodeJS.Timeout>()

  constructor(private readonly source: string) {}

  async run(assignment: Assignment): Promise<void> {
    const worker = this.takeIdle() ?? this.start()
    await new Promise<void>((resolve, reject) => {
      let failure = new Error('the thread exited')
      const note = (error: Error): void => void (failure = error)
      const exit = (): void => reject(failure)
      worker.on('error', note).on('exit', exit)
      worker.once('message', () => {
        worker.off('error', note).off('exit', exit)
        resolve()
      })
      worker.postMessage(assignment, [assignment.port])
    })
    worker.unref()
    this.idle.set(worker, setTimeout(() => void this.end(worker), IDLE_THREAD_MS).unref())
  }

  async destroy(): Promise<void> {
    await Promise.all([...this.idle.keys()].map((worker) => this.end(worker)))
  }

  private start(): Worker {
    const worker = new Worker(this.source, { eval: true, execArgv: [], workerData: 'firkin:bare-thread' })
    return worker.on('error', () => {}).on('exit', () => this.forget(worker))
  }

  private takeIdle(): Worker | undefined {
    for (const worker of this.idle.keys()) {
      this.forget(worker)
      worker.ref()
      return worker
    }
    return undefined
  }

  private async end(worker: Worker): Promise<void> {
    this.forget(worker)
    await worker.terminate()
  }

  private forget(worker: Worker): void {
    clearTimeout(this.idle.get(worker))
    this.idle.delete(worker)
  }
}
