import { checkedPath, IN_MEMORY, invalidArgument } from '@firkin/base'
import { Folder } from '@firkin/files'
import type { MergeResult, Stats } from '../api/index.js'
import { Budget, OpenSegments } from '../directory/index.js'
import { PageCache } from '../partitions/index.js'
import { type Clock, type Environment, inMemory, Lifetime, Signal, Turns } from '../runtime/index.js'
import { type Settings, settingsOf } from '../settings/index.js'
import type { Contents } from './contents.js'

/** Which store a caller wants, and how. */
export interface OpenRequest {
  environment: Environment
  folder: Folder
  settings: Settings
}

/** Takes a caller's arguments, or refuses them. */
export function requestOf(environment: Environment, directory: unknown, options?: unknown): OpenRequest {
  const path = checkedPath(directory, 'directory of a store')
  const settings = settingsOf(options)
  return { environment, folder: new Folder(environment.fs, path, settings.encryptionKey), settings }
}

/** As `requestOf`, for a new store in memory. */
export function requestInMemory(host: Environment, options?: unknown): OpenRequest {
  const settings = settingsOf(options)
  const refused = (['shared', 'readOnly'] as const).find((name) => settings[name])
  if (refused)
    throw invalidArgument(
      `A store in "${IN_MEMORY}" is new and private each time that it is opened, so it cannot be "${refused}". ` +
        'Pass the open store around, or give a directory.',
    )
  const environment = inMemory(host)
  return { environment, folder: new Folder(environment.fs, IN_MEMORY, settings.encryptionKey), settings }
}

/** The figures that only the thread which writes the log can count. */
export type WriterStats = Pick<Stats, 'sync' | 'merge' | 'checkpoint' | 'evictions'>

/** What lasts from a store's `open` to its `close`. No layer below the engines sees it whole: each part gets what it uses. */
export class Context {
  readonly environment: Environment
  readonly settings: Settings
  /**
   * A writer's folder is bound to one directory. A reader's is whatever the path names, and each of its contents has
   * a bound folder.
   */
  readonly folder: Folder
  readonly clock: Clock
  readonly turns: Turns
  readonly cache: PageCache
  readonly lifetime: Lifetime
  readonly budget: Budget
  readonly segments: OpenSegments
  /** More writes have resolved, or the store is closing. */
  readonly advanced = new Signal()
  readonly merged = new Signal<MergeResult>()
  /** In a store with `maxBytes`, fires with the hash of each key that is read. */
  readonly used = new Signal<number>()
  /** Every `Contents` that has files open. Closing the store disposes of them. */
  readonly open = new Set<Contents>()

  readonly operations: Stats['operations'] = { gets: 0, puts: 0, deletes: 0, batches: 0, transactions: 0 }
  readonly writerStats: WriterStats = {
    sync: { count: 0, totalDuration: 0, maxDuration: 0, unsyncedBytes: 0, failed: false },
    merge: {
      running: false,
      processedBytes: 0,
      totalBytes: 0,
      completed: 0,
      failures: 0,
      reclaimedBytes: 0,
      throttling: false,
    },
    checkpoint: { completed: 0, failures: 0 },
    evictions: 0,
  }

  constructor({ environment, folder, settings }: OpenRequest) {
    this.environment = environment
    this.folder = folder
    this.settings = settings
    this.clock = environment.clock
    this.turns = new Turns(this.clock)
    this.cache = new PageCache(this.settings.cacheSize)
    this.lifetime = new Lifetime(this.folder.path)
    this.budget = new Budget(settings.indexMemory, environment.thresholds)
    this.segments = new OpenSegments(this.budget.cacheBytes, this.lifetime)
  }

  /** Refuses new calls from now on. */
  beginClosing(): void {
    this.lifetime.beginClosing()
    this.advanced.fire()
  }

  /** Waits for the tracked work, runs `finish`, and then frees everything. */
  async finishClosing(finish?: () => Promise<void>): Promise<void> {
    try {
      await this.lifetime.drain()
      await finish?.()
    } finally {
      await Promise.all([...this.open].map((contents) => contents.dispose()))
      await this.lifetime.drain()
      this.cache.release()
      this.segments.pages.release()
    }
  }
}
