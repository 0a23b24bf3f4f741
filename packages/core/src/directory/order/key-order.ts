import { assert } from '@firkin/base'
import type { Horizon } from '../../time/index.js'
import { Location, Standing } from '../location.js'
import { postingOf, shardIndexOf, type ShardTable } from '../posting-id.js'
import type { Postings } from '../postings.js'
import { Vacancies } from './vacancies.js'

const LEAF_SHIFT = 9
const LEAF_IDS = 1 << LEAF_SHIFT
/** Leaves start out with room, so that the first inserts do not split every one. */
const FILLED_IDS = (LEAF_IDS * 7) / 8
/** Neighbours are joined below this, which keeps the order under 11 bytes a key. */
const JOINED_IDS = (LEAF_IDS * 3) / 4
const SLAB_SHIFT = 4
const SLAB_LEAVES = 1 << SLAB_SHIFT

const surveyed = new Location()

/**
 * Every posting's id, in the order of the keys: a list of sorted leaves, which is a B-tree of height two. The
 * keys stay in the postings. A position is a leaf's rank times `LEAF_IDS`, plus an index in that leaf.
 */
export class KeyOrder {
  /** Positions are void once this has changed. */
  revision = 0

  private readonly slabs: Int32Array[] = []
  private readonly freeLeaves: number[] = []
  /** By rank: each leaf's number, and how many ids it has, which is never 0. */
  private leaves: Int32Array = new Int32Array(16)
  private counts: Int32Array = new Int32Array(16)
  private leafCount = 0
  /** Keys are often deleted in order, and then the next is in the same place. */
  private lastRemoved = 0
  private readonly vacancies = new Vacancies()

  constructor(private readonly directory: ShardTable) {}

  get allocatedBytes(): number {
    return this.slabs.length * SLAB_LEAVES * LEAF_IDS * 4 + this.leaves.byteLength + this.counts.byteLength
  }

  /** The position after the last id. */
  get end(): number {
    return this.leafCount << LEAF_SHIFT
  }

  /** For ids that are sorted, and come after all that are here. */
  append(ids: Int32Array): void {
    for (let done = 0; done < ids.length; done += FILLED_IDS) {
      const rank = this.leafCount
      const part = ids.subarray(done, done + FILLED_IDS)
      this.addLeaf(rank)
      this.slabOf(rank).set(part, this.startOf(rank))
      this.counts[rank] = part.length
    }
  }

  idAt(position: number): number {
    const rank = position >>> LEAF_SHIFT
    return this.slabOf(rank)[this.startOf(rank) + (position & (LEAF_IDS - 1))]
  }

  after(position: number): number {
    const rank = position >>> LEAF_SHIFT
    return (position & (LEAF_IDS - 1)) + 1 < this.counts[rank] ? position + 1 : (rank + 1) << LEAF_SHIFT
  }

  /** As `after`, that many times, which must not pass the last id. */
  ahead(position: number, steps: number): number {
    let rank = position >>> LEAF_SHIFT
    let index = (position & (LEAF_IDS - 1)) + steps
    while (index >= this.counts[rank]) index -= this.counts[rank++]
    return (rank << LEAF_SHIFT) + index
  }

  /** Not for position 0. */
  before(position: number): number {
    if ((position & (LEAF_IDS - 1)) > 0) return position - 1
    const rank = (position >>> LEAF_SHIFT) - 1
    return (rank << LEAF_SHIFT) + this.counts[rank] - 1
  }

  /** The position of the first key that is not less than the given one, or `end`. */
  seek(bytes: Uint8Array, start: number, size: number): number {
    let rank = 0
    for (let high = this.leafCount; rank < high;) {
      const middle = (rank + high) >>> 1
      const lastId = this.idAt((middle << LEAF_SHIFT) + this.counts[middle] - 1)
      if (this.isLess(lastId, bytes, start, size)) rank = middle + 1
      else high = middle
    }
    let position = rank << LEAF_SHIFT
    if (rank === this.leafCount) return position
    for (let high = position + this.counts[rank] - 1; position < high;) {
      const middle = (position + high) >>> 1
      if (this.isLess(this.idAt(middle), bytes, start, size)) position = middle + 1
      else high = middle
    }
    return position
  }

  /** How many keys are within the bounds, of which `upper` is exclusive. Costs a step for each leaf between them. */
  countBetween(lower: Uint8Array | undefined, upper: Uint8Array | undefined): number {
    const from = lower ? this.seek(lower, 0, lower.length) : 0
    const to = upper ? this.seek(upper, 0, upper.length) : this.end
    if (from >= to) return 0
    const { counts } = this
    let count = (to & (LEAF_IDS - 1)) - (from & (LEAF_IDS - 1))
    for (let rank = from >>> LEAF_SHIFT, last = to >>> LEAF_SHIFT; rank < last; rank++) count += counts[rank]
    return count
  }

  /** `position`, or a later one with only keys between that were gone by the reader's version and time. */
  skipForward(position: number, reader: Horizon): number {
    if ((position & (LEAF_IDS - 1)) > 0 || position >= this.end) return position
    return this.skipLeaves(position >>> LEAF_SHIFT, 1, reader) << LEAF_SHIFT
  }

  /** Likewise, an earlier one. */
  skipBack(position: number, reader: Horizon): number {
    if ((position & (LEAF_IDS - 1)) > 0 || position === 0) return position
    return (this.skipLeaves((position >>> LEAF_SHIFT) - 1, -1, reader) + 1) << LEAF_SHIFT
  }

  /** For a posting that was not present, and is being rewritten. */
  revived(id: number): void {
    if (!this.vacancies.isEmpty) this.vacancies.revoke(this.leaves[this.seekId(id) >>> LEAF_SHIFT])
  }

  /** For one more leaf. */
  makeRoom(): void {
    if (this.freeLeaves.length === 0) {
      const end = this.slabs.push(new Int32Array(SLAB_LEAVES * LEAF_IDS)) * SLAB_LEAVES
      for (let leaf = end - 1; leaf >= end - SLAB_LEAVES; leaf--) this.freeLeaves.push(leaf)
    }
    if (this.leafCount === this.leaves.length) this.leaves = doubled(this.leaves)
    if (this.leafCount === this.counts.length) this.counts = doubled(this.counts)
  }

  inserted(id: number): void {
    const position = this.seekId(id)
    let rank = position >>> LEAF_SHIFT
    let index = position & (LEAF_IDS - 1)
    if (this.leafCount === 0) this.addLeaf(0)
    else if (rank === this.leafCount) index = this.counts[--rank]
    if (this.counts[rank] === LEAF_IDS) {
      this.addLeaf(rank + 1)
      this.moveTail(rank, LEAF_IDS / 2, rank + 1)
      if (index > LEAF_IDS / 2) [rank, index] = [rank + 1, index - LEAF_IDS / 2]
    }
    const slab = this.slabOf(rank)
    const start = this.startOf(rank)
    slab.copyWithin(start + index + 1, start + index, start + this.counts[rank]++)
    slab[start + index] = id
    this.vacancies.revoke(this.leaves[rank])
    this.revision++
  }

  removed(id: number): void {
    const position = this.isAt(id, this.lastRemoved) ? this.lastRemoved : this.seekId(id)
    this.lastRemoved = position
    assert(position < this.end && this.idAt(position) === id, 'the key order has every posting')
    const rank = position >>> LEAF_SHIFT
    const { counts } = this
    const start = this.startOf(rank)
    const at = start + (position & (LEAF_IDS - 1))
    this.slabOf(rank).copyWithin(at, at + 1, start + counts[rank]--)
    this.revision++

    if (counts[rank] === 0) this.removeLeaf(rank)
    else if (rank > 0 && counts[rank - 1] + counts[rank] <= JOINED_IDS) this.joinWithNext(rank - 1)
    else if (rank + 1 < this.leafCount && counts[rank] + counts[rank + 1] <= JOINED_IDS)
      this.joinWithNext(rank)
  }

  /** For a shard whose postings have all moved. */
  renumber(shardIndex: number, renumbered: (posting: number) => number): void {
    for (let rank = 0; rank < this.leafCount; rank++) {
      const slab = this.slabOf(rank)
      for (let at = this.startOf(rank), end = at + this.counts[rank]; at < end; at++) {
        const id = slab[at]
        if (shardIndexOf(id) === shardIndex) slab[at] = id - postingOf(id) + renumbered(postingOf(id))
      }
    }
  }

  /** A leaf that is found vacant now is jumped over only next time, so that one call looks into one leaf at most. */
  private skipLeaves(rank: number, step: number, reader: Horizon): number {
    const { vacancies, leaves, leafCount } = this
    if (vacancies.has(leaves[rank])) rank = vacancies.jump(leaves.subarray(0, leafCount), rank, step, reader)
    if (rank >= 0 && rank < leafCount && !vacancies.has(leaves[rank])) this.survey(rank)
    return rank
  }

  /** Notes the leaf as vacant, if it is. A queue's first leaf has a key at one end or the other. */
  private survey(rank: number): void {
    const slab = this.slabOf(rank)
    const start = this.startOf(rank)
    if (this.postingsOf(slab[start]).isPresent(postingOf(slab[start]))) return
    const since = { version: 0, time: 0 }
    for (let at = start + this.counts[rank] - 1; at >= start; at--) {
      this.postingsOf(slab[at]).read(postingOf(slab[at]), surveyed)
      if (surveyed.standing === Standing.Present) return
      since.version = Math.max(since.version, surveyed.version)
      if (surveyed.standing === Standing.Lapsed) since.time = Math.max(since.time, surveyed.expiresAt)
    }
    this.vacancies.add(this.leaves[rank], since)
  }

  private isAt(id: number, position: number): boolean {
    const isValid = position < this.end && (position & (LEAF_IDS - 1)) < this.counts[position >>> LEAF_SHIFT]
    return isValid && this.idAt(position) === id
  }

  private postingsOf(id: number): Postings {
    return this.directory.shards[shardIndexOf(id)]!.postings
  }

  private seekId(id: number): number {
    const postings = this.postingsOf(id)
    return this.seek(
      postings.block.bytes,
      postings.keyStartOf(postingOf(id)),
      postings.keySizeOf(postingOf(id)),
    )
  }

  private isLess(id: number, bytes: Uint8Array, start: number, size: number): boolean {
    const postings = this.postingsOf(id)
    const own = postings.block.bytes
    const ownStart = postings.keyStartOf(postingOf(id))
    const ownSize = postings.keySizeOf(postingOf(id))
    for (let index = 0, common = Math.min(ownSize, size); index < common; index++) {
      if (own[ownStart + index] !== bytes[start + index]) return own[ownStart + index] < bytes[start + index]
    }
    return ownSize < size
  }

  private slabOf(rank: number): Int32Array {
    return this.slabs[this.leaves[rank] >>> SLAB_SHIFT]
  }

  private startOf(rank: number): number {
    return (this.leaves[rank] & (SLAB_LEAVES - 1)) << LEAF_SHIFT
  }

  /** Moves the ids of one leaf, from `index` on, to the end of another. */
  private moveTail(from: number, index: number, to: number): void {
    const { counts } = this
    const tail = this.slabOf(from).subarray(this.startOf(from) + index, this.startOf(from) + counts[from])
    this.slabOf(to).set(tail, this.startOf(to) + counts[to])
    counts[to] += tail.length
    counts[from] = index
    this.vacancies.revoke(this.leaves[to])
  }

  private joinWithNext(rank: number): void {
    this.moveTail(rank + 1, 0, rank)
    this.removeLeaf(rank + 1)
  }

  private addLeaf(rank: number): void {
    this.makeRoom()
    this.leaves.copyWithin(rank + 1, rank, this.leafCount)[rank] = this.freeLeaves.pop()!
    this.counts.copyWithin(rank + 1, rank, this.leafCount++)[rank] = 0
    this.vacancies.reranked(this.leaves[rank])
  }

  private removeLeaf(rank: number): void {
    this.vacancies.reranked(this.leaves[rank])
    this.freeLeaves.push(this.leaves[rank])
    this.leaves.copyWithin(rank, rank + 1, this.leafCount)
    this.counts.copyWithin(rank, rank + 1, this.leafCount--)
  }
}

export function doubled(array: Int32Array): Int32Array {
  const larger = new Int32Array(array.length * 2)
  larger.set(array)
  return larger
}
