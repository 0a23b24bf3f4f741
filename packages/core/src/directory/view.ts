import type { FirkinError } from '@firkin/base'
import type { Key } from '@firkin/record'
import { EntryKind, type IndexEntry, KeyBuffer, type KeySpan, Space } from '@firkin/runs'
import type { Job } from '../runtime/index.js'
import type { Moment } from '../time/index.js'
import { boundsOf, type KeyRange } from './key-range.js'
import type { Layers } from './layers.js'
import { type Clearing, isCleared, type Perspective } from './present.js'
import { RangeCursor } from './range-cursor.js'

const SORTED_A_STEP = 2048
const probe = new KeyBuffer()

/** The store at one instant. */
export interface Instant {
  version: number
  moment: Moment
  clearings: readonly Clearing[]
  /** Whether the directory still counts keys that expired long ago. */
  isUnswept?: boolean
}

/** What a view uses of the directory that it came from. */
interface Origin {
  find(key: Key, into: IndexEntry): boolean
  findCached(key: Key, into: IndexEntry): boolean
  prefetch(hashes: number[], start: number, end: number): void
  expectRanges(): void
}

/**
 * The store frozen at one instant. Snapshots, iterators and scans all read through one. It holds the layers of that
 * instant, which never change but for rows that are added to the newest table, and it sees none of those.
 */
export class View implements Perspective {
  readonly version: number
  /** Whether it shows older entries than its layers' newest. The weights then say nothing of its keys. */
  readonly isPast: boolean = false
  /** Set if a write that it shows has been undone. */
  failure: FirkinError | undefined = undefined
  /** Its place in the directory's list of views. A `Set` of them would take a tenth of a short read's time. */
  rank = 0
  private users = 1

  constructor(
    private readonly instant: Instant,
    private readonly origin: Origin,
    readonly layers: Layers,
    /** How many rows of the newest table it sees. */
    readonly end: number,
    private readonly onRelease: () => void,
  ) {
    this.version = instant.version
  }

  retain(): this {
    this.users++
    return this
  }

  release(): void {
    if (--this.users === 0) this.onRelease()
  }

  /** Releases the view on behalf of all its users. */
  abandon(): void {
    this.users = 0
    this.onRelease()
  }

  /** A view that was taken while the disk was slow may show a write that then failed, and is of no use after that. */
  requireSound(): void {
    if (this.failure) throw this.failure
  }

  /**
   * Whether the key is there. With `fillsCache`, it is looked up as a `get` would, and enters the cache of keys. That
   * pays for a key that is likely to be present, and unchanged since the view was taken.
   */
  locate(key: Key, into: IndexEntry, fillsCache = false): boolean {
    const { origin } = this
    this.requireSound()
    const span = probe.load(Space.Keys, key)
    const isCached =
      (fillsCache ? origin.find(key, into) : origin.findCached(key, into)) && into.version <= this.version
    return (isCached || this.layers.find(span, key.hash, into, this.end)) && this.shows(span, into)
  }

  /** For keys that are about to be located. */
  prefetch(hashes: number[], count: number): void {
    this.origin.prefetch(hashes, 0, count)
  }

  /** Whether a key is there, given its newest entry in the view. */
  shows(key: KeySpan, { kind, expiresAt, version }: IndexEntry): boolean {
    const { moment, clearings } = this.instant
    if (kind !== EntryKind.Put || moment.hasExpired(expiresAt, version)) return false
    return clearings.length === 0 || !isCleared(clearings, key, version)
  }

  /** Whether `count` can be used. If not, the layers count keys that the view hides. */
  get isCountable(): boolean {
    return !this.isPast && !this.instant.isUnswept && this.instant.clearings.length === 0
  }

  count(range: KeyRange, space: Space): number {
    this.requireSound()
    this.expectRanges()
    return this.layers.count(range, space, this.end)
  }

  /** A cursor needs the view's tables sorted. It does that in one go, unless this job has. */
  *sort(): Job {
    while (!this.layers.sortSome(this.end, SORTED_A_STEP)) yield
  }

  /** Sorts one more step of the view's tables, and tells whether they are now sorted. */
  sortSome(): boolean {
    return this.layers.sortSome(this.end, SORTED_A_STEP)
  }

  /** Tells the directory that more ranges are likely. It then sorts its writes as they come. */
  expectRanges(): void {
    this.origin.expectRanges()
  }

  /** A cursor over a range. It ignores the range's `limit`, and must not be used once the view is released. */
  cursor(range: KeyRange, space = Space.Keys): RangeCursor {
    return new RangeCursor(this, boundsOf(range, space), range.reverse)
  }
}
