import { after, afterMicrotasks, type Cancel, elapsed, nextTurn, onAbort } from '@firkin/base'

/** The only source of time, so that tests can stop it and turn it back. */
export interface Clock {
  /** Wall time, in whole milliseconds since the epoch. May jump either way. */
  now(): number
  /** Milliseconds from some fixed point. Never goes back. */
  elapsed(): number
  /** The timer keeps the process alive only if asked to. */
  after(delayMs: number, callback: () => void, keepAlive?: boolean): Cancel
  /** Calls back once the event loop has had a turn. */
  nextTurn(callback: () => void): void
  /** Called from a microtask, calls back once no microtask is left. Only a hint: under fake timers it takes a turn. */
  afterMicrotasks(callback: () => void): void
}

/** A test's fake `Date` moves this clock's wall time, and so expires keys. Its fake timers change nothing. */
export const systemClock: Clock = {
  now: () => Date.now(),
  elapsed,
  after,
  nextTurn,
  afterMicrotasks,
}

/** A timer that may be asked for many times, and rings once, at the earliest time that was asked for. */
export class Alarm {
  private cancel: Cancel | undefined
  private dueAt = Infinity
  private stopped = false

  constructor(
    private readonly clock: Clock,
    private readonly ring: () => void,
  ) {}

  get isSet(): boolean {
    return this.cancel !== undefined
  }

  within(delayMs: number, keepAlive = false): void {
    const dueAt = this.clock.elapsed() + delayMs
    if (this.stopped || dueAt >= this.dueAt) return
    this.clear()
    this.dueAt = dueAt
    const fire = (): void => {
      this.clear()
      this.ring()
    }
    this.cancel = this.clock.after(delayMs, fire, keepAlive)
  }

  clear(): void {
    this.cancel?.()
    this.cancel = undefined
    this.dueAt = Infinity
  }

  /** Clears the alarm, and ignores every later request. */
  stop(): void {
    this.stopped = true
    this.clear()
  }
}

const HOUR_MS = 60 * 60 * 1000

/** Keeps the process alive until the result is called. */
export function keepAlive(clock: Clock): Cancel {
  const alarm: Alarm = new Alarm(clock, () => alarm.within(HOUR_MS, true))
  alarm.within(HOUR_MS, true)
  return () => alarm.stop()
}

/** Resolves after the delay, or as soon as `signal` aborts. */
export function sleep(clock: Clock, delayMs: number, signal?: AbortSignal, keepsAlive = true): Promise<void> {
  return new Promise((resolve) => {
    if (signal?.aborted) return resolve()
    const wake = (): void => {
      cancelTimer()
      stopListening()
      resolve()
    }
    const cancelTimer = clock.after(delayMs, wake, keepsAlive)
    const stopListening = onAbort([signal], wake)
  })
}
