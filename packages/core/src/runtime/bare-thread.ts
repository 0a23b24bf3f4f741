import { Worker } from 'node:worker_threads'
import type { Assignment } from '@firkin/merge-worker'
import type { Thread } from './thread-pool.js'

/**
 * A thread started from source text, for an app that was bundled into one file: piscina starts its own from files in
 * `node_modules`.
 */
export class BareThread implements Thread {
  private readonly worker: Worker
  private readonly rejections = new Set<(error: Error) => void>()
  private failure = new Error('the thread exited')
  private hasExited = false

  constructor(source: string) {
    this.worker = new Worker(source, { eval: true, execArgv: [], workerData: 'firkin:bare-thread' })
    this.worker.on('error', (error) => (this.failure = error))
    this.worker.on('exit', () => {
      this.hasExited = true
      for (const reject of this.rejections) reject(this.failure)
    })
    this.worker.unref()
  }

  run<T>(assignment: Assignment, reply: Promise<T>): Promise<T> {
    return new Promise((resolve, reject) => {
      if (this.hasExited) throw this.failure
      this.worker.postMessage(assignment, [assignment.port])
      // A dying thread closes its ports before it is known to have exited.
      this.worker.ref()
      this.rejections.add(reject)
      void reply.then((value) => {
        this.rejections.delete(reject)
        if (this.rejections.size === 0) this.worker.unref()
        resolve(value)
      })
    })
  }

  async end(): Promise<void> {
    if (!this.hasExited) await this.worker.terminate()
  }
}
