import { MAX_NESTING } from '@firkin/documents'
import { MAX_VALUE_BYTES } from '@firkin/record'
import { RefusedValue } from './refused-value.js'
import { SharedParts } from './shared-parts.js'

export const NOT_PLAIN = -1

/** A lower bound on a value's size as JSON, or `NOT_PLAIN` if JSON would change anything in it. */
export function leastJsonBytes(value: unknown): number {
  return bytesOf(value, 0, new SharedParts())
}

/** No holes, and no properties besides the elements. */
export function isDense(array: unknown[], propertyCount: number): boolean {
  if (propertyCount !== array.length) return false
  for (let index = 0; index < propertyCount; index++) if (!(index in array)) return false
  return true
}

/** A part that is plain at one depth is plain at any lesser one. */
type PlainParts = SharedParts<{ bytes: number; depth: number }>

function bytesOf(value: unknown, depth: number, parts: PlainParts): number {
  parts.step()
  if (typeof value === 'string') return value.length + 2
  if (typeof value === 'number') return Number.isFinite(value) && !Object.is(value, -0) ? 1 : NOT_PLAIN
  if (typeof value === 'boolean' || value === null) return 4
  if (typeof value !== 'object' || depth === MAX_NESTING) return NOT_PLAIN

  const known = parts.recall(value)
  if (known && depth <= known.depth) return known.bytes
  const start = parts.steps
  const bytes = bytesOfObject(value, depth, parts)
  if (bytes !== NOT_PLAIN) parts.offer(value, start, { bytes, depth })
  return bytes
}

function bytesOfObject(value: object, depth: number, parts: PlainParts): number {
  const prototype: unknown = Object.getPrototypeOf(value)
  if (prototype !== Object.prototype && prototype !== Array.prototype) return NOT_PLAIN
  if (Object.getOwnPropertySymbols(value).length > 0) return NOT_PLAIN

  let bytes = 2
  if (prototype === Object.prototype) {
    for (const name in value) {
      bytes = withMember(bytes + name.length, (value as Record<string, unknown>)[name], depth, parts)
      if (bytes === NOT_PLAIN) break
    }
    return bytes
  }
  const members = Object.values(value)
  if (!isDense(value as unknown[], members.length)) return NOT_PLAIN
  // One member has no comma.
  if (members.length > 0) bytes--
  for (let index = 0; index < members.length && bytes !== NOT_PLAIN; index++)
    bytes = withMember(bytes, members[index], depth, parts)
  return bytes
}

function withMember(bytes: number, member: unknown, depth: number, parts: PlainParts): number {
  const memberBytes = bytesOf(member, depth + 1, parts)
  if (memberBytes === NOT_PLAIN) return NOT_PLAIN
  if (bytes + memberBytes + 1 > MAX_VALUE_BYTES) throw RefusedValue.tooLarge()
  return bytes + memberBytes + 1
}
