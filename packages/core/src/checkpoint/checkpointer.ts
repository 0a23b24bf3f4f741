import type { Contents } from '../engines/contents.js'
import type { Log } from '../log/log.js'
import type { Recovered } from '../recovery/recover.js'
import { nextNumber } from '../recovery/store-files.js'
import { Queue } from '../runtime/promises.js'
import { randomId } from '../time/timeline.js'
import { generationOf, INDEX_KINDS, indexFileName } from './index-file.js'
import { commitManifest, type IndexDescriptor, type Manifest, prepareManifest } from './manifest.js'
import { saveIndex } from './saved-index.js'

/** Saves the key directory and replaces the manifest. Nothing else changes which partitions make up the store. */
export class Checkpointer {
  /** The log that an open after a crash would have to replay. */
  tailBytes: number
  private readonly queue = new Queue()
  private readonly rebuilt: boolean
  private layout: string
  /** What the files on disk hold, if that is still good. */
  private index: IndexDescriptor | undefined
  /** Whose files may be named by a manifest that could survive a crash. */
  private readonly generations = new Set<number>()

  constructor(
    private readonly contents: Contents,
    private readonly log: Log,
    { manifest, tail, recovery }: Recovered,
  ) {
    this.layout = manifest.layout
    this.index = manifest.index
    this.tailBytes = tail.bytes
    this.rebuilt = recovery.rebuiltIndex
    if (manifest.index) this.generations.add(manifest.index.generation)
  }

  /** The size of the last checkpoint. */
  get indexBytes(): number {
    return this.index?.bytes ?? 0
  }

  /** Whether an open after a crash would have to rebuild the index from sealed partitions. */
  get isMissing(): boolean {
    return !this.index && this.rebuilt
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
    const { context, partitions, directory, loader } = this.contents
    const { folder } = context
    let generation: number | undefined
    let committing = false
    try {
      if (directory.changed || !this.index || loader.hasBacklog) {
        await loader.loadAll()
        generation = nextNumber(folder.list(), generationOf, Math.max(0, ...this.generations) + 1)
      }
      const tailBytes = this.tailBytes
      const manifest = await this.prepare(generation, closing)
      await prepareManifest(folder, manifest)
      committing = true
      if (manifest.index) this.generations.add(manifest.index.generation)
      await commitManifest(folder)
      this.index = manifest.index
      this.tailBytes -= tailBytes
      context.checkpoint.completed++
    } catch (error) {
      context.checkpoint.failures++
      directory.changed ||= generation !== undefined
      if (generation !== undefined && !committing) await this.remove(generation)
      throw error
    }
    await partitions.deleteReplaced()
    for (const old of this.generations) if (old !== this.index?.generation) await this.remove(old)
  }

  /** Without a `generation`, the index on disk still matches the key directory. */
  private async prepare(generation: number | undefined, closed: boolean): Promise<Manifest> {
    const { contents, log } = this
    const { partitions, timeline, directory } = contents
    log.restate()
    const listed = partitions.list().map((partition) => ({ partition, summary: partition.summary }))
    const start = { activeId: partitions.active.id, version: timeline.version }
    if (generation !== undefined) directory.changed = false
    const index = generation === undefined ? this.index : await saveIndex(contents, generation)

    // The sweeps that the shards reflect may have raised the floors.
    if (generation !== undefined) log.restate()
    if (partitions.hasReplaced) this.layout = randomId()
    const manifest: Manifest = {
      ...contents.identity,
      ...start,
      layout: this.layout,
      partitions: listed.map(({ partition, summary }) => partition.toStored(summary)),
      nextId: partitions.nextId,
      synced: log.end,
      closed,
      copy: log.mustTakeOver || log.isReplica,
      state: contents.state,
      epochs: [...timeline.epochs],
      index,
    }
    // The index names records up to here, and a merge has dropped what these records superseded.
    await log.syncer.sync()
    return manifest
  }

  private async remove(generation: number): Promise<void> {
    const { folder, warn } = this.contents.context
    this.generations.delete(generation)
    for (const kind of INDEX_KINDS) await folder.remove(indexFileName(kind, generation)).catch(warn)
  }
}
