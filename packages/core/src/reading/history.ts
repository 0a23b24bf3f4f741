import { checkOptions, type FirkinError } from '@firkin/base'
import { checkedKey, nameKey, NEVER, RecordType, type RecordView } from '@firkin/record'
import { EntryKind, type IndexEntry, type Location } from '@firkin/runs'
import type { HistoryEntry, Stats } from '../api/index.js'
import { isLoneTombstone, type KeyDirectory } from '../directory/index.js'
import type { StoredKey } from '../keys/index.js'
import type { Records } from '../partitions/index.js'
import { type Expiry, type Retention, type Timeline, versionGone } from '../time/index.js'
import { entryOf, type ValueCodec } from '../values/index.js'
import type { Lookup } from './lookup.js'
import { GET_RULES, pastPointOf } from './past-point.js'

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

  of(key: StoredKey): HistoryEntry[] {
    const kept = [...this.keptVersions(key)]
    // A deletion is history only together with what it deleted.
    if (kept.length === 1 && kept[0].kind === EntryKind.Tombstone) return []
    return kept.map((location) => {
      const record = this.read(location)
      const { version, timestamp } = record
      return record.type === RecordType.Tombstone
        ? { version, timestamp, deleted: true }
        : entryOf(record, this.parts.values)
    })
  }

  asOf(key: StoredKey, options: unknown): unknown {
    const point = pastPointOf(checkOptions(options, GET_RULES))
    if (!point) return this.parts.lookup.value(key)
    return point.version === undefined ? this.atTime(key, point.time) : this.atVersion(key, point.version)
  }

  /** Expiry makes no version, so a past version shows a value that has expired since, for as long as it is kept. */
  private atVersion(key: StoredKey, version: number): unknown {
    const { timeline, retention, values, operations } = this.parts
    timeline.requireReached(version)
    operations.gets++

    let oldest: IndexEntry | undefined
    for (oldest of this.keptVersions(key, (entry) => entry.version > version)) {
      if (oldest.version > version) continue
      const isPresent = version === timeline.version && version !== oldest.version
      if (
        oldest.kind === EntryKind.Tombstone ||
        (isPresent && this.parts.expiry.hasExpired(oldest.expiresAt, oldest.version))
      )
        return undefined
      return values.decode(this.read(oldest))
    }
    if (version === 0 || version === timeline.version) return undefined
    const hasNoOlderVersion = !oldest || this.read(oldest).previous === 0
    if (hasNoOlderVersion && version >= retention.floor.version) return undefined
    throw gone(key, `version ${version}`)
  }

  private atTime(key: StoredKey, time: number): unknown {
    const { retention, values, operations } = this.parts
    operations.gets++
    let candidate: IndexEntry | undefined
    for (candidate of this.keptVersions(key, ({ timestamp }) => timestamp > time))
      if (candidate.timestamp <= time) break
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
   * The key's kept versions, newest first. The limits are applied here as well as in compactions, so that an answer
   * never depends on when one last ran. Versions for which `isTooNew` holds may be skipped.
   */
  private *keptVersions(
    keyInput: StoredKey,
    isTooNew?: (entry: IndexEntry) => boolean,
  ): Generator<IndexEntry, void> {
    const { lookup, directory, timeline, retention, expiry } = this.parts
    const now = expiry.now()
    let newer: IndexEntry | undefined
    let rank = 0
    // A limit on the number of versions needs each of them counted.
    for (const entry of directory.entriesOf(
      lookup.key.load(keyInput),
      retention.versions === Infinity ? isTooNew : undefined,
    )) {
      if (entry.kind === EntryKind.Expired && !entry.releasedOlder) continue
      if (!entry.hasRecord || (!newer && isLoneTombstone(entry))) return
      if (newer && !(newer.isLinked && retention.allows(++rank, newer.timestamp, now.time))) return
      // An expired value is itself an older version.
      if (
        !newer &&
        now.hasExpired(entry.expiresAt, entry.version) &&
        !retention.allows(++rank, entry.expiresAt, now.time)
      )
        return retention.forget(timeline.version + 1, entry.expiresAt)
      yield (newer = entry)
    }
  }

  /** Reads a version of the key that `keptVersions` was last called with. */
  private read(version: Location): RecordView {
    return this.parts.records.read(version, this.parts.lookup.key)
  }
}

function gone(key: StoredKey, when: string): FirkinError {
  return versionGone(
    `What ${nameKey(checkedKey(key))} held at ${when} is no longer kept. The "history" option keeps older versions.`,
  )
}
