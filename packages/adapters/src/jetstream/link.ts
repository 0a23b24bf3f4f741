import { after, elapsed } from '@firkin/record'
import { jetstream, type JetStreamClient, type JetStreamManager } from '@nats-io/jetstream'
import { childOf, pause, Turnstile, unlessAborted } from './signals.js'
import type { StreamOptions } from './types.js'

export type NatsConnection = Parameters<typeof jetstream>[0]

/** How late an answer is when the link is first probed. */
const DOUBT_MS = 1000
/** How long a server may work on a request that it has received. */
const GRACE_MS = 2000
const MAX_PROBE_INTERVAL_MS = 30_000
/** The client insists on a timeout, and remembers a lost request until then. */
const CLIENT_TIMEOUT_MS = 3_600_000
/** What a connection's replicas may ask for at once. A server drops a client that is `max_pending` behind. */
const WINDOW_BYTES = 4 * 1024 * 1024

/** What all the jobs on one connection share. */
interface Traffic {
  readers: number
  largeAnswers: Turnstile
}

const trafficByConnection = new WeakMap<object, Traffic>()

/** Later requests have been answered, so this one never will be. */
export class Unanswered extends Error {
  constructor() {
    super('a request got no answer')
  }
}

/**
 * One job's use of the application's connection.
 *
 * No timeout suits every link, and asking again for what is still on its way only fills the link further. But a link
 * keeps its messages in order. So a request is given up only when the connection drops, or probes have overtaken it.
 */
export class Link {
  readonly connection: NatsConnection
  /** Its requests are as patient as `expect`. */
  readonly client: JetStreamClient
  private readonly traffic: Traffic
  private readonly probeSubject: string

  /** `onSilence` is called again and again while an answer is overdue, and may yet come. */
  constructor(
    { connection, stream }: StreamOptions,
    readonly signal: AbortSignal,
    private readonly onSilence: () => void = () => {},
  ) {
    this.connection = connection as NatsConnection
    this.traffic = trafficByConnection.get(connection) ?? { readers: 0, largeAnswers: new Turnstile() }
    trafficByConnection.set(connection, this.traffic)
    this.client = jetstream(
      withRequest(this.connection, async (subject, data, options) => {
        signal.throwIfAborted()
        return this.expect(this.connection.request(subject, data, { ...options, timeout: CLIENT_TIMEOUT_MS }))
      }),
    )
    this.probeSubject = `${this.client.apiPrefix}.STREAM.INFO.${stream}`
  }

  get maxPayload(): number {
    return this.connection.info?.max_payload ?? Infinity
  }

  /** One reader's part of the window. */
  get shareBytes(): number {
    return Math.floor(WINDOW_BYTES / Math.max(1, this.traffic.readers))
  }

  /** Counts the caller as a reader, until it calls the result. */
  beginReading(): () => void {
    this.traffic.readers++
    return () => void this.traffic.readers--
  }

  /** For a message that a leaf node would drop its link over, and which is therefore not asked for. */
  tooLarge(): Error {
    return new Error(`it has a message above this server's "max_payload" of ${this.maxPayload} bytes`)
  }

  async manage<T>(request: (manager: JetStreamManager) => Promise<T>): Promise<T> {
    return request(await this.client.jetstreamManager(false))
  }

  /** For an answer that may be a whole message, outside the window. A connection has one on its way at a time. */
  alone<T>(request: () => Promise<T>): Promise<T> {
    const waited = new AbortController()
    const complain = async (): Promise<never> => {
      for (;;) {
        await pause(DOUBT_MS + GRACE_MS, waited.signal)
        this.onSilence()
      }
    }
    complain().catch(() => {})
    const answer = this.traffic.largeAnswers.run(() => {
      waited.abort(null)
      return request()
    })
    return unlessAborted(this.signal, answer).finally(() => waited.abort(null))
  }

  /** Waits for an answer that the server sends within `dueMs` of being asked. Rejects if it is lost. */
  async expect<T>(answer: Promise<T>, dueMs = 0): Promise<T> {
    let vigil: AbortController | undefined
    let cancel: (() => void) | undefined
    const outcome = new Promise<T>((resolve, reject) => {
      answer.then(resolve, reject)
      cancel = after(
        dueMs + DOUBT_MS,
        () => void this.proveLost((vigil = childOf(this.signal)).signal).catch(reject),
        true,
      )
    })
    try {
      return await unlessAborted(this.signal, outcome)
    } finally {
      cancel?.()
      vigil?.abort()
    }
  }

  /** The first probe shows that the request has arrived, and the second that no answer is still on its way back. */
  private async proveLost(signal: AbortSignal): Promise<never> {
    await this.roundTrip(signal)
    await pause(GRACE_MS, signal)
    await this.roundTrip(signal)
    throw new Unanswered()
  }

  /** Resolves when a request that is sent from now on has any answer. Rejects if the connection drops. */
  private roundTrip(signal: AbortSignal): Promise<unknown> {
    const { connection } = this
    const over = childOf(signal)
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

function withRequest(connection: NatsConnection, request: NatsConnection['request']): NatsConnection {
  return new Proxy({} as NatsConnection, {
    get(_, name) {
      if (name === 'request') return request
      const member: unknown = Reflect.get(connection, name)
      return typeof member === 'function' ? (member.bind(connection) as unknown) : member
    },
  })
}
