import { FirkinError, refuseOptions } from '@firkin/record'
import type { Entry, KeyInput, KeyOutput, Range, RangeIterator, Snapshot } from '../api/types.js'
import type { Contents } from '../engines/contents.js'
import { RangeCursor } from '../order/range-cursor.js'
import { lease } from '../runtime/lease.js'
import { readEntry, readValue, versionOf } from './lookup.js'
import { type RangeItem, RangeReader } from './range-reader.js'
import { View } from './view.js'

/** A view in a caller's hands. */
export class ViewSnapshot<V> implements Snapshot<V> {
  readonly version: number
  readonly #view: View
  readonly #release: () => void
  #closed = false

  constructor(contents: Contents) {
    this.#view = new View(contents)
    this.#release = lease(this, this.#view.release.bind(this.#view))
    this.version = this.#view.version
  }

  get(key: KeyInput, options?: unknown): V | undefined {
    refuseOptions(options, "a snapshot's get")
    return readValue(this.#contents, key, this.#view) as V | undefined
  }

  getEntry(key: KeyInput, options?: unknown): Entry<V> | undefined {
    refuseOptions(options, "a snapshot's getEntry")
    return readEntry(this.#contents, key, this.#view) as Entry<V> | undefined
  }

  has(key: KeyInput, options?: unknown): boolean {
    refuseOptions(options, "a snapshot's has")
    return versionOf(this.#contents, key, this.#view) !== 0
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

  #read<T>(range: unknown, item: RangeItem): RangeIterator<T> {
    const cursor = new RangeCursor(this.#contents.directory, range)
    return new RangeReader(this.#view.retain(), cursor, item)
  }

  get #contents(): Contents {
    if (this.#closed) throw new FirkinError('FIRKIN_CLOSED', 'This snapshot is closed. Take another.')
    const { contents } = this.#view
    contents.context.requireOpen()
    return contents
  }
}
