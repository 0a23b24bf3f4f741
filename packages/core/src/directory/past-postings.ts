import { Place, PLACE_FLAG, type PlaceVisitor, readPlace, Superseded, writePlace } from './location.js'
import { LongPast } from './long-past.js'

/** An entry is a place, the link to the next older entry, and four doubles. */
const ENTRY_WORDS = 12
const ENTRY_DOUBLES = 6
const OLDER = 3

enum Double {
  Version = 2,
  ExpiresAt = 3,
  Until = 4,
  UntilTime = 5,
}

export const NO_ENTRY = 0
const EMPTY = new Int32Array(ENTRY_WORDS)
const NO_DOUBLES = new Float64Array(0)
/** A list of more entries than this is searched by halving. */
const SHORT_ENTRIES = 32
/** One of this many is made ready for that while it grows, so that its first search has no long walk. */
const HOT_ENTRIES = 1024

const probe = new Superseded()

/** One shard's superseded postings. Each key's form a list, newest first, that hangs from its current posting. */
export class PastPostings {
  count = 0
  private words!: Int32Array
  private doubles!: Float64Array
  /** Entry 0 is never used. */
  private end = 1
  private firstFree = NO_ENTRY
  private added = 0
  /** By their newest entries. */
  private long: Map<number, LongPast> | undefined = undefined

  /** Adopts an `image`. */
  constructor(image: Int32Array = EMPTY) {
    this.adopt(image.length === 0 ? EMPTY : image)
    this.end = this.words.length / ENTRY_WORDS
    for (let entry = 1; entry < this.end; entry++) {
      if (this.isFree(entry)) this.link(entry)
      else this.count++
    }
  }

  get image(): Int32Array {
    return this.words.subarray(0, this.count === 0 ? 0 : this.end * ENTRY_WORDS)
  }

  get allocatedBytes(): number {
    return this.words === EMPTY ? 0 : this.words.byteLength
  }

  get isSparse(): boolean {
    return this.end > 64 && this.count < this.end / 4
  }

  add(posting: Superseded, older: number): number {
    let entry = this.firstFree
    if (entry !== NO_ENTRY) this.firstFree = this.olderThan(entry)
    else entry = this.extend()
    this.count++
    const { words, doubles } = this
    writePlace(words, entry * ENTRY_WORDS, posting, posting.linked)
    words[entry * ENTRY_WORDS + OLDER] = older
    doubles[entry * ENTRY_DOUBLES + Double.Version] = posting.version
    doubles[entry * ENTRY_DOUBLES + Double.ExpiresAt] = posting.expiresAt
    doubles[entry * ENTRY_DOUBLES + Double.Until] = posting.until
    doubles[entry * ENTRY_DOUBLES + Double.UntilTime] = posting.untilTime
    const long = this.long?.get(older)
    if (long) {
      long.push(entry, this.followsOn(entry))
      this.long!.set(entry, long).delete(older)
    } else if (++this.added % HOT_ENTRIES === 0 && this.at(entry, HOT_ENTRIES) !== NO_ENTRY) {
      this.longAt(entry)
    }
    return entry
  }

  read(entry: number, into: Superseded): Superseded {
    const { words, doubles } = this
    readPlace(words, entry * ENTRY_WORDS, into)
    into.linked = (words[entry * ENTRY_WORDS + Place.Size] & PLACE_FLAG) !== 0
    into.version = doubles[entry * ENTRY_DOUBLES + Double.Version]
    into.expiresAt = doubles[entry * ENTRY_DOUBLES + Double.ExpiresAt]
    into.until = doubles[entry * ENTRY_DOUBLES + Double.Until]
    into.untilTime = doubles[entry * ENTRY_DOUBLES + Double.UntilTime]
    return into
  }

  /** Points an entry at a copy of its record. */
  move(entry: number, to: Superseded): void {
    writePlace(this.words, entry * ENTRY_WORDS, to, to.linked)
  }

  olderThan(entry: number): number {
    return this.words[entry * ENTRY_WORDS + OLDER]
  }

  setOlder(entry: number, older: number): void {
    this.words[entry * ENTRY_WORDS + OLDER] = older
  }

  /** Walks to a depth, where `newest` has depth 1. Past the end there is `NO_ENTRY`. */
  at(newest: number, depth: number): number {
    let entry = newest
    while (--depth > 0 && entry !== NO_ENTRY) entry = this.olderThan(entry)
    return entry
  }

  /** The newest entry of a list that was written by a version, or `NO_ENTRY`. */
  asOf(newest: number, version: number): number {
    let entry = newest
    for (let depth = 0; depth <= SHORT_ENTRIES; depth++, entry = this.olderThan(entry)) {
      if (entry === NO_ENTRY || this.double(entry, Double.Version) <= version) return entry
    }
    const long = this.longAt(newest)!
    const depth = long.deepest(long.depth, (later) => this.double(later, Double.Version) > version)
    return this.olderThan(long.at(depth))
  }

  /** The list that starts at `newest`, unless it is short. */
  longAt(newest: number): LongPast | undefined {
    let long = this.long?.get(newest)
    if (long) return long
    if (this.at(newest, SHORT_ENTRIES + 1) === NO_ENTRY) return undefined
    const entries: number[] = []
    for (let entry = newest; entry !== NO_ENTRY; entry = this.olderThan(entry)) entries.push(entry)
    long = new LongPast()
    for (const next of entries.reverse()) long.push(next, this.followsOn(next))
    ;(this.long ??= new Map()).set(newest, long)
    return long
  }

  /**
   * A depth down to which a long list's entries are linked to each other and all pass a test, or 0. The test may ask
   * anything of the newest entry. Of the others, it may set a least time or version, or a greatest depth.
   */
  depthOfHistory(long: LongPast, test: (older: Superseded, depth: number) => boolean): number {
    const passes = (entry: number, depth: number): boolean => test(this.read(entry, probe), depth)
    return passes(long.at(1), 1) ? long.deepest(long.orderlyDepth, passes) : 0
  }

  /** For when entries were freed from the list that started at `newest`, all of them below a depth. */
  thinned(newest: number, depth: number): void {
    if (depth === 0) this.long?.delete(newest)
    else this.long?.get(newest)?.thinBelow(depth, (entry) => !this.isFree(entry))
  }

  /** The caller has taken the entry out of its list. Unless it was the newest, `thinned` must follow. */
  free(entry: number): void {
    this.long?.delete(entry)
    this.link(entry)
    if (--this.count > 0) return
    this.adopt(EMPTY)
    this.end = 1
    this.firstFree = NO_ENTRY
  }

  /** Copies the list that starts at `entry` into `target`, and returns where it starts there. */
  copyList(entry: number, target: PastPostings, scratch: Superseded): number {
    let first = NO_ENTRY
    for (let last = NO_ENTRY; entry !== NO_ENTRY; entry = this.olderThan(entry)) {
      const copy = target.add(this.read(entry, scratch), NO_ENTRY)
      if (last === NO_ENTRY) first = copy
      else target.setOlder(last, copy)
      last = copy
    }
    return first
  }

  visitPlaces(visit: PlaceVisitor): void {
    const { words, doubles, end } = this
    for (let entry = 1; entry < end; entry++) {
      const place = entry * ENTRY_WORDS
      if (words[place + Place.Partition] !== 0)
        visit(words, place, doubles[entry * ENTRY_DOUBLES + Double.Until])
    }
  }

  private isFree(entry: number): boolean {
    return this.words[entry * ENTRY_WORDS + Place.Partition] === 0
  }

  private double(entry: number, field: Double): number {
    return this.doubles[entry * ENTRY_DOUBLES + field]
  }

  /** Whether the next older entry is linked to this one, and ended no later. */
  private followsOn(entry: number): boolean {
    const older = this.olderThan(entry)
    if (older === NO_ENTRY) return false
    const { linked, until, untilTime } = this.read(older, probe)
    return (
      linked &&
      until === this.double(entry, Double.Version) &&
      untilTime <= this.double(entry, Double.UntilTime)
    )
  }

  private link(entry: number): void {
    this.words[entry * ENTRY_WORDS + Place.Partition] = 0
    this.setOlder(entry, this.firstFree)
    this.firstFree = entry
  }

  private extend(): number {
    if ((this.end + 1) * ENTRY_WORDS > this.words.length) {
      const words = new Int32Array(Math.ceil(this.end * 1.5 + 4) * ENTRY_WORDS)
      words.set(this.words)
      this.adopt(words)
    }
    return this.end++
  }

  private adopt(words: Int32Array): void {
    this.words = words
    this.doubles =
      words === EMPTY ? NO_DOUBLES : new Float64Array(words.buffer, words.byteOffset, words.length / 2)
  }
}
