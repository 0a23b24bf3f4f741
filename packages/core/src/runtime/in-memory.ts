import { IN_MEMORY } from '@firkin/base'
import { MemoryFileSystem } from '@firkin/files'
import { runTask, type Task } from '@firkin/merge-worker'
import type { Environment } from './environment.js'
import { Turns } from './turns.js'

/** About a millisecond's worth of merging. */
const STEP_BYTES = 64 * 1024

/**
 * The environment of one store in memory. No other thread can reach its files, so it needs no lock, and its tasks run on
 * this thread, in short steps.
 */
export function inMemory(host: Environment): Environment {
  const turns = new Turns(host.clock)
  const fs = new MemoryFileSystem(IN_MEMORY, () => turns.share())
  return {
    host,
    fs,
    clock: host.clock,
    sockets: host.sockets,
    pid: host.pid,
    thresholds: { ...host.thresholds, inlineEntries: Infinity, slowWriteMs: Infinity },
    randomBytes: (length) => host.randomBytes(length),
    // Giving up the lock is the last thing that a store does. A closed store may well be kept, and must not keep its files.
    lock: async () => async () => fs.clear(),
    workers: () => ({
      run: (task, pace) =>
        runTask(fs, inShortSteps(task), async (bytes) => {
          await turns.share()
          return pace(bytes)
        }),
      close: async () => {},
    }),
    atExit: () => () => {},
  }
}

function inShortSteps(task: Task): Task {
  if ('stepBytes' in task.plan) task.plan.stepBytes = Math.min(task.plan.stepBytes, STEP_BYTES)
  return task
}
