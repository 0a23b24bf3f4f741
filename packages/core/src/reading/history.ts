import { isDate } from 'node:util/types'
import { anInteger, checkOptions, type FirkinError, invalidArgument, type Rules } from '@firkin/base'
import { checkedKey, nameKey, NEVER, RecordType, type RecordView } from '@firkin/record'
import type { GetOptions, HistoryEntry, Stats } from '../api/index.js'
import { type KeyDirectory, NO_ENTRY, NO_POSTING, Standing, Superseded } from '../directory/index.js'
import type { Records } from '../partitions/index.js'
import { type Expiry, type Retention, type Timeline, versionGone } from '../time/index.js'
import { entryOf, type ValueCodec } from '../values/index.js'
import type { Lookup } from './lookup.js'

export const GET_RULES: Rules<GetOptions> = {
  atVersion: anInteger(0),
  atTime: {
    expected: 'a Date or milliseconds since the epoch',
    accepts: (time) => (typeof time === 'number' || isDate(time)) && !Number.isNaN(Number(time)),
  },
}

interface Parts {
  lookup: Lookup
  directory: KeyDirectory
  records: Records
  values: ValueCodec
  timeline: Timeline
  retention: Retention
  expiry: Expiry
  operations: Stats['operations']
}

/** Reads what keys held in the past. */
export class History {
  constructor(private readonly parts: Parts) {}

  of(key: unknown): HistoryEntry[] {
    const kept = [...this.keptVersions(key)]
    // A deletion is history only together with what it deleted.
    if (kept.length === 1 && kept[0].standing === Standing.Deleted) return []
    return kept.map((location) => {
      const record = this.read(location)
      const { version, timestamp } = record
      return record.type === RecordType.Tombstone
        ? { version, timestamp, deleted: true }
        : entryOf(record, this.parts.values)
    })
  }

  asOf(key: unknown, options: unknown): unknown {
    const { atVersion, atTime } = checkOptions(options, GET_RULES)
    if (atVersion !== undefined && atTime !== undefined)
      throw invalidArgument('Give "atVersion" or "atTime", not both.')
    if (atVersion !== undefined) return this.atVersion(key, atVersion)
    return atTime === undefined ? this.parts.lookup.value(key) : this.atTime(key, Number(atTime))
  }

  /** Expiry makes no version, so a past version shows a value that has expired since, for as long as it is kept. */
  private atVersion(key: unknown, version: number): unknown {
    const { timeline, retention, values, operations } = this.parts
    if (version > timeline.version) {
      throw invalidArgument(
        `The option "atVersion" is ${version}, but the store has only reached ${timeline.version}.`,
      )
    }
    timeline.requireNotLost(version)
    operations.gets++

    let oldest: Superseded | undefined
    for (oldest of this.keptVersions(key, ({ until }) => until > version)) {
      if (oldest.version > version) continue
      const isPresent = version === timeline.version && version !== oldest.version
      if (oldest.standing === Standing.Deleted || (isPresent && oldest.standing === Standing.Lapsed))
        return undefined
      return values.decode(this.read(oldest))
    }
    if (version === 0 || version === timeline.version) return undefined
    const beganThere = !oldest || this.read(oldest).previous === 0
    if (beganThere && version >= retention.floor.version) return undefined
    throw gone(key, `version ${version}`)
  }

  private atTime(key: unknown, time: number): unknown {
    const { retention, values, operations } = this.parts
    operations.gets++
    let candidate: Superseded | undefined
    for (const older of this.keptVersions(key, ({ untilTime }) => untilTime > time)) {
      // When `older` ended is when `candidate` began.
      if (candidate && older.untilTime <= time) break
      candidate = older
    }
    const record = candidate && this.read(candidate)
    if (record && record.timestamp <= time) {
      const isOver = record.expiresAt !== NEVER && record.expiresAt <= time
      if (record.type === RecordType.Put) return isOver ? undefined : values.decode(record)
      // The tombstone of an expired put has its deadline, and has lost its value.
      if (record.expiresAt === NEVER || isOver) return undefined
    } else if ((!record || record.previous === 0) && time >= retention.floor.time) {
      return undefined
    }
    throw gone(key, `time ${time}`)
  }

  /**
   * The key's kept versions, newest first, with none missing between them. The limits are applied here as well as
   * in the sweep, so that an answer never depends on when that last ran. Of those that `lastedPast` the moment that
   * the caller is after, all but the oldest may be left out.
   */
  private *keptVersions(
    keyInput: unknown,
    lastedPast?: (older: Superseded) => boolean,
  ): Generator<Superseded, void> {
    const { lookup, directory, timeline, retention, expiry } = this.parts
    const key = lookup.key.load(keyInput)
    const shard = directory.shardFor(key)
    const posting = shard.find(key)
    if (posting === NO_POSTING || shard.postings.isLoneTombstone(posting)) return

    const now = expiry.now()
    let newer = new Superseded()
    shard.postings.read(posting, newer)
    let rank = 0
    if (newer.standing === Standing.Present && now.hasExpired(newer.expiresAt, newer.version))
      newer.standing = Standing.Lapsed
    // An expired value is itself an older version.
    if (newer.standing === Standing.Lapsed && !retention.allows(++rank, newer.expiresAt, now.time)) {
      retention.forget(timeline.version + 1, newer.expiresAt)
      return
    }
    yield newer
    const { past } = shard
    let entry = shard.postings.pastOf(posting)
    const long = lastedPast && past.longAt(entry)
    if (long) {
      const isKept = retention.limitsFor(newer.version, rank, now.time)
      const skipped = past.depthOfHistory(long, (older, depth) => isKept(older, depth) && lastedPast(older))
      if (skipped > 0) {
        yield (newer = past.read(long.at(skipped), new Superseded()))
        entry = past.olderThan(long.at(skipped))
        rank += skipped
      }
    }
    for (; entry !== NO_ENTRY; entry = past.olderThan(entry)) {
      const older = past.read(entry, new Superseded())
      if (!retention.keeps(older, newer.version, ++rank, now.time)) return
      yield (newer = older)
    }
  }

  /** One of the last `keptVersions`. */
  private read(version: Superseded): RecordView {
    return this.parts.records.read(version, this.parts.lookup.key)
  }
}

function gone(key: unknown, when: string): FirkinError {
  return versionGone(
    `What ${nameKey(checkedKey(key))} held at ${when} is no longer kept. The "history" option keeps older versions.`,
  )
}
