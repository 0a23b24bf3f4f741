import { NEVER } from '@firkin/record'
import { type Clock, Signal } from '../runtime/index.js'
import type { Timeline } from './timeline.js'

/**
 * A point in a store's life. For expiry, it says that the clock has reached `time`, so a write up to `version` whose
 * deadline is no later has expired, whatever the clock shows now.
 */
export interface Horizon {
  time: number
  version: number
}

/** Tells which records have expired, as of one reading of the clock. */
export class Moment {
  constructor(
    public time: number,
    /**
     * Times later than `time` that the clock reached before it was turned back. The list is replaced and never changed,
     * so copies may share it.
     */
    public horizons: readonly Horizon[],
  ) {}

  /** The latest that the clock has shown. */
  get furthestTime(): number {
    return Math.max(this.time, ...this.horizons.map((horizon) => horizon.time))
  }

  hasExpired(expiresAt: number, version: number): boolean {
    if (expiresAt === NEVER) return false
    if (expiresAt <= this.time) return true
    for (const horizon of this.horizons) {
      if (expiresAt <= horizon.time && version <= horizon.version) return true
    }
    return false
  }
}

/**
 * The wall clock as expiry sees it. When the clock is turned back, what had expired stays expired, and new
 * deadlines still count from the time that it shows.
 */
export class Expiry {
  /** Fires when the clock has been turned back. That adds a horizon, which should be logged. */
  readonly turnedBack = new Signal()
  /** While true, the clock is not read, so that no key expires in the middle of some synchronous work. */
  isStill = false
  private readonly latest = new Moment(0, [])

  constructor(
    private readonly clock: Clock,
    private readonly timeline: Timeline,
  ) {}

  /** Reads the clock. The result is reused by the next call. */
  now(): Moment {
    const { latest } = this
    if (this.isStill) return latest
    const time = this.clock.now()
    if (time < latest.time) {
      const reached = { time: latest.time, version: this.timeline.version }
      latest.time = time
      this.recall([reached])
      this.turnedBack.fire()
    }
    latest.time = time
    return latest
  }

  /** What the clock showed when it was last read. */
  get lastTime(): number {
    return this.latest.time
  }

  /** As `now`, but a copy that later calls do not change. */
  freeze(): Moment {
    const { time, horizons } = this.now()
    return new Moment(time, horizons)
  }

  /** Reads the clock only if there is a deadline. */
  hasExpired(expiresAt: number, version: number): boolean {
    return expiresAt !== NEVER && this.now().hasExpired(expiresAt, version)
  }

  /** No record with a later deadline can have been treated as expired. */
  get furthestTime(): number {
    return this.now().furthestTime
  }

  /** The horizons to store, in case the clock is behind at the next open. */
  save(): Horizon[] {
    const { time, horizons } = this.now()
    return [...horizons.filter((horizon) => horizon.time > time), { time, version: this.timeline.version }]
  }

  /** Adds horizons, such as those that `save` gave. It drops any that the clock or another horizon has overtaken. */
  recall(horizons: readonly Horizon[]): void {
    const kept: Horizon[] = []
    const latestFirst = [...this.latest.horizons, ...horizons].sort(
      (a, b) => b.time - a.time || b.version - a.version,
    )
    for (const horizon of latestFirst) {
      if (horizon.version > (kept.at(-1)?.version ?? 0) && horizon.time > this.latest.time) kept.push(horizon)
    }
    this.latest.horizons = kept
  }
}
