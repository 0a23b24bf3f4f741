import { elapsed, invalidArgument } from '@firkin/base'
import type { EncryptionKey } from '@firkin/files'
import type { StreamInfo } from '@nats-io/jetstream'
import { hasApiCode, isWrongSequence, MAX_BYTES_REQUIRED, unlessMissing } from './api-errors.js'
import { type Client, RequestLost } from './client.js'
import { Codec } from './codec.js'
import type { Header } from './message.js'
import { PullConsumer, type RawMessage } from './pull-consumer.js'
import { maxBodyBytes, newStream, readableBytes, requireUsableStream } from './settings.js'
import { TransientError } from './supervisor.js'
import { TransferSize } from './transfer-size.js'
import type { PublishOptions } from './types.js'

/** For some minutes, a cluster goes on placing consumers on a server that has died. */
const CONSUMER_ATTEMPTS = 5

/** A message as the stream has it, without its body. */
export interface StoredHeader {
  sequence: number
  header: Header
  bytes: number
  /** By the server's clock. */
  time: number
}

/** Turns the rejection of a write that expected another sequence into a `TransientError`. */
export function asTransient(error: unknown): never {
  throw isWrongSequence(error) ? new TransientError('somebody else keeps writing to it') : error
}

/**
 * Reads and appends single messages of the stream. No append is retried, and a call rejects once the client's signal
 * aborts.
 */
export class Changelog {
  readonly codec: Codec
  /** For what is sent, to the stream and to its object store. */
  readonly transferSize = new TransferSize()

  constructor(
    readonly client: Client,
    readonly name: string,
    key?: EncryptionKey,
  ) {
    this.codec = new Codec(name, key)
  }

  /** `undefined` if there is no such stream. */
  async info(): Promise<StreamInfo | undefined> {
    const info = await this.client.manage(({ streams }) => streams.info(this.name)).catch(unlessMissing)
    // During an election any member may answer, with a state that is out of date.
    if (info?.cluster && info.config.num_replicas > 1 && !info.cluster.leader)
      throw new Error('it has no leader')
    return info
  }

  /** Creates the stream if it is missing, and refuses one that cannot hold a changelog. */
  async ensure(options: PublishOptions): Promise<StreamInfo> {
    const info = (await this.info()) ?? (await this.create(options))
    requireUsableStream(info, this.client.maxPayload)
    return info
  }

  /** How much the next message should carry. */
  bodyBytes(stream: StreamInfo): number {
    return Math.min(this.transferSize.bytes, maxBodyBytes(stream, this.client.maxPayload))
  }

  /** Resolves to the message's sequence. Rejects with a `TransientError` if the stream's last is not `after`. */
  async append({ config }: StreamInfo, message: Uint8Array, after?: number): Promise<number> {
    const subject = config.subjects[0].replaceAll(/[*>]/g, 'firkin')
    const expect = { streamName: this.name, lastSequence: after }
    const startedAt = elapsed()
    const { seq } = await this.client.jetstream.publish(subject, message, { expect }).catch(asTransient)
    this.transferSize.note(message.length, elapsed() - startedAt)
    return seq
  }

  /** The header of the message at a sequence, or `undefined` if retention has removed it. */
  async get(stream: StreamInfo, sequence: number): Promise<StoredHeader | undefined> {
    if (sequence < Math.max(1, stream.state.first_seq) || stream.state.messages === 0) return undefined
    const raw = await (this.mayRequest(stream) ? this.request(sequence) : this.consume(stream, sequence))
    if (raw?.sequence !== sequence) return undefined
    const { header } = this.codec.decodeMessage(raw.data, sequence)
    return { sequence, header, bytes: raw.data.length, time: raw.time }
  }

  /** As `get`, but steps back over fences, which do not say how far the stream goes. */
  async lastWithPosition(stream: StreamInfo, sequence: number): Promise<StoredHeader | undefined> {
    for (let at = sequence; ; at--) {
      const stored = await this.get(stream, at)
      if (stored?.header.kind !== 'fence') return stored
    }
  }

  /** The first kept message that reaches past a version, by binary search. So a replica stores no sequence. */
  async firstAfter(stream: StreamInfo, version: number): Promise<StoredHeader | undefined> {
    const { state } = stream
    let found: StoredHeader | undefined
    for (let low = state.first_seq, high = state.last_seq; low <= high;) {
      const middle = Math.floor((low + high) / 2)
      const stored = await this.lastWithPosition(stream, middle)
      if (stored?.header.reached && stored.header.reached.version > version) {
        found = stored
        high = stored.sequence - 1
      } else low = middle + 1
    }
    return found
  }

  private async create(options: PublishOptions): Promise<StreamInfo> {
    try {
      return await this.client.manage(({ streams }) =>
        streams.add(newStream(options, this.client.maxPayload)),
      )
    } catch (error) {
      if (!hasApiCode(error, MAX_BYTES_REQUIRED)) throw error
      throw invalidArgument(
        `The NATS account has "max_bytes_required", so the stream "${this.name}" needs the option "retention.maxBytes".`,
      )
    }
  }

  /**
   * Whether a message may be fetched by a request, which is cheaper than a consumer. The answer has the message in
   * base64, a third larger. Above `max_payload`, that still reaches a client of the stream's own cluster, but a leaf
   * node drops its link, for all its clients.
   */
  private mayRequest({ config, state, cluster }: StreamInfo): boolean {
    const { info } = this.client.connection
    const largest = Math.min(state.bytes, config.max_msg_size > 0 ? config.max_msg_size : Infinity)
    if (largest <= readableBytes(this.client.maxPayload)) return true
    return (
      !!info &&
      !!cluster &&
      (cluster.leader === info.server_name || (!!info.cluster && cluster.name === info.cluster))
    )
  }

  private async request(seq: number): Promise<RawMessage | undefined> {
    const { client } = this
    const stored = await client.exclusive(() =>
      client.manage(({ streams }) => streams.getMessage(this.name, { seq })),
    )
    return stored ? { sequence: seq, data: stored.data, time: stored.time.getTime() } : undefined
  }

  /** The first message that is kept, from a sequence on. */
  private async consume(stream: StreamInfo, sequence: number): Promise<RawMessage> {
    for (let attempt = 1; ; attempt++) {
      try {
        const consumer = await PullConsumer.open(this.client, stream, sequence)
        const raw = await consumer.pullOne().finally(() => consumer.close())
        if (!raw) throw new TransientError(`message ${sequence} does not arrive`)
        return raw
      } catch (error) {
        if (!(error instanceof RequestLost) || attempt === CONSUMER_ATTEMPTS) throw error
      }
    }
  }
}

/** The sequence at which the changes after a version begin, given its `firstAfter`; or `undefined` if some are missing. */
export function resumptionOf(
  { state }: StreamInfo,
  next: StoredHeader | undefined,
  version: number,
): number | undefined {
  if (next?.header.kind !== 'changes' || next.header.from.version > version) return undefined
  const start = next.sequence - next.header.part
  return start >= state.first_seq ? start : undefined
}
