/** What the messages of a stream, and its bookmark, say. */
import { isObject } from '@firkin/base'
import type { Point } from '@firkin/core/internal'

/** A copy of the whole store, in the object store. */
export interface Snapshot {
  id: string
  point: Point
  parts: number
  /** Its objects have this sequence in the object store's own stream, or a later one. */
  since: number
}

/** The fields of each kind of message. `reached` is the point in the store's history that the stream has with it. */
export type HeaderFields =
  /** Stops a publisher that is still writing. It is appended whatever the last message is, so it has no `reached`. */
  | { kind: 'fence'; reached?: undefined }
  /** The sender is the publisher from here on. */
  | { kind: 'claim'; reached: Point }
  /** One piece of a chunk, which is some whole batches of the log. Only the last piece reaches past `from`. */
  | { kind: 'changes'; reached: Point; from: Point; part: number; parts: number }
  /** The changes up to `reached` are not in the stream, but in the snapshot. */
  | { kind: 'snapshot'; reached: Point; snapshot: Snapshot }

export interface Sender {
  /** Random for each life of the stream, to tell its snapshots from those of a deleted stream of the same name. */
  log: string
  /** Random for each call of `publish`. */
  writer: string
}

export type Header = HeaderFields &
  Sender & {
    /**
     * The bytes of all earlier messages. Two offsets tell how much of the stream's size limit lies between their
     * messages, which the server does not say.
     */
    offset: number
  }

/** What must outlast the stream's retention, and so is in the object store: the stream's end, and the newest snapshot. */
export interface Bookmark extends Sender {
  sequence: number
  reached: Point
  snapshot?: Snapshot
}

/** `undefined` if the text is no header. */
export function parseHeader(json: string): Header | undefined {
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
