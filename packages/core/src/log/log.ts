import { FirkinError, ignoringFailure } from '@firkin/base'
import { shapeIdsOf, type ShapeTable } from '@firkin/documents'
import {
  definitionBytesOf,
  Draft,
  draftEpoch,
  draftReceipt,
  draftShape,
  draftState,
  draftSyncMark,
  emptySummary,
  encodePartitionHeader,
  type Epoch,
  PartitionKind,
  type Position,
  type Receipt,
  RecordType,
  RecordView,
  type StoreIdentity,
} from '@firkin/record'
import type { KeyDirectory } from '../directory/index.js'
import type { PartitionSet } from '../partitions/index.js'
import { type Clock, Signal } from '../runtime/index.js'
import type { State, Timeline } from '../time/index.js'
import type { Appender } from './appender.js'
import { type Epochs, Role } from './epochs.js'
import type { LogFiles } from './log-files.js'
import type { Pipeline } from './pipeline.js'
import type { Syncer } from './syncer.js'

/** The cache of keys stores a version in 51 bits. */
const MAX_VERSION = 2 ** 51 - 1

interface Parts {
  appender: Appender
  pipeline: Pipeline
  files: LogFiles
  syncer: Syncer
  epochs: Epochs
  directory: KeyDirectory
  partitions: PartitionSet
  timeline: Timeline
  state: State
  shapes: ShapeTable
  clock: Clock
  identity: StoreIdentity
  plan: { readonly partitionSize: number; requireSpace(bytes: number): void }
  limits: { reservedVersions: number; maxUnwrittenBytes: number }
}

/** Finds room for records in the chain of log partitions, and keeps the log's own records in it. */
export class Log {
  readonly appender: Appender
  readonly pipeline: Pipeline
  readonly syncer: Syncer
  readonly epochs: Epochs

  /**
   * Set while writes are refused because they could not be replicated, as when another publisher has taken the store's
   * stream: the error that they get.
   */
  fence: FirkinError | undefined = undefined
  readonly fenceChanged = new Signal()

  /** Why a put was refused for lack of space. It stays set until that put's caller can have heard of it. */
  private lackOfSpace: FirkinError | undefined = undefined
  private closedError: FirkinError | undefined = undefined
  /**
   * What the log's last sync mark says. A sync mark is a record of how far the log is on the disk.
   */
  private marked: Position
  /** The `revision` of the state that was last logged, or -1 to have it logged again. */
  private stated = -1
  /** While true, room has been made for all that is being appended, and nothing else may come between. */
  private isUnderReceipt = false
  private readonly mark = new Draft()
  private readonly staged = new RecordView()

  constructor(private readonly parts: Parts) {
    this.appender = parts.appender
    this.pipeline = parts.pipeline
    this.syncer = parts.syncer
    this.epochs = parts.epochs
    this.marked = parts.syncer.position
  }

  /**
   * Logs and syncs that this writer has the store, off this thread. On a full disk that is left to the first write,
   * and reads can go on.
   */
  async start(inNewPartition = false): Promise<void> {
    try {
      if (inNewPartition) this.rotate()
      this.appendAnnouncement()
      await this.written()
    } catch {
      return
    }
    await this.syncer.sync()
    this.epochs.isAnnounced = true
  }

  setFence(fence: FirkinError | undefined): void {
    if (fence === this.fence) return
    this.fence = fence
    this.fenceChanged.fire()
  }

  /**
   * Makes room for a batch of `count` records and `bytes`, or throws. Without `hasPuts`, it may use the disk's reserve.
   */
  reserve(bytes: number, count: number, hasPuts = false): void {
    if (this.isUnderReceipt) return
    const { syncer, epochs, pipeline } = this
    const { timeline, limits } = this.parts
    if (this.fence) throw this.fence
    if (this.lackOfSpace) throw this.lackOfSpace
    if (hasPuts) this.requireSpace(bytes)
    if (epochs.role === Role.Copy) this.takeOver()
    if (timeline.version + count > MAX_VERSION) {
      throw new FirkinError('FIRKIN_IO', 'The store has used every version. Export it into a new store.')
    }
    this.appendDueRecords()
    if (timeline.version + count >= syncer.version + limits.reservedVersions - 1) {
      pipeline.writeNow()
      syncer.syncInline()
    }
    this.makeRoom(bytes)
  }

  /** As `reserve`, for records that come with their versions. */
  reserveReplicated(bytes: number): void {
    this.appendDueRecords()
    this.makeRoom(bytes)
  }

  /**
   * After `reserve`: logs the shapes (lists of field names) that a batch's documents use, unless the partition has them
   * recently enough. It keeps room for the batch's `bytes` behind them.
   */
  defineShapes(ids: Set<number>, bytes: number): void {
    const { appender } = this
    if (ids.size === 0 || this.isUnderReceipt || !appender.definitions.areDue(ids, appender.pending.size))
      return
    const shapes = this.parts.shapes.pick(ids)
    // This may begin a partition, in which all of them are due.
    this.makeRoom(bytes + definitionBytesOf(shapes))
    for (const shape of appender.definitions.take(shapes, appender.pending.size))
      this.stageControl(draftShape(shape))
  }

  /** As `defineShapes`, for the put of one document. */
  defineShapesOf(put: Draft): void {
    const { definitions, pending } = this.appender
    const { document, documentStart, valueSize } = put
    if (definitions.areDueFor(document, documentStart, valueSize, pending.size))
      this.defineShapes(shapeIdsOf(document, documentStart, valueSize), put.size)
  }

  /** Takes in the put or tombstone that is staged at the appender's `free`. If this throws, abort the pipeline. */
  append(type: RecordType, version: number, size: number, hash: number): void {
    const { appender, staged } = this
    const { id, size: offset } = appender.pending
    staged.readHeader(appender.tail.block, appender.free)
    this.parts.timeline.version = version
    appender.advance(type, version, size)
    this.parts.directory.apply(staged, id, offset, hash)
  }

  /**
   * Runs `append`, whose records go into the log behind a receipt, in one group. `append` may fill in the receipt's
   * results, and must keep within `room`.
   */
  appendUnderReceipt(
    request: Pick<Receipt, 'guest' | 'number' | 'results'>,
    room: { bytes: number; count: number; shapeIds: Set<number>; hasPuts?: boolean },
    append: () => void,
  ): Receipt {
    const { appender } = this
    const { timeline, clock } = this.parts
    const receipt = { ...request, version: 0, count: 0, time: clock.now() }
    const { size } = draftReceipt(receipt)
    this.reserve(size + room.bytes, room.count, room.hasPuts)
    this.defineShapes(room.shapeIds, size + room.bytes)
    const start = appender.free
    receipt.version = timeline.version
    appender.advance(RecordType.Receipt, receipt.version, size)
    this.isUnderReceipt = true
    try {
      append()
      receipt.count = timeline.version - receipt.version
      draftReceipt(receipt).stage(appender.tail.block, start)
    } catch (error) {
      throw this.pipeline.abort(error)
    } finally {
      this.isUnderReceipt = false
    }
    return receipt
  }

  /** Logs an epoch of the store that this one is a replica of. */
  replicateEpoch(epoch: Epoch): void {
    this.appendDueRecords()
    this.appendControl(draftEpoch(epoch), epoch.base)
    this.pipeline.writeNow()
    this.parts.timeline.enter(epoch)
  }

  /** Writes the store's state, after anything else that is due. */
  restate(): Promise<void> {
    this.stated = -1
    this.appendDueRecords()
    return this.written()
  }

  /** Seals the active partition, unless it has no put or tombstone. */
  seal(): Promise<void> {
    if (this.appender.pending.entries > 0) {
      this.appendDueRecords()
      this.rotate()
    }
    return this.written()
  }

  /** Resolves when the operating system has all that is appended now. Rejects if some of it is undone. */
  async written(): Promise<void> {
    const { appender, pipeline } = this
    const group = appender.isFilling ? appender.filling : appender.queue.at(-1)
    pipeline.flush()
    if (group && !group.hasEnded) await group.ended
    if (group?.failure) throw group.failure
  }

  /** Resolves when every write so far is on the disk or undone, and the log says so. */
  async sync(): Promise<void> {
    await this.pipeline.flushed()?.ended
    await this.syncer.sync()
    if (!this.epochs.isAnnounced || this.marked === this.syncer.position) return
    try {
      this.appendDueRecords()
      await this.written()
    } catch {
      // The mark goes out with the next write.
    }
  }

  /** Writes and syncs on this thread, for a process that is exiting and will run no more callbacks. */
  syncBeforeExit(): void {
    // No caller is left to hear of a failure. What had resolved is synced even if the rest cannot be written.
    ignoringFailure(() => this.pipeline.writeNow())
    if (this.syncer.unsyncedBytes > 0) ignoringFailure(() => this.syncer.syncInline())
  }

  pad(): void {
    if (!this.pipeline.isBusy && !this.syncer.failure) this.parts.files.pad(this.parts.partitions.active)
  }

  /** The lock must be held until this has resolved. `reason` is what later writes are refused with. */
  async close(reason: FirkinError): Promise<void> {
    this.closedError = reason
    await this.pipeline.land()
    await this.parts.files.close(this.parts.partitions.active)
  }

  /**
   * The writes that a caller has already made behind a refused put fail with it: one may delete what the put was to
   * replace.
   */
  private requireSpace(bytes: number): void {
    try {
      this.parts.plan.requireSpace(bytes)
    } catch (error) {
      this.lackOfSpace = error as FirkinError
      void Promise.resolve().then(() => (this.lackOfSpace = undefined))
      throw error
    }
  }

  private takeOver(): void {
    this.pipeline.writeNow()
    this.epochs.takeOver()
  }

  /** Appends the log's own records that must come before the next write. Throws if the log takes no writes. */
  private appendDueRecords(): void {
    const { syncer, epochs, pipeline } = this
    const refusal = this.closedError ?? pipeline.refusal ?? syncer.failure
    if (refusal) throw refusal
    if (!epochs.isAnnounced) {
      this.appendAnnouncement()
      pipeline.writeNow()
      syncer.syncInline()
      epochs.isAnnounced = true
    }
    if (this.marked !== syncer.position) {
      this.marked = syncer.position
      this.appendControl(draftSyncMark(this.marked, this.mark))
    }
    if (this.stated !== this.parts.state.revision) this.appendState()
  }

  private appendAnnouncement(): void {
    for (const epoch of this.epochs.unlogged) this.appendControl(draftEpoch(epoch), epoch.base)
    this.appendState()
  }

  private appendState(): void {
    const { state } = this.parts
    this.appendControl(draftState(JSON.stringify(state.save())))
    this.stated = state.revision
  }

  private appendControl(draft: Draft, version = this.parts.timeline.version): void {
    const { files, partitions } = this.parts
    // A file is found unable to grow only at an open or after an undo, and after either a control record comes first.
    if (!files.canAppend && this.appender.pending.id === partitions.active.id) this.rotate()
    this.makeRoom(draft.size)
    this.stageControl(draft, version)
  }

  private stageControl(draft: Draft, version = this.parts.timeline.version): void {
    const { appender } = this
    draft.version = version
    draft.timestamp = this.parts.clock.now()
    draft.stage(appender.tail.block, appender.free)
    appender.advance(draft.type, version, draft.size)
  }

  private makeRoom(bytes: number): void {
    const { appender } = this
    const { size, capacity, entries } = appender.pending
    // A batch never spans partitions: one that is too large for any overfills a partition of its own.
    if (size + bytes > capacity && (entries > 0 || size > capacity / 2)) this.rotate()
    if (bytes <= appender.room) return
    this.leaveBlock()
    appender.restart(bytes)
  }

  /** Closes the filling group, and blocks if too much is unwritten. Nothing else stops a caller who awaits no write. */
  private leaveBlock(): void {
    const { pipeline } = this
    pipeline.closeGroup()
    if (pipeline.queuedBytes > this.parts.limits.maxUnwrittenBytes) pipeline.writeNow()
  }

  private rotate(): void {
    const { appender } = this
    const { files, partitions, identity, clock, plan } = this.parts
    this.leaveBlock()
    const { id: before, size, lastVersion: version } = appender.pending
    const id = (before === partitions.active.id && files.successorId) || partitions.takeIds(1)
    const capacity = plan.partitionSize
    const header = encodePartitionHeader({
      ...identity,
      kind: PartitionKind.Log,
      id,
      capacity,
      createdAt: clock.now(),
      predecessor: { id: before, size, version },
    })
    appender.rotate(partitions.addUpcoming(emptySummary(id, capacity)), header)
    // Merges drop state records, but never take the active partition.
    this.appendState()
  }
}
