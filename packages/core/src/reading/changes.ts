import {
  aBoolean,
  anInteger,
  aSignal,
  checkOptions,
  NEVER,
  RecordType,
  type RecordView,
  type Rules,
  Step,
  type StoreIdentity,
} from '@firkin/record'
import { aKey, bytesOf } from '../directory/order/key-range.js'
import type { KeyDecoder } from '../keys/keyspace.js'
import { HeldLog } from '../partitions/held-log.js'
import type { PartitionSet } from '../partitions/partition-set.js'
import { LeasedIterator } from '../runtime/lease.js'
import type { Lifetime } from '../runtime/lifetime.js'
import { withAnySignal } from '../runtime/promises.js'
import type { Turns } from '../runtime/turns.js'
import { type Timeline, versionGone } from '../time/timeline.js'
import type { AnyKey, Change as TypedChange, ChangesOptions } from '../types/api.js'
import type { ValueCodec } from '../values/value-codec.js'
import { type Bookmark, LogReader } from './log-reader.js'

type Change = TypedChange<unknown, AnyKey>

/** The log that a feed follows. */
interface Source {
  /** May be replaced between turns. */
  readonly contents: {
    timeline: Timeline
    partitions: PartitionSet
    identity: StoreIdentity
    values: ValueCodec
  }
  readonly resolvedVersion: number
  /** Rises when the contents become another store's. */
  readonly replacements?: number
  nextAdvance(signal: AbortSignal): Promise<void>
}

interface Parts {
  source: Source
  lifetime: Lifetime
  turns: Turns
  keys: KeyDecoder
}

const CHANGES_RULES: Rules<ChangesOptions> = {
  since: anInteger(0),
  prefix: aKey,
  live: aBoolean,
  signal: aSignal,
}

export function changes(parts: Parts, options: unknown): AsyncIterableIterator<Change> {
  const feed = new Feed(parts, checkOptions(options, CHANGES_RULES))
  return new LeasedIterator(
    feed.read(),
    () => feed.letGo(),
    () => feed.interrupt(),
  )
}

/** A consumer's place in the log. It reads in passes, each up to the last write that had resolved when it began. */
class Feed {
  private position: number
  private readonly prefix: Buffer | undefined
  private readonly live: boolean
  private readonly signal: AbortSignal | undefined
  private readonly interrupted = new AbortController()
  private readonly replacements: number | undefined
  private bookmark: Bookmark | undefined
  /** A feed from 0 is below the floor until it has caught up, so it could not tell what a merge took from under it. */
  private held: { partitions: PartitionSet; log: HeldLog } | undefined
  /** Held back until the next record shows whether it ends its batch: the rest may be filtered or merged away. */
  private last: Change | undefined

  constructor(
    private readonly parts: Parts,
    { since = 0, prefix, live = false, signal }: ChangesOptions,
  ) {
    this.position = since
    this.replacements = parts.source.replacements
    this.prefix = bytesOf(prefix)
    this.live = live
    this.signal = signal
  }

  async *read(): AsyncGenerator<Change, void> {
    const { live } = this
    const { source, lifetime, turns } = this.parts
    const interrupted = this.interrupted.signal
    const end = live ? Infinity : source.resolvedVersion
    try {
      await turns.share()
      do {
        const reader = this.beginPass(end)
        if (reader) yield* this.readPass(reader)
        else if (live)
          await withAnySignal([this.signal, interrupted], ({ signal }) => source.nextAdvance(signal))
        else return
      } while (this.position < end && !interrupted.aborted)
    } catch (error) {
      if (error === interrupted.reason) return
      // Closing the store is how a live feed ends.
      if (!live || !lifetime.closed || this.signal?.aborted) throw error
    }
  }

  interrupt(): void {
    this.interrupted.abort()
  }

  letGo(): void {
    this.held?.log.close()
    this.held = undefined
  }

  private beginPass(end: number): LogReader | undefined {
    const { contents, resolvedVersion } = this.parts.source
    const { timeline, partitions, identity } = contents
    const { position } = this
    this.requireWanted()
    if (this.parts.source.replacements !== this.replacements)
      throw versionGone('The store has been restored or replaced since this feed began. Start again from 0.')
    if (position > timeline.version) {
      throw versionGone(`Version ${position} is past this store's ${timeline.version}. Start again from 0.`)
    }
    timeline.requireNotLost(position)
    if (this.held && (this.held.partitions !== partitions || !this.held.log.isUnbroken)) this.letGo()
    if (position > 0 && position < timeline.feedFloor && !this.held) {
      throw versionGone(
        `A deletion or expiry after version ${position} has been merged away. Start again from 0.`,
      )
    }
    const { active } = partitions
    if (active.lastVersion <= position) this.bookmark = { partition: active, offset: active.size }
    const until = Math.min(resolvedVersion, end)
    if (until <= position) return undefined
    if (position === 0) this.held ??= { partitions, log: new HeldLog(partitions) }
    const sources = this.held?.log.partitions ?? partitions.list()
    return new LogReader(sources, identity.salt, position, until, this.bookmark)
  }

  private async *readPass(reader: LogReader): AsyncGenerator<Change, void> {
    const { source, turns, keys } = this.parts
    const { values } = source.contents
    for (let count = 1; reader.step !== Step.End; count++) {
      this.requireWanted()
      let record: RecordView | undefined
      try {
        record = reader.poll()
        this.position = reader.position
        if (!record) await reader.refill()
      } catch (error) {
        // A merge has deleted the partition. The next pass finds what is left of it, or that something is gone.
        if (reader.run.partition.retired && !this.held?.log.has(reader.run.partition)) return
        throw error
      }
      if (!record) continue
      const before = this.last
      const change = record.isData && this.matches(record) ? changeOf(record, keys, values) : undefined
      // All the records of a batch have one timestamp.
      const endsBefore = before?.timestamp !== record.timestamp
      const endsHere = !record.continues
      if (before && (change || endsBefore)) yield this.take(before, endsBefore)
      this.last = change ?? this.last
      if (this.last && endsHere) yield this.take(this.last, true)
      if (count % 64 === 0 && turns.overdue) await turns.next()
    }
    this.bookmark = reader.bookmark
    this.held?.log.releaseThrough(this.position)
    if (this.position >= source.resolvedVersion) this.letGo()
    if (this.last) yield this.take(this.last, true)
  }

  private take(change: Change, endsBatch: boolean): Change {
    this.last = undefined
    change.endsBatch = endsBatch
    return change
  }

  private matches({ block, keyStart, keySize }: RecordView): boolean {
    const { prefix } = this
    return (
      !prefix ||
      (keySize >= prefix.length && prefix.compare(block.bytes, keyStart, keyStart + prefix.length) === 0)
    )
  }

  private requireWanted(): void {
    this.signal?.throwIfAborted()
    this.parts.lifetime.requireOpen()
  }
}

function changeOf(record: RecordView, keys: KeyDecoder, values: ValueCodec): Change {
  const { version, timestamp, expiresAt } = record
  const key = keys.decode(record.block.bytes, record.keyStart, record.keySize)
  const change: Change =
    record.type === RecordType.Put
      ? { type: 'put', key, value: values.decode(record), version, timestamp, endsBatch: true }
      : { type: 'delete', key, version, timestamp, endsBatch: true }
  if (expiresAt !== NEVER) change.expiresAt = expiresAt
  return change
}
