import type { FirkinError } from '@firkin/base'
import type { File } from '@firkin/files'
import type { PartitionSummary, Position } from '@firkin/record'
import type { Stats } from '../api/index.js'
import { Alarm, type Clock, needsReopening } from '../runtime/index.js'

/** Each holds a descriptor. */
const MAX_UNSYNCED_PARTITIONS = 32
const EARLY_SYNC_BYTES = 64 * 1024 * 1024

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

interface Parts {
  clock: Clock
  stats: Stats['sync']
  warn: (error: unknown) => void
  intervalMs: number
  /** Hears that writes which did not ask for a sync should get one: they are old enough, or have piled up. */
  onDue: () => void
}

/** The log as it was found, which is durable. */
interface Start {
  file: File
  /** The store's, where that can be synced. */
  directory: File | undefined
  end: Position
  version: number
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
  /** The active partition's. */
  file: File
  /** Everything before this is on the disk. Replaced, never changed. */
  position: Position
  /** Every write up to this version is on the disk. */
  version: number
  /** The version of the last record that the operating system has. */
  writtenVersion: number
  /** Counted over the log's life. */
  writtenBytes = 0
  failure: FirkinError | undefined = undefined

  private readonly directory: File | undefined
  private readonly writtenEnd: Position
  private readonly alarm: Alarm
  private syncedBytes = 0
  /** Kept open until they are synced. Each has a successor, whose name is not durable either. */
  private sealed: File[] = []
  private running: { bytes: number; done: Promise<void> } | undefined = undefined
  private queued: Promise<void> | undefined = undefined

  constructor(
    private readonly parts: Parts,
    { file, directory, end, version }: Start,
  ) {
    this.file = file
    this.directory = directory
    this.position = end
    this.writtenEnd = { ...end }
    this.version = this.writtenVersion = version
    this.alarm = new Alarm(parts.clock, parts.onDue)
  }

  get unsyncedBytes(): number {
    return this.writtenBytes - this.syncedBytes
  }

  get isRunning(): boolean {
    return this.running !== undefined
  }

  /** Whether no more partitions may be sealed before a sync. */
  get isCrowded(): boolean {
    return this.sealed.length >= MAX_UNSYNCED_PARTITIONS
  }

  /** `summary` is the active partition's, with these `bytes`. */
  noteWritten(bytes: number, { id, size, lastVersion }: PartitionSummary): void {
    const { alarm, writtenEnd } = this
    this.writtenBytes += bytes
    writtenEnd.partition = id
    writtenEnd.offset = size
    if (lastVersion <= this.writtenVersion) return

    const { unsyncedBytes } = this
    this.writtenVersion = lastVersion
    this.parts.stats.unsyncedBytes = unsyncedBytes
    if (unsyncedBytes >= EARLY_SYNC_BYTES && unsyncedBytes - bytes < EARLY_SYNC_BYTES) alarm.within(0)
    else if (!alarm.isSet) alarm.within(this.parts.intervalMs)
  }

  /** Seals the active file. */
  moveTo(successor: File): void {
    this.sealed.push(this.file)
    this.file = successor
    this.alarm.within(0)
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
    return this.failure ?? this.stop(needsReopening(error))
  }

  /** As `fail`, with that very error. */
  stop(failure: FirkinError): FirkinError {
    if (this.failure) return this.failure
    this.failure = failure
    this.parts.stats.failed = true
    this.parts.warn(this.failure)
    return this.failure
  }

  /** For a store that is closing, whose last sync is up to its checkpoint. */
  quiesce(): void {
    this.alarm.stop()
  }

  close(): void {
    this.quiesce()
    for (const file of [...this.sealed, this.file, this.directory]) file?.close()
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
    const { file } = this
    const sealed = [...this.sealed]
    return {
      position: { ...this.writtenEnd },
      version: this.writtenVersion,
      bytes: this.writtenBytes,
      sealed,
      files: sealed.length > 0 && this.directory ? [...sealed, file, this.directory] : [...sealed, file],
      startedAt: this.parts.clock.elapsed(),
    }
  }

  private finish(goal: Goal, conclusive: boolean): void {
    const { stats, clock } = this.parts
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
    stats.unsyncedBytes = this.unsyncedBytes
  }
}
