import { Block, FirkinError } from '@firkin/base'
import { type Key, NEVER, wordsFor } from '@firkin/record'
import type { Prefetcher } from '../runtime/index.js'
import {
  type Location,
  Place,
  PLACE_FLAG,
  type PlaceVisitor,
  readPlace,
  SIZE_MASK,
  Standing,
  standingAt,
  writePlace,
} from './location.js'

/** A posting is named by where it starts, in words. Word 0 is never used. */
export const NO_POSTING = 0
export const POSTING_BITS = 24

/** The key follows, padded to whole words; then, if the place's flag is set, two words of deadline. */
enum Word {
  /** In a free posting, the next free one of the same length. */
  Hash = 0,
  Place = 1,
  VersionLow = 4,
  /** The version's high 19 bits, above 13 bits of key size. */
  VersionHigh = 5,
  Past = 6,
  Key = 7,
}

const KEY_SIZE_BITS = 13
const KEY_SIZE_MASK = (1 << KEY_SIZE_BITS) - 1
const DEADLINE_WORDS = 2
const SHORT_KEY_WORDS = 4
const TWO_TO_32 = 0x1_0000_0000

const FIRST_CAPACITY_WORDS = 64
const GROWTH = 1.25
/** Up to here an arena doubles: finding memory costs more than wasting it. */
const SMALL_WORDS = 2048
const EMPTY = new Int32Array(1)
const EMPTY_BLOCK = new Block(Buffer.from(EMPTY.buffer))

function lengthFor(keySize: number, hasDeadline: boolean): number {
  return Word.Key + wordsFor(keySize) + (hasDeadline ? DEADLINE_WORDS : 0)
}

/** One shard's current postings, each with its key inline, in one array. Freed postings are reused. */
export class Postings {
  /** The same memory as `words`, for reading keys. Replaced when the arena grows. */
  block = EMPTY_BLOCK
  /** While false, a freed posting keeps its key. */
  reuseFreed = true
  /** The size of the records of those that are `Present`. */
  presentBytes = 0
  private words: Int32Array = EMPTY
  private end = 1
  private freeWords = 0
  private firstFree: Map<number, number> | undefined

  /** `stagger`, from 0 to 1, keeps the shards from all growing at once. */
  constructor(private readonly stagger: number) {}

  /** Has `fill` write an `image` of the given length into place. */
  load(imageWords: number, fill: (image: Int32Array) => void): void {
    if (imageWords === 0) return
    this.reserve(imageWords)
    fill(this.words.subarray(0, imageWords))
    this.end = imageWords
    for (let posting = 1; posting < this.end; posting += this.lengthOf(posting)) {
      this.presentBytes += this.presentSizeOf(posting)
      if (this.isFree(posting)) this.free(posting)
    }
  }

  get image(): Int32Array {
    return this.words.subarray(0, this.usedWords === 0 ? 0 : this.end)
  }

  get allocatedBytes(): number {
    return this.words === EMPTY ? 0 : this.words.byteLength
  }

  get usedWords(): number {
    return this.end - 1 - this.freeWords
  }

  get isSparse(): boolean {
    return this.freeWords > FIRST_CAPACITY_WORDS && this.freeWords > this.end / 2
  }

  /** After this, one `add` of the same allocates nothing. */
  makeRoom(key: Key, location: Location): void {
    const length = lengthFor(key.size, location.expiresAt !== NEVER)
    if (this.end + length > this.words.length && !this.freedOf(length)) this.reserve(this.end + length)
  }

  add(key: Key, location: Location): number {
    const keyWords = wordsFor(key.size)
    const hasDeadline = location.expiresAt !== NEVER
    const posting = this.allocate(lengthFor(key.size, hasDeadline))
    const { words } = this
    words[posting + Word.Hash] = key.hash
    words[posting + Word.Place + Place.Size] = hasDeadline ? PLACE_FLAG : 0
    words[posting + Word.VersionHigh] = key.size
    words[posting + Word.Past] = 0
    for (let index = 0; index < keyWords; index++) words[posting + Word.Key + index] = key.words[index]
    this.write(posting, location)
    return posting
  }

  /** Copies a posting of `source` as it is. */
  addFrom(source: Postings, original: number): number {
    const length = source.lengthOf(original)
    const posting = this.allocate(length)
    for (let index = 0; index < length; index++) this.words[posting + index] = source.words[original + index]
    this.presentBytes += this.presentSizeOf(posting)
    return posting
  }

  free(posting: number): void {
    const length = this.lengthOf(posting)
    this.presentBytes -= this.presentSizeOf(posting)
    this.firstFree ??= new Map()
    this.words[posting + Word.Place + Place.Partition] = 0
    this.words[posting + Word.Hash] = this.firstFree.get(length) ?? NO_POSTING
    this.firstFree.set(length, posting)
    this.freeWords += length
  }

  isFree(posting: number): boolean {
    return this.words[posting + Word.Place + Place.Partition] === 0
  }

  /** The next posting in use after this one, which may itself be free by now; the first, after `NO_POSTING`. */
  next(posting: number): number {
    do posting += posting === NO_POSTING ? 1 : this.lengthOf(posting)
    while (posting < this.end && this.isFree(posting))
    return posting < this.end ? posting : NO_POSTING
  }

  hasKey(posting: number, key: Key): boolean {
    const { words } = this
    if (words[posting + Word.Hash] !== key.hash || this.keySizeOf(posting) !== key.size) return false
    for (let index = wordsFor(key.size) - 1; index >= 0; index--) {
      if (words[posting + Word.Key + index] !== key.words[index]) return false
    }
    return true
  }

  /** Asks for a posting with a short key, or for the next free room if given `NO_POSTING`. */
  prefetch(posting: number, prefetcher: Prefetcher): void {
    prefetcher.add(this.words, posting === NO_POSTING ? this.end : posting, Word.Key + SHORT_KEY_WORDS)
  }

  hashOf(posting: number): number {
    return this.words[posting + Word.Hash]
  }

  keySizeOf(posting: number): number {
    return this.words[posting + Word.VersionHigh] & KEY_SIZE_MASK
  }

  /** In `block`. */
  keyStartOf(posting: number): number {
    return (posting + Word.Key) * 4
  }

  loadKey(posting: number, into: Key): Key {
    return into.loadWords(this.words, posting + Word.Key, this.keySizeOf(posting), this.hashOf(posting))
  }

  /** The newest of the key's past postings. */
  pastOf(posting: number): number {
    return this.words[posting + Word.Past]
  }

  setPast(posting: number, entry: number): void {
    this.words[posting + Word.Past] = entry
  }

  /** Present, without a past, and without room for a deadline: nothing about it changes with time. */
  isPlain(posting: number): boolean {
    return (this.words[posting + Word.Place + Place.Size] & ~SIZE_MASK) === 0 && this.pastOf(posting) === 0
  }

  /** When a sweep must look at a posting that is not plain, going by the posting alone. */
  firstLookAt(posting: number): number {
    if (!this.isPresent(posting) || this.pastOf(posting) !== 0) return 0
    return this.expiresAtOf(posting) || Infinity
  }

  isPresent(posting: number): boolean {
    return standingAt(this.words, posting + Word.Place) === Standing.Present
  }

  /**
   * A tombstone that a replay found without what it deleted. Merges may have dropped the key's later records too, so
   * it says nothing of the time since, and counts for no more than a key without a posting.
   */
  isLoneTombstone(posting: number): boolean {
    return standingAt(this.words, posting + Word.Place) === Standing.Deleted && this.pastOf(posting) === 0
  }

  canHold(posting: number, location: Location): boolean {
    return location.expiresAt === NEVER || this.hasDeadline(posting)
  }

  read(posting: number, into: Location): void {
    const { words } = this
    readPlace(words, posting + Word.Place, into)
    into.version =
      (words[posting + Word.VersionHigh] >>> KEY_SIZE_BITS) * TWO_TO_32 +
      (words[posting + Word.VersionLow] >>> 0)
    into.expiresAt = this.expiresAtOf(posting)
  }

  /** Only if `canHold`. */
  write(posting: number, location: Location): void {
    const { words } = this
    const { version, expiresAt } = location
    const hasDeadline = this.hasDeadline(posting)
    this.presentBytes +=
      (location.standing === Standing.Present ? location.size : 0) - this.presentSizeOf(posting)
    writePlace(words, posting + Word.Place, location, hasDeadline)
    words[posting + Word.VersionLow] = version
    words[posting + Word.VersionHigh] =
      (Math.floor(version / TWO_TO_32) << KEY_SIZE_BITS) | this.keySizeOf(posting)
    if (hasDeadline) {
      const at = this.deadlineAt(posting)
      words[at] = expiresAt
      words[at + 1] = Math.floor(expiresAt / TWO_TO_32)
    }
  }

  visitPlaces(visit: PlaceVisitor): void {
    const { words, end } = this
    for (let posting = 1; posting < end; posting += this.lengthOf(posting)) {
      if (!this.isFree(posting)) visit(words, posting + Word.Place, Infinity)
    }
  }

  reserve(neededWords: number): void {
    if (neededWords <= this.words.length) return
    if (neededWords > 2 ** POSTING_BITS) {
      throw new FirkinError(
        'FIRKIN_IO',
        'The key directory is full, at 16 GiB. Spread the keys over several stores.',
      )
    }
    const wantedWords = Math.max(neededWords, Math.min(2 * this.words.length, SMALL_WORDS))
    const rung = Math.ceil(
      Math.max(0, Math.log(wantedWords / FIRST_CAPACITY_WORDS) / Math.log(GROWTH)) - this.stagger,
    )
    const capacity = Math.max(neededWords, Math.ceil(FIRST_CAPACITY_WORDS * GROWTH ** (rung + this.stagger)))
    const words = new Int32Array(Math.min(capacity, 2 ** POSTING_BITS))
    words.set(this.words)
    this.words = words
    this.block = new Block(Buffer.from(words.buffer))
  }

  private presentSizeOf(posting: number): number {
    return this.isPresent(posting) ? this.words[posting + Word.Place + Place.Size] & SIZE_MASK : 0
  }

  private hasDeadline(posting: number): boolean {
    return (this.words[posting + Word.Place + Place.Size] & PLACE_FLAG) !== 0
  }

  private expiresAtOf(posting: number): number {
    if (!this.hasDeadline(posting)) return NEVER
    const at = this.deadlineAt(posting)
    return this.words[at + 1] * TWO_TO_32 + (this.words[at] >>> 0)
  }

  private deadlineAt(posting: number): number {
    return posting + Word.Key + wordsFor(this.keySizeOf(posting))
  }

  private lengthOf(posting: number): number {
    return lengthFor(this.keySizeOf(posting), this.hasDeadline(posting))
  }

  /** A freed posting of this length that may be reused, if there is one. */
  private freedOf(length: number): number | undefined {
    return this.freeWords > 0 && this.reuseFreed ? this.firstFree!.get(length) : NO_POSTING
  }

  private allocate(length: number): number {
    const freed = this.freedOf(length)
    if (freed) {
      this.firstFree!.set(length, this.words[freed + Word.Hash])
      this.freeWords -= length
      return freed
    }
    if (this.end + length > this.words.length) this.reserve(this.end + length)
    this.end += length
    return this.end - length
  }
}
