import { compareKeys, type KeySpan } from './cursor.js'
import { EntryKind, IndexEntry } from './entry.js'
import { KeyBuffer } from './key-buffer.js'

/** Which older versions of a key a compaction keeps. */
export interface PruningRules {
  /** The history's limits. Without a history, both are 0. */
  versions: number
  ageMs: number
  /**
   * The time by which ages are judged. It is no later than any write that the compaction cannot see, since such a write
   * may continue the history of a key that looks deleted.
   */
  now: number
  /** The store's version when the compaction began. */
  version: number
  /**
   * Whether a key that is absent may lose its last entry. It may not if an older run has any history, which that entry
   * may be hiding.
   */
  mayForget: boolean
}

/** A version and a time, before which some of a store's history is gone. */
export interface Floor {
  version: number
  time: number
}

/** What a compaction has let go of. */
export interface Pruned {
  /** By partition: how many records are dead now, and their size. */
  released: Map<number, { entries: number; bytes: number }>
  /** Before this, a key may have existed of which nothing is left. */
  forgottenThrough: Floor
  /** Before this version, or before this time, some key had a version that is no longer kept. */
  prunedThrough: Floor
}

/**
 * Takes an entry that stays. `supersededBy` is a version no later than the one that replaced the entry, or `Infinity`
 * for a key's newest. `pruneAt` is when a compaction could next drop some of its history, or `Infinity`.
 */
export type Keep = (key: KeySpan, entry: IndexEntry, supersededBy: number, pruneAt: number) => void

/**
 * Takes sorted entries, and passes on those that a read can still need: each key's newest, and its history. The last
 * one that it keeps of a key takes on the weight of the rest, so counts stay as they were.
 */
export class Pruner {
  readonly pruned: Pruned = {
    released: new Map(),
    forgottenThrough: { version: 0, time: 0 },
    prunedThrough: { version: 0, time: 0 },
  }

  private readonly key = new KeyBuffer()
  /** The key's oldest entry so far that stays. It is held back until the rest have been seen. */
  private readonly held = new IndexEntry()
  private isHolding = false
  private supersededBy = Infinity
  /** How many older versions of the key are kept, and whether the next one cannot be. */
  private rank = 0
  private isCut = false

  constructor(
    private readonly rules: PruningRules,
    private readonly keep: Keep,
  ) {}

  add(key: KeySpan, entry: IndexEntry): void {
    const { held } = this
    if (!this.isHolding || compareKeys(key, this.key) !== 0) {
      this.endKey()
      this.key.assign(key)
      this.hold(entry, Infinity)
      this.rank = 0
      this.isCut = false
    } else if (entry.kind === EntryKind.Expired && !entry.releasedOlder && !this.isCut) {
      // A later write has taken the expired put's place, so the put stands or falls by that write alone.
      held.weight += entry.weight
    } else if (!this.isCut && this.continuesHistory(entry)) {
      this.keep(this.key, held, this.supersededBy, this.pruneAt())
      this.hold(entry, held.kind === EntryKind.Expired ? held.version + 1 : held.version)
      this.rank++
    } else {
      this.drop(entry)
    }
  }

  /** Passes on or drops the entry that is held back. Call it after the last `add`. */
  endKey(): void {
    const { held, rules } = this
    if (!this.isHolding) return
    this.isHolding = false
    const hidesNothing = this.supersededBy === Infinity && held.kind !== EntryKind.Put && held.weight === 0
    if (
      !hidesNothing ||
      !rules.mayForget ||
      (held.kind === EntryKind.Tombstone && held.timestamp > rules.now)
    )
      return this.keep(this.key, held, this.supersededBy, this.pruneAt())
    if (held.kind === EntryKind.Tombstone) this.release(held)
  }

  private hold(entry: IndexEntry, supersededBy: number): void {
    this.held.assign(entry)
    this.supersededBy = supersededBy
    this.isHolding = true
  }

  /** When the version below the held entry ended, or `undefined` if that version is no history. */
  private get olderEndedAt(): number | undefined {
    const { kind, releasedOlder, expiresAt, isLinked, timestamp } = this.held
    if (kind === EntryKind.Expired) return releasedOlder ? undefined : expiresAt
    return isLinked ? timestamp : undefined
  }

  private continuesHistory(older: IndexEntry): boolean {
    const { versions, ageMs, now } = this.rules
    const endedAt = this.olderEndedAt
    return endedAt !== undefined && older.hasRecord && this.rank < versions && endedAt + ageMs > now
  }

  private pruneAt(): number {
    const { held } = this
    const endedAt = this.olderEndedAt
    if (endedAt !== undefined) return endedAt + this.rules.ageMs
    return held.kind === EntryKind.Tombstone && this.supersededBy === Infinity ? held.timestamp : Infinity
  }

  private drop(entry: IndexEntry): void {
    const { held, pruned, rules } = this
    const endedAt = this.olderEndedAt
    if (!this.isCut && endedAt !== undefined) {
      if (entry.hasRecord) raise(pruned.prunedThrough, held.version, Math.max(endedAt, entry.timestamp))
      if (this.supersededBy === Infinity && held.kind !== EntryKind.Put)
        raise(
          pruned.forgottenThrough,
          held.kind === EntryKind.Expired ? rules.version + 1 : held.version,
          endedAt,
        )
    }
    if (entry.kind === EntryKind.Tombstone || (entry.kind === EntryKind.Put && !held.releasedOlder))
      this.release(entry)
    this.isCut = true
    if (held.kind === EntryKind.Expired) held.kind = EntryKind.Deleted
    held.weight += entry.weight
    held.isLinked = false
    held.releasedOlder = entry.releasedOlder
  }

  private release({ partition, size }: IndexEntry): void {
    const { released } = this.pruned
    let tally = released.get(partition)
    if (!tally) released.set(partition, (tally = { entries: 0, bytes: 0 }))
    tally.entries++
    tally.bytes += size
  }
}

export function raise(floor: Floor, version: number, time: number): void {
  floor.version = Math.max(floor.version, version)
  floor.time = Math.max(floor.time, time)
}
