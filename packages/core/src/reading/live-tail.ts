import { Block } from '@firkin/base'
import { RecordView } from '@firkin/record'
import type { Lifetime, Turns } from '../runtime/index.js'
import type { ValueCodec } from '../values/index.js'
import { FeedCursor, type Pass, type Source } from './feed-cursor.js'
import { WaitingFeeds } from './waiting-feeds.js'

const KiB = 1024
/** The newest records are kept, up to twice this, for the feeds that were busy when they came. */
const RECENT_BYTES = 1024 * KiB
/**
 * Records are handed to the feeds when the reader reaches the end of the log, or sooner if a batch ends past this size.
 */
const DELIVERY_BYTES = 256 * KiB
const SLAB_BYTES = 64 * KiB
/** The memory that a `RecordView` takes. */
const VIEW_BYTES = 128
const WAKES_A_TURN = 128

/** All that a feed needs of the log up to a version. It may also have records that the feed has seen, or does not want. */
export interface Delivery {
  records: readonly RecordView[]
  through: number
  values: ValueCodec
}

interface Waiter {
  prefix: string
  wake(delivery: Delivery): void
}

interface Parts {
  source: Source
  lifetime: Lifetime
  turns: Turns
}

/**
 * A live feed is a `changes` iterator that waits for new writes. This class reads the end of the log once for all the
 * feeds that have caught up, and only while one of them waits. It gives up at anything unusual: a failure, a reload of
 * the store, a huge batch. Each feed then reads on by itself, and meets its own error.
 */
export class LiveTail {
  private readonly cursor: FeedCursor
  private readonly values: ValueCodec
  private readonly waiting = new WaitingFeeds<Waiter>()
  private readonly ended = new AbortController()
  private isReading = false
  private pass: Pass | undefined

  /** The records after the version `from`, up to `through`, which ends a batch. */
  private recent: RecordView[] = []
  private recentBytes = 0
  private from: number
  private through: number
  /** The records after `through`, which have yet to be handed out. */
  private fresh: RecordView[] = []
  private freshBytes = 0
  private slab = Block.allocate(0)
  private slabBytes = 0

  constructor(
    private readonly parts: Parts,
    position: number,
  ) {
    this.cursor = new FeedCursor(parts.source, position)
    this.values = parts.source.contents.values
    this.from = this.through = position
  }

  /** Whether a feed that has read up to the version `position` can go on with `since` or `wait`. */
  serves(position: number): boolean {
    const isCurrent = !this.ended.signal.aborted && this.values === this.parts.source.contents.values
    return isCurrent && position >= this.from && (position <= this.through || this.isReading)
  }

  /** The records that have been read after a position, if there are any. */
  since(position: number): Delivery | undefined {
    const { recent, through, values } = this
    if (position >= through) return undefined
    const first = recent.findLastIndex(({ version }) => version <= position) + 1
    return { records: recent.slice(first), through, values }
  }

  /**
   * Waits for a change with the prefix, on behalf of a feed that has caught up. If `signal` aborts or the tail gives
   * up, it resolves with no records.
   */
  wait(prefix: Buffer | undefined, signal: AbortSignal): Promise<Delivery> {
    return new Promise((resolve) => {
      const leave = (): void => {
        this.waiting.remove(waiter)
        waiter.wake({ records: [], through: 0, values: this.values })
        if (this.waiting.isEmpty) this.end()
      }
      const waiter: Waiter = {
        prefix: prefix?.toString('latin1') ?? '',
        wake(delivery) {
          signal.removeEventListener('abort', leave)
          resolve(delivery)
        },
      }
      signal.addEventListener('abort', leave)
      this.waiting.add(waiter)
      if (!this.isReading) void this.read()
    })
  }

  end(): void {
    this.ended.abort()
    this.cursor.letGo()
    this.recent = []
    void this.wake(this.waiting.takeAll().map((waiter) => [waiter, []]))
  }

  private async read(): Promise<void> {
    const { source, lifetime } = this.parts
    const { cursor, waiting } = this
    this.isReading = true
    try {
      while (!waiting.isEmpty) {
        lifetime.requireOpen()
        if (this.values !== source.contents.values) return this.end()
        const pass = (this.pass ??= cursor.beginPass())
        if (!pass) await source.nextAdvance(this.ended.signal)
        else if (this.takeIn(pass)) await this.deliver()
        else if (this.freshBytes > 2 * RECENT_BYTES) return this.end()
        else if (!(await pass.refill())) await this.endPass(pass)
      }
      if (cursor.isHolding) this.end()
    } catch {
      this.end()
    } finally {
      this.isReading = false
    }
  }

  /** Copies the records that are in memory. Returns early, with `true`, once there are enough to hand out. */
  private takeIn(pass: Pass): boolean {
    for (let record; (record = pass.poll());) {
      this.freshBytes += record.size + VIEW_BYTES
      if (this.freshBytes > 2 * RECENT_BYTES) break
      this.fresh.push(this.copyOf(record))
      if (this.freshBytes >= DELIVERY_BYTES && !record.continues) return true
    }
    return false
  }

  private async endPass({ isCutShort }: Pass): Promise<void> {
    this.pass = undefined
    if (isCutShort) return this.end()
    this.cursor.settle()
    await this.deliver()
  }

  private deliver(): Promise<void> | undefined {
    const { fresh } = this
    if (this.ended.signal.aborted) return undefined
    for (const record of fresh) this.recent.push(record)
    this.recentBytes += this.freshBytes
    this.through = this.cursor.position
    this.fresh = []
    this.freshBytes = 0
    if (this.recentBytes > 2 * RECENT_BYTES) this.forgetOldest()
    return this.wake(this.waiting.takeConcerned(fresh))
  }

  private forgetOldest(): void {
    let count = 0
    for (; this.recentBytes > RECENT_BYTES; count++) {
      this.recentBytes -= this.recent[count].size + VIEW_BYTES
      this.from = this.recent[count].version
    }
    this.recent.splice(0, count)
  }

  private async wake(waiters: [Waiter, RecordView[]][]): Promise<void> {
    const { through, values } = this
    const { turns } = this.parts
    for (const [index, [waiter, records]] of waiters.entries()) {
      if (index > 0 && index % WAKES_A_TURN === 0) await turns.next()
      waiter.wake({ records, through, values })
    }
  }

  private copyOf(record: RecordView): RecordView {
    if (this.slabBytes + record.size > this.slab.bytes.length) {
      this.slab = Block.allocate(Math.max(SLAB_BYTES, record.size))
      this.slabBytes = 0
    }
    const copy = new RecordView()
    record.block.copyTo(this.slab, this.slabBytes, record.start, record.size)
    copy.readHeader(this.slab, this.slabBytes)
    copy.source = record.source
    copy.offset = record.offset
    this.slabBytes += record.size
    return copy
  }
}
