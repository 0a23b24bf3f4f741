import { setMaxListeners } from 'node:events'
import { asFirkinError, type FirkinError, Folder } from '@firkin/record'
import type { Settings } from '../api/options.js'
import type { Stats } from '../api/stats.js'
import type { MergeResult } from '../api/types.js'
import { storeClosed } from '../partitions/open-files.js'
import { PageCache } from '../partitions/page-cache.js'
import type { Clock } from '../runtime/clock.js'
import type { Environment } from '../runtime/environment.js'
import { Signal } from '../runtime/promises.js'
import { Turns } from '../runtime/turns.js'

/** What every part of one open store shares, from `open` to `close`. */
export class Context {
  readonly folder: Folder
  readonly clock: Clock
  readonly turns: Turns
  readonly cache: PageCache
  /** Fires when more writes have resolved, and when the store closes. */
  readonly advanced = new Signal()
  /** Aborts, with `FIRKIN_CLOSED`, as soon as `close` is called. */
  readonly closing: AbortSignal
  closed = false
  /** Why the key directory no longer matches the log. Nothing may read it again. */
  broken: FirkinError | undefined = undefined
  /** Everything that has files open. */
  readonly open = new Set<{ dispose(): Promise<void> }>()

  onWarning: (error: FirkinError) => void = () => {}
  onMerge: (result: MergeResult) => void = () => {}

  readonly operations: Stats['operations'] = { gets: 0, puts: 0, deletes: 0, batches: 0, transactions: 0 }
  readonly sync: Stats['sync'] = {
    count: 0,
    totalDuration: 0,
    maxDuration: 0,
    unsyncedBytes: 0,
    failed: false,
  }
  readonly checkpoint: Stats['checkpoint'] = { completed: 0, failures: 0 }
  readonly merge: Stats['merge'] = {
    running: false,
    processedBytes: 0,
    totalBytes: 0,
    completed: 0,
    failures: 0,
    reclaimedBytes: 0,
    throttling: false,
  }

  private readonly closer = new AbortController()
  private readonly unfinished = new Set<Promise<unknown>>()

  constructor(
    readonly environment: Environment,
    directory: string,
    readonly settings: Settings,
  ) {
    this.folder = new Folder(environment.fs, directory)
    this.clock = environment.clock
    this.turns = new Turns(this.clock)
    this.cache = new PageCache(settings.cacheSize)
    this.closing = this.closer.signal
    setMaxListeners(Infinity, this.closing)
  }

  /** Reports a failure of background work, which has no caller to reject. */
  readonly warn = (error: unknown): void => {
    if (error !== this.closing.reason) this.onWarning(asFirkinError(error, 'Background work'))
  }

  readonly requireOpen = (): void => {
    if (this.closed) throw storeClosed(this.folder)
    if (this.broken) throw this.broken
  }

  /** Makes `close` wait for some work. */
  track<T>(work: Promise<T>): Promise<T> {
    const forget = (): boolean => this.unfinished.delete(settled)
    const settled: Promise<unknown> = work.then(forget, forget)
    this.unfinished.add(settled)
    return work
  }

  /** Refuses new calls from now on. */
  beginClosing(): void {
    this.closed = true
    this.closer.abort(storeClosed(this.folder))
    this.advanced.fire()
  }

  /** Waits for the tracked work, runs `finish`, and then frees everything. */
  async finishClosing(finish?: () => Promise<void>): Promise<void> {
    try {
      await this.drain()
      await finish?.()
    } finally {
      await Promise.all([...this.open].map((contents) => contents.dispose()))
      await this.drain()
      this.cache.release()
    }
  }

  private async drain(): Promise<void> {
    while (this.unfinished.size > 0) await Promise.all(this.unfinished)
  }
}
