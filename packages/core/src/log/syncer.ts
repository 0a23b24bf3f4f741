import { type File, FirkinError, messageOf, type Position } from '@firkin/record'
import type { Context } from '../engines/context.js'
import type { Appender } from './appender.js'

/** What one sync will have made durable. */
interface Goal {
  position: Position
  version: number
  /** Counted over the log's life. */
  bytes: number
  sealed: File[]
  files: File[]
  startedAt: number
}

const DONE = Promise.resolve()

/** Settles only when every sync has, so that none is in flight when the store closes. */
function syncAll(files: File[]): Promise<unknown> {
  if (files.length === 1) return files[0].syncAsync()
  const syncs = files.map((file) => file.syncAsync())
  return Promise.allSettled(syncs).then(() => Promise.all(syncs))
}

/**
 * Makes the log durable. One sync runs at a time, and all who ask meanwhile share the next. A failed sync is never
 * retried: the system may have dropped the pages and would then report success for them.
 */
export class Syncer {
  /** Everything before this is on the disk. */
  position: Position
  /** Every write up to this version is on the disk. */
  version: number
  failure: FirkinError | undefined = undefined
  /** Hears that `position` has advanced. */
  onSynced = (): void => {}

  private writtenVersion: number
  private writtenBytes = 0
  private syncedBytes = 0
  /** Kept open until they are synced. Each has a successor, whose name is not durable either. */
  private sealed: File[] = []
  private running: { bytes: number; done: Promise<void> } | undefined
  private queued: Promise<void> | undefined

  /** The log is durable so far. `directory` is the store's, where that can be synced. */
  constructor(
    private readonly context: Context,
    private readonly appender: Appender,
    private readonly directory: File | undefined,
    version: number,
  ) {
    this.position = { partition: appender.partition.id, offset: appender.partition.size }
    this.version = this.writtenVersion = version
  }

  get unsyncedBytes(): number {
    return this.writtenBytes - this.syncedBytes
  }

  get unsyncedPartitions(): number {
    return this.sealed.length
  }

  noteWritten(bytes: number, version: number): void {
    this.writtenBytes += bytes
    this.writtenVersion = version
  }

  noteSealed(file: File): void {
    this.sealed.push(file)
  }

  /** Resolves when all that is written now is on the disk. */
  sync(): Promise<void> {
    const { running } = this
    if (this.failure) return Promise.reject(this.failure)
    if (this.unsyncedBytes === 0) return DONE
    if (!running) return this.start()
    if (running.bytes === this.writtenBytes) return running.done
    return (this.queued ??= running.done.then(() => {
      this.queued = undefined
      return this.sync()
    }))
  }

  /** Holds the thread. For rare cases in which the next write cannot go ahead without it. */
  syncInline(): void {
    if (this.failure) throw this.failure
    const goal = this.plan()
    try {
      for (const file of goal.files) file.sync()
    } catch (error) {
      throw this.fail(error)
    }
    // The system reports a failure once, perhaps to the sync in flight. So this one alone promises nothing.
    this.finish(goal, this.running === undefined)
  }

  /** Stops the store from taking writes, and returns the error that they get. */
  fail(error: unknown): FirkinError {
    if (this.failure) return this.failure
    const message = `${messageOf(error).replace(/\.?$/, '.')} The store takes no more writes: close and reopen it to learn what was kept.`
    this.failure = new FirkinError('FIRKIN_IO', message, { cause: (error as Error).cause ?? error })
    this.context.sync.failed = true
    this.context.warn(this.failure)
    return this.failure
  }

  close(): void {
    for (const file of [...this.sealed, this.appender.file, this.directory]) file?.close()
  }

  private start(): Promise<void> {
    const goal = this.plan()
    const done = syncAll(goal.files).then(
      () => {
        this.running = undefined
        if (this.failure) throw this.failure
        this.finish(goal, true)
      },
      (error: unknown) => {
        throw this.fail(error)
      },
    )
    this.running = { bytes: goal.bytes, done }
    return done
  }

  private plan(): Goal {
    const { partition, file } = this.appender
    const sealed = [...this.sealed]
    return {
      position: { partition: partition.id, offset: partition.size },
      version: this.writtenVersion,
      bytes: this.writtenBytes,
      sealed,
      files: sealed.length > 0 && this.directory ? [...sealed, file, this.directory] : [...sealed, file],
      startedAt: this.context.clock.elapsed(),
    }
  }

  private finish(goal: Goal, conclusive: boolean): void {
    const { sync: stats, clock } = this.context
    const duration = clock.elapsed() - goal.startedAt
    stats.count++
    stats.totalDuration += duration
    stats.maxDuration = Math.max(stats.maxDuration, duration)

    if (goal.sealed.length > 0) this.sealed = this.sealed.filter((file) => !goal.sealed.includes(file))
    for (const file of goal.sealed) file.close()
    this.version = Math.max(this.version, goal.version)
    if (!conclusive) return
    this.position = goal.position
    this.syncedBytes = goal.bytes
    this.onSynced()
  }
}
