import { Deferred, ignoringFailure } from '@firkin/base'
import type { Group, Log } from '../log/index.js'
import type { Signal, Turns } from '../runtime/index.js'

/** Past this, writers wait for the disk, rather than the kernel making the event loop wait in a write. */
const MAX_UNSYNCED_BYTES = 512 * 1024 * 1024
/** After this many synced groups the log writes zeros ahead of its end, which makes each sync cheaper. */
const SYNCED_GROUPS_BEFORE_PADDING = 64

const RESOLVED = Promise.resolve()

interface Parts {
  log: Log
  turns: Turns
  /** Fired when more writes have resolved. */
  advanced: Signal
  /** Backpressure, asked before each acknowledgement. If it returns a promise, writers wait for that. */
  backpressure: () => Promise<void> | undefined
  /** While merges or checkpoints use the disk, no sync is sure to be quick. */
  background: { readonly isBusy: boolean }
}

/**
 * Group commit: writes are written together, and acknowledged together. A server's writes come from separate callbacks,
 * so a group gathers for one turn of the event loop. But a caller who writes as soon as its last write resolves is in a
 * loop and has nobody to wait for, so its group gathers only until the next microtask. A group whose writers all wait
 * for the disk goes on gathering until its sync can start, so that it takes only one write, which seldom needs the
 * thread pool.
 */
export class Commits {
  /** The groups whose writes have yet to be acknowledged, oldest first. */
  private readonly groups: Group[] = []
  /** The groups that are written and wait for a sync, oldest first. */
  private readonly syncing: Group[] = []
  private syncedGroups = 0
  private resolved = 0

  private isScheduled = false
  /** Whether the filling group waits for a sync to end. */
  private isDeferred = false
  private isInLoop = false
  private isWaiting = false
  /** How many groups have left `groups`. A hold lets only its first `before` groups leave. */
  private finished = 0
  private readonly holds = new Set<{ before: number }>()

  constructor(private readonly parts: Parts) {
    parts.log.syncer.ended.listen(() => this.isDeferred && this.commit())
  }

  /** No write after this version has resolved, and none up to it can be undone. */
  get resolvedVersion(): number {
    const isIdle = this.groups.length === 0 && this.syncing.length === 0
    return isIdle ? this.parts.log.syncer.writtenVersion : this.resolved
  }

  /** The promise for what was just appended. */
  join(sync: boolean): Promise<true> {
    const { groups, parts } = this
    const group = parts.log.appender.filling
    if (groups.length === 0 || groups[groups.length - 1] !== group) this.enlist(group)
    else if (this.isDeferred) this.schedule()
    if (sync) return (group.durable ??= new Deferred()).promise
    return (group.written ??= new Deferred()).promise
  }

  /** As `join`, but resolves to `result`. `true`, the most common result, needs no promise of its own. */
  resolveWith<T>(result: T, sync: boolean): Promise<T> {
    const joined = this.join(sync)
    return result === true ? (joined as Promise<T>) : joined.then(() => result)
  }

  /** Resolves a call that wrote nothing. Its result may rest on pending writes, so it waits and fails with them. */
  settle<T>(result: T, sync: boolean): Promise<T> {
    if (this.parts.log.fence) throw this.parts.log.fence
    const awaitsDisk = this.syncing.length > 0 || this.groups.some((group) => group.durable && !group.failure)
    return this.resolveWith(result, awaitsDisk || sync)
  }

  /**
   * Acknowledges no later write until the result is called. Earlier groups go on, or holds that overlap would keep them
   * waiting for ever.
   */
  hold(): () => void {
    const { groups, parts } = this
    const { appender } = parts.log
    const isJoinable = appender.isFilling && groups.at(-1) === appender.filling
    const hold = { before: this.finished + groups.length - (isJoinable ? 1 : 0) }
    this.holds.add(hold)
    return () => {
      this.holds.delete(hold)
      this.proceed()
    }
  }

  /** Writes and acknowledges all that is pending, in spite of backpressure. Every clear must have appended all that it will. */
  async finish(): Promise<void> {
    await this.parts.log.pipeline.flushed()?.ended
    this.holds.clear()
    this.acknowledge()
  }

  /** Whether a hold keeps the oldest group from being acknowledged. The first hold in the set is the earliest. */
  private get isHeld(): boolean {
    return this.holds.size > 0 && this.holds.values().next().value!.before <= this.finished
  }

  private enlist(group: Group): void {
    this.resolved = this.resolvedVersion
    this.groups.push(group)
    this.parts.log.syncer.noteWriter()
    this.schedule()
  }

  private schedule(): void {
    const { turns } = this.parts
    if (this.isScheduled) return
    this.isScheduled = true
    this.isInLoop = turns.isInWake
    void (this.isInLoop ? RESOLVED : turns.next()).then(this.commitAsScheduled)
  }

  private readonly commitAsScheduled = (): void => {
    this.isScheduled = false
    this.commit()
  }

  private commit(): void {
    const { appender, pipeline, syncer } = this.parts.log
    this.isDeferred =
      syncer.isSaturated &&
      appender.isFilling &&
      appender.filling.durable !== undefined &&
      !appender.filling.written
    if (!this.isDeferred) pipeline.flush(this.isInLoop)
    this.proceed()
  }

  private readonly proceed = (): void => {
    if (this.isWaiting || this.groups.length === 0 || this.isHeld) return
    const [oldest] = this.groups
    if (!oldest.hasEnded) return this.waitFor(oldest.ended, this.proceed)
    const pause = this.reasonToWait(oldest)
    if (!pause) return this.acknowledge()
    // Groups that end during this pause must meet backpressure themselves, so only these are acknowledged after it.
    const count = this.groups.findLastIndex(({ hasEnded }) => hasEnded) + 1
    this.waitFor(pause, () => this.acknowledge(count))
  }

  private waitFor(event: Promise<void>, next: () => void): void {
    const resume = (): void => {
      this.isWaiting = false
      next()
    }
    this.isWaiting = true
    event.then(resume, resume)
  }

  private reasonToWait({ written }: Group): Promise<void> | undefined {
    const { log, turns, backpressure } = this.parts
    const { unsyncedBytes } = log.syncer
    if (unsyncedBytes > MAX_UNSYNCED_BYTES) return log.syncer.sync().then(backpressure)
    // Without a turn now and then, a loop of `await put()` would starve timers, sockets and merges.
    return (
      backpressure() ?? (written || unsyncedBytes === 0 || log.syncer.isQuickHere ? turns.share() : undefined)
    )
  }

  private acknowledge(count = Infinity): void {
    const { groups } = this
    while (count-- > 0 && groups.length > 0 && groups[0].hasEnded && !this.isHeld) {
      const group = groups.shift()!
      this.finished++
      if (group.failure) continue
      if (group.durable) this.syncFor(group)
      if (group.written) this.tell(group, group.written)
    }
    this.proceed()
  }

  private syncFor(group: Group): void {
    const { log, background } = this.parts
    const { syncer } = log
    if (++this.syncedGroups > SYNCED_GROUPS_BEFORE_PADDING) log.pad()
    // A failure stays with the syncer, and so reaches the writers below.
    if (syncer.unsyncedBytes > 0 && syncer.isQuickHere && !background.isBusy)
      ignoringFailure(() => syncer.syncInline())
    this.syncing.push(group)
    syncer.sync().then(() => this.tellUpTo(group), group.durable!.reject)
  }

  /** Groups that share a sync may hear of it in any order, but their writers must be told in the order of the log. */
  private tellUpTo(last: Group): void {
    const { syncing } = this
    for (const group of syncing.splice(0, syncing.indexOf(last) + 1)) this.tell(group, group.durable!)
  }

  private tell(group: Group, writers: Deferred<true>): void {
    this.resolved = Math.max(this.resolved, group.summary.lastVersion)
    this.parts.turns.beginWake()
    writers.resolve(true)
    this.parts.advanced.fire()
  }
}
