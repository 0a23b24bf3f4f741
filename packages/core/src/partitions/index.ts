/** The partition files, and the cache in front of them. */
export { HeldLog } from './held-log.js'
export { MAX_OPEN_PARTITIONS, missingPartition, OpenFiles } from './open-files.js'
export { PAGE_BYTES, PageCache, type PagedFile } from './page-cache.js'
export { PartitionSet, type Tail } from './partition-set.js'
export { Partition, type StoredPartition, type Stretch } from './partition.js'
export { type KeyBytes, Records } from './records.js'
