/** Passes over a shard that look only at where its records are. */
import {
  addOffset,
  emptyOffsetSet,
  hasOffset,
  type OffsetSet,
  rankOf,
  type Relocations,
} from '@firkin/merge-worker'
import { assert } from '@firkin/record'
import { IdMap } from '../partitions/id-map.js'
import type { PartitionSet } from '../partitions/partition-set.js'
import type { Partition } from '../partitions/partition.js'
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

interface Input extends Relocations {
  partition: Partition
}

const NO_COPIES = new Int32Array(0)

/** The live records of a merge's inputs: first found, then pointed at their copies. */
export class LiveRecords {
  /** The lowest version that superseded one of them, which a pin or the history keeps all the same. */
  firstDeath = Infinity
  private readonly inputs = new IdMap<Input>()

  constructor(
    private readonly partitions: PartitionSet,
    inputs: Partition[],
  ) {
    for (const partition of inputs) {
      this.inputs.set(partition.id, { partition, live: emptyOffsetSet(partition.size), copies: NO_COPIES })
    }
  }

  collect(shard: Shard): void {
    shard.visitPlaces(this.collectOne)
  }

  /** Once every shard is collected. */
  offsetsIn(id: number): OffsetSet {
    return this.inputs.get(id)!.live
  }

  setRelocations(id: number, relocations: Relocations): void {
    Object.assign(this.inputs.get(id)!, relocations)
  }

  relocate(shard: Shard): void {
    shard.visitPlaces(this.relocateOne)
  }

  private readonly collectOne: PlaceVisitor = (words, place, supersededBy) => {
    const input = this.inputs.get(words[place + Place.Partition])
    if (!input) return
    addOffset(input.live, words[place + Place.Offset])
    if (supersededBy < this.firstDeath) this.firstDeath = supersededBy
  }

  // A key that was overwritten while the worker copied it no longer names an input, and its copy is born dead.
  private readonly relocateOne: PlaceVisitor = (words, place, supersededBy) => {
    const input = this.inputs.get(words[place + Place.Partition])
    if (!input) return
    const { partition, live, copies } = input
    const offset = words[place + Place.Offset]
    assert(hasOffset(live, offset), 'a merge has copied every live record')
    const copy = 2 * rankOf(live, offset)
    const output = this.partitions.get(copies[copy])
    const size = words[place + Place.Size] & SIZE_MASK
    words[place + Place.Partition] = output.id
    words[place + Place.Offset] = copies[copy + 1]
    partition.liveEntries--
    partition.liveBytes -= size
    output.liveEntries++
    output.liveBytes += size
    output.noteDeath(supersededBy)
  }
}
