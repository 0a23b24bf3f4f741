/** Passes over a shard that look only at where its records are. */
import type { Relocations } from '@firkin/merge-worker'
import { assert } from '@firkin/record'
import type { PartitionSet } from '../partitions/partition-set.js'
import { Place, type PlaceVisitor, SIZE_MASK } from './location.js'
import { NO_POSTING } from './postings.js'
import type { Shard } from './shard.js'

/** What the postings of some shards add up to. */
export class Census {
  keys = 0
  readonly live = new Map<number, { entries: number; bytes: number }>()

  add(shard: Shard): void {
    const { postings } = shard
    for (let posting = postings.next(NO_POSTING); posting !== NO_POSTING; posting = postings.next(posting)) {
      if (postings.isPresent(posting)) this.keys++
    }
    shard.visitPlaces(this.visit)
  }

  private readonly visit: PlaceVisitor = (words, place) => {
    const id = words[place + Place.Partition]
    let tally = this.live.get(id)
    if (!tally) this.live.set(id, (tally = { entries: 0, bytes: 0 }))
    tally.entries++
    tally.bytes += words[place + Place.Size] & SIZE_MASK
  }
}

/** The live records of a merge's inputs: first found, then pointed at their copies. */
export class LiveRecords {
  /** The lowest version that superseded one of them, which a pin or the history keeps all the same. */
  firstDeath = Infinity
  private readonly inputs = new Map<number, { offsets: Int32Array; count: number; moves?: Relocations }>()

  /** A sealed partition's live records only ever get fewer, so its count now is room enough. */
  constructor(
    private readonly partitions: PartitionSet,
    inputIds: number[],
  ) {
    for (const id of inputIds)
      this.inputs.set(id, { offsets: new Int32Array(partitions.get(id).liveEntries), count: 0 })
  }

  collect(shard: Shard): void {
    shard.visitPlaces(this.collectOne)
  }

  /** Once every shard is collected. Sorting is left to the worker. */
  offsetsIn(id: number): Int32Array {
    const { offsets, count } = this.inputs.get(id)!
    return offsets.subarray(0, count)
  }

  setRelocations(id: number, moves: Relocations): void {
    this.inputs.get(id)!.moves = moves
  }

  relocate(shard: Shard): void {
    shard.visitPlaces(this.relocateOne)
  }

  private readonly collectOne: PlaceVisitor = (words, place, supersededBy) => {
    const input = this.inputs.get(words[place + Place.Partition])
    if (!input) return
    input.offsets[input.count++] = words[place + Place.Offset]
    if (supersededBy < this.firstDeath) this.firstDeath = supersededBy
  }

  // A key that was overwritten while the worker copied it no longer names an input, and its copy is born dead.
  private readonly relocateOne: PlaceVisitor = (words, place, supersededBy) => {
    const inputId = words[place + Place.Partition]
    const moves = this.inputs.get(inputId)?.moves
    if (!moves) return
    const index = indexOf(moves, words[place + Place.Offset])
    const size = words[place + Place.Size] & SIZE_MASK
    const input = this.partitions.get(inputId)
    const output = this.partitions.get(moves.partitions[index])
    words[place + Place.Partition] = output.id
    words[place + Place.Offset] = moves.offsets[index]
    input.liveEntries--
    input.liveBytes -= size
    output.liveEntries++
    output.liveBytes += size
    output.noteDeath(supersededBy)
  }
}

function indexOf({ from, stretches, stretchShift }: Relocations, offset: number): number {
  const stretch = offset >> stretchShift
  let low = stretches[stretch]
  for (let high = stretches[stretch + 1] - 1; low < high;) {
    const middle = (low + high) >>> 1
    if (from[middle] < offset) low = middle + 1
    else high = middle
  }
  assert(from[low] === offset, 'a merge has copied every live record')
  return low
}
