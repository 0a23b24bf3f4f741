import { FirkinError, refuseOptions } from '@firkin/record'
import { keyRangeOf } from '../directory/order/key-range.js'
import { lease } from '../runtime/lease.js'
import type { Entry, KeyInput, KeyOutput, Range, RangeIterator, Snapshot } from '../types/api.js'
import type { Lookup } from './lookup.js'
import { type RangeItem, type RangeParts, RangeReader } from './range-reader.js'
import type { View } from './view.js'

/** A view in a caller's hands. */
export class ViewSnapshot<V> implements Snapshot<V> {
  readonly version: number
  readonly #view: View
  readonly #lookup: Lookup
  readonly #ranges: RangeParts
  readonly #release: () => void
  #closed = false

  /** Takes the view over. */
  constructor(view: View, lookup: Lookup, ranges: RangeParts) {
    this.#view = view
    this.#lookup = lookup
    this.#ranges = ranges
    this.#release = lease(this, this.#view.release.bind(this.#view))
    this.version = this.#view.version
  }

  get(key: KeyInput, options?: unknown): V | undefined {
    refuseOptions(options, "a snapshot's get")
    return this.#lookup.value(key, this.#openView) as V | undefined
  }

  getEntry(key: KeyInput, options?: unknown): Entry<V> | undefined {
    refuseOptions(options, "a snapshot's getEntry")
    return this.#lookup.entry(key, this.#openView) as Entry<V> | undefined
  }

  has(key: KeyInput, options?: unknown): boolean {
    refuseOptions(options, "a snapshot's has")
    return this.#lookup.versionOf(key, this.#openView) !== 0
  }

  entries(range?: Range): RangeIterator<[KeyOutput, V]> {
    return this.#read(range, 'entries')
  }

  keys(range?: Range): RangeIterator<KeyOutput> {
    return this.#read(range, 'keys')
  }

  values(range?: Range): RangeIterator<V> {
    return this.#read(range, 'values')
  }

  close(): void {
    this.#closed = true
    this.#release()
  }

  [Symbol.dispose](): void {
    this.close()
  }

  #read<T>(input: unknown, item: RangeItem): RangeIterator<T> {
    const view = this.#openView
    const range = keyRangeOf(input)
    return new RangeReader(this.#ranges, view.retain(), range, item)
  }

  get #openView(): View {
    if (this.#closed) throw new FirkinError('FIRKIN_CLOSED', 'This snapshot is closed. Take another.')
    this.#ranges.lifetime.requireOpen()
    return this.#view
  }
}
