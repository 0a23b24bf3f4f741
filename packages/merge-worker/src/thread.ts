/** The entry point of a worker thread. */
import { once } from 'node:events'
import { constants, getPriority, setPriority } from 'node:os'
import { type MessagePort, parentPort, workerData } from 'node:worker_threads'
import { expectDetaching, turn } from '@firkin/base'
import { nodeFileSystem } from '@firkin/files'
import { type Reply, runTask, type Task, transferablesOf } from './tasks.js'

export { runTask, transferablesOf }

/** A task, and the port for its reports. The main thread answers each report of progress with whether to go on. */
export interface Assignment {
  task: Task
  port: MessagePort
}

export type Report = { bytes: number } | Reply

export default async function work({ task, port }: Assignment): Promise<void> {
  expectDetaching()
  // Each report waits only for the answer to the one before, so a busy main thread does not stall the merge.
  let answer: Promise<unknown[]> = Promise.resolve([true])
  const reply = await runTask(nodeFileSystem, task, async (bytes) => {
    // Gives a turn to the other tasks that share this thread.
    await turn()
    const [goOn] = await answer
    answer = once(port, 'message')
    port.postMessage({ bytes } satisfies Report)
    return goOn === true
  })
  port.postMessage(reply satisfies Report, transferablesOf(reply))
}

// Only on Linux is a priority the thread's own. Elsewhere this would slow the whole process.
if (process.platform === 'linux' && parentPort) {
  try {
    setPriority(Math.max(getPriority(), constants.priority.PRIORITY_BELOW_NORMAL))
  } catch {
    // A sandbox may forbid it, and the work gets done at any priority.
  }
}

// Piscina calls `work` itself. A bundled app has no piscina, and posts its tasks straight to the thread.
if (workerData === 'firkin:bundled') {
  parentPort?.on('message', (assignment: Assignment) => void work(assignment))
}
