import { FirkinError, hasCode, SHARD_COUNT } from '@firkin/record'
import type { SavedIndex } from '../checkpoint/saved-index.js'
import type { ShardSource } from '../directory/key-directory.js'
import { Census } from '../directory/places.js'
import type { Shard } from '../directory/shard.js'
import type { Contents } from '../engines/contents.js'
import { storeClosed } from '../partitions/open-files.js'
import { sum } from '../runtime/totals.js'
import { finishNow, type Job } from '../runtime/turns.js'
import { Backlog } from './backlog.js'
import { rebuildHere } from './rebuild.js'

const ALL_SHARDS = Array.from({ length: SHARD_COUNT }, (_, index) => index)

/** The index files turned out to be useless before the store was open, so recovery starts over without them. */
export class UnusableIndex extends Error {}

/**
 * Loads a shard from the index files when it is first used, and the rest in the background, so that opening a store
 * takes no longer for its size. A shard that proves damaged is rebuilt from the partitions.
 */
export class ShardLoader implements ShardSource {
  /** The log's tail, for the shards that are not loaded yet. */
  readonly backlog: Backlog
  private index: SavedIndex | undefined
  private readonly damaged = new Set<number>()
  private work: Job | undefined
  private background: Promise<void> | undefined
  private failure: FirkinError | undefined
  private closing: Promise<void> | undefined

  constructor(private readonly contents: Contents) {
    this.backlog = new Backlog(contents)
  }

  get hasBacklog(): boolean {
    return !this.backlog.isEmpty
  }

  get unloadedBytes(): number {
    const { index } = this
    return index ? sum(this.unloaded(), (shard) => index.bytesOf(shard)) : 0
  }

  /** Takes the files over. */
  use(index: SavedIndex): void {
    this.index = index
    this.contents.directory.source = this
    this.contents.directory.count = index.descriptor.keys
  }

  start(): void {
    const { context } = this.contents
    this.background = context.turns
      .next()
      .then(() => this.loadAll(context.requireOpen))
      .catch((error: unknown) => void (hasCode(error, 'FIRKIN_CLOSED') || context.warn(error)))
  }

  load(index: number): Shard {
    if (!this.tryToLoad(index)) finishNow(this.all())
    return this.contents.directory.shardAt(index)
  }

  settleCounts(): void {
    if (this.hasBacklog || this.damaged.size > 0) finishNow(this.all())
  }

  loadAll(beforeSlice?: () => void): Promise<void> {
    return this.contents.context.turns.inSlices(this.all(), beforeSlice)
  }

  async stop(): Promise<void> {
    this.failure = storeClosed(this.contents.context.folder)
    await Promise.all([this.index?.close(), this.closing, this.background])
  }

  private unloaded(): number[] {
    return ALL_SHARDS.filter((index) => !this.contents.directory.shards[index])
  }

  private tryToLoad(index: number): boolean {
    const { directory, context } = this.contents
    if (this.failure || this.damaged.has(index)) return false
    let shard: Shard
    try {
      shard = this.index!.load(directory.newShard(index))
    } catch (cause) {
      if (!this.background) throw new UnusableIndex()
      if (this.damaged.size === 0) {
        const { file, offset } = cause as FirkinError
        const message = `${file} cannot be used, so its keys are being rebuilt from the partitions. No data is lost.`
        context.warn(new FirkinError('FIRKIN_CORRUPT', message, { cause, file, offset: offset ?? 0 }))
      }
      this.damaged.add(index)
      return false
    }
    this.backlog.replay(shard)
    directory.install(shard)
    return true
  }

  /** Any number of callers may run this at once, and they share the work. */
  private *all(): Job {
    while (this.index) {
      if (this.failure) throw this.failure
      try {
        if (!(this.work ??= this.steps()).next().done) yield
      } catch (error) {
        this.work = undefined
        // Reading every partition again for each later call would not mend them.
        if (hasCode(error, 'FIRKIN_CORRUPT')) this.failure = error
        throw error
      }
    }
  }

  private *steps(): Job {
    const { directory } = this.contents
    for (const index of ALL_SHARDS) {
      if (!directory.shards[index]) this.tryToLoad(index)
      yield
    }
    if (this.damaged.size > 0) {
      const shards = [...this.damaged].map((index) => directory.newShard(index))
      yield* rebuildHere(this.contents, shards)
      for (const shard of shards) directory.install(shard)
      this.recount()
    }
    this.backlog.clear()
    this.closing = this.index?.close()
    this.index = directory.source = undefined
  }

  /** The manifest's counts included the damaged shards, which have now been counted a second time. */
  private recount(): void {
    const { directory, partitions } = this.contents
    const census = new Census()
    for (const index of ALL_SHARDS) census.add(directory.shardAt(index))
    directory.count = census.keys
    directory.changed = true
    for (const partition of partitions.list()) {
      partition.liveEntries = census.live.get(partition.id)?.entries ?? 0
      partition.liveBytes = census.live.get(partition.id)?.bytes ?? 0
    }
  }
}
