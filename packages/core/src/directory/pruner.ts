import { NEVER } from '@firkin/record'
import type { PartitionSet } from '../partitions/index.js'
import type { Moment, Pins, Retention, Timeline } from '../time/index.js'
import type { KeyDirectory } from './key-directory.js'
import { Location, Standing, Superseded } from './location.js'
import { NO_ENTRY, type PastPostings } from './past-postings.js'
import type { Shard } from './shard.js'

interface Parts {
  directory: KeyDirectory
  partitions: PartitionSet
  timeline: Timeline
  retention: Retention
  pins: Pins
}

/** Lets go of what nobody can read any more: expired keys, and past postings that no pin or history keeps. */
export class Pruner {
  private readonly current = new Location()
  private readonly older = new Superseded()

  constructor(private readonly parts: Parts) {}

  /** Drops what it can of one key, schedules the next look at the rest, and returns how many postings went. */
  prune(shard: Shard, posting: number, now: Moment): number {
    const { directory } = this.parts
    const { current } = this
    const { postings, past } = shard
    postings.read(posting, current)
    const { expiresAt, version } = current
    const pastCount = past.count
    // Undoing that write needs the posting, and the newest of its past, as they are.
    if (version >= directory.pending.firstVersion) {
      const hasPast = postings.pastOf(posting) !== NO_ENTRY
      if (hasPast) this.prunePast(shard, posting, now)
      const isSettled = current.standing === Standing.Present && !hasPast
      directory.schedule(shard, posting, isSettled ? expiresAt || Infinity : 0)
      return pastCount - past.count
    }
    if (current.standing === Standing.Present && now.hasExpired(expiresAt, version)) {
      current.standing = Standing.Lapsed
      directory.lapse(shard, posting, current)
    }
    if (postings.pastOf(posting) !== NO_ENTRY) this.prunePast(shard, posting, now)
    if (current.standing !== Standing.Present)
      return pastCount - past.count + (this.removeAbsent(shard, posting, now) ? 1 : 0)
    if (expiresAt !== NEVER) directory.schedule(shard, posting, expiresAt)
    return pastCount - past.count
  }

  /** Removes the posting of `this.current`, a deleted or expired key, unless someone may still read it or its past. */
  private removeAbsent(shard: Shard, posting: number, now: Moment): boolean {
    const { directory, retention, pins, partitions, timeline } = this.parts
    const { current } = this
    const { expiresAt, version } = current
    const isLapsed = current.standing === Standing.Lapsed
    if (isLapsed && retention.allows(1, expiresAt, now.time)) {
      directory.schedule(shard, posting, expiresAt + retention.ageMs)
      return false
    }
    const pin = isLapsed ? pins.oldestBetween(version, Infinity) : undefined
    if (pin && !pin.moment.hasExpired(expiresAt, version)) {
      directory.keepFor(pin, shard, posting)
      return false
    }
    if (shard.postings.pastOf(posting) !== NO_ENTRY) return false
    if (isLapsed) {
      const partition = partitions.get(current.partition)
      partition.noteDeath(Math.min(timeline.version + 1, directory.pending.firstVersion))
      partition.expiredBytes += current.size
      retention.forget(timeline.version + 1, expiresAt)
    }
    directory.changed = true
    directory.release(current)
    directory.remove(shard, posting)
    return true
  }

  /** Drops what is not needed of the past of `this.current`. */
  private prunePast(shard: Shard, posting: number, now: Moment): void {
    const { directory, retention, pins } = this.parts
    const { current, older } = this
    const { postings, past } = shard
    const newest = postings.pastOf(posting)
    let successor = current.version
    const unsettled = this.unsettledDepth(past, newest)
    let rank = unsettled > 0 ? 1 - unsettled : current.standing === Standing.Lapsed ? 1 : 0
    let isHistory = true
    let lastKept = NO_ENTRY

    // Most of a long history is kept, and needs no look.
    const long = retention.enabled ? past.longAt(newest) : undefined
    let skipped = unsettled
    if (long) {
      const isKept = retention.limitsFor(successor, rank, now.time)
      const kept = past.depthOfHistory(long, (entry, depth) => depth <= unsettled || isKept(entry, depth))
      skipped = Math.max(skipped, kept)
    }
    if (skipped > 0) {
      past.read((lastKept = long?.at(skipped) ?? past.at(newest, skipped)), older)
      directory.schedule(shard, posting, older.untilTime + retention.ageMs)
      successor = older.version
      rank += skipped
    }

    const { count } = past
    for (let entry = skipped > 0 ? past.olderThan(lastKept) : newest; entry !== NO_ENTRY;) {
      const next = past.olderThan(entry)
      past.read(entry, older)
      isHistory &&= retention.keeps(older, successor, ++rank, now.time)
      if (!isHistory && successor === current.version && current.standing === Standing.Deleted) {
        retention.forget(successor, older.until === successor ? older.untilTime : now.furthestTime)
      }
      successor = older.version

      const pin = isHistory ? undefined : pins.oldestBetween(older.version, older.until)
      if (isHistory || pin) {
        if (pin) directory.keepFor(pin, shard, posting)
        else directory.schedule(shard, posting, older.untilTime + retention.ageMs)
        lastKept = entry
      } else {
        if (lastKept === NO_ENTRY) postings.setPast(posting, next)
        else past.setOlder(lastKept, next)
        directory.changed = true
        directory.release(older)
        past.free(entry)
      }
      entry = next
    }
    if (past.count < count) past.thinned(newest, skipped)
  }

  /**
   * How many of the newest entries an undo may need: those that unwritten records replaced, and the one that would then
   * be the newest. A busy key may never be without such a record, so the rest of its past cannot wait for that.
   */
  private unsettledDepth(past: PastPostings, newest: number): number {
    const { firstVersion } = this.parts.directory.pending
    if (this.current.version < firstVersion) return 0
    let depth = 0
    for (let entry = newest; entry !== NO_ENTRY; entry = past.olderThan(entry)) {
      depth++
      if (past.read(entry, this.older).until < firstVersion) break
    }
    return depth
  }
}
