import { FirkinError, refuseOptions } from '@firkin/base'
import type { AnyKey, Entry, Page, RangeIterator } from '../api/index.js'
import { keyRangeOf, type View } from '../directory/index.js'
import { countIn, KEY_ORDER } from '../indexes/index.js'
import type { Keyspace } from '../keys/index.js'
import { releaseOnce } from '../runtime/index.js'
import { IndexReader, pageOfKeys, type ViewSource } from './index-reader.js'
import type { Lookup } from './lookup.js'
import { type RangeItem, type RangeParts, RangeReader } from './range-reader.js'

interface Held {
  view: View
  lookup: Lookup
  ranges: RangeParts
  release: () => void
}

/** Holds a view until it is closed, or neither the snapshot nor any part of it can be reached. */
class Hold {
  /** Dropped at `close`: the caller may keep a closed snapshot, which must not keep the index's tables in memory. */
  private held: Held | undefined

  constructor(view: View, lookup: Lookup, ranges: RangeParts) {
    this.held = { view, lookup, ranges, release: releaseOnce(this, view.release.bind(view)) }
  }

  get open(): Held {
    const { held } = this
    if (!held) throw new FirkinError('FIRKIN_CLOSED', 'This snapshot is closed. Take another.')
    held.ranges.lifetime.requireOpen()
    return held
  }

  readonly source: ViewSource = () => ({ view: this.open.view.retain(), parts: this.open.ranges })

  close(): void {
    this.held?.release()
    this.held = undefined
  }
}

/** One keyspace of a snapshot. */
class SnapshotPart {
  readonly version: number
  readonly #hold: Hold
  readonly #space: Keyspace

  constructor(hold: Hold, space: Keyspace) {
    this.#hold = hold
    this.#space = space
    this.version = hold.open.view.version
  }

  get(key: unknown, options?: unknown): unknown {
    refuseOptions(options, "a snapshot's get")
    const { lookup, view } = this.#hold.open
    return lookup.value(this.#space.key(key), view)
  }

  getEntry(key: unknown, options?: unknown): Entry | undefined {
    refuseOptions(options, "a snapshot's getEntry")
    const { lookup, view } = this.#hold.open
    return lookup.entry(this.#space.key(key), view)
  }

  has(key: unknown, options?: unknown): boolean {
    refuseOptions(options, "a snapshot's has")
    const { lookup, view } = this.#hold.open
    return lookup.versionOf(this.#space.key(key), view) !== 0
  }

  entries(range?: unknown): RangeIterator<unknown> {
    return this.#read(range, 'entries')
  }

  keys(range?: unknown): RangeIterator<unknown> {
    return this.#read(range, 'keys')
  }

  values(range?: unknown): RangeIterator<unknown> {
    return this.#read(range, 'values')
  }

  count(range?: unknown): number {
    return countIn(this.#hold.open.view, KEY_ORDER, keyRangeOf(this.#space.range(range)))
  }

  page(options?: unknown): Page<unknown, AnyKey> {
    return pageOfKeys(this.#hold.source, this.#space, options)
  }

  index(name: unknown, options?: unknown): IndexReader {
    refuseOptions(options, "a snapshot's index")
    return new IndexReader(this.#hold.source, this.#space, name)
  }

  in(sub: unknown): SnapshotPart {
    return new SnapshotPart(this.#hold, this.#space.of(sub))
  }

  #read(input: unknown, item: RangeItem): RangeIterator<unknown> {
    const { view, ranges } = this.#hold.open
    const range = keyRangeOf(this.#space.range(input))
    return new RangeReader(ranges, view.retain(), range, item, this.#space)
  }
}

/** A view in a caller's hands, which knows it as a `Snapshot`. */
export class ViewSnapshot extends SnapshotPart {
  readonly #hold: Hold

  /** Takes the view over. */
  constructor(view: View, lookup: Lookup, ranges: RangeParts, space: Keyspace) {
    const hold = new Hold(view, lookup, ranges)
    super(hold, space)
    this.#hold = hold
  }

  close(): void {
    this.#hold.close()
  }

  [Symbol.dispose](): void {
    this.close()
  }
}
