import { aBoolean, anInteger, aSignal, checkOptions, type Rules } from '@firkin/base'
import { NEVER, RecordType, type RecordView } from '@firkin/record'
import type { AnyKey, Change as TypedChange, ChangesOptions } from '../api/index.js'
import { aKey, bytesOf } from '../directory/index.js'
import type { KeyDecoder } from '../keys/index.js'
import { ReleasingIterator, type Lifetime, type Turns } from '../runtime/index.js'
import type { ValueCodec } from '../values/index.js'
import { type Delivery, LiveTail } from './live-tail.js'
import { FeedCursor, type Pass, type Source } from './feed-cursor.js'

type Change = TypedChange<unknown, AnyKey>

interface Parts {
  source: Source
  lifetime: Lifetime
  turns: Turns
  keys: KeyDecoder
}

const CHANGES_RULES: Rules<ChangesOptions> = {
  since: anInteger(0),
  prefix: aKey,
  live: aBoolean,
  signal: aSignal,
}

/** The live feeds of a store share one `LiveTail`. */
const tails = new WeakMap<Source, LiveTail>()

export function changes(parts: Parts, options: unknown): AsyncIterableIterator<Change> {
  const feed = new Feed(parts, checkOptions(options, CHANGES_RULES))
  return new ReleasingIterator(feed.read(), () => feed.letGo(), feed.interrupt)
}

/**
 * Turns the log into one consumer's changes. A live feed reads the log itself until it has caught up, and then takes
 * its records from the shared `LiveTail`.
 */
class Feed {
  private readonly cursor: FeedCursor
  private readonly prefix: Buffer | undefined
  private readonly live: boolean
  private readonly signal: AbortSignal | undefined
  private readonly interrupted = new AbortController()
  /**
   * The newest change. It is held back until the next record shows whether it ends its batch: the rest may be
   * filtered or merged away.
   */
  private last: Change | undefined

  constructor(
    private readonly parts: Parts,
    { since = 0, prefix, live = false, signal }: ChangesOptions,
  ) {
    this.cursor = new FeedCursor(parts.source, since)
    this.prefix = bytesOf(prefix)
    this.live = live
    this.signal = signal
  }

  async *read(): AsyncGenerator<Change, void> {
    const { live, cursor, signal } = this
    const { source, lifetime, turns, keys } = this.parts
    const end = live ? Infinity : source.resolvedVersion
    if (live) signal?.addEventListener('abort', this.interrupt)
    try {
      await turns.share()
      do {
        this.requireWanted()
        const pass = live ? await this.nextLivePass() : cursor.beginPass(end)
        if (!pass && !live) return
        if (!pass) continue
        for (let count = 1; ; count++) {
          this.requireWanted()
          const record = pass.poll()
          if (!record) {
            if (await pass.refill()) continue
            break
          }
          const before = this.last
          const change = this.wants(record) ? changeOf(record, keys, pass.values) : undefined
          // All the records of a batch have one timestamp.
          const endsBefore = before?.timestamp !== record.timestamp
          const endsHere = !record.continues
          if (before && (change || endsBefore)) yield this.take(before, endsBefore)
          this.last = change ?? this.last
          if (this.last && endsHere) yield this.take(this.last, true)
          if (count % 8 === 0 && turns.overdue) await turns.next()
        }
        if (pass.isCutShort) continue
        cursor.settle()
        if (this.last) yield this.take(this.last, true)
      } while (cursor.position < end && !this.interrupted.signal.aborted)
      if (live) signal?.throwIfAborted()
    } catch (error) {
      // Closing the store is how a live feed ends.
      if (!live || !lifetime.closed || signal?.aborted) throw error
    }
  }

  readonly interrupt = (): void => this.interrupted.abort()

  letGo(): void {
    this.signal?.removeEventListener('abort', this.interrupt)
    this.cursor.letGo()
  }

  /** A live feed's next pass. It may wait, and then still resolve to `undefined`. */
  private async nextLivePass(): Promise<Pass | undefined> {
    const { cursor } = this
    const { source } = this.parts
    const { signal } = this.interrupted
    let tail = tails.get(source)
    if (signal.aborted) return undefined
    if (!cursor.maySkip || !tail?.serves(cursor.position)) {
      const pass = cursor.beginPass()
      if (pass) return pass
      if (!cursor.maySkip) return void (await source.nextAdvance(signal))
      tail?.end()
      tails.set(source, (tail = new LiveTail(this.parts, cursor.position)))
    }
    cursor.requireOwnHistory()
    const delivery = tail.since(cursor.position) ?? (await tail.wait(this.prefix, signal))
    return cursor.maySkip ? this.passOf(delivery) : undefined
  }

  private passOf({ records, through, values }: Delivery): Pass {
    const { position } = this.cursor
    let next = records.findLastIndex(({ version }) => version <= position) + 1
    this.requireWanted()
    this.cursor.skipTo(through)
    return { values, poll: () => records.at(next++), refill: () => Promise.resolve(false), isCutShort: false }
  }

  private take(change: Change, endsBatch: boolean): Change {
    this.last = undefined
    change.endsBatch = endsBatch
    return change
  }

  private wants({ isData, isSecondary, block, keyStart, keySize }: RecordView): boolean {
    const { prefix } = this
    if (!isData || isSecondary) return false
    if (!prefix) return true
    if (keySize < prefix.length) return false
    for (let at = 0; at < prefix.length; at++) if (block.bytes[keyStart + at] !== prefix[at]) return false
    return true
  }

  private requireWanted(): void {
    this.signal?.throwIfAborted()
    this.parts.lifetime.requireOpen()
  }
}

function changeOf(record: RecordView, keys: KeyDecoder, values: ValueCodec): Change {
  const { version, timestamp, expiresAt } = record
  const key = keys.decode(record.block.bytes, record.keyStart, record.keySize)
  const change: Change =
    record.type === RecordType.Put
      ? { type: 'put', key, value: values.decode(record), version, timestamp, endsBatch: true }
      : { type: 'delete', key, version, timestamp, endsBatch: true }
  if (expiresAt !== NEVER) change.expiresAt = expiresAt
  return change
}
