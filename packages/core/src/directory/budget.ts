/** How a thread's `indexMemory` is shared out. */

/** Past this, a larger table would save little. A follower, whatever its own option, has a table as large as its writer's. */
const MAX_TABLE_BYTES = 16 * 2 ** 20
/**
 * How many tables' worth of memory to set aside. One fills while the one before is flushed, and a write may overfill
 * each.
 */
const TABLES = 2.25

export class Budget {
  /** The size at which a table is flushed. */
  readonly tableBytes: number
  /** For the cache of pages and the cache of keys together. */
  readonly cacheBytes: number
  /** In a store with `maxBytes`, for the times of reads. */
  readonly recencyBytes: number

  /** The simulation sets `limits`, so that a few keys fill a table or the cache of keys. */
  constructor(
    readonly bytes: number,
    private readonly limits: { maxTableBytes: number; maxKeyCacheBytes: number },
  ) {
    const tableBytes = Math.min(bytes / 8, MAX_TABLE_BYTES)
    this.tableBytes = Math.min(tableBytes, limits.maxTableBytes)
    this.cacheBytes = bytes - TABLES * tableBytes
    this.recencyBytes = bytes / 8
  }

  /**
   * The size of the index's page cache. `hotBytes`, the runs' filters and inner nodes, come first, with as much again
   * for leaves. `isCache` says whether the store has `maxBytes`.
   */
  pageBytes(hotBytes: number, isCache: boolean): number {
    const available = this.cacheBytes - (isCache ? this.recencyBytes : 0)
    return Math.min(available, Math.max(available / 4, 2 * hotBytes))
  }

  keyCacheBytes(pageBytes: number, isCache: boolean): number {
    return Math.max(
      0,
      Math.min(this.cacheBytes - (isCache ? this.recencyBytes : 0) - pageBytes, this.limits.maxKeyCacheBytes),
    )
  }
}
