import { messageOf } from '@firkin/base'
import { type Clock, Metronome } from '../runtime/index.js'

const GLANCE_MS = 25
/** Few writes begin a partition, and a look at the directory costs more than one at the log. */
const GLANCES_PER_DIRECTORY = 4
/** After this long without a change, a follower skips every other beat. */
const DOZE_MS = 2000
const RETRY_MS = 1000
const MAX_TRUST_MS = 60_000

const metronomes = new WeakMap<Clock, Metronome>()

interface Parts {
  clock: Clock
  /** One system call each. Whether it looks different from last time. */
  glanceAtLog: () => boolean
  glanceAtDirectory: () => boolean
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
  private readonly metronome: Metronome
  private changedAt = 0
  private refreshAt = 0
  private glances = 0
  private skips = false
  private lastWarning = ''
  private isRefreshing = false
  private isStopped = false

  constructor(private readonly parts: Parts) {
    this.metronome = metronomes.get(parts.clock) ?? new Metronome(parts.clock, GLANCE_MS)
    metronomes.set(parts.clock, this.metronome)
    this.wait()
  }

  /** Also for when `isAwaited` has changed. */
  wait(): void {
    if (!this.isRefreshing && !this.isStopped) this.metronome.atNextBeat(this.look, this.parts.isAwaited())
  }

  stop(): void {
    this.isStopped = true
    this.metronome.forget(this.look)
  }

  private readonly look = (): void => {
    const now = this.parts.clock.elapsed()
    this.skips = !this.skips && now - this.changedAt > DOZE_MS
    if (this.skips) return this.wait()
    if (!this.lastWarning && this.seesChange()) this.changedAt = now
    else if (now < this.refreshAt) return this.wait()
    this.refreshAt = now + Math.min(now - this.changedAt, MAX_TRUST_MS)
    void this.refresh()
  }

  private seesChange(): boolean {
    try {
      if (this.parts.glanceAtLog()) return true
      return this.glances++ % GLANCES_PER_DIRECTORY === 0 && this.parts.glanceAtDirectory()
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
    this.wait()
  }
}
