import { randomBytes } from 'node:crypto'
import { availableParallelism } from 'node:os'
import type { Cancel } from '@firkin/base'
import { type FileSystem, nodeFileSystem } from '@firkin/files'
import { type Clock, systemClock } from './clock.js'
import { atExit } from './exit.js'
import { lockDirectory, type LockName, type LockSite, type Unlock } from './lock.js'
import { nodeSockets, type Sockets } from './sockets.js'
import { startThreads } from './start-threads.js'
import { SharedPool } from './thread-pool.js'
import type { Workers } from './workers.js'

/** Sizes at which a store changes its behaviour. A simulation lowers them, to reach every code path with little data. */
export interface Thresholds {
  /** An index this small is checked before `open` resolves: that takes milliseconds, and shows any damage at once. */
  checkedIndexBytes: number
  /** A run of the index is cut into segments of this size. */
  segmentBytes: number
  /** A flush takes in the newest runs if they have no more entries than this. */
  smallRunEntries: number
  /** Up to this many entries are compacted on the main thread, which is quicker than starting a worker. */
  inlineEntries: number
  /** Limits on a table of the index and on its cache of keys, besides those that `indexMemory` sets. */
  maxTableBytes: number
  maxKeyCacheBytes: number
  /**
   * No write is given a version this far past the last one on the disk. So a jump of this much after a crash skips
   * every version that the lost writes can have had. It may never be lowered for a store that exists.
   */
  reservedVersions: number
  /** Two writes in a row that take this long have waited for the disk. */
  slowWriteMs: number
  /** A small sync that takes this long keeps the next ones off the main thread. If most do, syncs overlap. */
  slowSyncMs: number
  /** With more than this unwritten, a caller who does not await its writes is made to wait for a slow disk. */
  maxUnwrittenBytes: number
  /** With more than this waiting, a guest refuses to queue more writes for an owner that is not answering. */
  maxWaitingBytes: number
}

/** All that a store takes from the world outside. Tests put a simulated one under the whole engine. */
export interface Environment {
  /** Set only for a store in memory: the real environment, to which its backups are written. */
  host?: Environment
  fs: FileSystem
  clock: Clock
  sockets: Sockets
  pid: number
  thresholds: Thresholds
  /** Gives the secret of the keys' hash, and the tokens of index files. */
  randomBytes(length: number): Buffer
  /** Rejects with `FIRKIN_LOCKED` while the directory has a writer. */
  lock(directory: string, site?: LockSite, name?: LockName): Promise<Unlock>
  /** Worker threads for a caller that will run up to `threads` tasks at once. Starts no thread until there is a task. */
  workers(threads: number): Workers
  /** Calls back as the process or thread exits, while it still has its locks, unless the result has been called. */
  atExit(callback: () => void): Cancel
}

let pool: SharedPool | undefined

export const nodeEnvironment: Environment = {
  fs: nodeFileSystem,
  clock: systemClock,
  sockets: nodeSockets,
  pid: process.pid,
  thresholds: {
    checkedIndexBytes: 4 * 2 ** 20,
    segmentBytes: 32 * 2 ** 20,
    smallRunEntries: 4096,
    inlineEntries: 32_768,
    maxTableBytes: Infinity,
    maxKeyCacheBytes: Infinity,
    reservedVersions: 2 ** 24,
    slowWriteMs: 4,
    slowSyncMs: 1,
    maxUnwrittenBytes: 64 * 2 ** 20,
    maxWaitingBytes: 64 * 2 ** 20,
  },
  randomBytes,
  lock: (directory, site, name) => lockDirectory(directory, process.platform, site, name),
  workers: (threads) =>
    (pool ??= new SharedPool(startThreads, systemClock, availableParallelism())).workers(threads),
  atExit,
}
