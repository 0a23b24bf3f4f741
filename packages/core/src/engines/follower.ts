import { messageOf } from '@firkin/record'
import { Alarm, type Clock } from '../runtime/clock.js'

const GLANCE_MS = 25
/** By as much, a timer may fire before its time. */
const EARLY_MS = 2
const RETRY_MS = 1000
const MAX_TRUST_MS = 10_000

interface Parts {
  clock: Clock
  /** Cheap. Differs from the last one if there may be something new. */
  glance: () => string
  refresh: () => Promise<void>
  /** A program that awaits a live feed is not idle, so only then does the timer keep it alive. */
  isAwaited: () => boolean
  warn: (error: unknown) => void
}

/**
 * Keeps a reader up with its writer. It glances often, and refreshes when it sees a change. A glance can miss one: a
 * batch that was half written, or a new file within one tick of the directory's clock. So it also refreshes without
 * cause, at intervals that double for as long as nothing happens.
 */
export class Follower {
  private readonly alarm: Alarm
  private seen: string | undefined
  private changedAt = 0
  private trustedUntil = 0
  private lastWarning = ''

  constructor(private readonly parts: Parts) {
    this.alarm = new Alarm(parts.clock, () => this.look())
    this.wait()
  }

  /** For when `isAwaited` has changed. */
  reconsider(): void {
    if (!this.alarm.isSet) return
    this.alarm.clear()
    this.wait()
  }

  stop(): void {
    this.alarm.stop()
  }

  /** All of a process's followers look at the same moments, since waking it costs more than a glance. */
  private wait(delayMs = GLANCE_MS): void {
    const { clock, isAwaited } = this.parts
    const pastMs = ((clock.elapsed() + EARLY_MS) % GLANCE_MS) - EARLY_MS
    this.alarm.within(Math.ceil(delayMs - pastMs), isAwaited())
  }

  private look(): void {
    const now = this.parts.clock.elapsed()
    const sight = this.glance()
    if (sight === undefined || sight !== this.seen) this.changedAt = now
    else if (now < this.trustedUntil) return this.wait()
    this.seen = sight
    this.trustedUntil = now + Math.min(now - this.changedAt, MAX_TRUST_MS)
    void this.refresh()
  }

  private glance(): string | undefined {
    try {
      return this.parts.glance()
    } catch {
      // The refresh will mend it, or say what is wrong.
      return undefined
    }
  }

  private async refresh(): Promise<void> {
    try {
      await this.parts.refresh()
      this.lastWarning = ''
      this.wait()
    } catch (error) {
      if (messageOf(error) !== this.lastWarning) this.parts.warn(error)
      this.lastWarning = messageOf(error)
      this.seen = undefined
      this.wait(RETRY_MS)
    }
  }
}
