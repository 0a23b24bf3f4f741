import type { Horizon } from '../../time/index.js'

/** Neighbouring vacant leaves, up to the rank `end`, which is not one of them. */
interface Stretch extends Horizon {
  end: number
}

/**
 * The leaves of the key order that are known to hold only deleted and expired keys, which a pin or the history keeps.
 * Each has the version and the time from which on a reader sees none of them. Ranges find these leaves as they pass,
 * and later ranges jump over them. Without that, each look at a queue's head would step over every job ever done.
 */
export class Vacancies {
  private readonly byLeaf = new Map<number, Horizon>()
  /** The jumps that were made, by their first rank; its complement for those made backwards. */
  private readonly stretches = new Map<number, Stretch>()

  get isEmpty(): boolean {
    return this.byLeaf.size === 0
  }

  has(leaf: number): boolean {
    return this.byLeaf.has(leaf)
  }

  add(leaf: number, since: Horizon): void {
    this.byLeaf.set(leaf, since)
  }

  /** For a leaf that may have gained a key. */
  revoke(leaf: number): void {
    if (!this.isEmpty && this.byLeaf.delete(leaf)) this.stretches.clear()
  }

  /** For a leaf that comes or goes, which changes the ranks of others. */
  reranked(leaf: number): void {
    if (this.isEmpty) return
    this.byLeaf.delete(leaf)
    this.stretches.clear()
  }

  /** The first rank, from `rank` on in steps of 1 or -1, that is past `leaves` or may have a key for the reader. */
  jump(leaves: Int32Array, rank: number, step: number, reader: Horizon): number {
    const key = step > 0 ? rank : ~rank
    const known = this.stretches.get(key)
    const stretch = known && isPast(known, reader) ? known : { version: 0, time: 0, end: rank }
    for (; stretch.end >= 0 && stretch.end < leaves.length; stretch.end += step) {
      const since = this.byLeaf.get(leaves[stretch.end])
      if (!since || !isPast(since, reader)) break
      stretch.version = Math.max(stretch.version, since.version)
      stretch.time = Math.max(stretch.time, since.time)
    }
    if (!known && stretch.end !== rank) this.stretches.set(key, stretch)
    return stretch.end
  }
}

function isPast(since: Horizon, reader: Horizon): boolean {
  return since.version <= reader.version && since.time <= reader.time
}
