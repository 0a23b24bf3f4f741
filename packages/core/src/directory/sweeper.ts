import { Queue } from '@firkin/base'
import {
  CursorMerge,
  EntryKind,
  IndexEntry,
  KeyBuffer,
  type KeySpan,
  type Location,
  NodeReader,
} from '@firkin/runs'
import { Alarm, type Clock, finishNow, type Job, Signal, type Turns } from '../runtime/index.js'
import type { Expiry, Horizon } from '../time/index.js'
import type { KeyDirectory } from './key-directory.js'
import type { OpenSegment } from './open-segments.js'
import type { Table } from './table.js'

/** A sweep rests at least this long, so that each has enough to do to be worth it. */
const REST_MS = 100
/** `size` and `count` may include a key for this long after its deadline. */
const MAX_LAG_MS = 1000
/** A sweep that has lasted this long is late, and writers who make work for it must let it catch up. */
const LATE_MS = 200
const KEYS_A_STEP = 128

interface Parts {
  directory: KeyDirectory
  expiry: Expiry
  timeline: { readonly version: number }
  /** Hears of each record that is dead because it has expired. */
  onExpired: (record: Location) => void
  clock: Clock
  turns: Turns
  warn: (error: unknown) => void
}

/** Takes expired keys out of the counts, in the background. Reads do not depend on it: they check the deadline themselves. */
export class Sweeper {
  /** A sweep is over, and may have left dead records; or it has filled the table. */
  readonly swept = new Signal()
  /** While the table is full, a sweep waits for what this returns. A writer sets it. */
  whenTableHasRoom: () => Promise<void> | undefined = () => undefined

  private readonly alarm: Alarm
  private readonly queue = new Queue()
  private readonly leaf = new NodeReader()
  private readonly key = new KeyBuffer()
  private readonly entry = new IndexEntry()
  private isStarted = false
  private isStopped = false
  /** When the running sweep began. */
  private startedAt: number | undefined = undefined
  /** How many deadlines it has visited, and how many of the directory's new ones writers have waited for. */
  private visited = 0
  private deadlinesSeen = 0
  private horizonsSeen: readonly Horizon[] | undefined = undefined

  constructor(private readonly parts: Parts) {
    this.alarm = new Alarm(parts.clock, () => void this.sweep().catch(parts.warn))
  }

  get isDue(): boolean {
    const { directory, expiry } = this.parts
    return directory.nextDeadline !== Infinity && directory.nextDeadline <= expiry.furthestTime
  }

  /** Whether the directory counts a key that expired too long before a time. */
  isOverdueAt(time: number): boolean {
    return this.parts.directory.nextDeadline <= time - MAX_LAG_MS
  }

  /** Begins to sweep in the background. */
  start(): void {
    if (this.isStarted) return
    this.isStarted = true
    this.parts.directory.deadlineMoved.listen(() => this.schedule())
    this.schedule()
  }

  /** Holds the thread until the directory counts no key that expired over `lagMs` ago. */
  sweepOverdue(lagMs = MAX_LAG_MS): void {
    const { directory, expiry } = this.parts
    this.start()
    if (directory.nextDeadline === Infinity) return
    const through = expiry.now().time - lagMs
    if (directory.nextDeadline <= through) finishNow(this.sweepThrough(through))
  }

  /** Sweeps the deadlines up to a time, however full that makes the table. It starts nothing in the background. */
  *sweepThrough(time: number): Job {
    while (this.step(time)) yield
  }

  /** Sweeps what is due. */
  sweep(): Promise<void> {
    const { directory, expiry, clock } = this.parts
    return this.queue.run(async () => {
      this.startedAt = clock.elapsed()
      try {
        await this.runBetweenFlushes(this.sweepThrough(expiry.now().time))
        await this.runBetweenFlushes(this.sweepBeyondClock())
      } finally {
        this.startedAt = undefined
        this.deadlinesSeen = directory.deadlinesAdded
        this.schedule()
      }
      this.swept.fire()
    })
  }

  /**
   * Runs after each write. Returns what writers must wait for, if anything. A sweep gets one slice a turn, however much
   * they write in one, so it could otherwise fall behind for good.
   */
  backpressure(): Promise<void> | undefined {
    const { directory, clock } = this.parts
    const added = directory.deadlinesAdded - this.deadlinesSeen
    this.deadlinesSeen = directory.deadlinesAdded
    if (added === 0 || this.startedAt === undefined || clock.elapsed() - this.startedAt < LATE_MS)
      return undefined
    return this.untilVisited(this.visited + 2 * added)
  }

  async stop(): Promise<void> {
    this.isStopped = true
    this.alarm.stop()
    await this.queue.drained()
  }

  private async untilVisited(count: number): Promise<void> {
    while (this.startedAt !== undefined && this.visited < count) await this.parts.turns.next()
  }

  /**
   * Sets the timer. It rings at least once a second while there is a deadline, and so notices a clock that has jumped
   * ahead.
   */
  private schedule(): void {
    const { directory, clock } = this.parts
    if (!this.isStarted || directory.nextDeadline === Infinity || this.startedAt !== undefined) return
    this.alarm.within(Math.max(REST_MS, Math.min(directory.nextDeadline - clock.now(), MAX_LAG_MS / 2)))
  }

  /** Runs a job in slices, until it ends or the sweeper stops. Each expired key takes a row, so it waits at a full table. */
  private async runBetweenFlushes(job: Job): Promise<void> {
    const { turns } = this.parts
    while (await turns.inSlices(this.fillTable(job))) {
      this.swept.fire()
      await (this.whenTableHasRoom() ?? turns.next())
    }
  }

  /** Returns `true` if it has left the job unfinished because the table is full. */
  private *fillTable(job: Job): Job<boolean> {
    while (!this.isStopped && !job.next().done) {
      if (this.parts.directory.isTableFull) return true
      yield
    }
    return false
  }

  /** Visits some of the deadlines up to a time. Returns whether there are more. */
  private step(through: number): boolean {
    const { directory } = this.parts
    const { tables, segments } = directory.layers
    const until = this.visited + KEYS_A_STEP
    for (const table of tables)
      while (this.visited < until && table.deadlines.nextDeadline <= through) this.visitRow(table)
    for (const segment of segments)
      while (this.visited < until && segment.nextDeadline <= through) this.visitLeaf(segment, through)
    directory.findNextDeadline()
    return directory.nextDeadline <= through
  }

  private visitRow({ rows, deadlines }: Table): void {
    const row = deadlines.peek()
    if (!rows.isUndone(row)) this.expire(rows.keyOf(row), rows.read(row, this.entry))
    deadlines.pop()
  }

  private visitLeaf(segment: OpenSegment, through: number): void {
    const { leaf, key, entry } = this
    const { deadlines } = segment
    const item = (segment.nextItem ??= deadlines.rankOf(segment.nextDeadline))
    const { time } = deadlines.read(item)
    segment.nextDeadline = time
    if (time > through) return
    leaf.load(segment.keys, deadlines.leaf, true)
    this.visited++
    for (let index = 0; index < leaf.count; index++) {
      leaf.readEntry(index, entry)
      if (entry.kind !== EntryKind.Put || entry.expiresAt !== time) continue
      leaf.readKey(index, key)
      this.expire(key, entry)
    }
    segment.nextItem++
  }

  /**
   * When the clock is turned back, what had expired stays expired, though its deadline now lies ahead. No list of
   * deadlines tells those keys from later ones, so this rare case takes a walk through the index.
   */
  private *sweepBeyondClock(): Job {
    const { directory, expiry } = this.parts
    const moment = expiry.freeze()
    const { horizons, time, furthestTime } = moment
    if (
      furthestTime - time < MAX_LAG_MS ||
      horizons === this.horizonsSeen ||
      directory.nextDeadline > furthestTime
    )
      return
    const { key, entry } = this
    for (let from = new KeyBuffer(), isOver = false; !isOver; yield) {
      const { layers } = directory
      if (!layers.sortSome(layers.tables[0].length, 16 * KEYS_A_STEP)) continue
      const merge = new CursorMerge(layers.cursors(layers.tables[0].length, false), false)
      merge.seek(from)
      for (let left = 8 * KEYS_A_STEP; left > 0 && merge.head; left--, merge.step()) {
        merge.head.read(entry)
        key.assign(merge.head)
        if (entry.kind === EntryKind.Put && moment.hasExpired(entry.expiresAt, entry.version))
          this.expire(key, entry)
      }
      isOver = !merge.head
      from = from.assignNext(key)
    }
    this.horizonsSeen = horizons
  }

  private expire(key: KeySpan, { version }: IndexEntry): void {
    const { directory, expiry, timeline, onExpired } = this.parts
    const dead = directory.expire(key, version, { time: expiry.lastTime, version: timeline.version })
    if (dead) onExpired(dead)
    this.visited++
  }
}
