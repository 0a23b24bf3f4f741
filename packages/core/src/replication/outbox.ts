import { readEpoch, RecordType, type RecordView } from '@firkin/record'
import type { Contents } from '../engines/contents.js'
import type { WriterEngine } from '../engines/writer-engine.js'
import { sum } from '../partitions/partition-set.js'
import type { Partition } from '../partitions/partition.js'
import { type Bookmark, LogReader } from '../reading/log-reader.js'
import { lease } from '../runtime/lease.js'
import { type Timeline, versionGone } from '../time/timeline.js'
import { type Chunk, ChunkBuilder, type Point } from './chunk.js'

/** Log that is merged away before it is delivered stays on the disk, up to this much or this many partitions. */
const MAX_HELD_BYTES = 1024 * 1024 * 1024
const MAX_HELD_PARTITIONS = 1024

export function pointAt({ epochs, origin }: Timeline, version: number): Point {
  return { version, epoch: epochs.findLast(({ base }) => base <= version)?.id ?? origin }
}

/** Whether the store's history has passed through a point. */
export function hasPassed(timeline: Timeline, { version, epoch }: Point): boolean {
  const next = timeline.epochs.find(({ base }) => base > version)
  return pointAt(timeline, version).epoch === epoch && version <= (next?.after ?? timeline.version)
}

/** The whole store as of one version: its partitions' records in version order, dead ones included. */
export class Export {
  readonly point: Point
  readonly close: () => void
  private readonly reader: LogReader
  private readonly newChunk: () => ChunkBuilder

  constructor(
    private readonly contents: Contents,
    version: number,
  ) {
    const { partitions, identity, timeline, state } = contents
    this.close = lease(this, contents.hold())
    this.point = pointAt(timeline, version)
    this.reader = new LogReader(partitions.list(), identity.salt, 0, version)
    this.newChunk = () => new ChunkBuilder(identity.salt, state)
  }

  /** At least one chunk, each of about `chunkBytes` or one record. Can be read once. */
  async *chunks(chunkBytes: number): AsyncGenerator<Uint8Array, void> {
    const { reader } = this
    let chunk = this.newChunk()
    for (;;) {
      this.contents.context.requireOpen()
      const record = reader.poll()
      if (record) chunk.add(record)
      else if (!(await reader.refill())) break
      if (chunk.recordBytes < chunkBytes) continue
      yield chunk.bytes
      chunk = this.newChunk()
    }
    yield chunk.bytes
  }
}

/**
 * A writer's resolved changes, in chunks of whole batches, with no version missing. It reads them from the log, and
 * keeps the log's files from merges until their delivery is confirmed. Where a version is gone all the same, `read`
 * rejects with `FIRKIN_VERSION_GONE`, and `restart` is the way on.
 */
export class Outbox {
  private readonly contents: Contents
  private position = 0
  private reader: LogReader | undefined
  private bookmark: Bookmark | undefined
  private readonly held = new Map<Partition, () => void>()

  constructor(private readonly engine: WriterEngine) {
    this.contents = engine.contents
    this.holdAll()
    this.contents.partitions.rotationListeners.add(this.holdNext)
  }

  /** Aborts when the store is closed. */
  get closing(): AbortSignal {
    return this.contents.context.closing
  }

  /** The newest write that has resolved. */
  get head(): Point {
    return pointAt(this.contents.timeline, this.engine.resolvedVersion)
  }

  hasPassed(point: Point): boolean {
    return hasPassed(this.contents.timeline, point)
  }

  /** A backup or replica begins its own epoch now, rather than at its first write. */
  async takeOver(): Promise<void> {
    this.engine.log.reserve(0, 0)
    await this.engine.sync()
  }

  /** Emits a `'warning'` on the store. */
  warn(error: unknown): void {
    this.contents.context.warn(error)
  }

  /** Makes the next `read` start after a version that the store has passed. Not during a `read`. */
  seek(version: number): void {
    this.position = version
    this.reader = this.bookmark = undefined
  }

  /** Lets go of the log up to a version. */
  confirm(version: number): void {
    for (const partition of this.held.keys()) {
      if (partition.lastVersion <= version && partition !== this.contents.partitions.active)
        this.letGo(partition)
    }
  }

  /** Takes a copy of the whole store, and makes the next `read` start after it. Not during a `read`. */
  async restart(): Promise<Export> {
    // A merge may already have dropped what a write superseded that has not yet resolved.
    this.contents.flush()
    const copy = new Export(this.contents, this.engine.log.writtenVersion)
    this.holdAll()
    this.seek(copy.point.version)
    this.confirm(copy.point.version)
    await this.engine.sync().catch((error: unknown) => {
      copy.close()
      throw error
    })
    return copy
  }

  /** Waits for changes. A chunk is about `chunkBytes` at most, or else one batch. One call at a time. */
  async read(chunkBytes: number, signal: AbortSignal): Promise<Chunk> {
    const { context, identity, timeline } = this.contents
    while (this.engine.resolvedVersion <= this.position) {
      signal.throwIfAborted()
      context.requireOpen()
      await context.advanced.next(signal)
    }
    const from = pointAt(timeline, this.position)
    const chunk = new ChunkBuilder(identity.salt, this.contents.state)
    const reader = (this.reader ??= new LogReader(
      [...this.held.keys()],
      identity.salt,
      from.version,
      this.engine.resolvedVersion,
      this.bookmark,
    ))
    try {
      for (
        let inBatch = false;
        this.position < reader.until && (inBatch || chunk.recordBytes < chunkBytes);
      ) {
        const record = reader.poll()
        if (record ? versionBefore(record) !== this.position : !(await reader.refill())) throw this.gone()
        if (!record) continue
        chunk.add(record)
        inBatch = record.continues
        this.position = record.version
      }
    } catch (error) {
      const wasLetGo = reader.run?.partition.retired && !this.held.has(reader.run.partition)
      this.seek(from.version)
      context.requireOpen()
      throw wasLetGo ? this.gone() : error
    }
    if (this.position === reader.until) {
      const { partition, cursor } = reader.run
      this.bookmark = { partition, offset: cursor.offset + cursor.record.size }
      this.reader = undefined
    }
    return { bytes: chunk.bytes, from, to: pointAt(timeline, this.position) }
  }

  close(): void {
    this.contents.partitions.rotationListeners.delete(this.holdNext)
    for (const partition of this.held.keys()) this.letGo(partition)
  }

  private gone(): Error {
    return versionGone(`The changes after version ${this.position} have been merged away.`)
  }

  private holdAll(): void {
    for (const partition of this.contents.partitions.list()) this.hold(partition)
  }

  private hold(partition: Partition): void {
    if (!this.held.has(partition)) this.held.set(partition, this.contents.partitions.hold([partition]))
  }

  private readonly holdNext = (active: Partition): void => {
    const retired = [...this.held.keys()].filter((partition) => partition.retired)
    if (retired.length > MAX_HELD_PARTITIONS || sum(retired, ({ size }) => size) > MAX_HELD_BYTES) {
      this.confirm(Infinity)
    }
    this.hold(active)
  }

  private letGo(partition: Partition): void {
    this.held.get(partition)?.()
    this.held.delete(partition)
  }
}

/** The version that a log must be at for this record to be its next. */
export function versionBefore(record: RecordView): number {
  return record.type === RecordType.Epoch ? readEpoch(record).after : record.version - 1
}
