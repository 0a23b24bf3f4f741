/** One partition, in `stats()`. */
export interface PartitionStats {
  /** The `N` of `values.N`. */
  id: number
  size: number
  /** The size at which it is sealed. */
  capacity: number
  /** Its puts and tombstones. */
  entries: number
  /** How many of its puts and tombstones are dead. */
  deleted: number
  /** The size of its live records. */
  liveBytes: number
  sealed: boolean
}

/** What `stats()` returns: plain JSON. Counters start from 0 at `open`. */
export interface Stats {
  /** The store's `size`. */
  keys: number
  version: number
  /** The size of all partition files. The index files add `indexDiskBytes`. */
  diskBytes: number
  /** What `diskBytes` would be without compression and encryption. The other sizes are of plain bytes too. */
  plainBytes: number
  /** The records that can be read: current, or in the history. */
  liveBytes: number
  /** What merging every partition would free, but for a few hundred bytes of the log's own records. */
  deadBytes: number
  /** How much of the index this thread has in memory. */
  indexBytes: number
  /** The size of the index files. */
  indexDiskBytes: number
  partitions: PartitionStats[]
  /** Puts and deletes count also when they are in a batch or a transaction. */
  operations: { gets: number; puts: number; deletes: number; batches: number; transactions: number }
  /** The keys that were deleted to stay within `maxBytes`. They count as deletes too. */
  evictions: number
  cache: { hits: number; misses: number; bytes: number; capacity: number }
  sync: {
    count: number
    totalDuration: number
    maxDuration: number
    /** What a power cut could lose now. */
    unsyncedBytes: number
    /** The store takes no more writes until it is reopened. */
    failed: boolean
  }
  merge: {
    running: boolean
    /** How many bytes of its input the running merge has been through. */
    processedBytes: number
    totalBytes: number
    completed: number
    failures: number
    reclaimedBytes: number
    /** Writers are being slowed, because merges have fallen behind. */
    throttling: boolean
  }
  checkpoint: { completed: number; failures: number }
  /**
   * On a shared store. `sync`, `merge`, `checkpoint` and `evictions` are the owner's, on every handle. `operations` and
   * `cache` are this thread's, and an owner's include what it does for others.
   */
  shared?: { isOwner: boolean; ownerPid: number }
}
