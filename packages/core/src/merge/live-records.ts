/** A merge's two passes over a shard, which look only at where its records are. */
import { assert } from '@firkin/base'
import {
  addOffset,
  emptyOffsetSet,
  hasOffset,
  type OffsetSet,
  rankOf,
  type Relocations,
} from '@firkin/merge-worker'
import { Place, type PlaceVisitor, type Shard, SIZE_MASK } from '../directory/index.js'
import { IdMap, type Partition, type PartitionSet } from '../partitions/index.js'

interface Input extends Relocations {
  partition: Partition
}

const NO_COPIES = new Int32Array(0)
const MOVES_AT_ONCE = 64

/** A place that is about to name its record's copy. */
class Move {
  words: Int32Array = NO_COPIES
  place = 0
  supersededBy = Infinity
  input!: Input
  /** Of the record among its input's live ones; and where its copy is. */
  rank = 0
  outputId = 0
  offset = 0
}

/** The live records of a merge's inputs: first found, then pointed at their copies. */
export class LiveRecords {
  /** The lowest version that superseded one of them, which a pin or the history keeps all the same. */
  firstDeath = Infinity
  private readonly inputs = new IdMap<Input>()
  private readonly moves = Array.from({ length: MOVES_AT_ONCE }, () => new Move())
  private moveCount = 0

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
    shard.visitPlaces(this.planMove)
    this.makeMoves()
  }

  private readonly collectOne: PlaceVisitor = (words, place, supersededBy) => {
    const input = this.inputs.get(words[place + Place.Partition])
    if (!input) return
    addOffset(input.live, words[place + Place.Offset])
    if (supersededBy < this.firstDeath) this.firstDeath = supersededBy
  }

  // A key that was overwritten while the worker copied it no longer names an input, and its copy is born dead.
  private readonly planMove: PlaceVisitor = (words, place, supersededBy) => {
    const input = this.inputs.get(words[place + Place.Partition])
    if (!input) return
    const move = this.moves[this.moveCount++]
    move.words = words
    move.place = place
    move.supersededBy = supersededBy
    move.input = input
    if (this.moveCount === MOVES_AT_ONCE) this.makeMoves()
  }

  /** A shard's records are all over the inputs. In a short loop, the processor waits for many of them at once. */
  private makeMoves(): void {
    const { moves, moveCount } = this
    this.moveCount = 0
    for (let at = 0; at < moveCount; at++) {
      const move = moves[at]
      const offset = move.words[move.place + Place.Offset]
      assert(hasOffset(move.input.live, offset), 'a merge has copied every live record')
      move.rank = rankOf(move.input.live, offset)
    }
    for (let at = 0; at < moveCount; at++) {
      const move = moves[at]
      move.outputId = move.input.copies[2 * move.rank]
      move.offset = move.input.copies[2 * move.rank + 1]
    }
    for (let at = 0; at < moveCount; at++) this.make(moves[at])
  }

  private make({ words, place, supersededBy, input: { partition }, outputId, offset }: Move): void {
    const output = this.partitions.get(outputId)
    const size = words[place + Place.Size] & SIZE_MASK
    words[place + Place.Partition] = outputId
    words[place + Place.Offset] = offset
    partition.liveEntries--
    partition.liveBytes -= size
    output.liveEntries++
    output.liveBytes += size
    output.noteDeath(supersededBy)
  }
}
