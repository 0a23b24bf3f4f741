import type { Block } from '@firkin/base'
import { compareKeys, type EntryCursor, type KeySpan } from './cursor.js'
import { IndexEntry } from './entry.js'
import { KeyBuffer } from './key-buffer.js'
import { NodeReader } from './node.js'
import type { Segment } from './segment.js'

const found = new KeyBuffer()

/** Sorted entries that never change: one or more segments, in the order of their keys. */
export class SortedRun<S extends Segment = Segment> {
  readonly entries: number

  constructor(readonly segments: S[]) {
    this.entries = segments.reduce((sum, { stored }) => sum + stored.entries, 0)
  }

  /** Whether the run has the key. If so, `into` has its newest entry. If not, it may have another's. */
  find(key: KeySpan, hash: number, into: IndexEntry): boolean {
    if (this.entries === 0 || compareKeys(this.segments[0].first, key) > 0) return false
    return this.seekByFilter(key, hash, found, into) && compareKeys(found, key) === 0
  }

  /** As `Segment#seek`, but also `false` if the filter of the segment that it would search lacks `hash`. */
  seekByFilter(key: KeySpan, hash: number, found: KeyBuffer, into: IndexEntry): boolean {
    const { segments } = this
    const rank = this.rankOf(key)
    return rank < segments.length && segments[rank].mayHave(hash) && segments[rank].seek(key, found, into)
  }

  /** The weight of the entries whose keys are below the one given. */
  weightBefore(key: KeySpan): number {
    const { segments } = this
    const rank = this.rankOf(key)
    let weight =
      rank < segments.length && compareKeys(segments[rank].first, key) < 0
        ? segments[rank].weightBefore(key)
        : 0
    for (let earlier = 0; earlier < rank; earlier++) weight += segments[earlier].stored.weight
    return weight
  }

  /** How many segments lie wholly below a key. */
  rankOf(key: KeySpan): number {
    let low = 0
    for (let high = this.segments.length; low < high;) {
      const middle = (low + high) >>> 1
      if (compareKeys(this.segments[middle].last, key) < 0) low = middle + 1
      else high = middle
    }
    return low
  }
}

export class RunCursor implements EntryCursor {
  keyBlock: Block
  readonly keyStart = 0
  keySize = 0
  private readonly key = new KeyBuffer()
  private readonly leaf = new NodeReader()
  private rank = 0
  private index = 0

  constructor(
    private readonly run: SortedRun,
    private readonly reverse: boolean,
  ) {
    this.keyBlock = this.key.keyBlock
  }

  seek(key: KeySpan): boolean {
    const { run, leaf, reverse } = this
    const { segments } = run
    const rank = (this.rank = run.rankOf(key))
    if (rank === segments.length) return reverse && this.enterSegment(rank - 1)
    if (compareKeys(segments[rank].first, key) >= 0) return this.enterSegment(reverse ? rank - 1 : rank)
    leaf.load(segments[rank].keys, segments[rank].leafFor(key), true)
    const index = leaf.rankOf(key) - (reverse ? 1 : 0)
    return index >= 0 && index < leaf.count ? this.arriveAt(index, false) : this.leaveLeaf()
  }

  step(): boolean {
    const index = this.index + (this.reverse ? -1 : 1)
    return index >= 0 && index < this.leaf.count ? this.arriveAt(index, true) : this.leaveLeaf()
  }

  read(into: IndexEntry): void {
    this.leaf.readEntry(this.index, into)
  }

  keyAhead(entries: number): KeySpan {
    const { run, reverse } = this
    const direction = reverse ? -1 : 1
    const ahead = new RunCursor(run, reverse)
    let sector = this.leaf.sector + direction * Math.ceil(entries / this.leaf.count) * this.leaf.sectors
    for (ahead.rank = this.rank; ; ahead.rank += direction) {
      const [segment, next] = [run.segments[ahead.rank], run.segments[ahead.rank + direction]]
      if (sector >= 1 && sector < segment.stored.leavesEnd) {
        ahead.enterLeaf(segment.leafAt(sector))
        return ahead
      }
      if (!next) return reverse ? segment.first : segment.last
      sector += reverse ? next.stored.leavesEnd - 1 : 1 - segment.stored.leavesEnd
    }
  }

  /**
   * Skips forwards, by binary search, to a leaf near the last entry of this key for which `test` holds. It must hold
   * for the entry that the cursor is at, and for no entry after one that fails it.
   */
  skipWhile(test: (entry: IndexEntry) => boolean): void {
    const segment = this.run.segments[this.rank]
    const [probe, key, entry] = [new NodeReader(), new KeyBuffer(), new IndexEntry()]
    const holdsAt = (sector: number): boolean => {
      if (sector >= segment.stored.leavesEnd) return false
      probe.load(segment.keys, segment.leafAt(sector), false)
      probe.readKey(0, key)
      probe.readEntry(0, entry)
      return compareKeys(key, this) === 0 && test(entry)
    }
    const last = this.leaf.sector + this.leaf.sectors - 1
    let [sector, stride] = [last, 1]
    for (; holdsAt(sector + stride); stride *= 2) sector += stride
    while ((stride >>= 1) > 0) if (holdsAt(sector + stride)) sector += stride
    if (sector > last) this.enterLeaf(segment.leafAt(sector))
  }

  private leaveLeaf(): boolean {
    const { leaf, reverse } = this
    const segment = this.run.segments[this.rank]
    const sector = reverse ? leaf.sector - 1 : leaf.sector + leaf.sectors
    if (sector < 1 || sector >= segment.stored.leavesEnd)
      return this.enterSegment(this.rank + (reverse ? -1 : 1))
    return this.enterLeaf(reverse ? segment.leafAt(sector) : sector)
  }

  private enterSegment(rank: number): boolean {
    if (rank < 0 || rank >= this.run.segments.length) return false
    this.rank = rank
    return this.enterLeaf(this.reverse ? this.run.segments[rank].leafAt(Infinity) : 1)
  }

  private enterLeaf(sector: number): boolean {
    this.leaf.load(this.run.segments[this.rank].keys, sector, true)
    return this.arriveAt(this.reverse ? this.leaf.count - 1 : 0, false)
  }

  private arriveAt(index: number, isSameLeaf: boolean): true {
    const { key } = this
    this.leaf.readKey((this.index = index), key, isSameLeaf)
    this.keyBlock = key.keyBlock
    this.keySize = key.keySize
    return true
  }
}
