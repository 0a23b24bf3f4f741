/** Matches the name of an index file, which a store can rebuild from its partitions. */
export const INDEX_FILE = /^(hashtable|keys|history|recency)\.\d+/
