import type { RecordView, StoreIdentity } from '@firkin/record'
import type { KeyDirectory } from '../directory/index.js'
import { HeldLog, type Partition, type PartitionSet } from '../partitions/index.js'
import { type Timeline, versionGone } from '../time/index.js'
import type { ValueCodec } from '../values/index.js'
import { type Bookmark, LogReader } from './log-reader.js'

/** Scanning this much of a partition for a version is quicker than narrowing it down with `fillSparseIndexes`. */
const SHORT_SEARCH_BYTES = 2 * 1024 * 1024
const SAMPLED_ENTRIES = 4096

/** The log that feeds follow. */
export interface Source {
  /** A follower may replace the contents between turns of the event loop. */
  readonly contents: {
    timeline: Timeline
    partitions: PartitionSet
    directory: KeyDirectory
    identity: StoreIdentity
    values: ValueCodec
  }
  readonly resolvedVersion: number
  /** Rises when the contents become another store's. */
  readonly replacements?: number
  nextAdvance(signal: AbortSignal): Promise<void>
}

/** Some of the log's records, in version order. */
export interface Pass {
  /** Decodes the records' values. */
  readonly values: ValueCodec
  /** The next record, if it is in memory. It is valid until the next call. */
  poll(): RecordView | undefined
  /** After a `poll` without a record: resolves to whether there may be more. */
  refill(): Promise<boolean>
  /** Whether a merge has deleted a partition that the pass was reading. The pass may then have ended within a batch. */
  readonly isCutShort: boolean
}

/** A feed's place in the log. It reads on in passes, and fails rather than miss a deletion. */
export class FeedCursor {
  private readonly replacements: number | undefined
  private bookmark: Bookmark | undefined
  /**
   * A cursor that starts from 0 holds the partitions until it has caught up. It is already below `feedFloor`, the
   * version by which other cursors notice that a merge has dropped a deletion.
   */
  private held: { partitions: PartitionSet; log: HeldLog } | undefined

  constructor(
    private readonly source: Source,
    public position: number,
  ) {
    this.replacements = source.replacements
  }

  get isHolding(): boolean {
    return this.held !== undefined
  }

  /**
   * Whether the feed may take its next records from the `LiveTail`. One that starts from 0 must read the held
   * partitions itself.
   */
  get maySkip(): boolean {
    return !this.held && (this.position > 0 || this.source.contents.timeline.feedFloor === 0)
  }

  /**
   * Begins a pass up to the last write that has resolved, or to `end`. Returns `undefined` if the cursor is there
   * already.
   */
  beginPass(end = Infinity): Pass | undefined {
    const { contents, resolvedVersion } = this.source
    const { timeline, partitions, directory, identity, values } = contents
    const { position } = this
    this.requireOwnHistory()
    if (this.held && (this.held.partitions !== partitions || !this.held.log.isUnbroken)) this.letGo()
    if (position > 0 && position < timeline.feedFloor && !this.held) {
      throw versionGone(
        `A deletion or expiry after version ${position} has been merged away, or a repair has lost writes. Start again from 0.`,
      )
    }
    const { active } = partitions
    if (active.lastVersion <= position) this.bookmark = { partition: active, offset: active.size }
    const until = Math.min(resolvedVersion, end)
    if (until <= position) return undefined
    this.holdFromZero()
    const sources = this.held?.log.partitions ?? partitions.list()
    if (sources.some((partition) => this.hasLongSearch(partition))) fillSparseIndexes(directory, partitions)
    return this.passOf(new LogReader(sources, identity.salt, position, until, this.bookmark), values)
  }

  /** Moves past records that the feed got from the `LiveTail`. Call `settle` once they are used. */
  skipTo(version: number): void {
    this.requireOwnHistory()
    if (version <= this.position) return
    this.holdFromZero()
    this.position = version
    this.bookmark = undefined
  }

  /** Lets go of the held partitions that the cursor has passed. */
  settle(): void {
    const { position, source } = this
    this.held?.log.releaseThrough(position)
    if (position >= Math.max(source.resolvedVersion, source.contents.timeline.feedFloor)) this.letGo()
  }

  letGo(): void {
    this.held?.log.close()
    this.held = undefined
  }

  /** Refuses a position that is not a version of this store, or is no longer. */
  requireOwnHistory(): void {
    const { position, source } = this
    const { timeline } = source.contents
    if (source.replacements !== this.replacements)
      throw versionGone('The store has been restored or replaced since this feed began. Start again from 0.')
    if (position > timeline.version)
      throw versionGone(`Version ${position} is past this store's ${timeline.version}. Start again from 0.`)
    timeline.requireNotLost(position)
  }

  private holdFromZero(): void {
    const { partitions } = this.source.contents
    if (this.position === 0) this.held ??= { partitions, log: new HeldLog(partitions) }
  }

  private hasLongSearch(partition: Partition): boolean {
    const { position } = this
    const isWithin = partition.firstVersion <= position && position < partition.lastVersion
    if (!isWithin || partition === this.bookmark?.partition) return false
    const { from, to } = partition.sparseIndex.around(position, partition.size)
    return to - from > SHORT_SEARCH_BYTES
  }

  private passOf(reader: LogReader, values: ValueCodec): Pass {
    // A merge has deleted the partition. The next pass finds what is left of it, or that something is gone.
    const cutShort = (error: unknown): void => {
      const { partition } = reader.input
      if (!partition.retired || this.held?.log.has(partition)) throw error
      pass.isCutShort = true
    }
    const pass = {
      values,
      isCutShort: false,
      poll: (): RecordView | undefined => {
        try {
          const record = reader.poll()
          this.position = reader.position
          return record
        } catch (error) {
          return void cutShort(error)
        }
      },
      refill: async (): Promise<boolean> => {
        if (!pass.isCutShort && (await reader.refill().catch(cutShort))) return true
        this.bookmark = pass.isCutShort ? undefined : reader.bookmark
        return false
      },
    }
    return pass
  }
}

/**
 * Adds a sample of the key directory to the partitions' sparse indexes. The sample is spread evenly over the live
 * records.
 */
function fillSparseIndexes(directory: KeyDirectory, partitions: PartitionSet): void {
  directory.sample(SAMPLED_ENTRIES, (_, { partition: id, offset, size, version }) => {
    const partition = partitions.get(id)
    if (offset + size <= partition.size) partition.sparseIndex.note(offset + size, version)
  })
}
