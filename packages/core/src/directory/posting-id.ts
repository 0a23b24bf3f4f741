import { POSTING_BITS } from './postings.js'
import type { Shard } from './shard.js'

/** Where posting ids are looked up. */
export interface ShardTable {
  /** Those that are loaded. */
  readonly shards: readonly (Shard | undefined)[]
  shardAt(index: number): Shard
}

/** Names a posting across shards, as a signed 32-bit integer. */
export function postingId(shard: Shard, posting: number): number {
  return (shard.index << POSTING_BITS) | posting
}

export function shardIndexOf(id: number): number {
  return id >>> POSTING_BITS
}

export function postingOf(id: number): number {
  return id & ((1 << POSTING_BITS) - 1)
}
