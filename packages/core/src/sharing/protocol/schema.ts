/** How a message is parsed, and checked against what the other end may send. `messages.ts` says what each one means. */
import {
  aBoolean,
  anInteger,
  aNumber,
  aString,
  either,
  isObject,
  listOf,
  oneOf,
  optional,
  type Rule,
  withFields,
} from '@firkin/base'
import { aRatio } from '../../settings/index.js'
import { anIndexName, DEFINITION_FIELDS } from '../../indexes/index.js'
import type { FromGuest, FromOwner } from './messages.js'

/** The fields of each message that one end may receive. */
export type Schema<Message extends { type: string }> = Record<Message['type'], Record<string, Rule>>

const count = anInteger(0)
const id = aString('an id', (value) => /^[0-9a-f]{16}$/.test(value))
const text = aString()
const bound = optional(aString('a key in base64', ({ length }) => length <= 8192))
const object = withFields({})
const error = withFields({ code: text, message: text, cause: optional(withFields({ message: text })) })
const horizons = listOf(withFields({ time: aNumber('a time', Number.isFinite), version: count }))
const requestId = { number: count, since: count, again: aBoolean }

export const FROM_GUEST: Schema<FromGuest> = {
  hello: { protocol: count, guest: id, nonce: id },
  proved: {},
  writes: {
    ...requestId,
    sync: aBoolean,
    guardBytes: count,
    atVersion: optional(count),
    ranges: optional(listOf(withFields({ space: oneOf(0, 1), lower: bound, upper: bound }))),
    catalogVersion: optional(count),
    leaseMs: count,
    shapes: listOf(text),
  },
  clear: {
    ...requestId,
    sync: aBoolean,
    range: withFields({ lower: bound, upper: bound, reverse: aBoolean, limit: optional(count) }),
  },
  configure: { ...requestId, options: optional(text) },
  index: {
    ...requestId,
    sync: aBoolean,
    change: either(
      withFields({ action: oneOf('create'), ...DEFINITION_FIELDS }),
      withFields({ action: oneOf('delete', 'abandon', 'check'), prefix: text, name: anIndexName }),
    ),
  },
  merge: { deadRatio: optional(aRatio) },
  'stop merge': {},
  used: {},
  damaged: { file: text, offset: optional(count) },
  volunteer: {},
  opened: {},
  handles: { hasAny: aBoolean },
}

export const FROM_OWNER: Schema<FromOwner> = {
  challenge: { protocol: count, pid: count, nonce: id },
  welcome: { storeId: text },
  refused: { error },
  done: { refusals: listOf(error), indexRefusals: optional(listOf(error)) },
  conflict: { horizons },
  failed: { error },
  'merge progress': { progress: object },
  'merge warning': { error },
  'merge done': { result: object },
  'merge failed': { error },
  news: { merged: optional(object), fence: optional(error) },
  status: { stats: object, horizons },
  deleting: { ids: listOf(count) },
  shipped: { stream: text, version: count, failure: optional(error) },
  'making way': {},
}

/** The other end has sent what no Firkin would. That ends the connection, and changes nothing. */
export class ProtocolError extends Error {}

export function parseMessage<Message extends { type: string }>(
  json: string,
  schema: Schema<Message>,
): Message {
  let message: unknown
  try {
    message = JSON.parse(json)
  } catch {
    throw new ProtocolError('not JSON')
  }
  const type = isObject(message) ? message.type : undefined
  if (typeof type !== 'string' || !Object.hasOwn(schema, type)) throw new ProtocolError('no such message')
  if (!withFields(schema[type as Message['type']]).accepts(message)) throw new ProtocolError('a bad field')
  return message as Message
}
