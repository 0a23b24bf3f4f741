import { FirkinError, Queue } from '@firkin/base'
import type { Folder } from '@firkin/files'
import { Step } from '@firkin/record'
import { addMarker, FENCED_MARKER, removeMarker, REPLICA_MARKER } from '../checkpoint/index.js'
import type { Contents, WriterEngine } from '../engines/index.js'
import { Role } from '../log/index.js'
import { HeldLog, type Partition } from '../partitions/index.js'
import { type Bookmark, LogReader, type PartitionInput } from '../reading/index.js'
import type { Lifetime } from '../runtime/index.js'
import { type Point, pointAt, type StoredOptions, type Timeline, versionGone } from '../time/index.js'
import { applyChunk } from './apply.js'
import { type Chunk, ChunkBuilder } from './chunk.js'
import { versionBefore } from './divergence.js'
import { Endpoint } from './endpoint.js'
import { Export } from './export.js'

/**
 * This much of the log's end is taken to be in the page cache, and is read on this thread. Through the thread pool, each
 * read would wait a turn of the event loop, and fall behind a busy writer.
 */
const FRESH_BYTES = 8 * 1024 * 1024
/** A chunk ends with a whole batch, so it is given this much more room than was asked for. */
const OVERSHOOT = 1.25

/** A store may have several outboxes. Their changes to the `FENCED_MARKER` file must keep their order. */
const markerChanges = new WeakMap<Folder, Queue>()

function isFresh({ partition, cursor }: PartitionInput, active: Partition): boolean {
  return partition === active && active.size - cursor.offset <= FRESH_BYTES
}

/**
 * A writer's resolved changes, in chunks of whole batches, with no version missing. It reads them from the log, and
 * keeps the log's files from merges until their delivery is confirmed. If a version is gone all the same, `read`
 * rejects with `FIRKIN_VERSION_GONE`, and the caller must send an `export`.
 */
export class Outbox extends Endpoint {
  private readonly contents: Contents
  private readonly lifetime: Lifetime
  private readonly folder: Folder
  private position = 0
  private reader: LogReader | undefined
  private bookmark: Bookmark | undefined
  private readonly held: HeldLog

  /** `given` is what the store was opened with. */
  constructor(
    private readonly engine: WriterEngine,
    private readonly given: StoredOptions,
  ) {
    super(engine.context)
    this.contents = engine.contents
    this.lifetime = engine.context.lifetime
    this.folder = engine.context.folder
    this.held = new HeldLog(this.contents.partitions)
  }

  protected get timeline(): Timeline {
    return this.contents.timeline
  }

  /** The start of the store's history. */
  get origin(): Point {
    return pointAt(this.timeline, 0)
  }

  /** Whether this is a replica's directory that has had no write of its own, and so may still `apply`. */
  get isReplica(): boolean {
    return this.engine.isStillReplica
  }

  /** The version of the newest write, once those that were called so far are in the log or undone. */
  async lastWrite(): Promise<number> {
    const { timeline } = this
    await this.engine.clears.ended
    if (this.lifetime.closed) return timeline.lastWriteBy(timeline.version)
    await this.engine.flush()?.ended
    return timeline.lastWriteBy(this.engine.log.syncer.writtenVersion)
  }

  /** Brings a promoted replica up to date, as `Replica.apply` does. Refused once the store has had a write of its own. */
  apply(chunk: Chunk): Promise<void> {
    const { history, maxBytes } = this.given
    return applyChunk(this.engine, chunk, history !== undefined || typeof maxBytes === 'number')
  }

  /**
   * Makes the store's writes reject, also after a restart. A replica's directory gets no marker file, since it must
   * stay able to catch up.
   */
  fence(cause: FirkinError): void {
    const message = `The store in ${this.folder.path} takes no more writes. ${cause.message}`
    this.engine.log.setFence(new FirkinError('FIRKIN_FENCED', message, { cause }))
    this.changeMarker(async () => (this.isReplica ? undefined : addMarker(this.folder, FENCED_MARKER))).catch(
      this.lifetime.warn,
    )
  }

  async unfence(): Promise<void> {
    const { log } = this.engine
    const { fence } = log
    if (!fence) return
    await this.changeMarker(() => removeMarker(this.folder, FENCED_MARKER))
    // Another of the store's publishers may have been fenced meanwhile.
    if (log.fence === fence) log.setFence(undefined)
  }

  /** Has a backup or a replica begin its own epoch now, rather than at its first write. Resolves to whether it did. */
  async takeOver(): Promise<boolean> {
    const mustTakeOver = this.engine.log.epochs.role === Role.Copy
    this.lifetime.requireOpen()
    if (mustTakeOver) await this.logEpoch()
    await removeMarker(this.folder, REPLICA_MARKER)
    return mustTakeOver
  }

  /** A failed write leaves the store at a new epoch's version, which only the next write would log. This logs it now. */
  async ensureLogged(version: number): Promise<void> {
    const { timeline } = this
    const isUnlogged =
      version > this.engine.log.syncer.writtenVersion && version === timeline.epochs.at(-1)?.base
    if (isUnlogged && !this.lifetime.closed && !this.engine.log.fence) await this.logEpoch()
  }

  /** Makes the next `read` start after a version that the store has passed. Not during a `read`. */
  seek(version: number): void {
    this.held.holdAll()
    this.position = version
    this.reader = this.bookmark = undefined
  }

  /** Notes that the changes up to a version are delivered, so that their files may be deleted after a merge. */
  confirm(version: number): void {
    this.held.releaseThrough(version)
  }

  /** A copy of the whole store, for the caller to close. A `seek` to its version finds the log that follows it. */
  async export(): Promise<Export> {
    const { partitions, identity, timeline, state, shapes } = this.contents
    const { requireOpen } = this.lifetime
    await this.engine.flush()?.ended
    requireOpen()
    // The copy takes in written records that have not resolved yet, since a merge may have dropped what they replaced.
    const copy = new Export(
      { partitions, identity, timeline, state: state.save(), shapes, requireOpen },
      this.engine.log.syncer.writtenVersion,
    )
    await this.engine.sync().catch((error: unknown) => {
      copy.close()
      throw error
    })
    return copy
  }

  /** Waits for changes. A chunk is about `chunkBytes` at most, or else one batch. One call at a time. */
  async read(chunkBytes: number, signal: AbortSignal): Promise<Chunk> {
    const { identity, timeline, state, shapes } = this.contents
    while (this.engine.resolvedVersion <= this.position) {
      signal.throwIfAborted()
      this.lifetime.requireOpen()
      await this.engine.nextAdvance(signal)
    }
    const from = pointAt(timeline, this.position)
    const expectedBytes = Math.ceil(Math.min(OVERSHOOT * chunkBytes, this.backlogBytes))
    const chunk = new ChunkBuilder(identity.salt, state.save(), shapes, expectedBytes)
    const reader = (this.reader ??= new LogReader(
      this.held.partitions,
      identity.salt,
      from.version,
      this.engine.resolvedVersion,
      this.bookmark,
    ))
    try {
      while (!this.gather(reader, chunk, chunkBytes)) if (!(await reader.refill())) throw this.gone()
    } catch (error) {
      const wasLetGo = reader.input?.partition.retired && !this.held.has(reader.input.partition)
      this.seek(from.version)
      this.lifetime.requireOpen()
      throw wasLetGo ? this.gone() : error
    }
    if (this.position === reader.until) {
      const { partition, cursor } = reader.input
      this.bookmark = { partition, offset: cursor.offset + cursor.record.size }
      this.reader = undefined
    }
    return { bytes: chunk.finish(), from, to: pointAt(timeline, this.position) }
  }

  close(): void {
    this.held.close()
  }

  private changeMarker(change: () => Promise<void>): Promise<void> {
    const queue = markerChanges.get(this.folder) ?? new Queue()
    markerChanges.set(this.folder, queue)
    return this.lifetime.track(queue.run(change))
  }

  /** Roughly how much of the log is unread. */
  private get backlogBytes(): number {
    const { bookmark } = this
    const { active } = this.contents.partitions
    return bookmark?.partition === active ? active.size - bookmark.offset : Infinity
  }

  /** Adds records until the chunk is complete, or returns `false` where that must wait for the disk. */
  private gather(reader: LogReader, chunk: ChunkBuilder, chunkBytes: number): boolean {
    const { active } = this.contents.partitions
    while (this.position < reader.until && (chunk.isInBatch || chunk.recordBytes < chunkBytes)) {
      const record = reader.poll()
      if (record) {
        if (versionBefore(record) !== this.position) throw this.gone()
        chunk.add(record)
        this.position = record.version
      } else if (reader.step === Step.Hungry && isFresh(reader.input, active)) reader.input.cursor.fill()
      else return false
    }
    return true
  }

  private async logEpoch(): Promise<void> {
    this.engine.log.reserve(0, 0)
    await this.engine.sync()
  }

  private gone(): Error {
    return versionGone(`The changes after version ${this.position} have been merged away.`)
  }
}
