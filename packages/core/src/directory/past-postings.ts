import { Place, PLACE_FLAG, type PlaceVisitor, readPlace, type Superseded, writePlace } from './location.js'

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

/** One shard's superseded postings. Each key's form a list, newest first, that hangs from its current posting. */
export class PastPostings {
  count = 0
  private words!: Int32Array
  private doubles!: Float64Array
  /** Entry 0 is never used. */
  private end = 1
  private firstFree = NO_ENTRY

  /** Adopts an `image`. */
  constructor(image: Int32Array = EMPTY) {
    this.adopt(image.length === 0 ? EMPTY : image)
    this.end = this.words.length / ENTRY_WORDS
    for (let entry = 1; entry < this.end; entry++) {
      if (this.words[entry * ENTRY_WORDS + Place.Partition] === 0) this.link(entry)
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

  olderThan(entry: number): number {
    return this.words[entry * ENTRY_WORDS + OLDER]
  }

  setOlder(entry: number, older: number): void {
    this.words[entry * ENTRY_WORDS + OLDER] = older
  }

  /** The caller has taken the entry out of its list. */
  free(entry: number): void {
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
