import { type FileSystem, nodeFileSystem } from '@firkin/record'
import { type Clock, systemClock } from './clock.js'
import { lockDirectory, type Unlock } from './lock.js'
import { ThreadPool, type Workers } from './workers.js'

/** All that a store takes from the world outside. Tests put a simulated one under the whole engine. */
export interface Environment {
  fs: FileSystem
  clock: Clock
  /** Rejects with `FIRKIN_LOCKED` while the directory has a writer. */
  lock(directory: string): Promise<Unlock>
  /** Starts no thread until there is a task. */
  workers(threads: number): Workers
}

export const nodeEnvironment: Environment = {
  fs: nodeFileSystem,
  clock: systemClock,
  lock: (directory) => lockDirectory(directory),
  workers: (threads) => new ThreadPool(threads),
}
