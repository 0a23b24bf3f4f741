import { FirkinError, refuseOptions } from '@firkin/base'
import type { AnyKey, Entry, Page, RangeIterator } from '../api/index.js'
import { keyRangeOf, type View } from '../directory/index.js'
import { countIn, KEY_ORDER } from '../indexes/index.js'
import type { Keyspace } from '../keys/index.js'
import { releaseOnce } from '../runtime/index.js'
import { IndexReader, pageOfKeys, type ViewSource } from './index-reader.js'
import type { Lookup } from './lookup.js'
import { type RangeItem, type RangeParts, RangeReader } from './range-reader.js'

/** Holds a view until it is closed, or neither the snapshot nor any part of it can be reached. */
class Hold {
  private readonly release: () => void
  private closed = false

  constructor(
    private readonly view: View,
    readonly lookup: Lookup,
    readonly ranges: RangeParts,
  ) {
    this.release = releaseOnce(this, view.release.bind(view))
  }

  get openView(): View {
    if (this.closed) throw new FirkinError('FIRKIN_CLOSED', 'This snapshot is closed. Take another.')
    this.ranges.lifetime.requireOpen()
    return this.view
  }

  readonly source: ViewSource = () => ({ view: this.openView.retain(), parts: this.ranges })

  close(): void {
    this.closed = true
    this.release()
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
    this.version = hold.openView.version
  }

  get(key: unknown, options?: unknown): unknown {
    refuseOptions(options, "a snapshot's get")
    return this.#hold.lookup.value(this.#space.key(key), this.#hold.openView)
  }

  getEntry(key: unknown, options?: unknown): Entry | undefined {
    refuseOptions(options, "a snapshot's getEntry")
    return this.#hold.lookup.entry(this.#space.key(key), this.#hold.openView)
  }

  has(key: unknown, options?: unknown): boolean {
    refuseOptions(options, "a snapshot's has")
    return this.#hold.lookup.versionOf(this.#space.key(key), this.#hold.openView) !== 0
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
    return countIn(this.#hold.openView, KEY_ORDER, keyRangeOf(this.#space.range(range)))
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
    const { openView, ranges } = this.#hold
    const range = keyRangeOf(this.#space.range(input))
    return new RangeReader(ranges, openView.retain(), range, item, this.#space)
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
