import { randomUUID } from 'node:crypto'
import { AckPolicy, DeliverPolicy } from '@nats-io/jetstream'
import type { Link, NatsConnection } from './link.js'
import { MAX_MESSAGE_BYTES, NANOSECONDS_PER_MS } from './settings.js'

type Subscription = ReturnType<NatsConnection['subscribe']>
type NatsMessage = Awaited<ReturnType<NatsConnection['request']>> & { size(): number }

/** How long the server holds a pull that it cannot fill. */
const PULL_MS = 2000
const PULL_MESSAGES = 1000
/** It may get no pull for as long as a slow link takes over one message. */
const ABANDONED_CONSUMER_MS = 300_000
const EXPIRED = 408
const CONFLICT = 409

/** A message of the stream, not yet decoded. */
export interface Raw {
  sequence: number
  data: Uint8Array
  /** By the server's clock. */
  time: number
}

/** What a pull brought, and whether it ended because the next message did not fit. */
interface Haul {
  bytes: number
  isFull: boolean
}

/**
 * A consumer that delivers a stream from a sequence on, one pull at a time. The client's own `fetch` cannot limit both
 * messages and bytes, and gives up when its heartbeats are stuck behind a message on a slow link.
 */
export class Tap {
  private readonly inbox: string
  private readonly subscription: Subscription
  private pulls = 0
  private listener: ((error: Error | null, message: NatsMessage) => void) | undefined

  private constructor(
    private readonly link: Link,
    private readonly stream: string,
    private readonly name: string,
  ) {
    this.inbox = `${link.client.getOptions().watcherPrefix ?? '_INBOX'}.${randomUUID()}`
    this.subscription = link.connection.subscribe(`${this.inbox}.*`, {
      callback: (error, message) => this.listener?.(error, message as NatsMessage),
    })
    void this.subscription.closed.then(() => this.listener?.(new Error('the connection ended'), undefined!))
  }

  static async open(link: Link, stream: string, start: number): Promise<Tap> {
    const { name } = await link.manage(({ consumers }) =>
      consumers.add(stream, {
        name: `firkin-${randomUUID()}`,
        deliver_policy: DeliverPolicy.StartSequence,
        opt_start_seq: start,
        ack_policy: AckPolicy.None,
        inactive_threshold: ABANDONED_CONSUMER_MS * NANOSECONDS_PER_MS,
        num_replicas: 1,
        mem_storage: true,
      }),
    )
    return new Tap(link, stream, name)
  }

  /** The most that may be asked for without the risk of a message above `max_payload`, which ends a leaf's link. */
  private get safeBytes(): number {
    const { maxPayload } = this.link
    // The server also counts the subjects, which name the stream and the consumer.
    return maxPayload < MAX_MESSAGE_BYTES ? maxPayload + this.stream.length + this.name.length : Infinity
  }

  /** Passes on messages as they come, until `maxBytes` or the pull's time is used up. */
  pull(maxBytes: number, receive: (message: Raw) => void, count = PULL_MESSAGES): Promise<Haul> {
    const { link } = this
    const reply = `${this.inbox}.${++this.pulls}`
    const limit = Math.min(maxBytes, this.safeBytes)
    const request = { batch: count, max_bytes: limit, expires: PULL_MS * NANOSECONDS_PER_MS }
    const haul = new Promise<Haul>((resolve, reject) => {
      let bytes = 0
      this.listener = (error, message) => {
        if (error) return reject(error)
        if (message.reply) {
          receive(rawOf(message))
          bytes += message.size()
          if (--count === 0 || bytes >= limit) resolve({ bytes, isFull: bytes >= limit })
        } else if (message.subject === reply) {
          const { code, description } = message.headers ?? {}
          const isFull = code === CONFLICT && /message size exceeds/i.test(description ?? '')
          if (isFull || code === EXPIRED) resolve({ bytes, isFull })
          else reject(new Error(`its consumer answered ${code} ${description}`.trimEnd()))
        }
      }
      const subject = `${link.client.apiPrefix}.CONSUMER.MSG.NEXT.${this.stream}.${this.name}`
      link.signal.throwIfAborted()
      link.connection.publish(subject, JSON.stringify(request), { reply })
    })
    return link.expect(haul, PULL_MS)
  }

  /** The next message, however large, if one comes in time. */
  async pullOne(): Promise<Raw | undefined> {
    let next: Raw | undefined
    const { isFull } = await this.link.alone(() => this.pull(2 * MAX_MESSAGE_BYTES, (raw) => (next = raw), 1))
    if (isFull && !next) throw this.link.tooLarge()
    return next
  }

  /** Also after the job has ended. Nobody waits for the server's answer. */
  close(): void {
    const { client, connection } = this.link
    this.subscription.unsubscribe()
    connection.request(`${client.apiPrefix}.CONSUMER.DELETE.${this.stream}.${this.name}`).catch(() => {})
  }
}

/** The reply subject is `$JS.ACK.[domain.account.]stream.consumer.deliveries.sequence.number.nanoseconds.pending`. */
function rawOf({ reply, data }: NatsMessage): Raw {
  const tokens = reply!.split('.')
  const [sequence, , nanoseconds] = tokens.slice(tokens.length === 9 ? 5 : 7)
  return { sequence: Number(sequence), data, time: Number(nanoseconds.slice(0, -6)) }
}
