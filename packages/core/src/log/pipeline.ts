import { asFirkinError, type FirkinError } from '@firkin/base'
import type { PartitionSet } from '../partitions/index.js'
import { Signal, sum } from '../runtime/index.js'
import { type Appender, BLOCK_BYTES } from './appender.js'
import type { DiskSpeed } from './disk-speed.js'
import type { Group } from './group.js'
import type { LogFiles } from './log-files.js'
import type { Syncer } from './syncer.js'

interface Parts {
  appender: Appender
  files: LogFiles
  syncer: Syncer
  speed: DiskSpeed
  partitions: PartitionSet
  /** Takes all unwritten records out of the index. */
  undo: (error: FirkinError) => void
  /** Hears that all unwritten records have been taken back. */
  onUndone: () => void
}

/**
 * Takes groups from the appender to the files, in order. A copy into the system's page cache is over sooner than a trip
 * through the thread pool, so a write is made on this thread, unless it may block: while a sync is running, or after a
 * slow write. Then the pool makes one write at a time, and the next group fills behind it. A failure undoes all that is
 * unwritten.
 */
export class Pipeline {
  /** Fires when a group is in its file, and its writers are about to hear so. */
  readonly written = new Signal()
  /**
   * Why the last write failed. It stays set until its writers can have heard of it. Writes that are made meanwhile
   * fail too.
   */
  refusal: FirkinError | undefined = undefined
  private flight: Promise<void> | undefined = undefined
  /** Groups that have been undone in memory. The write in flight may still put some of them into the file. */
  private undone: Group[] | undefined = undefined

  constructor(private readonly parts: Parts) {}

  get queuedBytes(): number {
    return sum(this.parts.appender.queue, ({ bytes }) => bytes)
  }

  get isSlow(): boolean {
    return this.parts.speed.isSlow
  }

  get isBusy(): boolean {
    return this.flight !== undefined || this.isSlow
  }

  /**
   * Starts writing all that is appended. While a sync is running, a write may block, so it goes to the thread pool. Two
   * kinds of group would lose more by that trip, and stay on this thread until a write has been slow: one whose writer
   * awaits each write `inLoop`, and one whose own sync could start at once.
   */
  flush(inLoop = false): void {
    const { appender, syncer, speed } = this.parts
    try {
      if (this.flight) return
      if (appender.isFilling) appender.close()
      while (appender.queue.length > 0) {
        const group = appender.queue[0]
        const isUrgent = inLoop || (group.durable && speed.isPrompt && syncer.mayOverlapSmall)
        const mayWait = speed.isSlow || (syncer.isRunning && !isUrgent) || group.bytes > BLOCK_BYTES
        if (mayWait && group.bytes > 0 && !syncer.failure) return this.writeInPool(group)
        this.writeHere(group)
      }
    } catch (error) {
      this.abort(error)
    }
  }

  /** Ends the filling group, so that the appender can move on. Throws if it is undone. */
  closeGroup(): void {
    const { appender } = this.parts
    this.flush()
    if (this.refusal) throw this.refusal
    if (appender.isFilling) appender.close()
  }

  /**
   * Writes everything on this thread, or throws. For rare cases in which the next record cannot go ahead without it.
   * A write in flight is simply made again: whenever that one lands, it has the same bytes for the same place.
   */
  writeNow(): void {
    const { appender } = this.parts
    try {
      if (appender.isFilling) appender.close()
      while (appender.queue.length > 0) this.writeHere(appender.queue[0])
    } catch (error) {
      this.abort(error)
    }
    if (this.refusal) throw this.refusal
  }

  /** Calls `flush`, and returns the newest group that is still unwritten, if any. */
  flushed(): Group | undefined {
    const { appender } = this.parts
    this.flush()
    return appender.isFilling ? appender.filling : (appender.queue.at(-1) ?? this.undone?.at(-1))
  }

  /** Resolves when nothing is in flight. */
  async land(): Promise<void> {
    while (this.flight) await this.flight
  }

  /** Undoes all that is unwritten, in memory and on disk. Returns the error that its writers get. */
  abort(cause: unknown): FirkinError {
    const { appender, partitions, undo, onUndone } = this.parts
    const error = (this.refusal ??= asFirkinError(cause, 'A write'))
    undo(error)
    partitions.dropUpcoming()
    this.undone = [...(this.undone ?? []), ...appender.resume(partitions.active)]
    onUndone()
    if (!this.flight) this.failUndone(this.undone, error)
    return error
  }

  private failUndone(groups: Group[], error: FirkinError): void {
    this.undone = undefined
    this.parts.files.cut(this.parts.partitions.active)
    for (const group of groups) group.end(error)
    void Promise.resolve().then(() => this.refusal === error && !this.undone && (this.refusal = undefined))
  }

  private writeHere(group: Group): void {
    const { files, syncer, speed } = this.parts
    if (group.bytes > 0) {
      if (syncer.failure) throw syncer.failure
      if (group.beginsPartition && syncer.isCrowded) syncer.syncInline()
      speed.noteStart()
      files.write(group)
      speed.noteEnd(group.bytes, true)
    }
    this.noteWritten(group)
  }

  private writeInPool(group: Group): void {
    const { appender, files, syncer, speed } = this.parts
    if (group.beginsPartition && syncer.isCrowded) return this.trackFlight(syncer.sync(), () => {})
    appender.lent = group.tail.block
    speed.noteStart()
    this.trackFlight(files.writeAsync(group), () => {
      speed.noteEnd(group.bytes, false)
      this.noteWritten(group)
    })
  }

  /** Waits for work on behalf of the oldest group. Its outcome is moot if that has been written or undone meanwhile. */
  private trackFlight(work: Promise<void>, onSuccess: () => void): void {
    const { appender } = this.parts
    const [group] = appender.queue
    const land = (conclude: () => void): void => {
      try {
        if (appender.queue[0] === group) conclude()
      } catch (error) {
        this.abort(error)
      }
      this.flight = appender.lent = undefined
      if (this.undone) this.failUndone(this.undone, this.refusal!)
      this.flush()
    }
    this.flight = work.then(
      () => land(onSuccess),
      (error: unknown) => land(() => this.abort(error)),
    )
  }

  private noteWritten(group: Group): void {
    const { appender, files, syncer, partitions } = this.parts
    const { tail, summary, bytes } = group
    tail.partition.summary = summary
    if (group.beginsPartition) {
      files.seal(partitions.active)
      partitions.rotate(tail.partition)
    }
    syncer.noteWritten(bytes, summary)
    if (bytes > 0) this.written.fire()
    group.end()
    appender.shift()
  }
}
