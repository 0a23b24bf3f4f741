import type { Cancel } from '@firkin/base'
import type { Clock } from './clock.js'

/** One timer for all the stores that poll: setting a timer, and waking the process for it, costs more than most polls do. */
export class Metronome {
  private waiting = new Set<() => void>()
  private timer: { dueAt: number; keepsAlive: boolean; cancel: Cancel } | undefined

  constructor(
    private readonly clock: Clock,
    private readonly intervalMs: number,
  ) {}

  /** Calls back once, at the next beat. Asking again before that only adds `keepAlive`. */
  atNextBeat(callback: () => void, keepAlive: boolean): void {
    const { clock, timer } = this
    this.waiting.add(callback)
    if (timer && (timer.keepsAlive || !keepAlive)) return
    timer?.cancel()
    const delayMs = timer ? Math.max(0, Math.ceil(timer.dueAt - clock.elapsed())) : this.intervalMs
    const cancel = clock.after(delayMs, () => this.beat(), keepAlive)
    this.timer = { dueAt: clock.elapsed() + delayMs, keepsAlive: keepAlive, cancel }
  }

  forget(callback: () => void): void {
    if (!this.waiting.delete(callback) || this.waiting.size > 0) return
    this.timer?.cancel()
    this.timer = undefined
  }

  private beat(): void {
    const due = this.waiting
    this.waiting = new Set()
    this.timer = undefined
    for (const callback of due) callback()
  }
}
