import { Worker } from 'node:worker_threads'
import { chooseThread, type Threads } from './threads.js'

interface Thread {
  worker: Worker
  currentUsage: number
  /** Each rejects a task that is running on the thread. */
  rejections: Set<(error: Error) => void>
}

/** Threads started from source text, for an app bundled into one file: piscina can only start them from `node_modules`. */
export function bundledThreads(source: string, maxThreads: number): Threads {
  const threads = new Set<Thread>()

  function start(): Thread {
    const worker = new Worker(source, { eval: true, execArgv: [], workerData: 'firkin:bundled' })
    const thread: Thread = { worker, currentUsage: 0, rejections: new Set() }
    let failure = new Error('the thread exited')
    worker.on('error', (error) => (failure = error))
    worker.on('exit', () => {
      threads.delete(thread)
      for (const reject of thread.rejections) reject(failure)
    })
    worker.unref()
    threads.add(thread)
    return thread
  }

  return {
    run: (assignment, transferList, reply) =>
      new Promise((resolve, reject) => {
        const thread = chooseThread([...threads], threads.size < maxThreads) ?? start()
        thread.worker.postMessage(assignment, transferList)
        // A dying thread closes its ports before its exit is reported, so the task's port cannot keep the process alive.
        thread.worker.ref()
        thread.currentUsage++
        thread.rejections.add(reject)
        void reply.then((value) => {
          thread.rejections.delete(reject)
          if (--thread.currentUsage === 0) thread.worker.unref()
          resolve(value)
        })
      }),
    destroy: async () => void (await Promise.all([...threads].map(({ worker }) => worker.terminate()))),
  }
}
