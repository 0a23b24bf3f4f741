import { messageOf } from '@firkin/base'
import { Alarm, type Clock } from '../runtime/index.js'

const POLL_MS = 25
/** After this long without a change, it polls half as often. */
const IDLE_AFTER_MS = 2000
const RETRY_MS = 1000
const MAX_UNCHECKED_MS = 60_000

interface Parts {
  clock: Clock
  /** Whether the store looks different from last time. It must cost no more than a system call or two. */
  seesChange: () => boolean
  refresh: () => Promise<void>
  /** How soon to poll again after a change. */
  busyPollMs?: number
  warn: (error: unknown) => void
}

/**
 * Keeps a follower up with its writer. It polls often, and refreshes when it sees a change. A poll can miss one: a
 * batch that was half written, or a new file within one tick of the directory's clock. So it also refreshes without
 * cause, at intervals that double for as long as nothing happens.
 */
export class Poller {
  private readonly alarm: Alarm
  private changedAt: number
  private refreshAt = 0
  private lastWarning = ''
  private isRefreshing = false

  constructor(private readonly parts: Parts) {
    this.changedAt = parts.clock.elapsed()
    this.alarm = new Alarm(parts.clock, () => void this.poll())
    this.pollIn(POLL_MS)
  }

  /** Refreshes as soon as it can, whether or not it sees a change. */
  wake(): void {
    this.refreshAt = 0
    this.alarm.within(0)
  }

  stop(): void {
    this.alarm.stop()
  }

  private async poll(): Promise<void> {
    if (this.isRefreshing) return
    const { clock, busyPollMs = POLL_MS } = this.parts
    const now = clock.elapsed()
    const hasChanged = !this.lastWarning && this.seesChange()
    if (hasChanged) this.changedAt = now
    const idleMs = now - this.changedAt
    if (hasChanged || now >= this.refreshAt) {
      this.refreshAt = now + Math.min(idleMs, MAX_UNCHECKED_MS)
      await this.refresh()
    }
    this.pollIn(hasChanged ? busyPollMs : idleMs > IDLE_AFTER_MS ? 2 * POLL_MS : POLL_MS)
  }

  /** Waking the process costs more than a poll does, so all its stores poll at the same multiples of the interval. */
  private pollIn(intervalMs: number): void {
    const now = this.parts.clock.elapsed()
    this.alarm.within(Math.ceil((Math.round(now / intervalMs) + 1) * intervalMs - now))
  }

  private seesChange(): boolean {
    try {
      return this.parts.seesChange()
    } catch {
      // The refresh will mend it, or say what is wrong.
      return true
    }
  }

  private async refresh(): Promise<void> {
    this.isRefreshing = true
    try {
      await this.parts.refresh()
      this.lastWarning = ''
    } catch (error) {
      if (messageOf(error) !== this.lastWarning) this.parts.warn(error)
      this.lastWarning = messageOf(error)
      this.refreshAt = this.changedAt = this.parts.clock.elapsed() + RETRY_MS
    }
    this.isRefreshing = false
  }
}
