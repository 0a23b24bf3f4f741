import type { FirkinError } from '@firkin/base'
import type { File } from '@firkin/files'
import type { PartitionSummary, Position } from '@firkin/record'
import type { Stats } from '../api/index.js'
import { Alarm, type Clock, needsReopening, Signal } from '../runtime/index.js'
import type { SyncPace } from './sync-pace.js'

/** A sealed partition keeps its descriptor until it is synced, so there may be only this many. */
const MAX_UNSYNCED_PARTITIONS = 32
const EARLY_SYNC_BYTES = 64 * 1024 * 1024
/** A sync of up to this many bytes takes about as long as one of a single page. */
const SMALL_SYNC_BYTES = 64 * 1024
/**
 * The most extra syncs that all of a thread's stores run at once. Of Node's four pool threads, that leaves one free.
 */
const MAX_OVERLAPPING = 2

/** How many syncs are running beside another of the same log. A thread's stores share a clock, and so this count. */
const overlapping = new WeakMap<Clock, { count: number }>()

/** What one sync will have made durable. */
interface Goal {
  position: Position
  version: number
  /** Bytes written since the log was opened. */
  bytes: number
  sealed: File[]
  files: File[]
  isSmall: boolean
  startedAt: number
}

interface Running {
  goal: Goal
  lane: number
  /** Settles when this sync and every earlier one have ended. */
  done: Promise<void>
}

interface Parts {
  clock: Clock
  pace: SyncPace
  stats: Stats['sync']
  warn: (error: unknown) => void
  intervalMs: number
  /** Hears that writes which did not ask for a sync should get one: they are old enough, or have piled up. */
  onDue: () => void
}

/** The log as recovery left it, all on the disk. */
interface Start {
  file: File
  /** The store's directory, on systems where that can be synced. */
  directory: File | undefined
  end: Position
  version: number
}

const DONE = Promise.resolve()

/**
 * Makes the log durable. All who ask while a sync is running share the next. A failed sync is never retried: the system
 * may have dropped the pages and would then report success for them.
 *
 * On a slow disk the next sync starts before the last has ended. Linux gives an error to the first sync that asks through
 * each descriptor, so every running sync has a descriptor of its own, its lane. Lanes are opened just before a sync through the
 * first descriptor, which hears of any earlier error, and a sync counts only once all earlier ones have succeeded.
 */
export class Syncer {
  /** The active partition's file. */
  file: File
  /** Everything before this is on the disk. The object is replaced and never changed, so callers may keep it. */
  position: Position
  /** Every write up to this version is on the disk. */
  version: number
  /** The version of the last record that the operating system has. */
  writtenVersion: number
  /** Bytes written since the log was opened. */
  writtenBytes = 0
  failure: FirkinError | undefined = undefined
  /** A sync has ended, well or not, and those who waited for it are about to hear so. */
  readonly ended = new Signal()

  private readonly directory: File | undefined
  private readonly writtenEnd: Position
  private readonly alarm: Alarm
  private syncedBytes = 0
  /**
   * Sealed partitions' files, kept open until they are synced. Each has a successor, whose name is not durable
   * either.
   */
  private sealed: File[] = []
  /** The syncs that are running, oldest first. */
  private readonly running: Running[] = []
  private readonly overlapping: { count: number }
  private hasNewPadding = false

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
    this.overlapping = overlapping.get(parts.clock) ?? { count: 0 }
    overlapping.set(parts.clock, this.overlapping)
  }

  get unsyncedBytes(): number {
    return this.writtenBytes - this.syncedBytes
  }

  get isRunning(): boolean {
    return this.running.length > 0
  }

  /** Whether a sync that is asked for now would have to wait for one that is running. */
  get isSaturated(): boolean {
    const { running, file } = this
    if (running.length === 0) return false
    const hasRoom = running.length < file.lanes && this.overlapping.count < MAX_OVERLAPPING
    return !hasRoom || this.sealed.length > 0 || !this.parts.pace.isSlow
  }

  /** Whether one more sync could start now, beside syncs that are all small. */
  get mayOverlapSmall(): boolean {
    return this.isRunning && !this.isSaturated && this.running.every(({ goal }) => goal.isSmall)
  }

  /** Whether the next sync would be over sooner on this thread, and delay no other writer. */
  get isQuickHere(): boolean {
    return !this.isRunning && this.isSmall && this.parts.pace.mayHoldThread(this.parts.clock.elapsed())
  }

  /** Whether no more partitions may be sealed before a sync. */
  get isCrowded(): boolean {
    return this.sealed.length >= MAX_UNSYNCED_PARTITIONS
  }

  /** Notes that `bytes` more were written. The summary is the active partition's, and includes them. */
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

  /**
   * Notes that the file has been padded. The next sync must write those zeros and the new length, so it is not a
   * small one.
   */
  notePadded(): void {
    this.hasNewPadding = true
  }

  /** Notes the first write of a group. */
  noteWriter(): void {
    if (this.isRunning) this.parts.pace.noteConcurrentWrite()
  }

  /** Seals the active file. */
  moveTo(successor: File): void {
    this.sealed.push(this.file)
    this.file = successor
    this.alarm.within(0)
  }

  /** Resolves when this many of the log's `bytes` are on the disk: by default, all that is written now. */
  sync(bytes = this.writtenBytes): Promise<void> {
    if (this.failure) return Promise.reject(this.failure)
    if (bytes <= this.syncedBytes) return DONE
    const covering = this.running.find(({ goal }) => goal.bytes >= bytes)
    if (covering) return covering.done
    return this.isSaturated ? this.running[0].done.then(() => this.sync(bytes)) : this.start()
  }

  /**
   * Syncs on this thread. Use it when `isQuickHere`, and for rare cases in which the next write cannot go ahead
   * without it.
   */
  syncInline(): void {
    if (this.failure) throw this.failure
    const goal = this.plan()
    try {
      for (const file of goal.files) file.sync()
    } catch (error) {
      throw this.fail(error)
    }
    // The system reports a failure once, perhaps to the sync in flight. So this one alone promises nothing.
    this.finish(goal, !this.isRunning)
  }

  /** Stops the store from taking writes, and returns the error that they get. */
  fail(error: unknown): FirkinError {
    return this.failure ?? this.stop(needsReopening(error))
  }

  /** As `fail`, but writes get `failure` as it is, without the advice to reopen. */
  stop(failure: FirkinError): FirkinError {
    if (this.failure) return this.failure
    this.failure = failure
    this.parts.stats.failed = true
    this.parts.warn(this.failure)
    return this.failure
  }

  /** Stops the timed syncs of a store that is closing. Its last checkpoint makes the last sync. */
  quiesce(): void {
    this.alarm.stop()
  }

  async close(): Promise<void> {
    this.quiesce()
    await this.running.at(-1)?.done.catch(() => {})
    for (const file of [...this.sealed, this.file, this.directory]) file?.close()
  }

  private get isSmall(): boolean {
    const startedBytes = this.running.at(-1)?.goal.bytes ?? this.syncedBytes
    return (
      this.writtenBytes - startedBytes <= SMALL_SYNC_BYTES && this.sealed.length === 0 && !this.hasNewPadding
    )
  }

  private start(): Promise<void> {
    const { running, overlapping } = this
    const { pace } = this.parts
    const earlier = running.at(-1)
    if (!earlier && pace.isSlow && pace.hasSeenConcurrentWrite) this.file.widen(1 + MAX_OVERLAPPING)
    const goal = this.plan()
    // Syncs leave in the order that they came, so the lane after the newest one's is free.
    const lane = earlier ? (earlier.lane + 1) % this.file.lanes : 0
    const syncs = goal.files.map((file) => file.syncAsync(lane).catch(this.noteFailure))
    if (earlier) {
      overlapping.count++
      syncs.push(earlier.done)
    }
    const end = (): void => {
      running.shift()
      if (running.length > 0) overlapping.count--
      if (!this.failure) this.finish(goal, true)
      const { failure } = this
      this.ended.fire()
      if (failure) throw failure
    }
    const done = (syncs.length === 1 ? syncs[0] : Promise.allSettled(syncs)).then(end)
    running.push({ goal, lane, done })
    return done
  }

  /** A failure counts at once, also against the earlier syncs that are still running. */
  private readonly noteFailure = (error: unknown): void => void this.fail(error)

  private plan(): Goal {
    const { file, isSmall } = this
    const sealed = [...this.sealed]
    this.hasNewPadding = false
    return {
      position: { ...this.writtenEnd },
      version: this.writtenVersion,
      bytes: this.writtenBytes,
      sealed,
      files: sealed.length > 0 && this.directory ? [...sealed, file, this.directory] : [...sealed, file],
      isSmall,
      startedAt: this.parts.clock.elapsed(),
    }
  }

  private finish(goal: Goal, conclusive: boolean): void {
    const { stats, clock, pace } = this.parts
    const now = clock.elapsed()
    const duration = now - goal.startedAt
    pace.noteSync(goal.startedAt, now, goal.isSmall)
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
