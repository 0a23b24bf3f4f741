import { assert, type Block, FirkinError } from '@firkin/base'
import { MAX_FILE_NUMBER, partitionName } from '@firkin/files'
import type { PartitionSummary } from '@firkin/record'
import { type Holders, type Lifetime, Signal, sum } from '../runtime/index.js'
import { IdMap } from './id-map.js'
import type { OpenFiles } from './open-files.js'
import type { PageCache } from './page-cache.js'
import { Partition, type StoredPartition, summaryOf } from './partition.js'

/** A stretch of the log that the writer has in memory, written or not. */
export interface Tail {
  partition: Partition
  /** The partition as it will be once all is written. */
  appended: PartitionSummary
  block: Block
  /** Where in the partition the block starts. */
  blockOffset: number
}

/** A store's partitions, from when they are created until their files are deleted. */
export class PartitionSet {
  /** The log partition that takes the writes. All the others are sealed. */
  active!: Partition
  nextId = 1
  /** How many partitions have been compressed in place. */
  compressions = 0
  /** The writer's, newest first. Every record that is not in a file yet is in one of them. */
  readonly tails: Tail[] = []
  /** There is a new active partition. */
  readonly rotated = new Signal<Partition>()
  /** A merge's inputs are about to be deleted, unless a listener holds them. */
  readonly deleting = new Signal<Partition[]>()

  private readonly byId = new IdMap<Partition>()
  /** A merge's outputs while postings move to them. Until that is done, its inputs are the store. */
  private readonly incoming = new Set<Partition>()
  /** Log partitions that have records, and no file yet. */
  private readonly upcoming = new Set<Partition>()
  /** Retired, but named by the manifest on disk. */
  private readonly replaced = new Set<Partition>()
  /** Retired and out of the manifest, but still held. */
  private readonly lingering = new Set<Partition>()

  /** Replaced by another process's merge. They stay open for the holds and the pins of this one, which it knew nothing of. */
  private readonly aside = new Set<Partition>()

  /** `holders` decide when the set is closed, and each `hold` is one of them. */
  constructor(
    readonly files: OpenFiles,
    private readonly cache: PageCache,
    private readonly holders: Holders,
    private readonly lifetime: Lifetime,
  ) {}

  get(id: number): Partition {
    const partition = this.byId.get(id)
    assert(partition, 'a posting names a partition of the store')
    return partition
  }

  has(id: number): boolean {
    return this.byId.get(id) !== undefined
  }

  /** By id. Together they hold each record once. */
  list(): Partition[] {
    return [...this.byId.values()]
      .filter((partition) => ![this.incoming, this.upcoming, this.aside].some((set) => set.has(partition)))
      .sort((a, b) => a.id - b.id)
  }

  /** As `list` will be once all that is appended is written. */
  asAppended(): { partition: Partition; summary: PartitionSummary }[] {
    return [...this.list(), ...this.upcoming].map((partition) => ({
      partition,
      summary: summaryOf(this.tails.find((tail) => tail.partition === partition)?.appended ?? partition),
    }))
  }

  /** Of every partition file, whether coming, current or going. */
  get diskBytes(): number {
    return sum(this.withFiles, (partition) => partition.diskSize)
  }

  /** As `diskBytes` would be without compression and encryption. Merges are planned by this. */
  get plainBytes(): number {
    return sum(this.withFiles, (partition) => partition.size)
  }

  /** The part of `plainBytes` that no merge can free. */
  get lingeringBytes(): number {
    return sum(this.lingering, (partition) => partition.size)
  }

  get liveBytes(): number {
    return sum(this.byId.values(), (partition) => partition.liveBytes)
  }

  /** Files that are no longer part of the store. A repair without a manifest would take them back in. */
  get outgoing(): Partition[] {
    return [...this.replaced, ...this.lingering]
  }

  /** Whether a merge is waiting for a checkpoint to make it count. */
  get hasReplaced(): boolean {
    return this.replaced.size > 0
  }

  /** Returns the first of `count` ids that no file has had. */
  takeIds(count: number): number {
    if (this.nextId + count > MAX_FILE_NUMBER) {
      const advice = 'Export it into a new store, with a larger partitionSize.'
      throw new FirkinError('FIRKIN_IO', `${this.files.folder.path} has used every partition id. ${advice}`)
    }
    this.nextId += count
    return this.nextId - count
  }

  add(stored: StoredPartition): Partition {
    const partition = new Partition(stored, this.files)
    this.byId.set(partition.id, partition)
    this.nextId = Math.max(this.nextId, partition.id + 1)
    return partition
  }

  /** Makes the next log partition the active one, which seals the one before. */
  rotate(partition: Partition): void {
    this.upcoming.delete(partition)
    this.rotated.fire((this.active = partition))
  }

  addUpcoming(stored: StoredPartition): Partition {
    const partition = this.add(stored)
    this.upcoming.add(partition)
    return partition
  }

  /** For when their records have been undone. */
  dropUpcoming(): void {
    this.byId.deleteAll(Array.from(this.upcoming, ({ id }) => id))
    this.upcoming.clear()
  }

  addIncoming(stored: StoredPartition): Partition {
    const partition = this.add(stored)
    this.incoming.add(partition)
    return partition
  }

  /** The incoming partitions take the place of `inputs`, which no posting names any more. */
  replace(inputs: Partition[]): void {
    this.incoming.clear()
    this.byId.deleteAll(inputs.map(({ id }) => id))
    for (const partition of inputs) {
      assert(partition.liveEntries === 0, 'a merge has moved every live record')
      partition.retired = true
      this.replaced.add(partition)
      this.cache.drop(partition)
    }
  }

  /** For when another file may have taken the partition's name. */
  noteCompressed(partition: Partition, compressedSize: number): void {
    partition.compressedSize = compressedSize
    this.files.close(partition.id)
    this.compressions++
  }

  /** As `replace`, for a guest of a shared store, whose postings may still name the inputs. */
  setAside(inputs: Partition[]): void {
    this.incoming.clear()
    for (const partition of inputs) this.aside.add(partition)
    this.dropSetAside()
  }

  /** Whether a posting names a file that is no longer the store's. */
  get needsSetAside(): boolean {
    return [...this.aside].some(({ liveEntries }) => liveEntries > 0)
  }

  dropSetAside(): void {
    for (const partition of this.aside) {
      if (partition.liveEntries > 0 || partition.holds > 0) continue
      this.aside.delete(partition)
      this.byId.deleteAll([partition.id])
      partition.retired = true
      this.cache.drop(partition)
      void this.lifetime.track(this.files.closeDeleted(partition.id))
    }
  }

  /** For once a manifest without the replaced partitions is durable. */
  async deleteReplaced(): Promise<void> {
    if (this.hasReplaced) this.deleting.fire([...this.replaced])
    for (const partition of this.replaced) this.lingering.add(partition)
    this.replaced.clear()
    await this.deleteLingering((partition) => partition.holds === 0)
  }

  /** Keeps the partitions' files, even through a merge, until the result is called, which must be once. */
  hold(partitions: Iterable<Partition> = this.list()): () => void {
    const held = [...partitions]
    this.holders.retain()
    for (const partition of held) partition.holds++
    return () => {
      for (const partition of held) partition.holds--
      this.dropSetAside()
      if (this.lingering.size > 0) void this.lifetime.track(this.deleteLingering(({ holds }) => holds === 0))
      this.holders.release()
    }
  }

  async close(): Promise<void> {
    for (const partition of this.byId.values()) {
      partition.retired = true
      this.cache.drop(partition)
    }
    await this.files.closeAll()
    await this.deleteLingering(() => true)
  }

  private get withFiles(): Partition[] {
    return [...this.byId.values(), ...this.replaced, ...this.lingering]
  }

  private async deleteLingering(isFree: (partition: Partition) => boolean): Promise<void> {
    const free = [...this.lingering].filter(isFree)
    for (const partition of free) {
      this.lingering.delete(partition)
      this.files.close(partition.id)
    }
    for (const { id } of free) {
      // A file that will not go is a stray, which the next open removes.
      await this.files.folder.remove(partitionName(id)).catch(this.lifetime.warn)
    }
  }
}
