import type { MessagePort } from 'node:worker_threads'
import type { Assignment, Reply } from '@firkin/merge-worker'

/** Worker threads that run `@firkin/merge-worker`. They start as tasks need them, and keep no process alive while idle. */
export interface Threads {
  /** Resolves as `reply` does, which comes through the assignment's port. Rejects if the task's thread dies. */
  run(
    assignment: Assignment,
    transferList: (MessagePort | ArrayBuffer)[],
    reply: Promise<Reply>,
  ): Promise<Reply>
  /** Resolves when every thread has exited. Never rejects. */
  destroy(): Promise<void>
}

/**
 * Chooses the thread for a task: an idle one, else a new one (`null`), else the least busy. Tasks on one thread take
 * turns, so that none waits for another to end, however slowly that one runs.
 */
export function chooseThread<T extends { currentUsage: number }>(threads: T[], mayGrow: boolean): T | null {
  const leastBusy = threads.toSorted((a, b) => a.currentUsage - b.currentUsage).at(0)
  return leastBusy && (leastBusy.currentUsage === 0 || !mayGrow) ? leastBusy : null
}
