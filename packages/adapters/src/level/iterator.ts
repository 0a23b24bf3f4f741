import type { KeyOutput, Range, Snapshot, Store } from '@firkin/core'
import { type RangeReader, READ_CHUNK } from '@firkin/core/internal'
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
  readonly #range: Range
  #remainingRange: Range
  /** Made by the first read after a seek, when abstract-level has checked that the snapshot is open. */
  #reader: RangeReader<Item> | undefined
  #chunk: Item[] = []
  #taken = 0

  constructor(db: object, store: Store, options: EncodedIteratorOptions) {
    const snapshot = options.snapshot?.storeSnapshot ?? store.snapshot()
    super(db, options)
    this.#options = options
    this.#snapshot = snapshot
    this.#remainingRange = this.#range = copyOfRange(storeRange(options))
  }

  async _next(): Promise<Entry | undefined> {
    const hasItem = this.#taken < this.#chunk.length || (await this.#readChunk())
    return hasItem ? this.#take() : undefined
  }

  async _nextv(size: number): Promise<Entry[]> {
    const { highWaterMarkBytes = HIGH_WATER_MARK_BYTES } = this.#options
    const entries: Entry[] = []
    for (let bytes = 0; entries.length < size && !(bytes > highWaterMarkBytes && entries.length > 0);) {
      if (this.#taken === this.#chunk.length && !(await this.#readChunk())) break
      const entry = this.#take()
      entries.push(entry)
      bytes += (entry[0]?.length ?? 0) + (entry[1]?.length ?? 0)
    }
    return entries
  }

  _seek(target: Encoded): void {
    this.#stop()
    this.#remainingRange = rangeFrom(this.#range, target)
  }

  async _close(): Promise<void> {
    this.#stop()
    if (!this.#options.snapshot) this.#snapshot.close()
  }

  /** Resolves to `false` at the end of the range. */
  async #readChunk(): Promise<boolean> {
    const { values, signal } = this.#options
    try {
      this.#reader ??= this.#snapshot[values ? 'entries' : 'keys'](this.#remainingRange) as RangeReader<Item>
      this.#chunk = await this.#reader[READ_CHUNK]()
    } catch (error) {
      rethrow(error)
    }
    this.#taken = 0
    if (signal?.aborted) throw abortError(signal)
    return this.#chunk.length > 0
  }

  #stop(): void {
    this.#reader?.return()
    this.#reader = undefined
    this.#taken = this.#chunk.length
  }

  #take(): Entry {
    const { keys, keyEncoding, valueEncoding } = this.#options
    const item = this.#chunk[this.#taken++]
    if (!Array.isArray(item)) return [keys ? inFormat(item, keyEncoding) : undefined, undefined]
    return [keys ? inFormat(item[0], keyEncoding) : undefined, inFormat(item[1], valueEncoding)]
  }
}
