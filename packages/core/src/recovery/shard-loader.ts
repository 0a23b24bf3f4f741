import { FirkinError, hasCode } from '@firkin/base'
import { type HashSecret, SHARD_COUNT } from '@firkin/record'
import type { IndexDescriptor, SavedIndex } from '../checkpoint/index.js'
import { Census, type KeyDirectory, type Shard, type ShardSource } from '../directory/index.js'
import type { PartitionSet } from '../partitions/index.js'
import { finishNow, type Job, type Lifetime, storeClosed, sum, type Turns } from '../runtime/index.js'
import { Backlog } from './backlog.js'
import type { Rebuilder } from './rebuild.js'

const ALL_SHARDS = Array.from({ length: SHARD_COUNT }, (_, index) => index)

/** The index files turned out to be useless before the store was open, so recovery starts over without them. */
export class UnusableIndex extends Error {}

interface Parts {
  partitions: PartitionSet
  rebuilder: Rebuilder
  turns: Turns
  lifetime: Lifetime
  secret: HashSecret
  /** Takes a cache's saved reads, a shard's at a time. */
  restoreRecency: (image: Int32Array) => void
}

/**
 * Loads a shard from the index files when it is first used, and the rest in the background, so that opening a store
 * takes no longer for its size. A shard that proves damaged is rebuilt from the partitions.
 */
export class ShardLoader implements ShardSource {
  readonly descriptor: IndexDescriptor | undefined
  /** The log's tail, for the shards that are not loaded yet. */
  readonly backlog: Backlog
  private readonly damaged = new Set<number>()
  private work: Job | undefined
  private background: Promise<void> | undefined
  private failure: FirkinError | undefined
  private closing: Promise<void> | undefined

  /** Takes the index files over. Without any, it has nothing to load. */
  constructor(
    private readonly parts: Parts,
    private index: SavedIndex | undefined,
  ) {
    this.descriptor = index?.descriptor
    this.backlog = new Backlog(parts.partitions, parts.secret)
  }

  get keys(): number {
    return this.descriptor?.keys ?? 0
  }

  get isExhausted(): boolean {
    return this.index === undefined
  }

  get altersCounts(): boolean {
    return !this.isExhausted && (!this.backlog.isEmpty || this.damaged.size > 0)
  }

  unloadedBytes({ shards }: KeyDirectory): number {
    const { index } = this
    return index ? sum(ALL_SHARDS, (shard) => (shards[shard] ? 0 : index.bytesOf(shard))) : 0
  }

  start(directory: KeyDirectory): void {
    const { turns, lifetime } = this.parts
    this.background = turns
      .next()
      .then(() => turns.inSlices(this.loadAll(directory), lifetime.requireOpen))
      .catch((error: unknown) => void (hasCode(error, 'FIRKIN_CLOSED') || lifetime.warn(error)))
  }

  load(directory: KeyDirectory, index: number): void {
    if (!this.tryToLoad(directory, index)) finishNow(this.loadAll(directory))
  }

  *loadAll(directory: KeyDirectory): Job {
    while (this.index) {
      if (this.failure) throw this.failure
      try {
        if (!(this.work ??= this.steps(directory)).next().done) yield
      } catch (error) {
        this.work = undefined
        // Reading every partition again for each later call would not mend them.
        if (hasCode(error, 'FIRKIN_CORRUPT')) this.failure = error
        throw error
      }
    }
  }

  async stop(): Promise<void> {
    this.failure = storeClosed(this.parts.partitions.files.folder.path)
    await Promise.all([this.index?.close(), this.closing, this.background])
  }

  private tryToLoad(directory: KeyDirectory, index: number): boolean {
    if (this.failure || this.damaged.has(index)) return false
    let shard: Shard
    try {
      shard = this.index!.load(directory.newShard(index))
      const recency = this.index!.recencyOf(index)
      if (recency) this.parts.restoreRecency(recency)
    } catch (cause) {
      if (!this.background) throw new UnusableIndex()
      if (this.damaged.size === 0) {
        const { file, offset } = cause as FirkinError
        const message = `${file} cannot be used, so its keys are being rebuilt from the partitions. No data is lost.`
        this.parts.lifetime.warn(
          new FirkinError('FIRKIN_CORRUPT', message, { cause, file, offset: offset ?? 0 }),
        )
      }
      this.damaged.add(index)
      return false
    }
    this.backlog.replay(directory, shard)
    directory.install(shard)
    return true
  }

  private *steps(directory: KeyDirectory): Job {
    for (const index of ALL_SHARDS) {
      if (!directory.shards[index]) this.tryToLoad(directory, index)
      yield
    }
    if (this.damaged.size > 0) {
      const shards = [...this.damaged].map((index) => directory.newShard(index))
      yield* this.parts.rebuilder.here(directory, shards)
      for (const shard of shards) directory.install(shard)
      this.recount(directory)
    }
    this.backlog.clear()
    this.closing = this.index?.close()
    this.index = undefined
  }

  /** The manifest's counts included the damaged shards, which have now been counted a second time. */
  private recount(directory: KeyDirectory): void {
    const census = new Census()
    for (const index of ALL_SHARDS) census.add(directory.shardAt(index))
    directory.count = census.keys
    directory.changed = true
    for (const partition of this.parts.partitions.list()) {
      partition.liveEntries = census.live.get(partition.id)?.entries ?? 0
      partition.liveBytes = census.live.get(partition.id)?.bytes ?? 0
    }
  }
}
