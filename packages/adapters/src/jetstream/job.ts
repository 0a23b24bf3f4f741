import { setMaxListeners } from 'node:events'
import { FirkinError, type Store } from '@firkin/core'
import { elapsed, messageOf } from '@firkin/record'
import { isRefusal } from './refusals.js'
import { childOf, pause } from './signals.js'
import type { StreamOptions } from './types.js'
import { Watermark } from './watermark.js'

const MIN_PAUSE_MS = 20
const MAX_PAUSE_MS = 1000
/** Trouble that comes this long after the last is no part of the same outage. */
const HEALTHY_MS = 30_000
/** So many setbacks in a row, over so long, are worth a warning. */
const STUCK_ATTEMPTS = 4
const STUCK_MS = 3000

/** A reason to look at the stream again. It is no failure: a warning is given at once, and mere words if it lasts. */
export class Setback extends Error {
  readonly warning: FirkinError | undefined

  constructor(reason: string | FirkinError) {
    super(messageOf(reason))
    this.warning = typeof reason === 'string' ? undefined : reason
  }
}

/** The store that a job works for. */
export interface Host {
  store: Store
  closing: AbortSignal
  warn(error: unknown): void
  requireNotLost(version: number): void
  /** Hears how far replication has got. */
  moved?: (version: number) => void
}

/** The background work of one publisher or replica: what it retries, what it reports, and when it ends. */
export class Job {
  readonly watermark: Watermark
  /** Aborts with the error that `waitFor` gives from then on. */
  readonly signal: AbortSignal
  private readonly stopper: AbortController
  /** The kinds of trouble that this outage has had a warning for, and how far the job was at each. */
  private readonly reported = new Map<string | number, number>()
  private troubledAt = -Infinity
  private troubleWaiters: (() => void)[] = []

  constructor(
    private readonly host: Host,
    private readonly options: StreamOptions,
  ) {
    this.stopper = childOf(host.closing)
    this.signal = this.stopper.signal
    setMaxListeners(Infinity, this.signal)
    this.watermark = new Watermark(this.signal, (version) => host.requireNotLost(version), host.moved)
  }

  /** Ends the job without a warning. */
  close(reason?: FirkinError): void {
    const message = `Replication through the stream "${this.options.stream}" is closed.`
    this.stopper.abort(reason ?? new FirkinError('FIRKIN_CLOSED', message))
  }

  /** Ends the job for good, and says why. */
  fail(error: unknown): void {
    if (this.signal.aborted) return
    const failure = this.explain(error)
    this.stopper.abort(failure)
    this.host.warn(failure)
  }

  /** As an error of Firkin's own. */
  explain(error: unknown): FirkinError {
    const { stream, connection } = this.options
    if (error instanceof FirkinError) return error
    if (connection.isClosed()) {
      const message = `The NATS connection for the stream "${stream}" is closed. Connect and start again.`
      return new FirkinError('FIRKIN_CLOSED', message, { cause: error })
    }
    if (error instanceof Setback && error.warning) return error.warning
    const suspects = error instanceof Setback ? 'its publisher and the NATS servers' : 'the NATS servers'
    const message = `Could not use the stream "${stream}" (${messageOf(error)}). Check ${suspects}.`
    return new FirkinError('FIRKIN_IO', message, { cause: error })
  }

  /** Whether trying again cannot help. */
  isFinal(error: unknown): boolean {
    if (this.signal.aborted || this.options.connection.isClosed()) return true
    return error instanceof FirkinError && (error.code !== 'FIRKIN_IO' || this.host.store.stats().sync.failed)
  }

  /** Resolves at the next failure that will be retried, or silence that will be waited out. */
  nextTrouble(): Promise<void> {
    return new Promise((resolve) => this.troubleWaiters.push(resolve))
  }

  /** An answer is overdue. On a slow link many are, so progress in between does not renew the warning. */
  noteSilence(): void {
    const message =
      `The stream "${this.options.stream}" has not answered for some seconds, and is being waited for. ` +
      'The link is slow, or the NATS servers are out of reach.'
    this.report(new FirkinError('FIRKIN_IO', message), 'silence')
  }

  /** Tries until the task succeeds, a failure is final, or `signal` aborts. An outage gives one warning. */
  async persist<T>(task: () => Promise<T>, signal = this.signal): Promise<T> {
    for (let attempts = 0, stuckSince = 0; ; attempts++) {
      const { version } = this.watermark
      const startedAt = elapsed()
      try {
        return await task()
      } catch (error) {
        signal.throwIfAborted()
        if (this.isFinal(error)) throw error
        // Changes can flow while a snapshot is refused.
        const hasAdvanced = this.watermark.version !== version && !isRefusal(error)
        if (hasAdvanced || elapsed() - startedAt > HEALTHY_MS) attempts = 0
        if (attempts === 0) stuckSince = elapsed()
        const isStuck = attempts >= STUCK_ATTEMPTS && elapsed() - stuckSince > STUCK_MS
        const isQuiet = error instanceof Setback && !error.warning && !isStuck
        if (!isQuiet) this.report(this.explain(error), isRefusal(error) ? error.code : undefined)
      }
      await pause(Math.min(MIN_PAUSE_MS * 2 ** attempts, MAX_PAUSE_MS), signal)
    }
  }

  /** Trouble of a `lasting` kind is the same trouble however far the job gets meanwhile. */
  private report(failure: FirkinError, lasting?: string | number): void {
    const { reported, watermark } = this
    if (elapsed() - this.troubledAt > HEALTHY_MS) reported.clear()
    this.troubledAt = elapsed()
    const isKnown =
      (lasting !== undefined && reported.has(lasting)) ||
      (typeof lasting !== 'number' && reported.get(failure.code) === watermark.version)
    if (!isKnown) this.host.warn(failure)
    reported.set(failure.code, watermark.version)
    if (lasting !== undefined) reported.set(lasting, watermark.version)
    for (const resolve of this.troubleWaiters.splice(0)) resolve()
  }
}
