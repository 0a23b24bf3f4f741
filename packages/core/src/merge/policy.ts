/** Which partitions a merge takes. */
import { PARTITION_HEADER_BYTES } from '@firkin/files'
import type { MergeWindow } from '../api/index.js'
import type { KeyDirectory } from '../directory/index.js'
import type { Partition, PartitionSet } from '../partitions/index.js'
import { sum } from '../runtime/index.js'
import type { Settings } from '../settings/index.js'
import type { Retention, State, Timeline } from '../time/index.js'

/** A round reads at most about this much, so that it needs little spare disk; or more, to pay for a large index. */
const ROUND_PARTITIONS = 8
const ROUND_INDEXES = 4
/** Whatever the index's size, a round's memory is bounded: a bit for every 16 bytes that it reads, and 8 bytes a live record. */
const MAX_ROUND_BYTES = 4 * 2 ** 30
const MAX_ROUND_RECORDS = 16 * 2 ** 20
/** A worker holds each of its inputs open. */
const MAX_ROUND_FILES = 128
/** This many small partitions are worth a round by themselves. */
const SMALL_PARTITIONS = 8
/** On a disk that is nearly full, a partition is merged if that frees this share of its file. */
const TIGHT_DEAD_RATIO = 0.1

/** The lowest version that has superseded a put in any of these. A tombstone below it hides nothing in them. */
export function firstDeathIn(partitions: Partition[]): number {
  return partitions.reduce((least, { firstDeath }) => Math.min(least, firstDeath), Infinity)
}

export function isWithin(window: MergeWindow | undefined, time: number): boolean {
  if (!window) return true
  const hour = new Date(time).getHours()
  const { startHour, endHour } = window
  return startHour < endHour ? hour >= startHour && hour < endHour : hour >= startHour || hour < endHour
}

interface Parts {
  partitions: PartitionSet
  directory: KeyDirectory
  retention: Retention
  state: Pick<State, 'compression'>
  timeline: Timeline
  settings: Pick<Settings, 'partitionSize' | 'merge'> & {
    maxDiskBytes: number
    freeBytes: number
    reserveBytes: number
    isTight: boolean
  }
}

/**
 * Chooses which sealed partitions to merge or compress. It sees the store as of its creation, so each decision makes
 * a new one.
 */
export class MergePolicy {
  private readonly sealed: Partition[]
  private readonly firstDeath: number
  /** The version of the newest write. A round keeps that record even if it is a tombstone. */
  private readonly lastWrite: number
  private readonly partitionSize: number
  private readonly deadRatio: number
  private readonly indexBytes: number
  private readonly liveBytes: number

  constructor(private readonly parts: Parts) {
    const { partitions, directory, timeline, settings } = parts
    const all = partitions.list()
    this.sealed = all.filter((partition) => partition !== partitions.active && !partition.damaged)
    this.firstDeath = firstDeathIn([...all, ...partitions.outgoing])
    this.lastWrite = lastKeyWrite(timeline, directory)
    this.partitionSize = settings.partitionSize
    this.deadRatio = settings.merge.deadRatio
    this.indexBytes = directory.diskBytes + sum(directory.layers.tables, ({ bytes }) => bytes) / 2
    this.liveBytes = partitions.liveBytes
  }

  /** The inputs of an automatic round: none, until one would reclaim enough to pay for rewriting the index. */
  automatic(): Partition[] {
    const urgent = this.parts.settings.isTight ? this.freeingSpace() : []
    if (urgent.length > 0) return this.oneRound(urgent)
    const candidates = this.candidates().sort((a, b) => this.deadShare(b) - this.deadShare(a))
    const small = this.sealed.filter((partition) => this.isSmall(partition))
    const reclaimable = sum(candidates, (partition) => this.reclaimable(partition))
    const pays = candidates.length > 0 && this.paysForCheckpoint(reclaimable)
    const blocker = this.blocker()
    // What the history keeps is copied, and would hold the markers back just the same afterwards.
    const unblocks = blocker.length > 0 && !this.parts.retention.enabled
    if (!pays && !unblocks && small.length < SMALL_PARTITIONS) return []
    return [...new Set([...this.oneRound([...new Set([...candidates, ...small])]), ...blocker])]
  }

  /**
   * Of the partitions that are dead by at least `deadRatio`, all that have dead space, or are compressed though that is
   * now off. Those that keep tombstones from being dropped come first.
   */
  everything(deadRatio: number): Partition[] {
    const eligible = this.sealed.filter((partition) => this.isDead(partition, deadRatio))
    const wasteful = eligible.filter(
      (partition) =>
        partition.entries > partition.liveEntries + partition.markers.count ||
        this.canDropMarkers(partition) ||
        (!this.parts.state.compression && (partition.compressedSize ?? Infinity) < partition.size) ||
        this.deadShare(partition) >= 0.1,
    )
    const small = eligible.filter((partition) => this.isSmall(partition))
    const chosen = new Set([...wasteful, ...(wasteful.length > 0 || small.length > 1 ? small : [])])
    // Each round makes room for a larger one.
    if (this.parts.settings.isTight) return [...chosen].sort((a, b) => this.keptBytes(a) - this.keptBytes(b))
    return [...chosen].sort((a, b) =>
      a.firstDeath === b.firstDeath ? a.id - b.id : a.firstDeath - b.firstDeath,
    )
  }

  withDroppableMarkers(deadRatio: number): Partition[] {
    return this.sealed.filter(
      (partition) => this.canDropMarkers(partition) && this.isDead(partition, deadRatio),
    )
  }

  /** Whether at least this share of the active partition is dead. */
  isActiveDead(deadRatio: number): boolean {
    return this.isDead(this.parts.partitions.active, deadRatio)
  }

  /** The sealed partitions that are still to be compressed. */
  uncompressed(): Partition[] {
    if (!this.parts.state.compression) return []
    return this.sealed.filter(({ compressedSize }) => compressedSize === undefined)
  }

  /**
   * The uncompressed partitions that no merge is about to take. Where compressing costs a checkpoint, none until they
   * are worth one.
   */
  worthCompressing(isInPlace: boolean): Partition[] {
    const lasting = this.uncompressed().filter((partition) => !this.isDeadEnough(partition))
    return isInPlace || this.paysForCheckpoint(sum(lasting, ({ size }) => size)) ? lasting : []
  }

  /** The first few of these partitions: as many as one round takes and the disk has room to copy, but at least one. */
  oneRound(partitions: Partition[]): Partition[] {
    const { merge, freeBytes, reserveBytes } = this.parts.settings
    const { threads } = merge
    // Half of what is spare is left to the puts that arrive meanwhile.
    const spareBytes = freeBytes - reserveBytes - this.indexBytes
    let room = Math.max(spareBytes / 2, Math.min(this.partitionSize, freeBytes / 2))
    let budget = Math.max(
      Math.max(ROUND_PARTITIONS, 2 * threads) * this.partitionSize,
      Math.min(ROUND_INDEXES * this.indexBytes, MAX_ROUND_BYTES),
    )
    let records = MAX_ROUND_RECORDS
    return partitions
      .slice(0, MAX_ROUND_FILES)
      .filter(({ size }) => (budget -= size) + size > 0)
      .filter(({ liveEntries }) => (records -= liveEntries) + liveEntries > 0)
      .filter((partition, rank) => (room -= this.keptBytes(partition)) >= 0 || rank === 0)
  }

  /** Whether the disk would pass its bound if the candidate partitions were copied now. */
  isOverBound(keptBytes = this.liveBytes): boolean {
    const bound = keptBytes * (1 / (1 - this.deadRatio) + 0.25) + 2 * this.partitionSize
    return this.parts.settings.isTight || this.neededBytes(this.parts.partitions) > bound
  }

  /**
   * As `isOverBound`, with room for markers and shapes. A merge may have to keep those, so writers are not slowed for
   * them.
   */
  isBehind(): boolean {
    const overhead = sum(this.sealed, ({ markers, shapeBytes }) => markers.bytes + shapeBytes)
    return this.isOverBound(this.liveBytes + overhead)
  }

  /**
   * Whether the disk is nearly full, or a cache is over its bound. That bound also has room for two checkpoints, unless
   * those would take most of it. A running merge, which has `unreadBytes` left to read, needs room for its copies.
   */
  isFull(unreadBytes: number): boolean {
    const { partitions, settings } = this.parts
    const copiedBytes = sum(this.sealed, (partition) => (partition.deaths ? this.keptBytes(partition) : 0))
    if (settings.freeBytes - Math.min(copiedBytes, unreadBytes) < 2 * settings.reserveBytes) return true
    if (settings.maxDiskBytes === Infinity) return false
    const bound = settings.maxDiskBytes - Math.min(2 * this.indexBytes, settings.maxDiskBytes / 3)
    return this.neededBytes(partitions) > bound
  }

  private neededBytes({ plainBytes, lingeringBytes }: PartitionSet): number {
    return plainBytes - lingeringBytes + sum(this.candidates(), ({ liveBytes }) => liveBytes)
  }

  private paysForCheckpoint(bytes: number): boolean {
    return bytes >= Math.min(this.indexBytes, this.liveBytes / 3)
  }

  /** The partitions that there is room to copy, and whose copies would be smaller; the deadest first. */
  private freeingSpace(): Partition[] {
    const { freeBytes } = this.parts.settings
    const isWorthIt = (partition: Partition): boolean =>
      this.keptBytes(partition) <
      Math.min(freeBytes, (1 - TIGHT_DEAD_RATIO) * (partition.compressedSize ?? partition.size))
    return this.sealed.filter(isWorthIt).sort((a, b) => this.deadShare(b) - this.deadShare(a))
  }

  /** About how many bytes a merge would write for this partition. */
  private keptBytes(partition: Partition): number {
    return partition.size - this.reclaimable(partition)
  }

  private candidates(): Partition[] {
    return this.sealed.filter((partition) => this.isDeadEnough(partition))
  }

  private isDeadEnough(partition: Partition): boolean {
    return this.reclaimable(partition) > 0 && this.isDead(partition, this.deadRatio)
  }

  /** Records count as live before they are written, so the active partition's dead share may be below 0. */
  private isDead(partition: Partition, deadRatio: number): boolean {
    return Math.max(0, this.deadShare(partition)) >= deadRatio
  }

  /**
   * A marker is a tombstone that merges keep while an older put of its key may remain. When markers pile up, the
   * partition with the oldest such put is merged too, however live it is.
   */
  private blocker(): Partition[] {
    const blockedBytes = sum(this.sealed, (partition) =>
      this.canDropMarkers(partition) ? 0 : partition.markers.bytes,
    )
    if (blockedBytes < Math.max(this.partitionSize, this.liveBytes / 8)) return []
    return this.sealed
      .filter(({ firstDeath, deadBytes }) => firstDeath === this.firstDeath && deadBytes > 0)
      .slice(0, 1)
  }

  private canDropMarkers({ markers }: Partition): boolean {
    return (
      markers.count > (markers.lastVersion === this.lastWrite ? 1 : 0) &&
      markers.lastVersion < this.firstDeath
    )
  }

  private reclaimable(partition: Partition): number {
    return partition.deadBytes + (this.canDropMarkers(partition) ? partition.markers.bytes : 0)
  }

  private deadShare(partition: Partition): number {
    return (
      this.reclaimable(partition) /
      Math.max(1, partition.size - PARTITION_HEADER_BYTES - partition.shapeBytes)
    )
  }

  private isSmall({ size }: Partition): boolean {
    return size < this.partitionSize / 4
  }
}

/** The version of the newest put or deletion that a feed would give. Only records of secondary indexes can follow it. */
export function lastKeyWrite(timeline: Timeline, directory: { readonly lastKeyVersion: number }): number {
  return timeline.lastWriteBy(Math.min(timeline.version, directory.lastKeyVersion))
}
