import { type Key, SHARD_COUNT } from '@firkin/record'
import type { Prefetcher } from '../runtime/index.js'
import { Agenda } from './agenda.js'
import { type Location, type PlaceVisitor, Superseded } from './location.js'
import { PastPostings } from './past-postings.js'
import { NO_POSTING, Postings } from './postings.js'

/** A slot is a posting above a tag: eight bits of its hash, which spare most probes a look at the posting. */
const TAG_BITS = 8
const TAG_MASK = (1 << TAG_BITS) - 1
const NO_SLOTS = new Int32Array(1)
const MIN_SLOTS = 8
const USUAL_PROBE_SLOTS = 4

function tagOf(hash: number): number {
  return (hash >>> 16) & TAG_MASK
}

/** The three arrays that are a shard, in memory and in the index files alike. */
export interface ShardImage {
  hashtable: Int32Array
  keys: Int32Array
  history: Int32Array
}

/** The keys whose hash starts with one byte: a linearly probed table of slots over an arena of postings. */
export class Shard {
  postings: Postings
  past = new PastPostings()
  /** The log up to this version is reflected here. Kept up only while the log is replayed. */
  stamp = 0
  agenda = new Agenda()
  /** When the shard next needs a sweep: the earliest time on its agenda, or sooner. */
  dueAt = Infinity

  private slots: Int32Array = NO_SLOTS
  private count = 0
  private maxCount = 0
  private readonly stagger: number

  /** The table has room for `expectedCount` keys from the first one on. */
  constructor(
    readonly index: number,
    private readonly expectedCount: number,
  ) {
    this.stagger = index / SHARD_COUNT
    this.postings = new Postings(this.stagger)
  }

  /** Adopts slots that go with the `postings` and `past` that were just loaded. */
  load(slots: Int32Array): void {
    const { postings } = this
    for (let posting = postings.next(NO_POSTING); posting !== NO_POSTING; posting = postings.next(posting)) {
      this.count++
      if (!postings.isPlain(posting)) this.agenda.add(posting, postings.firstLookAt(posting))
    }
    this.dueAt = this.isSparse ? 0 : this.agenda.earliest
    if (this.count === 0) return
    this.slots = slots
    this.maxCount = this.limitOf(slots.length)
    if (this.maxCount < this.expectedCount) this.rehash()
  }

  /** Shares memory with the shard. */
  get image(): ShardImage {
    return {
      hashtable: this.slots.subarray(0, this.count === 0 ? 0 : this.slots.length),
      keys: this.postings.image,
      history: this.past.image,
    }
  }

  get allocatedBytes(): number {
    const slotBytes = this.slots === NO_SLOTS ? 0 : this.slots.byteLength
    return slotBytes + this.postings.allocatedBytes + this.past.allocatedBytes
  }

  get isSparse(): boolean {
    return this.postings.isSparse || this.past.isSparse
  }

  get slotCount(): number {
    return this.slots.length
  }

  /** `NO_POSTING` for a slot that is free. */
  postingAt(slot: number): number {
    return this.slots[slot] >>> TAG_BITS
  }

  find(key: Key): number {
    const { slots } = this
    const mask = slots.length - 1
    const tag = tagOf(key.hash)
    for (let at = key.hash & mask; ; at = (at + 1) & mask) {
      const slot = slots[at]
      if (slot === 0) return NO_POSTING
      if ((slot & TAG_MASK) === tag && this.postings.hasKey(slot >>> TAG_BITS, key)) return slot >>> TAG_BITS
    }
  }

  /** Asks for the slots where a probe starts. */
  prefetchSlot(hash: number, prefetcher: Prefetcher): void {
    prefetcher.add(this.slots, hash & (this.slots.length - 1), USUAL_PROBE_SLOTS)
  }

  /** Asks for the posting that probably is the key's, or else for where a new one would go. */
  prefetchPosting(hash: number, prefetcher: Prefetcher): void {
    const { slots } = this
    const mask = slots.length - 1
    let at = hash & mask
    while (slots[at] !== 0 && (slots[at] & TAG_MASK) !== tagOf(hash)) at = (at + 1) & mask
    this.postings.prefetch(slots[at] >>> TAG_BITS, prefetcher)
  }

  /** After this, one `insert` of the same allocates nothing. */
  makeRoom(key: Key, location: Location): void {
    if (this.count >= this.maxCount) this.rehash()
    this.postings.makeRoom(key, location)
  }

  /** For a key that has no posting. */
  insert(key: Key, location: Location): number {
    if (this.count >= this.maxCount) this.rehash()
    const posting = this.postings.add(key, location)
    this.link(posting, key.hash)
    this.count++
    return posting
  }

  /** Frees the posting, but not its past. */
  remove(posting: number): void {
    const { slots, postings } = this
    const mask = slots.length - 1
    let gap = postings.hashOf(posting) & mask
    while (slots[gap] >>> TAG_BITS !== posting) gap = (gap + 1) & mask
    // Later slots of the run move back unless that would put them before their home, so no probe ends early.
    for (let at = (gap + 1) & mask; slots[at] !== 0; at = (at + 1) & mask) {
      const fromHome = (at - postings.hashOf(slots[at] >>> TAG_BITS)) & mask
      if (fromHome < ((at - gap) & mask)) continue
      slots[gap] = slots[at]
      gap = at
    }
    slots[gap] = 0
    postings.free(posting)
    this.count--
  }

  /** Moves everything into arrays that just fit. Returns each old posting's new number. A throw changes nothing. */
  compact(): (posting: number) => number {
    const { postings: old, past: oldPast } = this
    const moved = new Int32Array(old.image.length)
    const scratch = new Superseded()
    const postings = new Postings(this.stagger)
    const past = new PastPostings()
    const agenda = new Agenda()
    postings.reserve(old.usedWords + 1)
    for (let posting = old.next(NO_POSTING); posting !== NO_POSTING; posting = old.next(posting)) {
      moved[posting] = postings.addFrom(old, posting)
      postings.setPast(moved[posting], oldPast.copyList(old.pastOf(posting), past, scratch))
      if (!old.isPlain(posting)) agenda.add(moved[posting], old.firstLookAt(posting))
    }
    this.rehash(postings)
    this.past = past
    this.agenda = agenda
    return (posting) => moved[posting]
  }

  visitPlaces(visit: PlaceVisitor): void {
    this.postings.visitPlaces(visit)
    this.past.visitPlaces(visit)
  }

  /** Shards fill to different levels, or they would all rehash within the same few writes. */
  private limitOf(capacity: number): number {
    return Math.floor(capacity * (0.52 + 0.33 * this.stagger))
  }

  /** Gives `postings` a new table, and adopts both. */
  private rehash(postings = this.postings): void {
    let capacity = MIN_SLOTS
    while (this.limitOf(capacity) <= Math.max(this.count, this.expectedCount)) capacity *= 2
    this.slots = new Int32Array(capacity)
    this.maxCount = this.limitOf(capacity)
    this.postings = postings
    for (let posting = postings.next(NO_POSTING); posting !== NO_POSTING; posting = postings.next(posting)) {
      this.link(posting, postings.hashOf(posting))
    }
  }

  private link(posting: number, hash: number): void {
    const { slots } = this
    const mask = slots.length - 1
    let at = hash & mask
    while (slots[at] !== 0) at = (at + 1) & mask
    slots[at] = (posting << TAG_BITS) | tagOf(hash)
  }
}
