import { receiveError } from '@firkin/base'
import type { Pace, Reply, Task, TaskResults } from '@firkin/merge-worker'

/** Runs tasks off the main thread. */
export interface Workers {
  /**
   * Starts a task at once, and moves the memory that `transferablesOf` names to its thread. Settles only when the task has
   * closed its files. Rejects if its thread dies.
   */
  run(task: Task, pace: Pace): Promise<Reply>
  /** Must not be called while one of these tasks is running. */
  close(): Promise<void>
}

/** Runs a task, and returns its result or throws its failure. */
export async function runOn<T extends Task>(
  workers: Workers,
  task: T,
  pace: Pace = () => Promise.resolve(true),
): Promise<TaskResults[T['kind']]> {
  const reply = await workers.run(task, pace)
  if ('result' in reply) return reply.result as TaskResults[T['kind']]
  throw receiveError(reply.failure)
}
