/** A pass over a shard that counts its keys, and its live records in each partition. */
import { IdMap } from '../partitions/index.js'
import { Place, type PlaceVisitor, SIZE_MASK, Standing, standingAt } from './location.js'
import type { Shard } from './shard.js'

/** What the postings of some shards add up to. */
export class Census {
  keys = 0
  readonly live = new IdMap<{ id: number; entries: number; bytes: number }>()

  add(shard: Shard): void {
    shard.visitPlaces(this.visit)
  }

  private readonly visit: PlaceVisitor = (words, place, supersededBy) => {
    if (supersededBy === Infinity && standingAt(words, place) === Standing.Present) this.keys++
    const id = words[place + Place.Partition]
    let tally = this.live.get(id)
    if (!tally) this.live.set(id, (tally = { id, entries: 0, bytes: 0 }))
    tally.entries++
    tally.bytes += words[place + Place.Size] & SIZE_MASK
  }
}
