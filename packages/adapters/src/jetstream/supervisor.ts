import { setMaxListeners } from 'node:events'
import { childController, elapsed, messageOf } from '@firkin/base'
import { FirkinError } from '@firkin/core'
import { isRefusal } from './api-errors.js'
import type { NatsConnection } from './client.js'
import { pause, within } from './timers.js'
import type { StreamOptions } from './types.js'
import { Watermark } from './watermark.js'

const MIN_PAUSE_MS = 20
const MAX_PAUSE_MS = 1000
/** Trouble that comes this long after the last is no part of the same outage. */
const HEALTHY_MS = 30_000
/** So many transient errors in a row, over `STALL_MS`, are worth a warning. */
const STUCK_ATTEMPTS = 4
/** A call that waits for the stream gives up when there is trouble, and then no progress for this long. */
export const STALL_MS = 3000

/**
 * A reason to read the stream's state again and retry, such as a lost race. Made from a `FirkinError`, it warns with
 * that at once. Made from a description, it warns only if it keeps happening.
 */
export class TransientError extends Error {
  readonly warning: FirkinError | undefined

  constructor(reason: string | FirkinError) {
    super(messageOf(reason))
    this.warning = typeof reason === 'string' ? undefined : reason
  }
}

/** The store that is published, or the replica's copy. */
interface Supervised {
  /** Whether the store has to be opened again, so that no retry can help. */
  readonly hasFailed: boolean
  requireNotLost(version: number): void
}

export interface Hooks {
  /** Ends the work, without a warning. */
  closing: AbortSignal
  warn(error: unknown): void
  /** Hears how far replication has got. */
  onProgress?: (version: number) => void
}

export function replicationClosed(stream: string): FirkinError {
  return new FirkinError('FIRKIN_CLOSED', `Replication through the stream "${stream}" is closed.`)
}

/** Runs the background work of one publisher or replica: retries what fails, warns once an outage, and ends it. */
export class Supervisor {
  readonly watermark: Watermark
  /** Aborts with the error that `waitFor` gives from then on. */
  readonly signal: AbortSignal
  private readonly stopper: AbortController
  /** The kinds of trouble that this outage has had a warning for, each with the watermark's version at that time. */
  private readonly reported = new Map<string | number, number>()
  private troubledAt = -Infinity
  private troubleWaiters: ((failure: FirkinError) => void)[] = []

  constructor(
    private readonly store: Supervised,
    private readonly options: StreamOptions,
    private readonly hooks: Hooks,
  ) {
    this.stopper = childController(hooks.closing)
    this.signal = this.stopper.signal
    setMaxListeners(Infinity, this.signal)
    this.watermark = new Watermark(this.signal, (version) => store.requireNotLost(version), hooks.onProgress)
  }

  /** Ends the work without a warning. */
  close(reason?: FirkinError): void {
    this.stopper.abort(reason ?? replicationClosed(this.options.stream))
  }

  /** Ends the work for good, and says why. */
  async fail(error: unknown): Promise<void> {
    if (this.signal.aborted) return
    const failure = await this.explainFinal(error)
    if (this.signal.aborted) return
    this.stopper.abort(failure)
    this.hooks.warn(failure)
  }

  /** As `explain`, for a failure that may have come of the connection's end. Only the connection knows why it ended. */
  async explainFinal(error: unknown): Promise<FirkinError> {
    const connection = this.options.connection as NatsConnection
    if (error instanceof FirkinError || !connection.isClosed()) return this.explain(error)
    const cause = await within(STALL_MS, connection.closed()).catch(() => undefined)
    const subject = `The NATS connection for the stream "${this.options.stream}"`
    const message = cause
      ? `${subject} was lost (${messageOf(cause)}), and its client has given up, so replication has stopped. ` +
        'Connect and start again: it resumes where it was. With "maxReconnectAttempts: -1", the client outlasts any outage.'
      : `${subject} is closed. Connect and start again.`
    return new FirkinError('FIRKIN_CLOSED', message, { cause: cause ?? error })
  }

  /** Whether trying again cannot help. */
  isFinal(error: unknown): boolean {
    if (this.signal.aborted || this.options.connection.isClosed()) return true
    return error instanceof FirkinError && (error.code !== 'FIRKIN_IO' || this.store.hasFailed)
  }

  /** Resolves to the next failure that will be retried, or overdue answer that will be waited for. */
  nextTrouble(): Promise<FirkinError> {
    return new Promise((resolve) => this.troubleWaiters.push(resolve))
  }

  /**
   * Waits for `work`, however long it takes while nothing goes wrong. After trouble, `progress` has to change within
   * `STALL_MS`. If it does not, this resolves to that trouble.
   */
  async unlessStalled(work: Promise<unknown>, progress: () => number): Promise<FirkinError | undefined> {
    const done = work.then(() => undefined)
    for (;;) {
      const trouble = await Promise.race([done, this.nextTrouble()])
      if (!trouble) return undefined
      const before = progress()
      const isDone = await within(STALL_MS, Promise.allSettled([done])).catch(() => false)
      if (!isDone && progress() === before) return trouble
    }
  }

  /** An answer is overdue. On a slow link many are, so progress in between does not renew the warning. */
  noteSilence(): void {
    const message =
      `The stream "${this.options.stream}" has not answered for some seconds, and is being waited for. ` +
      'The link is slow, or the NATS servers are out of reach.'
    this.report(new FirkinError('FIRKIN_IO', message), 'silence')
  }

  /** Tries until the task succeeds, a failure is final, or `signal` aborts. An outage gives one warning. */
  async retry<T>(task: () => Promise<T>, signal = this.signal): Promise<T> {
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
        const isStuck = attempts >= STUCK_ATTEMPTS && elapsed() - stuckSince > STALL_MS
        const isQuiet = error instanceof TransientError && !error.warning && !isStuck
        if (!isQuiet) this.report(this.explain(error), isRefusal(error) ? error.code : undefined)
      }
      await pause(Math.min(MIN_PAUSE_MS * 2 ** attempts, MAX_PAUSE_MS), signal)
    }
  }

  /** Turns any failure into a `FirkinError` that says what to check. */
  private explain(error: unknown): FirkinError {
    if (error instanceof FirkinError) return error
    if (error instanceof TransientError && error.warning) return error.warning
    const suspects =
      error instanceof TransientError ? 'its publisher and the NATS servers' : 'the NATS servers'
    const message = `Could not use the stream "${this.options.stream}" (${messageOf(error)}). Check ${suspects}.`
    return new FirkinError('FIRKIN_IO', message, { cause: error })
  }

  /**
   * Warns, unless this outage has had that warning. Progress ends an outage, except for a kind that is named as
   * `lasting`: a server's refusal, by its code, or silence.
   */
  private report(failure: FirkinError, lasting?: string | number): void {
    const { reported, watermark } = this
    if (elapsed() - this.troubledAt > HEALTHY_MS) reported.clear()
    this.troubledAt = elapsed()
    const isKnown =
      (lasting !== undefined && reported.has(lasting)) ||
      (typeof lasting !== 'number' && reported.get(failure.code) === watermark.version)
    if (!isKnown) this.hooks.warn(failure)
    reported.set(failure.code, watermark.version)
    if (lasting !== undefined) reported.set(lasting, watermark.version)
    for (const resolve of this.troubleWaiters.splice(0)) resolve(failure)
  }
}
