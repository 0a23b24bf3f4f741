/** What Firkin asks of a stream's settings. */
import { FirkinError, invalidArgument } from '@firkin/base'
import {
  DiscardPolicy,
  RetentionPolicy,
  StorageType,
  type StreamConfig,
  type StreamInfo,
} from '@nats-io/jetstream'
import { OVERHEAD_BYTES } from './codec.js'
import type { PublishOptions } from './types.js'

export const NANOSECONDS_PER_MS = 1_000_000
export const MAX_MESSAGE_BYTES = 1024 * 1024
const MIN_MESSAGE_BYTES = 2 * OVERHEAD_BYTES

/** A setting that Firkin cannot work with, and how to tell that a stream has it. */
type Unsupported = [setting: string, isIn: (config: StreamConfig) => boolean]

const UNSUPPORTED_IN_BOTH: Unsupported[] = [
  ['"sealed"', (config) => config.sealed],
  ['"no_ack"', (config) => config.no_ack === true],
  ['a "retention" policy other than "limits"', (config) => config.retention !== RetentionPolicy.Limits],
  ['no "subjects"', (config) => !config.subjects?.length],
]

const UNSUPPORTED_IN_STREAM: Unsupported[] = [
  ...UNSUPPORTED_IN_BOTH,
  ['"sources"', (config) => !!config.sources?.length],
  ['a "max_msg_size" below 2 KiB', (config) => isBelow(config.max_msg_size, MIN_MESSAGE_BYTES)],
  ['a "max_bytes" below 8 KiB', (config) => isBelow(config.max_bytes, 4 * MIN_MESSAGE_BYTES)],
]

const UNSUPPORTED_IN_BUCKET: Unsupported[] = [
  ...UNSUPPORTED_IN_BOTH,
  ['no "allow_direct"', (config) => !config.allow_direct],
  ['no "allow_rollup_hdrs"', (config) => !config.allow_rollup_hdrs],
]

function isBelow(limit: number, needed: number): boolean {
  return limit > 0 && limit < needed
}

/** The largest message that a server can return by request, which is in base64, within `max_payload`. */
export function readableBytes(maxPayload: number): number {
  return Math.floor(((maxPayload - OVERHEAD_BYTES) * 3) / 4)
}

/** The most that one message can carry. */
export function maxBodyBytes({ config }: StreamInfo, maxPayload: number): number {
  const limits = [maxPayload, config.max_msg_size, config.max_bytes / 4].filter((limit) => limit > 0)
  return Math.floor(Math.min(MAX_MESSAGE_BYTES, ...limits)) - OVERHEAD_BYTES
}

export function newStream(
  { stream, replicas = 1, retention = {} }: PublishOptions,
  maxPayload: number,
): Partial<StreamConfig> & { name: string } {
  return {
    name: stream,
    subjects: [`firkin.${stream}`],
    storage: StorageType.File,
    num_replicas: replicas,
    max_age: (retention.maxAge ?? 0) * NANOSECONDS_PER_MS,
    max_bytes: retention.maxBytes ?? -1,
    max_msg_size: Math.max(MIN_MESSAGE_BYTES, readableBytes(Math.min(maxPayload, MAX_MESSAGE_BYTES))),
    deny_delete: true,
  }
}

export function requireUsableStream(stream: StreamInfo, maxPayload: number): void {
  refuse(UNSUPPORTED_IN_STREAM, stream.config)
  if (maxPayload < MIN_MESSAGE_BYTES)
    throw invalidArgument('The NATS server needs a "max_payload" of 2 KiB or more.')
  const limit = hardLimitOf(stream)
  if (limit && stream.state.last_seq === 0) throw invalidArgument(limit.message)
}

export function requireUsableBucket({ config }: StreamInfo): void {
  refuse(UNSUPPORTED_IN_BUCKET, config)
}

/** The error for a stream that takes no more once it is full. For one in use it is a warning, since it works until then. */
export function hardLimitOf({ config }: StreamInfo): FirkinError | undefined {
  const isLimited = config.max_bytes > 0 || config.max_msgs > 0 || config.discard_new_per_subject
  if (config.discard !== DiscardPolicy.New || !isLimited) return undefined
  return new FirkinError(
    'FIRKIN_IO',
    `The stream "${config.name}" has "discard: new", so replication would stop when it is full. Set "discard: old".`,
  )
}

function refuse(unsupported: Unsupported[], config: StreamConfig): void {
  const found = unsupported.filter(([, isIn]) => isIn(config)).map(([setting]) => setting)
  if (found.length === 0) return
  throw invalidArgument(
    `The stream "${config.name}" has ${found.join(' and ')}, which Firkin cannot work with. ` +
      'Change that, or publish under a new name.',
  )
}
