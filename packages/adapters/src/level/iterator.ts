import type { KeyOutput, Range, RangeIterator, Snapshot, Store } from '@firkin/core'
import { AbstractIterator } from 'abstract-level'
import { copyOfRange, type EncodedRange, rangeFrom, storeRange } from './bounds.js'
import { abortError, rethrow } from './errors.js'
import { type Encoded, type Format, inFormat } from './formats.js'
import type { LevelSnapshot } from './snapshot.js'
import type { LevelIteratorOptions } from './types.js'

const HIGH_WATER_MARK_BYTES = 1024 * 1024

/** An iterator's options, once abstract-level has encoded them. */
export interface EncodedIteratorOptions extends EncodedRange, LevelIteratorOptions {
  keyEncoding: Format
  valueEncoding: Format
  keys: boolean
  values: boolean
  snapshot?: LevelSnapshot
  signal?: AbortSignal
}

type Entry = [key: Encoded | undefined, value: Encoded | undefined]
type Item = KeyOutput | [KeyOutput, unknown]

/**
 * Reads ranges of one snapshot, a new one after each seek. abstract-level builds its key and value iterators on
 * this one, and counts the limit, which spans seeks.
 */
export class LevelIterator extends AbstractIterator<object, unknown, unknown> {
  readonly #options: EncodedIteratorOptions
  readonly #snapshot: Snapshot
  readonly #whole: Range
  #rest: Range
  /** Made by the first read after a seek, when abstract-level has checked that the snapshot is open. */
  #reading: { range: RangeIterator<Item>; items: AsyncIterator<Item> } | undefined

  constructor(db: object, store: Store, options: EncodedIteratorOptions) {
    const snapshot = options.snapshot?.frozen ?? store.snapshot()
    super(db, options)
    this.#options = options
    this.#snapshot = snapshot
    this.#rest = this.#whole = copyOfRange(storeRange(options))
  }

  async _next(): Promise<Entry | undefined> {
    return (await this._nextv(1))[0]
  }

  async _nextv(size: number): Promise<Entry[]> {
    const { signal, highWaterMarkBytes = HIGH_WATER_MARK_BYTES } = this.#options
    const entries: Entry[] = []
    try {
      const { items } = (this.#reading ??= this.#start())
      let bytes = 0
      do {
        const step = await items.next()
        if (signal?.aborted) throw abortError(signal)
        if (step.done) break
        const entry = this.#entryOf(step.value)
        entries.push(entry)
        bytes += (entry[0]?.length ?? 0) + (entry[1]?.length ?? 0)
      } while (entries.length < size && !(bytes > highWaterMarkBytes))
    } catch (error) {
      rethrow(error)
    }
    return entries
  }

  _seek(target: Encoded): void {
    this.#stop()
    this.#rest = rangeFrom(this.#whole, target)
  }

  async _close(): Promise<void> {
    this.#stop()
    if (!this.#options.snapshot) this.#snapshot.close()
  }

  #start(): { range: RangeIterator<Item>; items: AsyncIterator<Item> } {
    const range = this.#options.values ? this.#snapshot.entries(this.#rest) : this.#snapshot.keys(this.#rest)
    return { range, items: range[Symbol.asyncIterator]() }
  }

  #stop(): void {
    this.#reading?.range.return?.()
    this.#reading = undefined
  }

  #entryOf(item: Item): Entry {
    const { keys, keyEncoding, valueEncoding } = this.#options
    if (!Array.isArray(item)) return [keys ? inFormat(item, keyEncoding) : undefined, undefined]
    return [keys ? inFormat(item[0], keyEncoding) : undefined, inFormat(item[1], valueEncoding)]
  }
}
