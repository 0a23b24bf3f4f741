/** The stored form of a message. Streams outlive releases: docs/replication.md has the layout. */
import type { Point } from '@firkin/core/internal'
import { FirkinError, invalidArgument, isObject } from '@firkin/record'

export const FORMAT = 2
/** Its messages are laid out the same, and have no documents. */
const FIRST_FORMAT = 1

const MAGIC = 'FRKN'
const FORMAT_AT = 4
const HEADER_LENGTH_AT = 6
const HEADER_AT = 8
/** Room for the prefix, the header, and the NATS headers that count towards a server's limit. */
export const OVERHEAD_BYTES = 1024

/** A copy of the whole store, in the object store. */
export interface Snapshot {
  id: string
  point: Point
  parts: number
  /** Its objects have this sequence in the object store's own stream, or a later one. */
  since: number
}

/** What a message says. `reached` is how far the stream goes with it. */
export type Statement =
  /** Stops a publisher that is still writing. It is sent without knowing what it follows. */
  | { kind: 'fence'; reached?: undefined }
  /** The sender is the publisher from here on. */
  | { kind: 'claim'; reached: Point }
  /** One piece of a chunk. Only the last piece reaches past `from`. */
  | { kind: 'changes'; reached: Point; from: Point; part: number; parts: number }
  /** The changes up to `reached` are not in the stream, but in the snapshot. */
  | { kind: 'snapshot'; reached: Point; snapshot: Snapshot }

export interface Sender {
  /** Random for each life of the stream, to tell its snapshots from those of a deleted stream of the same name. */
  log: string
  /** Random for each call of `publish`. */
  writer: string
}

export type Header = Statement &
  Sender & {
    /** The bytes of all earlier messages. The server does not say how much of a size limit follows a message. */
    offset: number
  }

interface Message {
  header: Header
  body: Uint8Array
}

/** Uses the start of `room`, if that is large enough. */
export function encodeMessage(header: Header, body: Uint8Array = new Uint8Array(), room?: Buffer): Buffer {
  const json = JSON.stringify(header)
  const size = HEADER_AT + json.length + body.length
  const bytes = room && room.length >= size ? room.subarray(0, size) : Buffer.allocUnsafe(size)
  bytes.write(MAGIC, 'latin1')
  bytes.writeUInt16LE(FORMAT, FORMAT_AT)
  bytes.writeUInt16LE(json.length, HEADER_LENGTH_AT)
  bytes.write(json, HEADER_AT, 'latin1')
  bytes.set(body, HEADER_AT + json.length)
  return bytes
}

export function decodeMessage(data: Uint8Array, stream: string, sequence: number): Message {
  const bytes = Buffer.from(data.buffer, data.byteOffset, data.length)
  if (bytes.length >= HEADER_AT && bytes.toString('latin1', 0, FORMAT_AT) === MAGIC) {
    requireFormat(bytes.readUInt16LE(FORMAT_AT), stream)
    const bodyAt = HEADER_AT + bytes.readUInt16LE(HEADER_LENGTH_AT)
    const header = parseHeader(bytes.toString('latin1', HEADER_AT, bodyAt))
    if (header) return { header, body: bytes.subarray(bodyAt) }
  }
  throw invalidArgument(
    `Message ${sequence} of the stream "${stream}" is not Firkin's. Give each store a stream of its own.`,
  )
}

export function requireFormat(format: number, stream: string): void {
  if (format === FORMAT || format === FIRST_FORMAT) return
  throw new FirkinError(
    'FIRKIN_UNSUPPORTED_FORMAT',
    `The stream "${stream}" has format ${format}, which this release of Firkin cannot read. Upgrade Firkin.`,
  )
}

function parseHeader(json: string): Header | undefined {
  try {
    const header = JSON.parse(json) as Header
    return isWhole(header) ? header : undefined
  } catch {
    return undefined
  }
}

function isWhole(header: Header): boolean {
  switch (header.kind) {
    case 'fence':
      return true
    case 'claim':
      return isPoint(header.reached)
    case 'changes':
      return isPoint(header.reached) && isPoint(header.from) && header.part < header.parts
    case 'snapshot':
      return isPoint(header.reached) && isPoint(header.snapshot.point)
  }
}

function isPoint(value: unknown): boolean {
  return isObject(value) && Number.isSafeInteger(value.version) && typeof value.epoch === 'string'
}
