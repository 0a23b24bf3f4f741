import { invalidArgument } from '@firkin/record'
import {
  jetstream,
  JetStreamApiCodes,
  JetStreamApiError,
  type JetStreamClient,
  type JetStreamManager,
  RetentionPolicy,
  StorageType,
  type StreamInfo,
} from '@nats-io/jetstream'
import { Setback } from './job.js'
import { decodeMessage, type Header, OVERHEAD_BYTES } from './message.js'
import { unlessAborted } from './signals.js'
import type { PublishOptions, StreamOptions } from './types.js'

export const REQUEST_TIMEOUT_MS = 3000
export const NANOSECONDS_PER_MS = 1_000_000
const MAX_MESSAGE_BYTES = 1024 * 1024

/** A message as the stream has it, without its body. */
export interface Stored {
  sequence: number
  header: Header
  bytes: number
  /** By the server's clock. */
  time: number
}

/** A cluster's answer, for which the first clients of version 3 have no name. */
const WRONG_LAST_SEQUENCE_UNKNOWN = 10164

export function hasApiCode(error: unknown, ...codes: number[]): boolean {
  return error instanceof JetStreamApiError && codes.includes(error.code)
}

/** Turns the rejection of a write that expected another sequence into a `Setback`. */
export function asSetback(error: unknown): never {
  throw hasApiCode(error, JetStreamApiCodes.StreamWrongLastSequence, WRONG_LAST_SEQUENCE_UNKNOWN)
    ? new Setback()
    : error
}

/** The stream. No call retries, and each rejects as soon as `signal` aborts. */
export class Changelog {
  readonly name: string
  readonly client: JetStreamClient

  constructor(
    private readonly options: StreamOptions,
    readonly signal: AbortSignal,
  ) {
    this.name = options.stream
    this.client = jetstream(options.connection as Parameters<typeof jetstream>[0], {
      timeout: REQUEST_TIMEOUT_MS,
    })
  }

  async manage<T>(request: (manager: JetStreamManager) => Promise<T>): Promise<T> {
    this.signal.throwIfAborted()
    return unlessAborted(this.signal, this.client.jetstreamManager(false).then(request))
  }

  /** `undefined` if there is no such stream. */
  async info(): Promise<StreamInfo | undefined> {
    try {
      const info = await this.manage(({ streams }) => streams.info(this.name))
      // During an election any member may answer, with a state that is out of date.
      if (info.cluster && info.config.num_replicas > 1 && !info.cluster.leader)
        throw new Error('it has no leader')
      return info
    } catch (error) {
      if (hasApiCode(error, JetStreamApiCodes.StreamNotFound)) return undefined
      throw error
    }
  }

  /** Creates the stream if it is missing, and refuses one that cannot hold a changelog. */
  async ensure({ replicas = 1, retention = {} }: PublishOptions): Promise<StreamInfo> {
    const config = {
      name: this.name,
      subjects: [`firkin.${this.name}`],
      storage: StorageType.File,
      num_replicas: replicas,
      max_age: (retention.maxAge ?? 0) * NANOSECONDS_PER_MS,
      max_bytes: retention.maxBytes ?? -1,
      deny_delete: true,
    }
    const info = (await this.info()) ?? (await this.manage(({ streams }) => streams.add(config)))
    const isUsable = info.config.retention === RetentionPolicy.Limits && info.config.subjects?.length > 0
    if (!isUsable || this.bodyBytes(info) < OVERHEAD_BYTES) {
      throw invalidArgument(
        `The stream "${this.name}" needs a subject, the "limits" retention policy, and room for messages of 2 KiB.`,
      )
    }
    return info
  }

  /** The most that one message can carry. */
  bodyBytes({ config }: StreamInfo): number {
    const limits = [this.options.connection.info?.max_payload ?? 0, config.max_msg_size, config.max_bytes / 4]
    return Math.floor(Math.min(MAX_MESSAGE_BYTES, ...limits.filter((limit) => limit > 0))) - OVERHEAD_BYTES
  }

  /** Resolves to the message's sequence. Rejects with a `Setback` if the stream's last is not `after`. */
  async append({ config }: StreamInfo, message: Uint8Array, after?: number): Promise<number> {
    this.signal.throwIfAborted()
    const subject = config.subjects[0].replaceAll(/[*>]/g, 'firkin')
    const expect = { streamName: this.name, lastSequence: after }
    const ack = this.client.publish(subject, message, { expect }).catch(asSetback)
    return (await unlessAborted(this.signal, ack)).seq
  }

  /** `undefined` if retention has removed it. */
  async get(sequence: number): Promise<Stored | undefined> {
    if (sequence < 1) return undefined
    const stored = await this.manage(({ streams }) => streams.getMessage(this.name, { seq: sequence }))
    if (!stored) return undefined
    const { header } = decodeMessage(stored.data, this.name, sequence)
    return { sequence, header, bytes: stored.data.length, time: stored.time.getTime() }
  }

  /** The message, or if it is a fence, the last before it that is none. */
  async lastStatedAt(sequence: number): Promise<Stored | undefined> {
    for (let at = sequence; ; at--) {
      const stored = await this.get(at)
      if (stored?.header.kind !== 'fence') return stored
    }
  }

  /** The first kept message that reaches past a version, by binary search. So a replica stores no sequence. */
  async firstAfter({ state }: StreamInfo, version: number): Promise<Stored | undefined> {
    let found: Stored | undefined
    for (let low = state.first_seq, high = state.last_seq; low <= high;) {
      const middle = Math.floor((low + high) / 2)
      const stored = await this.lastStatedAt(middle)
      if (stored?.header.reached && stored.header.reached.version > version) {
        found = stored
        high = stored.sequence - 1
      } else low = middle + 1
    }
    return found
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
