import { FirkinError, type Store } from '@firkin/core'
import { elapsed, messageOf } from '@firkin/record'
import { childOf, pause } from './signals.js'
import type { StreamOptions } from './types.js'
import { Watermark } from './watermark.js'

const MIN_PAUSE_MS = 20
const MAX_PAUSE_MS = 1000
/** An attempt that lasted this long was no part of the outage before it. */
const HEALTHY_MS = 30_000

/** A reason to look at the stream again. It is no failure, and is reported only if it has a `warning`. */
export class Setback extends Error {
  constructor(readonly warning?: FirkinError) {
    super(warning?.message ?? 'the stream kept changing')
  }
}

/** The store that a job works for. */
export interface Host {
  store: Store
  closing: AbortSignal
  warn(error: unknown): void
  requireNotLost(version: number): void
}

/** The background work of one publisher or replica: what it retries, what it reports, and when it ends. */
export class Job {
  readonly watermark: Watermark
  /** Aborts with the error that `waitFor` gives from then on. */
  readonly signal: AbortSignal
  /** Hears of every failure that will be retried. */
  onFailure = (): void => {}
  private readonly stopper: AbortController

  constructor(
    private readonly host: Host,
    private readonly options: StreamOptions,
  ) {
    this.stopper = childOf(host.closing)
    this.signal = this.stopper.signal
    this.watermark = new Watermark(this.signal, (version) => host.requireNotLost(version))
  }

  close(): void {
    const message = `Replication through the stream "${this.options.stream}" is closed.`
    this.stopper.abort(new FirkinError('FIRKIN_CLOSED', message))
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
    const message = `Could not use the stream "${stream}" (${messageOf(error)}). Check the NATS servers.`
    return new FirkinError('FIRKIN_IO', message, { cause: error })
  }

  /** Whether trying again cannot help. */
  isFinal(error: unknown): boolean {
    if (this.signal.aborted || this.options.connection.isClosed()) return true
    return error instanceof FirkinError && (error.code !== 'FIRKIN_IO' || this.host.store.stats().sync.failed)
  }

  /** Tries until the task succeeds, a failure is final, or `signal` aborts. An outage gives one warning. */
  async persist<T>(task: () => Promise<T>, signal = this.signal): Promise<T> {
    const reported = new Set<string>()
    for (let pauseMs = MIN_PAUSE_MS; ; pauseMs = Math.min(2 * pauseMs, MAX_PAUSE_MS)) {
      const { version } = this.watermark
      const startedAt = elapsed()
      try {
        return await task()
      } catch (error) {
        signal.throwIfAborted()
        if (this.isFinal(error)) throw error
        if (this.watermark.version !== version || elapsed() - startedAt > HEALTHY_MS) {
          pauseMs = MIN_PAUSE_MS
          reported.clear()
        }
        if (!(error instanceof Setback) || error.warning) this.report(this.explain(error), reported)
      }
      await pause(pauseMs, signal)
    }
  }

  private report(failure: FirkinError, reported: Set<string>): void {
    if (!reported.has(failure.code)) this.host.warn(failure)
    reported.add(failure.code)
    this.onFailure()
  }
}
