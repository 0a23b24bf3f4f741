import type { KeyDirectory } from '../directory/key-directory.js'
import { Location } from '../directory/location.js'
import type { KeyOrder } from '../directory/order/key-order.js'
import type { KeyRange } from '../directory/order/key-range.js'
import { RangeCursor } from '../directory/order/range-cursor.js'
import { postingOf, shardIndexOf } from '../directory/posting-id.js'
import type { KeyDecoder } from '../keys/keyspace.js'
import type { Records } from '../partitions/records.js'
import { lease, LeasedIterator } from '../runtime/lease.js'
import type { Lifetime } from '../runtime/lifetime.js'
import type { Turns } from '../runtime/turns.js'
import type { RangeIterator } from '../types/api.js'
import type { ValueCodec } from '../values/value-codec.js'
import type { Fetch, Fetcher } from './fetch.js'
import type { View } from './view.js'

export interface RangeParts {
  directory: KeyDirectory
  records: Records
  values: ValueCodec
  fetcher: Fetcher
  turns: Turns
  lifetime: Lifetime
}

export type RangeItem = 'entries' | 'keys' | 'values'

/** `for await` reads ahead, by more each time, up to these. */
const FIRST_CHUNK_KEYS = 16
const MAX_CHUNK_KEYS = 512
const MAX_CHUNK_BYTES = 1024 * 1024

const upcoming = new Int32Array(32)

const DONE: IteratorReturnResult<undefined> = Object.freeze({ done: true, value: undefined })

/** A range of a view, read on this thread or off it. It releases the view when it ends or is collected. */
export class RangeReader<T> implements RangeIterator<T> {
  readonly #parts: RangeParts
  readonly #view: View
  readonly #cursor: RangeCursor
  readonly #item: RangeItem
  readonly #keys: KeyDecoder
  readonly #location = new Location()
  readonly #release: () => void
  #left: number
  #prefetched = 0

  constructor(parts: RangeParts, view: View, range: KeyRange, item: RangeItem, keys: KeyDecoder) {
    this.#parts = parts
    this.#view = view
    this.#cursor = new RangeCursor(parts.directory, range)
    this.#item = item
    this.#keys = keys
    this.#left = range.limit
    this.#release = lease(this, view.release.bind(view))
  }

  [Symbol.iterator](): this {
    return this
  }

  next(): IteratorResult<T, undefined> {
    if (this.#left === 0) return this.return()
    const { directory, records, values, lifetime } = this.#parts
    const cursor = this.#cursor
    try {
      lifetime.requireOpen()
      if (!this.#advance(directory.ordering.now(), Infinity)) return this.return()
      const value = this.#item === 'keys' ? undefined : values.decode(records.read(this.#location, cursor))
      const item = this.#present(cursor.block.bytes, cursor.size, value)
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
    return new LeasedIterator(this.#readAsync(), () => void this.return())
  }

  async *#readAsync(): AsyncGenerator<T, void> {
    const { directory, fetcher, turns, lifetime } = this.#parts
    const { requireOpen } = lifetime
    if (this.#left === 0) return turns.share()
    const order = await turns.inSlices(directory.ordering.build(), requireOpen)
    for (
      let chunkKeys = FIRST_CHUNK_KEYS;
      this.#left > 0;
      chunkKeys = Math.min(4 * chunkKeys, MAX_CHUNK_KEYS)
    ) {
      requireOpen()
      const fetches: Fetch[] = []
      for (let bytes = 0; fetches.length < chunkKeys && bytes < MAX_CHUNK_BYTES && this.#left > 0;) {
        if (!this.#advance(order, MAX_CHUNK_KEYS)) break
        fetches.push(fetcher.plan(this.#location, this.#cursor))
        bytes += this.#location.size
      }
      await lifetime.track(fetcher.fetchAll(this.#item === 'keys' ? [] : fetches))
      for (const fetch of fetches) {
        requireOpen()
        yield this.#present(fetch.key, fetch.key.length, fetch.result())
      }
    }
  }

  /** Moves to the next key that the view has. Fails at the end, or after `maxVisits` that it has not. */
  #advance(order: KeyOrder, maxVisits: number): boolean {
    const cursor = this.#cursor
    this.#view.requireSound()
    for (let visits = 0; visits < maxVisits; visits++) {
      if (this.#prefetched-- === 0) this.#prefetch(order)
      if (!cursor.next(order)) {
        this.#left = 0
        break
      }
      if (this.#view.locate(cursor.shard, cursor.posting, this.#location)) {
        this.#left--
        return true
      }
    }
    return false
  }

  /**
   * Neighbours in key order are far apart in memory, so a range mostly waits for that. The processor can wait for many
   * postings at once, and then for their records, if nothing else comes between the reads.
   */
  #prefetch(order: KeyOrder): void {
    const { directory, records } = this.#parts
    const count = this.#cursor.peek(order, upcoming, Math.min(upcoming.length, this.#left))
    this.#prefetched = Math.max(0, count - 1)
    directory.prefetchPostings(upcoming, count)
    if (this.#item === 'keys') return
    for (let index = 0; index < count; index++) {
      directory
        .shardAt(shardIndexOf(upcoming[index]))
        .postings.read(postingOf(upcoming[index]), this.#location)
      records.prefetch(this.#location)
    }
  }

  #present(keyBytes: Buffer, keySize: number, value: unknown): T {
    if (this.#item === 'values') return value as T
    const key = this.#keys.decode(keyBytes, 0, keySize)
    return (this.#item === 'keys' ? key : [key, value]) as T
  }
}
