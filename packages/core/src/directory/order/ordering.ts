import { SHARD_COUNT } from '@firkin/record'
import { finishNow, type Job } from '../../runtime/index.js'
import { postingId, shardIndexOf, type ShardTable } from '../posting-id.js'
import { NO_POSTING } from '../postings.js'
import { KeyCounter } from './key-counter.js'
import { doubled, KeyOrder } from './key-order.js'
import type { KeyRange } from './key-range.js'
import { sortByKey } from './sort.js'

const APPEND_STEP_IDS = 448 * 256
const REPLAY_STEP_CHANGES = 256

/** Builds the key order when it is first asked for. Until then, writes pay nothing for it. */
export class Ordering {
  private order: KeyOrder | undefined
  private counter: KeyCounter | undefined
  private building: Job | undefined
  /** While it is being built: how many shards are gathered, and pairs of an id of theirs and whether it was inserted. */
  private gathered = 0
  private changes: number[] = []

  constructor(private readonly directory: ShardTable & { count: number }) {}

  get isBuilt(): boolean {
    return this.order !== undefined
  }

  get allocatedBytes(): number {
    return (this.order?.allocatedBytes ?? 0) + (this.counter?.absent.allocatedBytes ?? 0)
  }

  now(): KeyOrder {
    return this.order ?? finishNow(this.build())
  }

  /** The present keys between the range's bounds. */
  count(range: KeyRange): number {
    return (this.counter ??= new KeyCounter(this.directory, this.now())).count(range)
  }

  /** Any number of callers may run this at once. They share the work, and writes go on meanwhile. */
  *build(): Job<KeyOrder> {
    while (!this.order) {
      this.building ??= this.steps()
      if (!this.building.next().done) yield
    }
    return this.order
  }

  /** After this, one `inserted` and one `noteAbsent` allocate no array. */
  makeRoom(): void {
    this.order?.makeRoom()
    this.counter?.absent.makeRoom()
  }

  inserted(id: number): void {
    if (this.order) this.order.inserted(id)
    else if (shardIndexOf(id) < this.gathered) this.changes.push(id, 1)
  }

  /** The posting must still have its key. */
  removed(id: number): void {
    if (this.order) this.order.removed(id)
    else if (shardIndexOf(id) < this.gathered) this.changes.push(id, 0)
  }

  /** A posting's key has become absent, or else has ceased to be: it is back, or its posting is about to go. */
  noteAbsent(id: number, isAbsent: boolean): void {
    if (isAbsent) this.counter?.absent.inserted(id)
    else this.counter?.absent.removed(id)
  }

  /** For a posting that was not present, and is being rewritten. */
  revived(id: number): void {
    this.order?.revived(id)
  }

  renumber(shardIndex: number, renumbered: (posting: number) => number): void {
    this.order?.renumber(shardIndex, renumbered)
    this.counter?.absent.renumber(shardIndex, renumbered)
  }

  private *steps(): Job {
    const { directory, changes } = this
    try {
      let ids: Int32Array = new Int32Array(directory.count + 1024)
      let count = 0
      while (this.gathered < SHARD_COUNT) {
        const shard = directory.shardAt(this.gathered)
        const { postings } = shard
        // A posting that is removed from now on must keep its key until the sort and the replay are over.
        postings.reuseFreed = false
        for (
          let posting = postings.next(NO_POSTING);
          posting !== NO_POSTING;
          posting = postings.next(posting)
        ) {
          if (count === ids.length) ids = doubled(ids)
          ids[count++] = postingId(shard, posting)
        }
        this.gathered++
        yield
      }
      ids = ids.subarray(0, count)
      yield* sortByKey(directory, ids)

      const order = new KeyOrder(directory)
      for (let done = 0; done < count; done += APPEND_STEP_IDS) {
        order.append(ids.subarray(done, done + APPEND_STEP_IDS))
        yield
      }
      for (let done = 0, seen = changes.length; done < changes.length;) {
        // Each step also takes as many as arrived since the last, so that it ends however fast they come.
        const end = Math.min(changes.length, done + 2 * REPLAY_STEP_CHANGES + (changes.length - seen))
        for (; done < end; done += 2) {
          if (changes[done + 1]) order.inserted(changes[done])
          else order.removed(changes[done])
        }
        seen = changes.length
        if (done < changes.length) yield
      }
      this.order = order
    } finally {
      this.gathered = 0
      this.changes = []
      this.building = undefined
      for (const shard of directory.shards) if (shard) shard.postings.reuseFreed = true
    }
  }
}
