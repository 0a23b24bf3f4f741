import {
  asFirkinError,
  Draft,
  draftEpoch,
  draftState,
  draftSyncMark,
  type Epoch,
  FirkinError,
  PARTITION_HEADER_BYTES,
  partitionName,
  type Position,
} from '@firkin/record'
import type { Contents } from '../engines/contents.js'
import { storeClosed } from '../partitions/open-files.js'
import { Appender } from './appender.js'
import { Successor } from './successor.js'
import { SyncSchedule } from './sync-schedule.js'
import { Syncer } from './syncer.js'

/** A posting has 51 bits for its version. */
const MAX_VERSION = 2 ** 51 - 1

const MAX_UNSYNCED_PARTITIONS = 32

/** Hears what became of the records appended since it last heard. */
export interface LogListener {
  /** A throw fails them. */
  aboutToWrite(): void
  written(bytes: number): void
  /** They are still in the appender's block. */
  failed(error: FirkinError): void
}

/** Appends records to the chain of log partitions, and keeps the log's own records in it. */
export class Log {
  readonly appender: Appender
  readonly syncer: Syncer
  listener!: LogListener
  /** The version of the last record that the operating system has. */
  writtenVersion: number
  /** This store is a copy, and must begin an epoch before it gives out a version. */
  mustTakeOver = false

  /** Whether `reserve` has any of the following to see to. */
  private needsAttention = true
  private refusal: FirkinError | undefined
  /** The disk does not yet show that this writer is here, or has not got the newest epochs. */
  private unannounced: Epoch[] | undefined = []
  private stateIsDue = true
  private markIsDue = false

  private readonly reservedVersions: number
  private readonly mark = new Draft()
  private readonly successor: Successor
  private readonly schedule: SyncSchedule

  /** The log is durable so far. A replica's is given its versions, and never begins an epoch itself. */
  constructor(
    private readonly contents: Contents,
    readonly isReplica: boolean,
  ) {
    const { context, partitions, identity, timeline, records, expiry } = contents
    const { folder, settings } = context
    const file = folder.open(partitionName(partitions.active.id), 'write')
    try {
      partitions.active.capacity = settings.partitionSize
      this.appender = records.tail = new Appender(identity.salt, partitions.active, file)
      this.syncer = new Syncer(context, this.appender, folder.openForSync(), timeline.version)
    } catch (error) {
      file.close()
      throw error
    }
    this.writtenVersion = timeline.version
    this.reservedVersions = context.environment.thresholds.reservedVersions
    this.successor = new Successor(contents)
    this.schedule = new SyncSchedule(context, () => this.sync())
    this.syncer.onSynced = () => {
      this.markIsDue = this.needsAttention = true
      context.sync.unsyncedBytes = this.syncer.unsyncedBytes
    }
    expiry.onTurnedBack = () => (this.stateIsDue = this.needsAttention = true)
  }

  /** Where the next record goes. */
  get end(): Position {
    return { partition: this.appender.partition.id, offset: this.appender.pending.size }
  }

  /** Begins an epoch. It is logged before the next write. */
  fork(base: number): void {
    const epoch = this.contents.timeline.fork(this.lastKeptVersion, base)
    this.unannounced = [...(this.unannounced ?? []), epoch]
    this.needsAttention = true
  }

  /**
   * Begins a copy's own epoch. It cannot know how far its source went on, so it jumps far; and by a random amount,
   * so that two restores of one backup do not give out the same versions.
   */
  private takeOver(): void {
    const { timeline, context } = this.contents
    this.fork(timeline.version + 2 ** 32 + 2 ** 22 * context.environment.randomBytes(2).readUInt16LE())
    this.mustTakeOver = false
  }

  /** Logs an epoch of the store that this one is a replica of. */
  replicateEpoch(epoch: Epoch): void {
    this.attend()
    this.appendControl(draftEpoch(epoch), epoch.base)
    this.flushOrThrow()
    this.contents.timeline.enter(epoch)
  }

  /** Announces the writer off this thread. On a full disk that is left to the first write, and reads can go on. */
  async start(): Promise<void> {
    try {
      this.appendAnnouncement()
    } catch {
      return
    }
    await this.syncer.sync()
    this.unannounced = undefined
  }

  /** Makes room for one batch of up to `count` records and `bytes` in all, or throws. */
  reserve(bytes: number, count: number): void {
    const { timeline } = this.contents
    if (this.mustTakeOver && !this.refusal) this.takeOver()
    if (timeline.version + count > MAX_VERSION) {
      throw new FirkinError('FIRKIN_IO', 'The store has used every version. Export it into a new store.')
    }
    if (this.needsAttention || this.syncer.failure) this.attend()
    if (timeline.version + count >= this.syncer.version + this.reservedVersions - 1 && !this.isReplica) {
      this.flushOrThrow()
      this.syncer.syncInline()
    }
    this.makeRoom(bytes)
  }

  /** Gives the operating system what is pending. If that fails, it is undone and the listener hears. */
  readonly flush = (): void => {
    const { appender, syncer } = this
    const bytes = appender.unwrittenBytes
    if (bytes === 0) return
    try {
      if (syncer.failure) throw syncer.failure
      this.listener.aboutToWrite()
      appender.write()
    } catch (error) {
      return void this.abort(error)
    }
    const hasData = appender.pending.lastVersion > this.writtenVersion
    if (hasData) this.writtenVersion = appender.pending.lastVersion
    syncer.noteWritten(bytes, this.writtenVersion)
    this.listener.written(bytes)
    if (hasData) this.schedule.noteWritten(bytes, syncer.unsyncedBytes)
  }

  /** Undoes what is pending, in memory and on disk. Returns the error that its writes get. */
  abort(cause: unknown): FirkinError {
    const { timeline } = this.contents
    const error = asFirkinError(cause, 'A write')
    this.listener.failed(error)
    if (this.isReplica) timeline.version = this.writtenVersion
    else if (timeline.version > this.lastKeptVersion) this.fork(timeline.version + 1)
    try {
      this.appender.discard()
      // Or a power cut could bring the undone records back, perhaps behind newer ones.
      this.syncer.syncInline()
    } catch (failure) {
      this.syncer.fail(failure)
    }
    // Writes that are made before their caller can have heard of this one are pending after it, and fail too.
    this.stateIsDue = this.needsAttention = true
    if (!this.refusal) {
      this.refusal = error
      queueMicrotask(() => this.refusal === error && (this.refusal = undefined))
    }
    return error
  }

  /** Writes the store's state, after anything else that is due. */
  restate(): void {
    this.stateIsDue = true
    this.attend()
    this.flushOrThrow()
  }

  /** Seals the active partition. */
  seal(): void {
    this.attend()
    this.rotate()
    this.flushOrThrow()
  }

  /** Resolves when every write so far is on the disk, and the log says so. */
  async sync(): Promise<void> {
    this.flush()
    await this.syncer.sync()
    if (this.refusal || this.unannounced || !this.markIsDue) return
    try {
      this.attend()
      this.flush()
    } catch {
      // The mark is still due, and goes out with the next write.
    }
  }

  pad(): void {
    if (!this.successor.isBegun && !this.syncer.failure) this.appender.pad()
  }

  /** For a store that is closing, whose last sync is up to its checkpoint. */
  quiesce(): void {
    this.schedule.stop()
  }

  close(): void {
    this.quiesce()
    this.refusal = storeClosed(this.contents.context.folder)
    this.needsAttention = true
    this.appender.unpad()
    this.successor.close()
    this.syncer.close()
  }

  private get lastKeptVersion(): number {
    return this.unannounced?.at(-1)?.base ?? this.writtenVersion
  }

  private attend(): void {
    const refusal = this.refusal ?? this.syncer.failure
    if (refusal) throw refusal
    if (this.successor.isBegun) this.rotate()
    if (this.unannounced) {
      this.appendAnnouncement()
      this.syncer.syncInline()
      this.unannounced = undefined
    }
    if (this.markIsDue) this.appendControl(draftSyncMark(this.syncer.position, this.mark))
    if (this.stateIsDue) this.appendState()
    this.markIsDue = this.needsAttention = false
  }

  /** Each epoch leaves the list once it is written, so that a retry never logs it twice. */
  private appendAnnouncement(): void {
    for (const { unannounced } = this; unannounced?.length; unannounced.shift()) {
      this.appendControl(draftEpoch(unannounced[0]), unannounced[0].base)
      this.flushOrThrow()
    }
    this.appendState()
    this.flushOrThrow()
  }

  private appendState(): void {
    this.appendControl(draftState(JSON.stringify(this.contents.state)))
    this.stateIsDue = false
  }

  private appendControl(draft: Draft, version = this.contents.timeline.version): void {
    draft.version = version
    draft.timestamp = this.contents.context.clock.now()
    this.makeRoom(draft.size)
    this.appender.append(draft)
  }

  private makeRoom(bytes: number): void {
    const { appender } = this
    const { size, capacity, entries } = appender.pending
    // A batch never spans partitions: one that is too large for any overfills a partition of its own.
    if (size + bytes > capacity && (entries > 0 || size > capacity / 2)) this.rotate()
    if (bytes <= appender.room) return
    this.flushOrThrow()
    appender.restartBlock(bytes)
  }

  private flushOrThrow(): void {
    this.flush()
    if (this.refusal) throw this.refusal
  }

  private rotate(): void {
    const { appender, syncer } = this
    this.flushOrThrow()
    if (syncer.unsyncedPartitions >= MAX_UNSYNCED_PARTITIONS) syncer.syncInline()

    const { summary, file } = this.createSuccessor()
    appender.unpad()
    syncer.noteSealed(appender.file)
    appender.moveTo(this.contents.partitions.rotate(summary), file)
    syncer.noteWritten(PARTITION_HEADER_BYTES, this.writtenVersion)
    this.schedule.noteSealed()
    // Merges drop state records, but never take the active partition.
    this.appendState()
  }

  private createSuccessor(): ReturnType<Successor['create']> {
    try {
      return this.successor.create(this.appender.partition)
    } catch (error) {
      throw this.abort(error)
    }
  }
}
