import type { Clock } from './clock.js'

/** How long a chain of promises may keep the event loop from its timers and sockets. */
const TURN_MS = 1.5
/** How long a background job runs at a time. */
const SLICE_MS = 1

/** Long work, which yields wherever it may be interrupted. Anything can have changed when it resumes. */
export type Job<Result = void> = Generator<void, Result, void>

/** Runs a job to its end without a pause. */
export function finishNow<Result>(job: Job<Result>): Result {
  for (;;) {
    const step = job.next()
    if (step.done) return step.value
  }
}

/** Shares the main thread with the rest of the program. */
export class Turns {
  /**
   * Whether the running code was set off by the resolving of writes: `beginWake` has been called, and only microtasks
   * have run since.
   */
  isInWake = false
  private startedAt = 0
  private coming: Promise<void> | undefined

  constructor(private readonly clock: Clock) {}

  /**
   * Whether this turn of the event loop has lasted over `TURN_MS`, counted from the first time that this was read in
   * it.
   */
  get overdue(): boolean {
    if (this.coming) return this.clock.elapsed() - this.startedAt > TURN_MS
    void this.next()
    return false
  }

  next(): Promise<void> {
    if (!this.coming) {
      this.startedAt = this.clock.elapsed()
      this.coming = new Promise((resolve) => {
        this.clock.nextTurn(() => {
          this.coming = undefined
          resolve()
        })
      })
    }
    return this.coming
  }

  /** Called by a microtask that resolves callers' promises. Sets `isInWake` until no microtask is left. */
  beginWake(): void {
    if (this.isInWake) return
    this.isInWake = true
    this.clock.afterMicrotasks(this.endWake)
  }

  /** A promise of the next turn, if one is overdue. A call awaits it, so that a loop of calls that never wait lets the event loop turn. */
  share(): Promise<void> | undefined {
    return this.overdue ? this.next() : undefined
  }

  /** Runs a job a slice at a time. `beforeSlice` may throw to abandon it. */
  async inSlices<Result>(job: Job<Result>, beforeSlice?: () => void): Promise<Result> {
    for (;;) {
      beforeSlice?.()
      const deadline = this.clock.elapsed() + SLICE_MS
      do {
        const step = job.next()
        if (step.done) return step.value
      } while (this.clock.elapsed() < deadline)
      await this.next()
    }
  }

  private readonly endWake = (): void => void (this.isInWake = false)
}
