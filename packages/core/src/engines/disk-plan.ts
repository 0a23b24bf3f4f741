import type { State } from '../time/state.js'
import type { Settings } from '../types/settings.js'

/** A cache has at least about this many partitions, since dead records leave the disk a partition at a time. */
const CACHE_PARTITIONS = 8
const MIN_CACHE_PARTITION_BYTES = 64 * 1024
/** Evictions soon empty the oldest partitions, so merging earlier costs a cache little copying. */
const CACHE_DEAD_RATIO = 0.4
const DISK_CAPS = 2.7

/** The settings that decide how much disk a writer uses. They follow `maxBytes`, which may change while it is open. */
export class DiskPlan {
  constructor(
    private readonly settings: Settings,
    private readonly state: State,
  ) {}

  get merge(): Settings['merge'] {
    const { merge } = this.settings
    if (this.state.maxBytes === Infinity) return merge
    return { ...merge, deadRatio: Math.min(merge.deadRatio, CACHE_DEAD_RATIO) }
  }

  /** Writers stop while a merge runs and the files would pass this. It leaves room for what is written before they do. */
  get maxDiskBytes(): number {
    return DISK_CAPS * Math.max(this.state.maxBytes, CACHE_PARTITIONS * MIN_CACHE_PARTITION_BYTES)
  }

  get partitionSize(): number {
    const forCache = Math.max(MIN_CACHE_PARTITION_BYTES, Math.ceil(this.state.maxBytes / CACHE_PARTITIONS))
    return Math.min(this.settings.partitionSize, forCache)
  }
}
