import { after, childController, elapsed, Queue, unlessAborted } from '@firkin/base'
import { jetstream, type JetStreamClient, type JetStreamManager } from '@nats-io/jetstream'
import { pause } from './timers.js'
import type { StreamOptions } from './types.js'

export type NatsConnection = Parameters<typeof jetstream>[0]

/** How late an answer is when the link is first probed. */
const PROBE_AFTER_MS = 1000
/** How long a server may work on a request that it has received. */
const GRACE_MS = 2000
const MAX_PROBE_INTERVAL_MS = 30_000
/** The client insists on a timeout, and remembers a lost request until then. */
const CLIENT_TIMEOUT_MS = 3_600_000
/** What a connection's replicas may ask for at once. A server drops a client that is `max_pending` behind. */
const WINDOW_BYTES = 4 * 1024 * 1024

/** What all the publishers and replicas on one connection share. */
interface Traffic {
  readers: number
  largeAnswers: Queue
}

const trafficByConnection = new WeakMap<object, Traffic>()

/** A request that will never be answered, since later ones have been. */
export class RequestLost extends Error {
  constructor() {
    super('a request got no answer')
  }
}

/**
 * One publisher's or replica's use of the application's connection.
 *
 * No timeout suits every link, and asking again for what is still on its way only fills the link further. But a link
 * keeps its messages in order. So a request is given up only when the connection drops, or probes have overtaken it.
 */
export class Client {
  readonly connection: NatsConnection
  /** Its requests have no timeout, and go through `expect`. */
  readonly jetstream: JetStreamClient
  private readonly traffic: Traffic
  private readonly probeSubject: string

  /** `onSilence` is called again and again while an answer is overdue, and may yet come. */
  constructor(
    { connection, stream }: StreamOptions,
    readonly signal: AbortSignal,
    private readonly onSilence: () => void = () => {},
  ) {
    this.connection = connection as NatsConnection
    this.traffic = trafficByConnection.get(connection) ?? { readers: 0, largeAnswers: new Queue() }
    trafficByConnection.set(connection, this.traffic)
    this.jetstream = jetstream(
      withRequest(this.connection, async (subject, data, options) => {
        signal.throwIfAborted()
        return this.expect(this.connection.request(subject, data, { ...options, timeout: CLIENT_TIMEOUT_MS }))
      }),
    )
    this.probeSubject = `${this.jetstream.apiPrefix}.STREAM.INFO.${stream}`
  }

  get maxPayload(): number {
    return this.connection.info?.max_payload ?? Infinity
  }

  /** One replica's part of `WINDOW_BYTES`. */
  get shareBytes(): number {
    return Math.floor(WINDOW_BYTES / Math.max(1, this.traffic.readers))
  }

  /** Counts the caller as a reader, until it calls the result. */
  beginReading(): () => void {
    this.traffic.readers++
    return () => void this.traffic.readers--
  }

  /** The error for a message that a leaf node would drop its link over, and which is therefore not asked for. */
  tooLarge(): Error {
    return new Error(`it has a message above this server's "max_payload" of ${this.maxPayload} bytes`)
  }

  async manage<T>(request: (manager: JetStreamManager) => Promise<T>): Promise<T> {
    return request(await this.jetstream.jetstreamManager(false))
  }

  /** Runs a request whose answer may be too large for a replica's share. A connection has one such on its way at a time. */
  exclusive<T>(request: () => Promise<T>): Promise<T> {
    const waited = new AbortController()
    const reportWaiting = async (): Promise<never> => {
      for (;;) {
        await pause(PROBE_AFTER_MS + GRACE_MS, waited.signal)
        this.onSilence()
      }
    }
    reportWaiting().catch(() => {})
    const answer = this.traffic.largeAnswers.run(() => {
      waited.abort(null)
      return request()
    })
    return unlessAborted(answer, this.signal).finally(() => waited.abort(null))
  }

  /** Waits for an answer that the server sends within `dueMs` of being asked. Rejects if it is lost. */
  async expect<T>(answer: Promise<T>, dueMs = 0): Promise<T> {
    let probing: AbortController | undefined
    let cancel: (() => void) | undefined
    const outcome = new Promise<T>((resolve, reject) => {
      answer.then(resolve, reject)
      cancel = after(
        dueMs + PROBE_AFTER_MS,
        () => void this.proveLost((probing = childController(this.signal)).signal).catch(reject),
        true,
      )
    })
    try {
      return await unlessAborted(outcome, this.signal)
    } finally {
      cancel?.()
      probing?.abort()
    }
  }

  /**
   * Rejects once an answer is known to be lost: a first probe shows that the request arrived, a second that no answer
   * is behind.
   */
  private async proveLost(signal: AbortSignal): Promise<never> {
    await this.roundTrip(signal)
    await pause(GRACE_MS, signal)
    await this.roundTrip(signal)
    throw new RequestLost()
  }

  /** Resolves when a request that is sent from now on has any answer. Rejects if the connection drops. */
  private roundTrip(signal: AbortSignal): Promise<unknown> {
    const { connection } = this
    const over = childController(signal)
    const startedAt = elapsed()
    return new Promise((resolve, reject) => {
      const keepProbing = async (): Promise<never> => {
        for (;;) {
          connection.request(this.probeSubject, '', { timeout: CLIENT_TIMEOUT_MS }).then(resolve, resolve)
          connection.flush().catch(() => reject(new Error('the connection is down')))
          const intervalMs = Math.max(GRACE_MS, (elapsed() - startedAt) / 4)
          await pause(Math.min(intervalMs, MAX_PROBE_INTERVAL_MS), over.signal)
          this.onSilence()
        }
      }
      keepProbing().catch(reject)
    }).finally(() => over.abort())
  }
}

/** The connection with another `request`, for the JetStream client to call. */
function withRequest(connection: NatsConnection, request: NatsConnection['request']): NatsConnection {
  return new Proxy({} as NatsConnection, {
    get(_, name) {
      if (name === 'request') return request
      const member: unknown = Reflect.get(connection, name)
      return typeof member === 'function' ? (member.bind(connection) as unknown) : member
    },
  })
}
