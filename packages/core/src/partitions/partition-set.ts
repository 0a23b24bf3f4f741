import { assert, type Block, FirkinError } from '@firkin/base'
import { MAX_FILE_NUMBER, partitionName } from '@firkin/files'
import type { PartitionSummary } from '@firkin/record'
import type { Location } from '@firkin/runs'
import { type RefCount, type Lifetime, Signal, sum } from '../runtime/index.js'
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

/** Where the records of merged partitions went is remembered for this many of them. */
const MAX_TRACED_PARTITIONS = 4096

/** What a merge has made of some partitions. */
export interface Replacement {
  inputs: Partition[]
  /** In version order. `live` counts the records that were live when the merge began. */
  outputs: (StoredPartition & { live: { entries: number; bytes: number } })[]
}

/** A store's partitions, from when they are created until their files are deleted, and how much of each is live. */
export class PartitionSet {
  /** The log partition that takes the writes. All the others are sealed. */
  active!: Partition
  nextId = 1
  /** How many partitions have been compressed in place. */
  compressions = 0
  /**
   * The stretches of the log that are in memory, newest first. Every record that is not in a file yet is in one of
   * them.
   */
  readonly tails: Tail[] = []
  /** There is a new active partition. */
  readonly rotated = new Signal<Partition>()
  /** A merge's inputs are about to be deleted, unless a listener holds them. */
  readonly deleting = new Signal<Partition[]>()

  /** Every partition, including the retired ones until they are deleted. */
  private readonly byId = new Map<number, Partition>()
  /** Log partitions that have records, and no file yet. */
  private readonly upcoming = new Set<Partition>()
  /** Partitions that are retired, but named by the manifest on disk. */
  private readonly replaced = new Set<Partition>()
  /** Partitions that are retired and out of the manifest, but still held. */
  private readonly lingering = new Set<Partition>()

  /** For partitions that were merged, oldest first: the outputs that took their records. */
  private readonly successors = new Map<number, { id: number; lastVersion: number }[]>()
  /**
   * An edition is one state of the list of partitions: the number rises whenever one comes or goes. `readers` counts
   * the views that hold each edition.
   */
  private edition = 0
  private readers: { edition: number; count: number }[] = []

  /** The set is closed when `holders` reaches 0. Each `hold` counts as one holder. */
  constructor(
    readonly files: OpenFiles,
    private readonly cache: PageCache,
    private readonly holders: RefCount,
    private readonly lifetime: Lifetime,
  ) {}

  get(id: number): Partition {
    const partition = this.byId.get(id)
    assert(partition, 'the index names a partition of the store')
    return partition
  }

  has(id: number): boolean {
    return this.byId.has(id)
  }

  isCurrent(id: number): boolean {
    return this.byId.get(id)?.retired === false
  }

  usageOf(id: number): Partition | undefined {
    return this.byId.get(id)
  }

  usages(): Iterable<[number, Partition]> {
    return this.byId
  }

  canTrace(id: number): boolean {
    return this.isCurrent(id) || this.successors.has(id)
  }

  /** Counts a record as live, with `sign` 1, or takes it out of that count, with -1. */
  account(record: Location, sign: number): void {
    const partition = this.holderOf(record)
    partition.liveEntries += sign
    partition.liveBytes += sign * record.size
    partition.deaths?.push(record.version, sign * record.size)
  }

  noteDeath(record: Location, supersededBy: number): void {
    const partition = this.holderOf(record)
    partition.noteDeath(supersededBy)
    partition.deaths?.push(record.version, 0)
  }

  /** The partition that has a live record now, though merges may have moved it since its location was known. */
  holderOf({ partition: first, version }: Pick<Location, 'partition' | 'version'>): Partition {
    for (let id = first; ;) {
      const partition = this.byId.get(id)
      if (partition?.retired === false) return partition
      const successor = this.successors.get(id)?.find(({ lastVersion }) => lastVersion >= version)
      assert(successor, 'a live record is in a partition of the store')
      id = successor.id
    }
  }

  /** The store's current partitions, in order of id. Together they hold each record once. */
  list(): Partition[] {
    return [...this.byId.values()]
      .filter((partition) => !partition.retired && !this.upcoming.has(partition))
      .sort((a, b) => a.id - b.id)
  }

  /** As `list` will be once all that is appended is written. */
  asAppended(): { partition: Partition; summary: PartitionSummary }[] {
    return [...this.list(), ...this.upcoming].map((partition) => ({
      partition,
      summary: summaryOf(this.tails.find((tail) => tail.partition === partition)?.appended ?? partition),
    }))
  }

  /** The size of all partition files, including those that are upcoming or retired. */
  get diskBytes(): number {
    return sum(this.byId.values(), (partition) => partition.diskSize)
  }

  /** As `diskBytes` would be without compression and encryption. Merges are planned by this. */
  get plainBytes(): number {
    return sum(this.byId.values(), (partition) => partition.size)
  }

  /** The part of `plainBytes` that is already merged away, and stays only because readers hold it. */
  get lingeringBytes(): number {
    return sum(this.lingering, (partition) => partition.size)
  }

  get liveBytes(): number {
    return sum(this.byId.values(), (partition) => partition.liveBytes)
  }

  /**
   * Partitions that were merged away, and whose files are still on the disk. A repair without a manifest would take
   * them back in.
   */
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
    partition.addedIn = ++this.edition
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

  /** Forgets the partitions that have no file yet, because their records have been undone. */
  dropUpcoming(): void {
    for (const { id } of this.upcoming) this.byId.delete(id)
    this.upcoming.clear()
  }

  /**
   * Puts a merge's outputs in the place of its inputs. `firstDeath` is no later than any version that has replaced a record
   * since the merge began.
   */
  replace({ inputs, outputs }: Replacement, firstDeath: number): Partition[] {
    const { successors } = this
    const added = outputs.map((output) =>
      Object.assign(this.add(output), { liveEntries: output.live.entries, liveBytes: output.live.bytes }),
    )
    const traces = outputs.map(({ id, lastVersion }) => ({ id, lastVersion }))
    for (const input of inputs) {
      const { id, deaths = [] } = input
      Object.assign(input, {
        retired: true,
        retiredIn: ++this.edition,
        liveEntries: 0,
        liveBytes: 0,
        deaths: undefined,
      })
      // Later overwrites are noted only on the output, but the input's file has the record too.
      input.noteDeath(firstDeath)
      this.replaced.add(input)
      this.cache.drop(input)
      if (successors.set(id, traces).size > MAX_TRACED_PARTITIONS)
        successors.delete(successors.keys().next().value!)
      for (let at = 0; at < deaths.length; at += 2) {
        const output = this.holderOf({ partition: id, version: deaths[at] })
        output.liveEntries += Math.sign(deaths[at + 1])
        output.liveBytes += deaths[at + 1]
        output.noteDeath(firstDeath)
      }
    }
    return added
  }

  /** Notes that a partition was compressed. Its file may be a new one under the same name, so it is reopened. */
  noteCompressed(partition: Partition, compressedSize: number): void {
    partition.compressedSize = compressedSize
    this.files.close(partition.id)
    this.compressions++
  }

  /** Deletes the replaced partitions that nobody holds. Call it once a manifest without them is durable. */
  async deleteReplaced(): Promise<void> {
    if (this.hasReplaced) this.deleting.fire([...this.replaced])
    for (const partition of this.replaced) this.lingering.add(partition)
    this.replaced.clear()
    await this.deleteLingering()
  }

  /** Keeps the partitions' files, even through a merge, until the result is called, which must be once. */
  hold(partitions: Iterable<Partition> = this.list()): () => void {
    const held = [...partitions]
    this.holders.retain()
    for (const partition of held) partition.holds++
    return () => {
      for (const partition of held) partition.holds--
      this.release()
    }
  }

  /** As `hold`, for every partition that there is now, at a cost that does not grow with their number. */
  holdAll(): () => void {
    const { edition } = this
    if (this.readers.at(-1)?.edition !== edition)
      this.readers = [...this.readers.filter(({ count }) => count > 0), { edition, count: 0 }]
    const readers = this.readers.at(-1)!
    this.holders.retain()
    readers.count++
    return () => {
      readers.count--
      this.release()
    }
  }

  isHeld({ holds, addedIn, retiredIn }: Partition): boolean {
    return (
      holds > 0 ||
      this.readers.some(({ edition, count }) => count > 0 && edition >= addedIn && edition < retiredIn)
    )
  }

  async close(): Promise<void> {
    for (const partition of this.byId.values()) {
      partition.retired = partition.isGone = true
      this.cache.drop(partition)
    }
    await this.files.closeAll()
    await this.deleteLingering()
  }

  private release(): void {
    if (this.lingering.size > 0) void this.lifetime.track(this.deleteLingering())
    this.holders.release()
  }

  private async deleteLingering(): Promise<void> {
    const free = [...this.lingering].filter((partition) => partition.isGone || !this.isHeld(partition))
    for (const partition of free) {
      partition.isGone = true
      this.lingering.delete(partition)
      this.byId.delete(partition.id)
      this.files.close(partition.id)
    }
    for (const { id } of free) {
      // A file that will not go is a stray, which the next open removes.
      await this.files.folder.remove(partitionName(id)).catch(this.lifetime.warn)
    }
  }
}
