import { Queue } from '@firkin/base'
import type { ShapeTable } from '@firkin/documents'
import type { Folder } from '@firkin/files'
import type { Stats } from '../api/index.js'
import type { KeyDirectory, Recency } from '../directory/index.js'
import { type Log, Role } from '../log/index.js'
import type { PartitionSet } from '../partitions/index.js'
import type { Turns } from '../runtime/index.js'
import { randomId, type State, type StoredReceipts, type Timeline } from '../time/index.js'
import type { Compactor } from './compactor.js'
import type { IndexFiles } from './index-files.js'
import { type Manifest, writeManifest } from './manifest.js'
import { saveRecency } from './recency-file.js'
import { recencyFileOf, type SavedCatalog, type StoredIndex, type StoredRecency } from './saved-index.js'

interface Parts {
  folder: Folder
  log: Log
  compactor: Compactor
  directory: Pick<KeyDirectory, 'isDamaged'>
  files: IndexFiles
  recency: Recency
  catalog: () => SavedCatalog | undefined
  partitions: PartitionSet
  timeline: Timeline
  state: State
  shapes: ShapeTable
  /** Gives the guests' receipts that are written, if the store is shared. */
  receipts: () => StoredReceipts | undefined
  randomBytes: (length: number) => Buffer
  turns: Turns
  stats: Stats['checkpoint']
  warn: (error: unknown) => void
}

/** What `open` found. */
interface Found {
  /** The manifest that was loaded, without its index if that was of no use. */
  manifest: Manifest
  tailBytes: number
  rebuiltIndex: boolean
}

/**
 * Flushes the index and replaces the manifest. Apart from the log's new partitions, nothing else changes which files
 * make up the store.
 */
export class Checkpointer {
  private readonly queue = new Queue()
  private layout: string
  /** The index that the manifest on disk lists, if it is still good. */
  private index: StoredIndex | undefined
  private recency: StoredRecency | undefined
  /** The log's count of written bytes where a replay would start. */
  private savedBytes: number
  private savedCompressions = 0
  /** The same count when the times of reads were last saved. */
  private recencySavedAt = 0

  constructor(
    private readonly parts: Parts,
    private readonly found: Found,
  ) {
    this.layout = found.manifest.layout
    this.index = found.manifest.index
    this.recency = this.index?.recency
    this.savedBytes = -found.tailBytes
  }

  /** The log that an open after a crash would have to replay. */
  get tailBytes(): number {
    return this.parts.log.syncer.writtenBytes - this.savedBytes
  }

  /**
   * Whether a checkpoint is needed whatever the log's length: a merge is not in the manifest yet, or a rebuilt index
   * has not been saved.
   */
  get isOwed(): boolean {
    return this.parts.partitions.hasReplaced || (!this.index && this.found.rebuiltIndex)
  }

  /** Whether the manifest lacks a partition's compressed size, or keeps index files on the disk that are no longer used. */
  get hasNews(): boolean {
    const { partitions, files } = this.parts
    return partitions.compressions > this.savedCompressions || files.hasLeftovers
  }

  /** `before` runs with no checkpoint in progress, and none comes between it and this one. */
  checkpoint(before?: () => Promise<void>): Promise<void> {
    return this.queue.run(async () => {
      await before?.()
      await this.take(false)
    })
  }

  /** Takes the last checkpoint, once no more writes can come. */
  checkpointForClose(): Promise<void> {
    return this.queue.run(() => this.take(true))
  }

  private async take(closed: boolean): Promise<void> {
    const { folder, log, partitions, files, stats } = this.parts
    await this.saveRecency(closed).catch(this.parts.warn)
    try {
      const { writtenBytes } = log.syncer
      const { compressions } = partitions
      const manifest = await this.prepare(closed)
      await writeManifest(folder, manifest)
      files.noteCommitted((this.index = manifest.index))
      this.savedBytes = writtenBytes
      this.savedCompressions = compressions
      stats.completed++
    } catch (error) {
      stats.failures++
      throw error
    }
    await partitions.deleteReplaced()
    await files.deleteUnused()
  }

  private async prepare(closed: boolean): Promise<Manifest> {
    const { log, compactor, directory, files, partitions, timeline, state, shapes } = this.parts
    const { storeId, salt, secret } = this.found.manifest
    let listed = partitions.asAppended()
    let start = { activeId: 0, version: 0 }
    let catalog: SavedCatalog | undefined
    const atFreeze = (): Promise<void> => {
      catalog = this.parts.catalog()
      const written = log.restate()
      listed = partitions.asAppended()
      start = { activeId: log.appender.pending.id, version: timeline.version }
      return written
    }
    const flushed = {
      ...(await compactor.flush(atFreeze, (index) => files.protect(index))),
      recency: this.recency,
      catalog,
    }
    // The flush may have dropped some history, and the state records how far back that still reaches.
    await log.restate()
    const stored = state.save()
    const receipts = this.parts.receipts()
    // The index names records up to here, and a merge has dropped what these records superseded.
    await log.syncer.sync()
    // A damaged index is left out, so the next open rebuilds it. A short-lived program would never finish doing so later.
    const index = directory.isDamaged ? undefined : flushed
    const hasNewFiles =
      partitions.hasReplaced || this.hasNews || segmentIdsOf(index) !== segmentIdsOf(this.index)
    if (hasNewFiles) this.layout = randomId()
    return {
      storeId,
      salt,
      secret,
      ...start,
      layout: this.layout,
      partitions: listed.map(({ partition, summary }) => partition.toStored(summary)),
      nextId: partitions.nextId,
      synced: log.syncer.position,
      closed,
      copy: log.epochs.role !== Role.Original,
      state: stored,
      epochs: timeline.epochs.filter(({ base }) => base <= log.syncer.version),
      shapes: shapes.toStored(),
      index,
      receipts,
    }
  }

  /**
   * Saves the times of reads, so that a cache keeps its popular keys through a restart. Before the close, it does so only
   * when the log has grown by as much as they take.
   */
  private async saveRecency(closed: boolean): Promise<void> {
    const { folder, log, files, recency, randomBytes, turns } = this.parts
    const { writtenBytes } = log.syncer
    if (!recency.changed || (!closed && writtenBytes - this.recencySavedAt < recency.allocatedBytes)) return
    this.recencySavedAt = writtenBytes
    const saved = await files.create(1, (id) =>
      saveRecency(folder, recency, id, randomBytes(4).readInt32LE(), turns),
    )
    if (this.recency) files.retire([recencyFileOf(this.recency).name])
    this.recency = saved
  }
}

function segmentIdsOf(index: StoredIndex | undefined): string {
  return index?.runs.flatMap((run) => run.map(({ id }) => id)).join() ?? ''
}
