import { SHARD_COUNT } from '@firkin/record'
import type { KeyDirectory } from './key-directory.js'
import { Location } from './location.js'
import { NO_POSTING, type Postings } from './postings.js'
import type { Perspective } from './present.js'
import type { Recency } from './recency.js'
import type { Shard } from './shard.js'

const SAMPLE_KEYS = 512
/** Of each sample, the least recently used one in this many is evicted. */
const SAMPLED_A_VICTIM = 8

export interface Victim {
  shard: Shard
  /** The shard's, when it was chosen. Compacting replaces them, and renumbers every posting. */
  postings: Postings
  posting: number
  lastUse: number
  size: number
}

/**
 * Chooses the keys that a cache evicts. A hand goes round the hash tables, whose order has nothing to do with age, and
 * each stretch that it passes gives up its oldest keys. A store that is one stretch is evicted in exact order.
 */
export class Victims {
  private shardIndex = 0
  private slot = 0
  /** Oldest last. */
  private readonly chosen: Victim[] = []
  private readonly location = new Location()
  private readonly shards = new Uint8Array(SAMPLE_KEYS)
  private readonly postings = new Int32Array(SAMPLE_KEYS)
  private readonly uses = new Float64Array(SAMPLE_KEYS)

  constructor(
    private readonly directory: KeyDirectory,
    private readonly present: Perspective,
    private readonly recency: Recency,
  ) {}

  /** Takes a new sample, if none of the last one's victims is left. The directory must have lost those that were taken. */
  replenish(): void {
    if (!this.peek()) this.choose()
  }

  /** The next to go, until it is `taken`. */
  peek(): Victim | undefined {
    const { chosen } = this
    while (chosen.length > 0 && !this.isUntouched(chosen[chosen.length - 1])) chosen.pop()
    return chosen.at(-1)
  }

  taken(): void {
    this.chosen.pop()
  }

  private isUntouched({ shard, postings, posting, lastUse }: Victim): boolean {
    return (
      shard.postings === postings && !postings.isFree(posting) && this.lastUse(shard, posting) === lastUse
    )
  }

  /** `NaN` for a key that is absent. */
  private lastUse(shard: Shard, posting: number): number {
    const { location } = this
    if (!this.present.locate(shard, posting, location)) return NaN
    return this.recency.lastUse(shard.postings.hashOf(posting), location.version)
  }

  private choose(): void {
    const { directory, uses, location } = this
    const count = this.sample()
    const newest = uses.slice(0, count).sort()[Math.floor(count / SAMPLED_A_VICTIM)]
    for (let index = 0; index < count; index++) {
      if (uses[index] > newest) continue
      const shard = directory.shardAt(this.shards[index])
      const posting = this.postings[index]
      shard.postings.read(posting, location)
      this.chosen.push({
        shard,
        postings: shard.postings,
        posting,
        lastUse: uses[index],
        size: location.size,
      })
    }
    this.chosen.sort((a, b) => b.lastUse - a.lastUse)
  }

  /** Moves the hand on, by one round at most, and returns how many keys it has passed. */
  private sample(): number {
    const { directory, shards, postings, uses } = this
    const firstSlot = this.slot
    let count = 0
    for (let visits = 0; ; visits++) {
      const shard = directory.shardAt(this.shardIndex)
      const end = visits < SHARD_COUNT ? shard.slotCount : Math.min(firstSlot, shard.slotCount)
      for (; this.slot < end && count < SAMPLE_KEYS; this.slot++) {
        const posting = shard.postingAt(this.slot)
        if (posting === NO_POSTING || Number.isNaN((uses[count] = this.lastUse(shard, posting)))) continue
        shards[count] = shard.index
        postings[count++] = posting
      }
      if (count === SAMPLE_KEYS || visits === SHARD_COUNT) return count
      this.shardIndex = (this.shardIndex + 1) % SHARD_COUNT
      this.slot = 0
    }
  }
}
