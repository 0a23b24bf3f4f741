import type { FirkinError } from '@firkin/record'
import type { Context } from '../engines/context.js'
import type { Log } from '../log/log.js'
import { Deferred } from '../runtime/promises.js'
import { keepShapeOf } from '../runtime/shapes.js'

/** Past this, writers wait for the disk, rather than the kernel making the event loop wait in a write. */
const MAX_UNSYNCED_BYTES = 512 * 1024 * 1024
/** A store that syncs this often is worth padding. */
const SYNCED_GROUPS_BEFORE_PADDING = 64

const RESOLVED = Promise.resolve()

/** The writes that one system call carries. They share their promises. */
class Group {
  written: Deferred<true> | undefined = undefined
  durable: Deferred<true> | undefined = undefined

  constructor(readonly versionBefore: number) {}
}

keepShapeOf(new Group(0))
keepShapeOf(new Deferred())

/** Group commit: writes made together are written together, from a microtask, and acknowledged together. */
export class Commits {
  /** Asked before each acknowledgement. If it returns a promise, writers wait for that. */
  brake: () => Promise<void> | undefined = () => undefined

  /** Each group passes through these in turn. */
  private filling: Group | undefined = undefined
  private written: Group[] = []
  private readonly syncing: Group[] = []

  private scheduled = false
  private waiting = false
  private syncedGroups = 0

  constructor(
    private readonly context: Context,
    private readonly log: Log,
  ) {}

  get resolvedVersion(): number {
    return (
      (this.syncing.at(0) ?? this.written.at(0) ?? this.filling)?.versionBefore ?? this.log.writtenVersion
    )
  }

  /** The promise for what was just appended. */
  join(sync: boolean | undefined): Promise<true> {
    if (!this.scheduled) {
      this.scheduled = true
      void RESOLVED.then(this.commit)
    }
    const group = (this.filling ??= new Group(this.log.writtenVersion))
    if (sync || this.context.settings.sync) return (group.durable ??= new Deferred()).promise
    return (group.written ??= new Deferred()).promise
  }

  /** As `join`, with another result. The most common one needs no promise of its own. */
  resolveWith<T>(result: T, sync: boolean | undefined): Promise<T> {
    const joined = this.join(sync)
    return result === true ? (joined as Promise<T>) : joined.then(() => result)
  }

  /** For a call that wrote nothing. Its result may rest on pending writes, so it shares their fate. */
  settle<T>(result: T, sync: boolean | undefined): Promise<T> {
    const awaitsDisk =
      this.syncing.length > 0 || [this.filling, ...this.written].some((group) => group?.durable)
    return this.resolveWith(result, sync || awaitsDisk)
  }

  /** The operating system has all that was appended. */
  noteWritten(): void {
    if (this.filling) this.written.push(this.filling)
    this.filling = undefined
  }

  noteFailed(error: FirkinError): void {
    this.filling?.written?.reject(error)
    this.filling?.durable?.reject(error)
    this.filling = undefined
  }

  /** Writes and acknowledges all that is pending, without waiting for a turn. */
  finish(): void {
    this.log.flush()
    this.noteWritten()
    this.acknowledge()
  }

  private readonly commit = (): void => {
    this.scheduled = false
    this.log.flush()
    this.noteWritten()
    if (this.waiting) return
    const wait = this.reasonToWait()
    if (!wait) return this.acknowledge()
    this.waiting = true
    void wait.then(this.resume, this.resume)
  }

  private readonly resume = (): void => {
    this.waiting = false
    this.acknowledge()
  }

  private reasonToWait(): Promise<void> | undefined {
    const { turns } = this.context
    if (this.log.syncer.unsyncedBytes > MAX_UNSYNCED_BYTES) return this.log.syncer.sync()
    // Without a turn now and then, a loop of `await put()` would starve timers, sockets and merges.
    return this.brake() ?? (this.written.at(-1)?.written && turns.overdue ? turns.next() : undefined)
  }

  private acknowledge(): void {
    const groups = this.written
    this.written = []
    for (const group of groups) {
      group.written?.resolve(true)
      if (group.durable) this.syncFor(group, group.durable)
    }
    this.context.advanced.fire()
  }

  private syncFor(group: Group, durable: Deferred<true>): void {
    if (++this.syncedGroups > SYNCED_GROUPS_BEFORE_PADDING) this.log.pad()
    this.syncing.push(group)
    this.log.syncer.sync().then(() => {
      this.syncing.splice(this.syncing.indexOf(group), 1)
      durable.resolve(true)
      this.context.advanced.fire()
    }, durable.reject)
  }
}
