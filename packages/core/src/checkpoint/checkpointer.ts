import { Queue } from '@firkin/base'
import type { ShapeTable } from '@firkin/documents'
import type { Folder } from '@firkin/files'
import type { Stats } from '../api/index.js'
import type { KeyDirectory, Recency } from '../directory/index.js'
import { type Log, Role } from '../log/index.js'
import type { PartitionSet } from '../partitions/index.js'
import type { Turns } from '../runtime/index.js'
import { randomId, type State, type StoredReceipts, type Timeline } from '../time/index.js'
import { generationOf, INDEX_KINDS, indexFileName } from './index-file.js'
import { commitManifest, type IndexDescriptor, type Manifest, prepareManifest } from './manifest.js'
import { saveIndex } from './saved-index.js'
import { nextNumber } from './store-files.js'

interface Parts {
  folder: Folder
  log: Log
  directory: KeyDirectory
  recency: Recency
  partitions: PartitionSet
  timeline: Timeline
  state: State
  shapes: ShapeTable
  /** Gives those that are written, if the store is shared. */
  receipts: () => StoredReceipts | undefined
  turns: Turns
  stats: Stats['checkpoint']
  warn: (error: unknown) => void
}

/** What `open` found. */
interface Found {
  /** Without its index, if that was of no use. */
  manifest: Manifest
  tailBytes: number
  rebuiltIndex: boolean
}

/** Saves the key directory and replaces the manifest. Nothing else changes which partitions make up the store. */
export class Checkpointer {
  private readonly queue = new Queue()
  private layout: string
  /** What the files on disk hold, if that is still good. */
  private index: IndexDescriptor | undefined
  /** Whose files may be named by a manifest that could survive a crash. */
  private readonly generations = new Set<number>()
  /** The log's count of written bytes where a replay would start. */
  private savedBytes: number
  private savedCompressions = 0

  constructor(
    private readonly parts: Parts,
    private readonly found: Found,
  ) {
    this.layout = found.manifest.layout
    this.index = found.manifest.index
    this.savedBytes = -found.tailBytes
    if (this.index) this.generations.add(this.index.generation)
  }

  /** The log that an open after a crash would have to replay. */
  get tailBytes(): number {
    return this.parts.log.syncer.writtenBytes - this.savedBytes
  }

  /** The size of the last checkpoint. */
  get indexBytes(): number {
    return this.index?.bytes ?? 0
  }

  /** Whether a merge has yet to count, or an open after a crash would have to rebuild the index. */
  get isOwed(): boolean {
    return this.parts.partitions.hasReplaced || (!this.index && this.found.rebuiltIndex)
  }

  /** Whether readers have yet to hear of compressed files, and so keep the plain ones on the disk. */
  get hasNews(): boolean {
    return this.parts.partitions.compressions > this.savedCompressions
  }

  /** `before` runs with no checkpoint in progress, and none comes between it and this one. */
  checkpoint(before?: () => Promise<void>): Promise<void> {
    return this.queue.run(async () => {
      await before?.()
      await this.take(false)
    })
  }

  /** For when no more writes can come. */
  checkpointForClose(): Promise<void> {
    return this.queue.run(() => this.take(true))
  }

  private async take(closing: boolean): Promise<void> {
    const { folder, log, partitions, directory, recency, turns, stats } = this.parts
    let generation: number | undefined
    let committing = false
    try {
      await log.restate()
      if (directory.needsSaving || !this.index || (closing && recency.changed)) {
        await turns.inSlices(directory.loadAll())
        generation = nextNumber(folder.list(), generationOf, Math.max(0, ...this.generations) + 1)
      }
      const { writtenBytes } = log.syncer
      const { compressions } = partitions
      const manifest = await this.prepare(generation, closing)
      await prepareManifest(folder, manifest)
      committing = true
      if (manifest.index) this.generations.add(manifest.index.generation)
      await commitManifest(folder)
      this.index = manifest.index
      this.savedBytes = writtenBytes
      this.savedCompressions = compressions
      stats.completed++
    } catch (error) {
      stats.failures++
      directory.changed ||= generation !== undefined
      if (generation !== undefined && !committing) await this.remove(generation)
      throw error
    }
    await partitions.deleteReplaced()
    for (const old of this.generations) if (old !== this.index?.generation) await this.remove(old)
  }

  /** Without a `generation`, the index on disk still matches the key directory. */
  private async prepare(generation: number | undefined, closed: boolean): Promise<Manifest> {
    const { log, partitions, timeline, state, shapes } = this.parts
    const { storeId, salt, secret } = this.found.manifest
    const listed = partitions.list().map((partition) => ({ partition, summary: partition.summary }))
    const start = { activeId: partitions.active.id, version: log.syncer.writtenVersion }
    const index = generation === undefined ? this.index : await this.saveIndex(generation)

    const stored = state.save()
    const receipts = this.parts.receipts()
    // The index names records up to here, and a merge has dropped what these records superseded.
    await log.syncer.sync()
    if (partitions.hasReplaced || this.hasNews) this.layout = randomId()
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

  /** Resolves once the log's files have every record that the index names. */
  private async saveIndex(generation: number): Promise<IndexDescriptor> {
    const { folder, log, directory, recency, timeline, turns } = this.parts
    const stamp = (): number => {
      log.pipeline.flush()
      return timeline.version
    }
    directory.changed = recency.changed = false
    const index = await log.pipeline.unlessUndone(() =>
      saveIndex({ folder, directory, recency, turns, stamp }, generation),
    )
    // The sweeps that the shards reflect may have raised the floors.
    await log.restate()
    return index
  }

  private async remove(generation: number): Promise<void> {
    const { folder, warn } = this.parts
    this.generations.delete(generation)
    for (const kind of INDEX_KINDS) await folder.remove(indexFileName(kind, generation)).catch(warn)
  }
}
