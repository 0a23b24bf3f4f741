import { randomUUID } from 'node:crypto'
import { AckPolicy, type ConsumerConfig, DeliverPolicy, type StreamInfo } from '@nats-io/jetstream'
import type { Client, NatsConnection } from './client.js'
import { MAX_MESSAGE_BYTES, NANOSECONDS_PER_MS } from './settings.js'
import { TransientError } from './supervisor.js'

type Subscription = ReturnType<NatsConnection['subscribe']>
type NatsMessage = Awaited<ReturnType<NatsConnection['request']>> & { size(): number }

/** How long the server holds a pull that it cannot fill. */
const PULL_MS = 2000
const PULL_MESSAGES = 1000
/** When the server removes an idle consumer. One may get no pull for as long as a slow link takes over a message. */
const ABANDONED_CONSUMER_MS = 300_000
const EXPIRED = 408
const CONFLICT = 409
const NO_RESPONDERS = 503

/** A message of the stream, not yet decoded. */
export interface RawMessage {
  sequence: number
  data: Uint8Array
  /** By the server's clock. */
  time: number
}

/** What a pull brought, and whether it ended because the next message did not fit. */
interface PullResult {
  bytes: number
  isFull: boolean
}

/**
 * A consumer that delivers a stream from a sequence on, one pull at a time. The client's own `fetch` cannot limit both
 * messages and bytes, and gives up when its heartbeats are stuck behind a message on a slow link.
 */
export class PullConsumer {
  private readonly inbox: string
  private readonly subscription: Subscription
  private pulls = 0
  private listener: ((error: Error | null, message: NatsMessage) => void) | undefined

  private constructor(
    private readonly client: Client,
    private readonly stream: string,
    private readonly name: string,
    /** As the server has it, with the limits that it sets on pulls. */
    private readonly config: ConsumerConfig,
  ) {
    this.inbox = `${client.jetstream.getOptions().watcherPrefix ?? '_INBOX'}.${randomUUID()}`
    this.subscription = client.connection.subscribe(`${this.inbox}.*`, {
      callback: (error, message) => this.listener?.(error, message as NatsMessage),
    })
    void this.subscription.closed.then(() => this.listener?.(new Error('the connection ended'), undefined!))
  }

  static async open(
    client: Client,
    { config: { name: stream, consumer_limits } }: StreamInfo,
    start: number,
  ): Promise<PullConsumer> {
    const { name, config } = await client.manage(({ consumers }) =>
      consumers.add(stream, {
        name: `firkin-${randomUUID()}`,
        deliver_policy: DeliverPolicy.StartSequence,
        opt_start_seq: start,
        ack_policy: AckPolicy.None,
        inactive_threshold: capped(
          ABANDONED_CONSUMER_MS * NANOSECONDS_PER_MS,
          consumer_limits?.inactive_threshold,
        ),
        num_replicas: 1,
        mem_storage: true,
      }),
    )
    return new PullConsumer(client, stream, name, config)
  }

  /** The most that may be asked for without the risk of a message above `max_payload`, which ends a leaf's link. */
  private get safeBytes(): number {
    const { maxPayload } = this.client
    // The server also counts the subjects, which name the stream and the consumer.
    return maxPayload < MAX_MESSAGE_BYTES ? maxPayload + this.stream.length + this.name.length : Infinity
  }

  /** Passes on messages as they come, until `maxBytes` or the pull's time is used up. */
  pull(
    maxBytes: number,
    receive: (message: RawMessage) => void,
    maxCount = PULL_MESSAGES,
  ): Promise<PullResult> {
    const { client, config } = this
    const reply = `${this.inbox}.${++this.pulls}`
    const limit = capped(Math.min(maxBytes, this.safeBytes), config.max_bytes)
    let count = capped(maxCount, config.max_batch)
    const request = {
      batch: count,
      max_bytes: limit,
      expires: capped(PULL_MS * NANOSECONDS_PER_MS, config.max_expires),
    }
    const result = new Promise<PullResult>((resolve, reject) => {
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
          // The server removes an idle consumer, which is no failure: the stream may allow less time than a slow apply takes.
          else if (code === NO_RESPONDERS || /consumer deleted/i.test(description ?? ''))
            reject(new TransientError('its consumer keeps being removed'))
          else reject(new Error(`its consumer answered ${code} ${description}`.trimEnd()))
        }
      }
      const subject = `${client.jetstream.apiPrefix}.CONSUMER.MSG.NEXT.${this.stream}.${this.name}`
      client.signal.throwIfAborted()
      client.connection.publish(subject, JSON.stringify(request), { reply })
    })
    return client.expect(result, PULL_MS)
  }

  /** The next message, however large, if one comes in time. */
  async pullOne(): Promise<RawMessage | undefined> {
    let next: RawMessage | undefined
    const { isFull } = await this.client.exclusive(() =>
      this.pull(2 * MAX_MESSAGE_BYTES, (raw) => (next = raw), 1),
    )
    if (isFull && !next) throw this.client.tooLarge()
    return next
  }

  /** Deletes the consumer, also after the client's signal has aborted. Nobody waits for the server's answer. */
  close(): void {
    const { jetstream, connection } = this.client
    this.subscription.unsubscribe()
    connection.request(`${jetstream.apiPrefix}.CONSUMER.DELETE.${this.stream}.${this.name}`).catch(() => {})
  }
}

/** To the server, a limit of 0 is none. */
function capped(wanted: number, limit = 0): number {
  return limit > 0 ? Math.min(wanted, limit) : wanted
}

/** The reply subject is `$JS.ACK.[domain.account.]stream.consumer.deliveries.sequence.number.nanoseconds.pending`. */
function rawOf({ reply, data }: NatsMessage): RawMessage {
  const tokens = reply!.split('.')
  const [sequence, , nanoseconds] = tokens.slice(tokens.length === 9 ? 5 : 7)
  return { sequence: Number(sequence), data, time: Number(nanoseconds.slice(0, -6)) }
}
