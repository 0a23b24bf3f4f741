import { FirkinError } from '@firkin/base'
import type { Folder } from '@firkin/files'
import type { KeyDirectory } from '../directory/index.js'
import type { PartitionSet } from '../partitions/index.js'
import { Signal } from '../runtime/index.js'
import type { Settings } from '../settings/index.js'
import type { State } from '../time/index.js'

/**
 * A cache, which is a store with `maxBytes`, has at least about this many partitions, since dead records leave the disk
 * a partition at a time.
 */
const CACHE_PARTITIONS = 8
/** For the same reason, the store's files and the free space together hold at least this many partitions. */
const DISK_PARTITIONS = 16
/** Neither limit above makes a partition smaller than this. */
const MIN_PARTITION_BYTES = 64 * 1024
/** Evictions soon empty the oldest partitions, so merging earlier costs a cache little copying. */
const CACHE_DEAD_RATIO = 0.4
/** A cache's files may take this many times its `maxBytes`. */
const CACHE_DISK_FACTOR = 2.7
/** Other programs take space too, so the free space is measured again after no more than this has been put. */
const MAX_UNMEASURED_BYTES = 16 * 1024 * 1024

interface Parts {
  settings: Settings
  state: State
  folder: Folder
  partitions: PartitionSet
  directory: KeyDirectory
}

/**
 * The settings that decide how much disk a writer uses. They follow `maxBytes` and the disk's free space, both of which
 * may change while it is open. A merge must write before it can delete, so a store that took the last of the disk could
 * never give any back. Puts therefore stop short of a reserve, which only deletes, merges and checkpoints use.
 */
export class DiskPlan {
  /** The disk's free space, as last measured. `Infinity` if the system does not tell. */
  freeBytes = Infinity
  /** The free space that puts must leave: enough to merge one partition, checkpoint, and log deletes meanwhile. */
  reserveBytes = 0
  /** `partitionSize` may have changed. */
  readonly resized = new Signal()
  /** A put was refused for lack of space. */
  readonly refused = new Signal()
  private fittingPartitionBytes = Infinity
  private unmeasuredBytes = 0

  constructor(private readonly parts: Parts) {
    parts.state.maxBytesChanged.listen(() => this.resized.fire())
    this.measure()
  }

  /** Whether puts are near the reserve. Merges then take partitions that are less dead, at any hour, and writers wait. */
  get isTight(): boolean {
    return this.freeBytes < 2 * this.reserveBytes
  }

  get merge(): Settings['merge'] {
    const { settings, state } = this.parts
    const merge = this.isTight ? { ...settings.merge, window: undefined } : settings.merge
    if (state.maxBytes === Infinity) return merge
    return { ...merge, deadRatio: Math.min(merge.deadRatio, CACHE_DEAD_RATIO) }
  }

  /**
   * A cache's writers wait for a running merge when the files would pass this size. It leaves room for what is
   * written before they notice.
   */
  get maxDiskBytes(): number {
    return CACHE_DISK_FACTOR * Math.max(this.parts.state.maxBytes, CACHE_PARTITIONS * MIN_PARTITION_BYTES)
  }

  get partitionSize(): number {
    const { settings, state } = this.parts
    const fitting = Math.min(this.fittingPartitionBytes, Math.ceil(state.maxBytes / CACHE_PARTITIONS))
    return Math.min(settings.partitionSize, Math.max(MIN_PARTITION_BYTES, fitting))
  }

  measure(): void {
    const { folder, partitions, directory } = this.parts
    const before = this.partitionSize
    this.freeBytes = folder.freeBytes
    const spaceBytes = this.freeBytes + partitions.diskBytes
    // A power of two, so that it seldom changes.
    this.fittingPartitionBytes = 2 ** Math.floor(Math.log2(spaceBytes / DISK_PARTITIONS))
    const neededBytes = 2 * Math.max(this.partitionSize, MIN_PARTITION_BYTES) + directory.diskBytes
    this.reserveBytes = Math.min(neededBytes, spaceBytes / 4)
    this.unmeasuredBytes = Math.min((this.freeBytes - this.reserveBytes) / 2, MAX_UNMEASURED_BYTES)
    if (this.partitionSize !== before) this.resized.fire()
  }

  /** Refuses puts of this many bytes if they would take from the reserve. */
  requireSpace(bytes: number): void {
    if ((this.unmeasuredBytes -= bytes) >= 0) return
    this.measure()
    this.unmeasuredBytes -= bytes
    // A disk that says it has nothing left may still take root's writes. If not, it refuses them by itself.
    if (bytes <= this.freeBytes - this.reserveBytes || this.freeBytes === 0) return
    this.refused.fire()
    throw new FirkinError(
      'FIRKIN_IO',
      `The disk of ${this.parts.folder.path} has ${this.freeBytes} bytes left, of which merges need ` +
        `${Math.ceil(this.reserveBytes)}. Free some disk space, or delete keys and merge, then try again.`,
      { cause: Object.assign(new Error('ENOSPC: no space left on device'), { code: 'ENOSPC' }) },
    )
  }
}
