import { setMaxListeners } from 'node:events'
import { asFirkinError, FirkinError, messageOf } from '@firkin/base'
import { Signal } from './signal.js'

export function storeClosed(path: string): FirkinError {
  return new FirkinError('FIRKIN_CLOSED', `The store in ${path} is closed. Open it again.`)
}

/** The error for a failure after which memory and disk may disagree. */
export function needsReopening(error: unknown): FirkinError {
  const reason = messageOf(error)
  const message = `${reason}${reason.endsWith('.') ? '' : '.'} The store takes no more writes: close and reopen it to learn what was kept.`
  return new FirkinError('FIRKIN_IO', message, { cause: (error as Error).cause ?? error })
}

/** Whether a store is open, the work that must end before it is closed, and the failures that no caller hears of. */
export class Lifetime {
  /** Aborts, with `FIRKIN_CLOSED`, as soon as `close` is called. */
  readonly closing: AbortSignal
  readonly warnings = new Signal<FirkinError>()
  closed = false
  /** Set when the index has stopped matching the log. Every later call throws it. */
  broken: FirkinError | undefined = undefined

  private readonly closer = new AbortController()
  private readonly unfinished = new Set<Promise<unknown>>()

  constructor(private readonly path: string) {
    this.closing = this.closer.signal
    setMaxListeners(Infinity, this.closing)
  }

  /** Reports a failure of background work, which has no caller to reject. */
  readonly warn = (error: unknown): void => {
    if (error !== this.closing.reason) this.warnings.fire(asFirkinError(error, 'Background work'))
  }

  readonly requireOpen = (): void => {
    if (this.closed) throw storeClosed(this.path)
    if (this.broken) throw this.broken
  }

  breakDown(cause: unknown): void {
    this.broken ??= needsReopening(cause)
  }

  /** Makes `close` wait for some work. */
  track<T>(work: Promise<T>): Promise<T> {
    const forget = (): boolean => this.unfinished.delete(settled)
    const settled: Promise<unknown> = work.then(forget, forget)
    this.unfinished.add(settled)
    return work
  }

  /** Runs synchronous work that was asked for before `close`, and lets it call the store although that is closing. */
  asIfOpen<A, T>(work: (argument: A) => T, argument: A): T {
    if (!this.closed) return work(argument)
    this.closed = false
    try {
      return work(argument)
    } finally {
      this.closed = true
    }
  }

  /** Refuses new calls from now on. */
  beginClosing(): void {
    this.closed = true
    this.closer.abort(storeClosed(this.path))
  }

  /** Waits for the tracked work. */
  async drain(): Promise<void> {
    while (this.unfinished.size > 0) await Promise.all(this.unfinished)
  }
}
