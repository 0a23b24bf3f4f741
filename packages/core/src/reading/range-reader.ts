import type { RangeIterator } from '../api/index.js'
import { Advance, type KeyRange, type View } from '../directory/index.js'
import { type CatalogReader, KEY_ORDER, type Order } from '../indexes/index.js'
import type { KeyDecoder } from '../keys/index.js'
import type { Records } from '../partitions/index.js'
import { releaseOnce, ReleasingIterator, type Lifetime, type Turns } from '../runtime/index.js'
import type { ValueCodec } from '../values/index.js'
import type { Fetch, Fetcher } from './fetch.js'
import { ReadAhead } from './read-ahead.js'

export interface RangeParts {
  catalogs: CatalogReader
  records: Records
  values: ValueCodec
  fetcher: Fetcher
  turns: Turns
  lifetime: Lifetime
}

export type RangeItem = 'entries' | 'keys' | 'values'

/** `for await` reads ahead, by more each time, up to these. */
const FIRST_CHUNK_KEYS = 32
const MAX_CHUNK_KEYS = 512
const MAX_CHUNK_BYTES = 256 * 1024

export const READ_CHUNK = Symbol('readChunk')

/** An item whose value must come from the disk. */
interface Miss {
  index: number
  fetch: Fetch
}

const DONE: IteratorReturnResult<undefined> = Object.freeze({ done: true, value: undefined })

/** A range of a view, read on this thread or off it. It releases the view when it ends or is collected. */
export class RangeReader<T> implements RangeIterator<T> {
  readonly #parts: RangeParts
  readonly #view: View
  readonly #cursor: ReadAhead
  readonly #item: RangeItem
  readonly #keys: KeyDecoder
  readonly #release: () => void
  #left: number
  #chunkKeys = FIRST_CHUNK_KEYS
  /** Thrown once the items before it have been taken. */
  #failure: Error | undefined = undefined

  constructor(
    parts: RangeParts,
    view: View,
    range: KeyRange,
    item: RangeItem,
    keys: KeyDecoder,
    order: Order = KEY_ORDER,
  ) {
    this.#parts = parts
    this.#view = view
    this.#cursor = new ReadAhead(
      view,
      order.cursor(view, range),
      item === 'keys' ? undefined : parts.records,
      range.limit,
    )
    view.expectRanges()
    this.#item = item
    this.#keys = keys
    this.#left = range.limit
    this.#release = releaseOnce(this, view.release.bind(view))
  }

  [Symbol.iterator](): this {
    return this
  }

  next(): IteratorResult<T, undefined> {
    if (this.#left === 0) return this.return()
    const { records, values, lifetime } = this.#parts
    const cursor = this.#cursor
    try {
      lifetime.requireOpen()
      if (!this.#advance(Infinity)) return this.return()
      const value = this.#item === 'keys' ? undefined : values.decode(records.read(cursor.entry, cursor))
      const item = this.#toItem(cursor.block.bytes, cursor.size, value, cursor)
      if (this.#left === 0) this.#release()
      return { done: false, value: item }
    } catch (error) {
      this.return()
      throw error
    }
  }

  return(): IteratorReturnResult<undefined> {
    this.#left = 0
    this.#release()
    return DONE
  }

  [Symbol.asyncIterator](): AsyncIterator<T> {
    // The generator refers to this reader, which keeps the view for as long as either can be reached.
    return new ReleasingIterator(this.#readAsync(), () => void this.return())
  }

  /** For an adapter, in place of the iterators: the next few items, or none at the end. One call at a time. */
  async [READ_CHUNK](): Promise<T[]> {
    const { fetcher, turns, lifetime } = this.#parts
    const items: T[] = []
    try {
      do {
        if (this.#failure) throw this.#failure
        if (this.#left > 0 && !this.#view.sortSome()) {
          // The caller may end the range meanwhile.
          const view = this.#view.retain()
          await turns.inSlices(view.sort(), lifetime.requireOpen).finally(() => view.release())
        }
        const isLong = this.#chunkKeys === MAX_CHUNK_KEYS
        const misses = this.#left > 0 ? this.#gather(items) : []
        if (misses.length > 0) {
          await lifetime.track(
            fetcher.fetchAll(
              misses.map(({ fetch }) => fetch),
              isLong,
            ),
          )
          this.#complete(items, misses)
        }
        if (turns.overdue) await turns.next()
      } while (items.length === 0 && (this.#left > 0 || this.#failure))
    } finally {
      if (this.#left === 0 || items.length === 0) this.return()
    }
    return items
  }

  async *#readAsync(): AsyncGenerator<T, void> {
    const { requireOpen } = this.#parts.lifetime
    for (let items; (items = await this[READ_CHUNK]()).length > 0;) {
      for (const item of items) {
        requireOpen()
        yield item
      }
    }
  }

  /** Reads what is in memory into `items`, and leaves a gap for each of the others. */
  #gather(items: T[]): Miss[] {
    const { records, values, fetcher, lifetime } = this.#parts
    const cursor = this.#cursor
    const misses: Miss[] = []
    const most = this.#chunkKeys
    this.#chunkKeys = Math.min(4 * most, MAX_CHUNK_KEYS)
    lifetime.requireOpen()
    try {
      for (
        let bytes = 0;
        items.length < most && bytes < MAX_CHUNK_BYTES && this.#left > 0;
        bytes += cursor.entry.size
      ) {
        if (!this.#advance(MAX_CHUNK_KEYS)) break
        const record = this.#item === 'keys' ? undefined : records.readIfAtHand(cursor.entry, cursor)
        if (record || this.#item === 'keys') {
          items.push(this.#toItem(cursor.block.bytes, cursor.size, record && values.decode(record), cursor))
        } else {
          misses.push({ index: items.length, fetch: fetcher.plan(cursor.entry, cursor) })
          items.push(undefined!)
        }
      }
    } catch (error) {
      this.#failure = error as Error
    }
    return misses
  }

  /** Fills the gaps. The first that could not be read ends the range there. */
  #complete(items: T[], misses: Miss[]): void {
    for (const { index, fetch } of misses) {
      if (fetch.failure) {
        this.#failure = fetch.failure
        items.length = index
        return
      }
      items[index] = this.#toItem(fetch.key, fetch.key.length, fetch.value)
    }
  }

  /** Moves to the next key. Returns `false` at the end, or after passing `maxVisits` entries that the view hides. */
  #advance(maxVisits: number): boolean {
    const advance = this.#cursor.next(maxVisits)
    if (advance === Advance.Found) this.#left--
    if (advance === Advance.Ended) this.#left = 0
    return advance === Advance.Found
  }

  #toItem(keyBytes: Buffer, keySize: number, value: unknown, cursor?: ReadAhead): T {
    if (this.#item === 'values') return value as T
    const key = this.#keys.decode(keyBytes, 0, keySize, cursor?.keyText)
    return (this.#item === 'keys' ? key : [key, value]) as T
  }
}
