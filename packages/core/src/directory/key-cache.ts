import { type Key, NEVER, wordsFor } from '@firkin/record'
import { EntryKind, type IndexEntry } from '@firkin/runs'
import { type Prefetcher, sum } from '../runtime/index.js'

/** What the cache can tell of a key. */
export enum Known {
  /** Its newest entry is a put, which the cache has. */
  Put = 0,
  /** It is absent, and has no history. */
  Absent = 1,
  /** The cache cannot tell, so the tables and runs must be searched. */
  Nothing = 2,
}

export function knownOf({ kind, releasedOlder }: IndexEntry): Known {
  if (kind === EntryKind.Put) return Known.Put
  return kind === EntryKind.Deleted || (kind === EntryKind.Expired && releasedOlder)
    ? Known.Absent
    : Known.Nothing
}

/** A cached key's fields. The key follows, padded to whole words; then, if there is room for one, two words of deadline. */
enum Word {
  Hash,
  Partition,
  Offset,
  /** The record's size in the low bits, then what is `Known`, then whether there is room for a deadline. */
  Size,
  VersionLow,
  /** The version's high 19 bits, above 13 bits of key size. */
  VersionHigh,
  Key,
}

const KNOWN_SHIFT = 29
const SIZE_MASK = (1 << KNOWN_SHIFT) - 1
const HAS_DEADLINE = 1 << 31
const KEY_SIZE_BITS = 13
const KEY_SIZE_MASK = (1 << KEY_SIZE_BITS) - 1
const TWO_TO_32 = 0x1_0000_0000

/** Shards keep a rehash short, and let the cache give up its memory a little at a time. */
const SHARD_COUNT = 256
/** A slot is where a key starts in its shard's words, above eight bits of its hash. */
const TAG_BITS = 8
const TAG_MASK = (1 << TAG_BITS) - 1
const MAX_SHARD_BYTES = 4 * 2 ** (32 - TAG_BITS)
const NO_WORDS = new Int32Array(1)

function tagOf(hash: number): number {
  return (hash >>> 16) & TAG_MASK
}

/**
 * The newest entries of as many keys as memory allows, in a hash table in front of the tables and runs. It is typed
 * arrays, and never a `Map`, which costs twice the memory and lengthens every full garbage collection. Each change to a key
 * is written through, so what it has is always current. While it has every key, a get seldom looks at the runs.
 */
export class KeyCache {
  private readonly shards = new Array<Shard | undefined>(SHARD_COUNT).fill(undefined)
  private shardBytes = 0
  /** Where the last `find` ended. */
  private shard!: Shard
  private slot = 0

  constructor(
    /** Whether it has been given every key of the runs. */
    public isLoaded: boolean,
    private readonly expectedKeys: number,
    /** Whether it is given every write of the tables. If not, loading the runs would not make it complete. */
    readonly seesEveryWrite = true,
  ) {}

  get allocatedBytes(): number {
    return sum(this.shards, (shard) => shard?.allocatedBytes ?? 0)
  }

  get capacityBytes(): number {
    return SHARD_COUNT * this.shardBytes
  }

  set capacityBytes(bytes: number) {
    this.shardBytes = Math.min(bytes / SHARD_COUNT, MAX_SHARD_BYTES)
    for (const shard of this.shards) if (shard && shard.allocatedBytes > this.shardBytes) shard.drop()
  }

  /** Has the processor fetch the keys' slots, and then the keys that those point at. */
  prefetch(hashes: number[], start: number, end: number, prefetcher: Prefetcher): void {
    const { shards } = this
    for (let at = start; at < end; at++) shards[hashes[at] >>> 24]?.prefetchSlot(hashes[at], prefetcher)
    prefetcher.fetch()
    for (let at = start; at < end; at++) shards[hashes[at] >>> 24]?.prefetchKey(hashes[at], prefetcher)
    prefetcher.fetch()
  }

  /** Fills `into` if the answer is a put. */
  find(key: Key, into: IndexEntry): Known {
    const shard = (this.shard = this.shards[key.hash >>> 24] ?? this.addShard(key.hash >>> 24))
    const at = shard.slots[(this.slot = shard.slotOf(key))] >>> TAG_BITS
    if (at === 0) return this.isLoaded && shard.isComplete ? Known.Absent : Known.Nothing
    return shard.read(at, into)
  }

  /**
   * Notes the newest entry of the key that was last given to `find`. When the cache is full, a key that `isRead` takes
   * the place of others, and one that is written does not: the table has that.
   */
  set(key: Key, known: Known, entry: IndexEntry, isRead: boolean): void {
    const { shard } = this
    const hasDeadline = known === Known.Put && entry.expiresAt !== NEVER
    const at = shard.slots[this.slot] >>> TAG_BITS
    if (at !== 0 && (!hasDeadline || shard.hasDeadline(at))) {
      shard.write(at, known, entry)
      if (known !== Known.Put) shard.shrinkIfSparse()
      return
    }
    if (at !== 0) shard.write(at, Known.Absent, entry)
    if (known !== Known.Put) {
      shard.isComplete &&= known === Known.Absent
      return
    }
    const length = Word.Key + wordsFor(key.size) + (hasDeadline ? 2 : 0)
    if (!shard.hasRoomFor(length)) {
      const hasRoom = shard.makeRoom(length, this.shardBytes, isRead)
      if (hasRoom || at !== 0) this.slot = shard.slotOf(key)
      if (!hasRoom) {
        shard.isComplete = false
        if (at !== 0) this.set(key, Known.Nothing, entry, false)
        return
      }
    }
    shard.write(shard.add(this.slot, key, length, hasDeadline), known, entry)
  }

  private addShard(index: number): Shard {
    return (this.shards[index] = new Shard(index / SHARD_COUNT, this.expectedKeys / SHARD_COUNT))
  }
}

/** The keys whose hash starts with one byte: linearly probed slots over an array of words. */
class Shard {
  slots = NO_WORDS
  /** Whether it still has every key that it was given, but for those that are absent and have no history. */
  isComplete = true
  private words = NO_WORDS
  /** Word 0 is never used. */
  private end = 1
  private count = 0
  private maxCount = 0
  /** How many words have a put. The others go when the shard next needs room. */
  private putWords = 0

  /** `stagger`, from 0 to 1, keeps the shards from all growing within the same few writes. */
  constructor(
    private readonly stagger: number,
    private expectedKeys: number,
  ) {}

  get allocatedBytes(): number {
    return this.words === NO_WORDS ? 0 : this.slots.byteLength + this.words.byteLength
  }

  /** The key's slot, or the free one where it would go. */
  slotOf(key: Key): number {
    const { slots } = this
    const mask = slots.length - 1
    const tag = tagOf(key.hash)
    for (let at = key.hash & mask; ; at = (at + 1) & mask) {
      const slot = slots[at]
      if (slot === 0 || ((slot & TAG_MASK) === tag && this.hasKey(slot >>> TAG_BITS, key))) return at
    }
  }

  prefetchSlot(hash: number, prefetcher: Prefetcher): void {
    prefetcher.add(this.slots, hash & (this.slots.length - 1), 1)
  }

  prefetchKey(hash: number, prefetcher: Prefetcher): void {
    const { slots } = this
    const mask = slots.length - 1
    let at = hash & mask
    while (slots[at] !== 0 && (slots[at] & TAG_MASK) !== tagOf(hash)) at = (at + 1) & mask
    if (slots[at] !== 0) prefetcher.add(this.words, slots[at] >>> TAG_BITS, Word.Key + 4)
  }

  hasDeadline(at: number): boolean {
    return (this.words[at + Word.Size] & HAS_DEADLINE) !== 0
  }

  read(at: number, into: IndexEntry): Known {
    const { words } = this
    const known = this.knownAt(at)
    if (known !== Known.Put) return known
    into.kind = EntryKind.Put
    into.partition = words[at + Word.Partition]
    into.offset = words[at + Word.Offset]
    into.size = words[at + Word.Size] & SIZE_MASK
    into.version =
      (words[at + Word.VersionHigh] >>> KEY_SIZE_BITS) * TWO_TO_32 + (words[at + Word.VersionLow] >>> 0)
    const end = at + this.lengthOf(at)
    into.expiresAt = this.hasDeadline(at) ? words[end - 1] * TWO_TO_32 + (words[end - 2] >>> 0) : NEVER
    return known
  }

  write(at: number, known: Known, { partition, offset, size, version, expiresAt }: IndexEntry): void {
    const { words } = this
    const length = this.lengthOf(at)
    const hasDeadline = this.hasDeadline(at)
    this.putWords += (known === Known.Put ? length : 0) - (this.knownAt(at) === Known.Put ? length : 0)
    words[at + Word.Partition] = partition
    words[at + Word.Offset] = offset
    words[at + Word.Size] = size | (known << KNOWN_SHIFT) | (hasDeadline ? HAS_DEADLINE : 0)
    words[at + Word.VersionLow] = version
    words[at + Word.VersionHigh] = (Math.floor(version / TWO_TO_32) << KEY_SIZE_BITS) | this.keySizeOf(at)
    if (!hasDeadline) return
    words[at + length - 2] = expiresAt
    words[at + length - 1] = Math.floor(expiresAt / TWO_TO_32)
  }

  hasRoomFor(length: number): boolean {
    return this.count < this.maxCount && this.end + length <= this.words.length
  }

  /** Points the slot at new words for the key, and returns where they start. */
  add(slot: number, key: Key, length: number, hasDeadline: boolean): number {
    const { words, slots, end: at } = this
    if (slots[slot] === 0) this.count++
    slots[slot] = (at << TAG_BITS) | tagOf(key.hash)
    words[at + Word.Hash] = key.hash
    words[at + Word.Size] = (Known.Nothing << KNOWN_SHIFT) | (hasDeadline ? HAS_DEADLINE : 0)
    words[at + Word.VersionHigh] = key.size
    for (let index = wordsFor(key.size) - 1; index >= 0; index--)
      words[at + Word.Key + index] = key.words[index]
    this.end += length
    return at
  }

  /** Returns whether there is room now. Within `maxBytes` it grows; past that, it forgets every key if it `mayForget`. */
  makeRoom(length: number, maxBytes: number, mayForget: boolean): boolean {
    const isWasteful = 4 * this.putWords < 3 * (this.end - 1)
    const needed = (isWasteful ? 1 + this.putWords : this.end) + length
    let slots = Math.max(8, this.slots.length)
    const keys = isWasteful ? (this.count * needed) / this.end : Math.max(this.count, this.expectedKeys)
    while (this.limitOf(slots) <= keys + 1 && 4 * slots < maxBytes / 4) slots *= 2
    this.expectedKeys = 0
    const wanted = Math.ceil(needed * (1.75 + this.stagger / 2))
    const least = needed + needed / 16
    const words = Math.min(
      isWasteful || least > this.words.length ? wanted : this.words.length,
      Math.floor(maxBytes / 4) - slots,
    )
    if (least <= words && this.resize(slots, words, isWasteful) && this.hasRoomFor(length)) return true
    if (!mayForget || 1 + length > this.words.length) return false
    this.slots.fill(0)
    this.forgetAll()
    return true
  }

  /** Gives back the memory of keys that have gone. A few keys are not worth it. */
  shrinkIfSparse(): void {
    if (this.count < 16 || 8 * this.putWords >= this.end) return
    let slots = 8
    while (this.limitOf(slots) <= this.putWords / Word.Key) slots *= 2
    this.resize(slots, 1 + 2 * this.putWords, true)
  }

  drop(): void {
    this.slots = this.words = NO_WORDS
    this.maxCount = 0
    this.forgetAll()
  }

  private forgetAll(): void {
    this.end = 1
    this.count = this.putWords = 0
    this.isComplete = false
  }

  /** With `keepsOnlyPuts`, it drops the other keys. Returns `false` if there is nothing to gain, or no memory. */
  private resize(slotCount: number, wordCount: number, keepsOnlyPuts: boolean): boolean {
    const { words: oldWords, slots: oldSlots } = this
    const rehashes = keepsOnlyPuts || slotCount !== oldSlots.length
    const moves = keepsOnlyPuts || wordCount !== oldWords.length
    let slots, words
    try {
      slots = rehashes ? new Int32Array(slotCount) : oldSlots
      words = moves ? new Int32Array(wordCount) : oldWords
    } catch {
      return false
    }
    if (moves && !keepsOnlyPuts) words.set(oldWords.subarray(0, this.end))
    if (keepsOnlyPuts) [this.end, this.count] = [1, 0]
    for (let index = 0; rehashes && index < oldSlots.length; index++) {
      let at = oldSlots[index] >>> TAG_BITS
      if (at === 0) continue
      if (keepsOnlyPuts && (at = this.moveIfPut(at, words)) === 0) continue
      const hash = words[at + Word.Hash]
      let slot = hash & (slotCount - 1)
      while (slots[slot] !== 0) slot = (slot + 1) & (slotCount - 1)
      slots[slot] = (at << TAG_BITS) | tagOf(hash)
    }
    this.slots = slots
    this.words = words
    this.maxCount = this.limitOf(slotCount)
    return rehashes || moves
  }

  /** Returns where the key is in `target`, or 0 if it is dropped. */
  private moveIfPut(at: number, target: Int32Array): number {
    const known = this.knownAt(at)
    if (known === Known.Nothing) this.isComplete = false
    if (known !== Known.Put) return 0
    this.count++
    const start = this.end
    for (let index = 0, length = this.lengthOf(at); index < length; index++)
      target[this.end++] = this.words[at + index]
    return start
  }

  private limitOf(slotCount: number): number {
    return Math.floor(slotCount * (0.52 + 0.33 * this.stagger))
  }

  private hasKey(at: number, key: Key): boolean {
    const { words } = this
    if (words[at + Word.Hash] !== key.hash || this.keySizeOf(at) !== key.size) return false
    for (let index = wordsFor(key.size) - 1; index >= 0; index--)
      if (words[at + Word.Key + index] !== key.words[index]) return false
    return true
  }

  private knownAt(at: number): Known {
    return (this.words[at + Word.Size] >>> KNOWN_SHIFT) & 3
  }

  private keySizeOf(at: number): number {
    return this.words[at + Word.VersionHigh] & KEY_SIZE_MASK
  }

  private lengthOf(at: number): number {
    return Word.Key + wordsFor(this.keySizeOf(at)) + (this.hasDeadline(at) ? 2 : 0)
  }
}
