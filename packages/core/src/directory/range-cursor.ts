import { assert, Block } from '@firkin/base'
import { compareKeys, CursorMerge, IndexEntry, KeyBuffer, type KeySpan } from '@firkin/runs'
import type { Bounds } from './key-range.js'
import type { Layers } from './layers.js'

/** Past this many entries of one key, a seek gets to the next key sooner than stepping does. */
const MAX_STEPS_A_KEY = 32
/** After this many keys in a row that are absent, it tries to jump over the rest. */
const ABSENT_BEFORE_JUMP = 8
const FIRST_STRIDE = 32
/**
 * A jump needs counts, and each count looks at every row that was sorted after the view was taken. Past this many, no
 * jump is tried.
 */
const MAX_LATER_ROWS = 1024

/**
 * Where jumps have landed lately, in any store of this thread. In a job queue, the first present key has moved little
 * since the last range. Each is only a guess, which a count confirms before it is used.
 */
let landings: KeyBuffer[] = []
const MAX_LANDINGS = 64

export enum Advance {
  /** `block`, `size` and `entry` describe the next key that the view shows. */
  Found,
  /** It has passed many keys that the view does not show, and more may follow. */
  Paused,
  Ended,
}

interface Source {
  readonly layers: Layers
  readonly end: number
  readonly isPast: boolean
  requireSound(): void
  shows(key: KeySpan, entry: IndexEntry): boolean
}

/** Walks the keys that a view shows in a range. */
export class RangeCursor {
  readonly entry = new IndexEntry()
  /** The key as a caller knows it, without the byte of its space. */
  block!: Block
  size = 0

  private readonly key = new KeyBuffer()
  private keyBlock: Block | undefined = undefined
  private merge: CursorMerge | undefined = undefined
  private absent = 0
  /** How many absent keys in a row it takes to try a jump. */
  private patience = ABSENT_BEFORE_JUMP
  /** Where its first jump since the last key that it found began. */
  private jumpedFrom: KeyBuffer | undefined = undefined
  /** Where it last sought to, after its start. */
  private lastTarget: KeyBuffer | undefined = undefined

  constructor(
    private readonly view: Source,
    private readonly bounds: Bounds,
    private readonly reverse: boolean,
  ) {}

  /** After a throw, the cursor is of no use. */
  next(maxVisits: number): Advance {
    const { view, key, entry } = this
    view.requireSound()
    const merge = this.merge ?? this.start()
    for (let visits = 0; visits < maxVisits; visits++) {
      const { head } = merge
      if (!head || this.isBeyond(head)) return this.arrive(Advance.Ended)
      key.assign(head)
      this.readNewest(merge)
      if (view.shows(key, entry)) return this.arrive(Advance.Found)
      if (++this.absent === this.patience) this.jump(merge)
    }
    return Advance.Paused
  }

  private start(): CursorMerge {
    const { view, reverse, bounds } = this
    const merge = new CursorMerge(view.layers.cursors(view.end, reverse), reverse)
    merge.seek(reverse ? bounds.upper : bounds.lower)
    return (this.merge = merge)
  }

  private isBeyond(key: KeySpan): boolean {
    return this.reverse ? compareKeys(key, this.bounds.lower) < 0 : compareKeys(key, this.bounds.upper) >= 0
  }

  /** Reads the newest entry of `this.key`, which the merge stands at, and leaves the merge at the next key. */
  private readNewest(merge: CursorMerge): void {
    const { key, entry, reverse } = this
    let head = merge.head
    for (let steps = 0; steps === 0 || (head && compareKeys(head, key) === 0); steps++, head = merge.head) {
      if (steps === MAX_STEPS_A_KEY) return this.seekPastKey(merge)
      if (steps === 0 || reverse) head!.read(entry)
      merge.step()
    }
  }

  private seekPastKey(merge: CursorMerge): void {
    const { view, key, entry } = this
    if (!this.reverse) return this.seekOn(merge, new KeyBuffer().assignNext(key))
    const forwards = new CursorMerge(view.layers.cursors(view.end, false), false)
    forwards.seek(key)
    assert(forwards.head, 'the index is sorted')
    forwards.head.read(entry)
    this.seekOn(merge, key)
  }

  /** In a run that was written out of order, a seek could lead back, and the range would never end. */
  private seekOn(merge: CursorMerge, target: KeySpan): void {
    const { lastTarget } = this
    assert(!lastTarget || this.isAhead(target, lastTarget), 'the index is sorted')
    this.lastTarget = (lastTarget ?? new KeyBuffer()).assign(target)
    merge.seek(target)
  }

  /**
   * A queue's head lies behind the tombstones of every job that was done, and stepping over those would make draining it
   * quadratic. So this goes ahead by growing strides, for as long as counts show that no key in between is present.
   */
  private jump(merge: CursorMerge): void {
    const { view, reverse } = this
    const { layers, end } = view
    const { head } = merge
    if (!head || view.isPast || layers.tables[0].sortedPast(end) > MAX_LATER_ROWS) return
    const from = new KeyBuffer().assign(reverse ? this.key : head)
    const base = layers.countBefore(from, end)
    let target: KeySpan = from
    let nearest: KeyBuffer | undefined
    for (const landing of this.jumpedFrom ? [] : landings)
      if (this.isAhead(landing, from) && (!nearest || this.isAhead(nearest, landing))) nearest = landing
    if (nearest && layers.countBefore(nearest, end) === base) target = nearest
    for (
      let stride = FIRST_STRIDE, isLanding = target !== from;
      !isLanding && !this.isBeyond(target);
      stride *= 4
    ) {
      const goal = head.keyAhead(stride)
      if (!this.isAhead(goal, target) || layers.countBefore(goal, end) !== base) break
      target = goal
    }
    this.absent = 0
    // Keys that have expired or are being cleared still count, so among those every try is in vain.
    this.patience = target === from ? 2 * this.patience : ABSENT_BEFORE_JUMP
    if (target === from) return
    this.jumpedFrom ??= from
    this.seekOn(merge, target)
  }

  private arrive(advance: Advance): Advance {
    const { key } = this
    this.absent = 0
    if (this.jumpedFrom) this.noteLanding(this.jumpedFrom, this.lastTarget!)
    if (key.keyBlock !== this.keyBlock)
      this.block = new Block((this.keyBlock = key.keyBlock).bytes.subarray(1))
    this.size = key.keySize - 1
    return advance
  }

  /** The new landing takes the place of those on the way to it. */
  private noteLanding(from: KeySpan, target: KeySpan): void {
    const landing = this.reverse ? new KeyBuffer().assignNext(this.key) : new KeyBuffer().assign(this.key)
    // The range may have ended without a key after the jump.
    if (this.isAhead(target, landing)) landing.assign(target)
    landings = landings.filter((other) => !this.isAhead(other, from) || this.isAhead(other, landing))
    if (landings.push(landing) > MAX_LANDINGS) landings.shift()
    this.jumpedFrom = undefined
  }

  /** Whether `goal` lies beyond `last`, in the cursor's direction. */
  private isAhead(goal: KeySpan, last: KeySpan): boolean {
    return this.reverse ? compareKeys(goal, last) < 0 : compareKeys(goal, last) > 0
  }
}
