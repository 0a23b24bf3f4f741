/** How a message is parsed, and checked against what the other end may send. */
import { aBoolean, anInteger, isObject, type Rule } from '@firkin/base'
import type { FromGuest, FromOwner } from './messages.js'

type Check = Pick<Rule, 'accepts'>
/** The fields of each message that one end may receive. */
export type Grammar<Message extends { type: string }> = Record<Message['type'], Record<string, Check>>

const check = (accepts: (value: unknown) => boolean): Check => ({ accepts })
const optional = (field: Check): Check => check((value) => value === undefined || field.accepts(value, ''))
const listOf = (item: Check): Check =>
  check((value) => Array.isArray(value) && value.every((each) => item.accepts(each, '')))
const withFields = (fields: Record<string, Check>): Check => check((value) => hasFields(value, fields))
const textUpTo = (length: number): Check =>
  check((value) => typeof value === 'string' && value.length <= length)

const count = anInteger(0)
const id = check((value) => typeof value === 'string' && /^[0-9a-f]{16}$/.test(value))
const text = textUpTo(Infinity)
const bound = optional(textUpTo(8192))
const object = withFields({})
const error = withFields({ code: text, message: text, cause: optional(withFields({ message: text })) })
const horizons = listOf(withFields({ time: check(Number.isFinite), version: count }))
const ticket = { number: count, since: count, again: aBoolean }

export const FROM_GUEST: Grammar<FromGuest> = {
  hello: { protocol: count, guest: id, nonce: id },
  proved: {},
  writes: {
    ...ticket,
    sync: aBoolean,
    guardBytes: count,
    atVersion: optional(count),
    leaseMs: count,
    shapes: listOf(text),
  },
  clear: {
    ...ticket,
    sync: aBoolean,
    range: withFields({ lower: bound, upper: bound, reverse: aBoolean, limit: optional(count) }),
  },
  configure: { ...ticket, options: optional(text) },
  merge: {},
  'stop merge': {},
  used: {},
  volunteer: {},
  opened: {},
  handles: { hasAny: aBoolean },
}

export const FROM_OWNER: Grammar<FromOwner> = {
  challenge: { protocol: count, pid: count, nonce: id },
  welcome: { storeId: text },
  refused: { error },
  done: { refusals: listOf(error) },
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
export class Violation extends Error {}

export function parseMessage<Message extends { type: string }>(
  json: string,
  grammar: Grammar<Message>,
): Message {
  let message: unknown
  try {
    message = JSON.parse(json)
  } catch {
    throw new Violation('not JSON')
  }
  const type = isObject(message) ? message.type : undefined
  if (typeof type !== 'string' || !Object.hasOwn(grammar, type)) throw new Violation('no such message')
  if (!hasFields(message, grammar[type as Message['type']])) throw new Violation('a bad field')
  return message as Message
}

function hasFields(value: unknown, fields: Record<string, Check>): boolean {
  if (!isObject(value)) return false
  for (const name in fields) if (!fields[name].accepts(value[name], name)) return false
  return true
}
