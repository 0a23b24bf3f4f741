import { elapsed, invalidArgument } from '@firkin/record'
import type { StreamInfo } from '@nats-io/jetstream'
import { Setback } from './job.js'
import { type Link, Unanswered } from './link.js'
import { decodeMessage, type Header } from './message.js'
import { Pace } from './pace.js'
import { hasApiCode, isWrongSequence, MAX_BYTES_REQUIRED, unlessMissing } from './refusals.js'
import { maxBodyBytes, newStream, readableBytes, requireUsableStream } from './settings.js'
import { type Raw, Tap } from './tap.js'
import type { PublishOptions } from './types.js'

/** For some minutes, a cluster goes on placing consumers on a server that has died. */
const CONSUMER_ATTEMPTS = 5

/** A message as the stream has it, without its body. */
export interface Stored {
  sequence: number
  header: Header
  bytes: number
  /** By the server's clock. */
  time: number
}

/** Turns the rejection of a write that expected another sequence into a `Setback`. */
export function asSetback(error: unknown): never {
  throw isWrongSequence(error) ? new Setback('somebody else keeps writing to it') : error
}

/** The stream. No write is retried, and each call rejects as soon as the link's signal aborts. */
export class Changelog {
  /** Of all that this job sends. */
  readonly pace = new Pace()

  constructor(
    readonly link: Link,
    readonly name: string,
  ) {}

  /** `undefined` if there is no such stream. */
  async info(): Promise<StreamInfo | undefined> {
    const info = await this.link.manage(({ streams }) => streams.info(this.name)).catch(unlessMissing)
    // During an election any member may answer, with a state that is out of date.
    if (info?.cluster && info.config.num_replicas > 1 && !info.cluster.leader)
      throw new Error('it has no leader')
    return info
  }

  /** Creates the stream if it is missing, and refuses one that cannot hold a changelog. */
  async ensure(options: PublishOptions): Promise<StreamInfo> {
    const info = (await this.info()) ?? (await this.create(options))
    requireUsableStream(info, this.link.maxPayload)
    return info
  }

  /** How much the next message should carry. */
  bodyBytes(stream: StreamInfo): number {
    return Math.min(this.pace.bytes, maxBodyBytes(stream, this.link.maxPayload))
  }

  /** Resolves to the message's sequence. Rejects with a `Setback` if the stream's last is not `after`. */
  async append({ config }: StreamInfo, message: Uint8Array, after?: number): Promise<number> {
    const subject = config.subjects[0].replaceAll(/[*>]/g, 'firkin')
    const expect = { streamName: this.name, lastSequence: after }
    const startedAt = elapsed()
    const { seq } = await this.link.client.publish(subject, message, { expect }).catch(asSetback)
    this.pace.note(message.length, elapsed() - startedAt)
    return seq
  }

  /** `undefined` if retention has removed it. */
  async get(stream: StreamInfo, sequence: number): Promise<Stored | undefined> {
    if (sequence < Math.max(1, stream.state.first_seq) || stream.state.messages === 0) return undefined
    const raw = await (this.mayRequest(stream) ? this.request(sequence) : this.consume(sequence))
    if (raw?.sequence !== sequence) return undefined
    const { header } = decodeMessage(raw.data, this.name, sequence)
    return { sequence, header, bytes: raw.data.length, time: raw.time }
  }

  /** The message, or if it is a fence, the last before it that is none. */
  async lastStatedAt(stream: StreamInfo, sequence: number): Promise<Stored | undefined> {
    for (let at = sequence; ; at--) {
      const stored = await this.get(stream, at)
      if (stored?.header.kind !== 'fence') return stored
    }
  }

  /** The first kept message that reaches past a version, by binary search. So a replica stores no sequence. */
  async firstAfter(stream: StreamInfo, version: number): Promise<Stored | undefined> {
    const { state } = stream
    let found: Stored | undefined
    for (let low = state.first_seq, high = state.last_seq; low <= high;) {
      const middle = Math.floor((low + high) / 2)
      const stored = await this.lastStatedAt(stream, middle)
      if (stored?.header.reached && stored.header.reached.version > version) {
        found = stored
        high = stored.sequence - 1
      } else low = middle + 1
    }
    return found
  }

  private async create(options: PublishOptions): Promise<StreamInfo> {
    try {
      return await this.link.manage(({ streams }) => streams.add(newStream(options, this.link.maxPayload)))
    } catch (error) {
      if (!hasApiCode(error, MAX_BYTES_REQUIRED)) throw error
      throw invalidArgument(
        `The NATS account has "max_bytes_required", so the stream "${this.name}" needs the option "retention.maxBytes".`,
      )
    }
  }

  /**
   * The answer to a request has the message in base64, a third larger. Above `max_payload`, that still reaches a
   * client of the stream's own cluster, but a leaf node drops its link, for all its clients.
   */
  private mayRequest({ config, state, cluster }: StreamInfo): boolean {
    const { info } = this.link.connection
    const largest = Math.min(state.bytes, config.max_msg_size > 0 ? config.max_msg_size : Infinity)
    if (largest <= readableBytes(this.link.maxPayload)) return true
    return (
      !!info &&
      !!cluster &&
      (cluster.leader === info.server_name || (!!info.cluster && cluster.name === info.cluster))
    )
  }

  private async request(seq: number): Promise<Raw | undefined> {
    const { link } = this
    const stored = await link.alone(() =>
      link.manage(({ streams }) => streams.getMessage(this.name, { seq })),
    )
    return stored ? { sequence: seq, data: stored.data, time: stored.time.getTime() } : undefined
  }

  /** The first message that is kept, from a sequence on. */
  private async consume(sequence: number): Promise<Raw> {
    for (let attempt = 1; ; attempt++) {
      try {
        const tap = await Tap.open(this.link, this.name, sequence)
        const raw = await tap.pullOne().finally(() => tap.close())
        if (!raw) throw new Setback(`message ${sequence} does not arrive`)
        return raw
      } catch (error) {
        if (!(error instanceof Unanswered) || attempt === CONSUMER_ATTEMPTS) throw error
      }
    }
  }
}

/** Where to read from to go on after a version, given its `firstAfter`; or `undefined` if changes are missing. */
export function resumptionOf(
  { state }: StreamInfo,
  next: Stored | undefined,
  version: number,
): number | undefined {
  if (next?.header.kind !== 'changes' || next.header.from.version > version) return undefined
  const start = next.sequence - next.header.part
  return start >= state.first_seq ? start : undefined
}
