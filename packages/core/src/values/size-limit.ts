/** Refuses a value that is too large before it is encoded, which could take more memory than the process has. */
import { Buffer } from 'node:buffer'
import { encodeCbor } from '@firkin/documents'
import { MAX_VALUE_BYTES } from '@firkin/record'
import { RefusedValue } from './refused-value.js'
import { SharedParts } from './shared-parts.js'

/**
 * The largest factor by which `Portable`'s count falls short: a number that it takes for one byte may need 25, and a
 * comma.
 */
const WORST_UNDERCOUNT = 26

/** What an encoding spends on a leaf, and on a container besides its members. A field's name is a member. */
interface Costs {
  leaf(value: unknown): number
  container(value: object, members: number): number
}

// eslint-disable-next-line no-control-regex
const MAYBE_ESCAPED = /["\\\x00-\x1f\ud800-\udfff]/
const TEXT_PIECE = /[^]{1,65536}/gu

export const JSON_COSTS: Costs = {
  leaf(value) {
    if (typeof value !== 'string') return String(value).length
    if (!MAYBE_ESCAPED.test(value)) return Buffer.byteLength(value) + 2
    let bytes = 2
    for (const [piece] of value.matchAll(TEXT_PIECE)) bytes += Buffer.byteLength(JSON.stringify(piece)) - 2
    return bytes
  },
  container: (_, members) => 1 + Math.max(1, members),
}

export const CBOR_COSTS: Costs = {
  leaf(value) {
    if (typeof value === 'string') return withHead(Buffer.byteLength(value))
    if (ArrayBuffer.isView(value)) return (Buffer.isBuffer(value) ? 1 : 2) + withHead(value.byteLength)
    return encodeCbor(value).length
  },
  container(value, members) {
    const isList = Array.isArray(value) || value instanceof Set
    return (value instanceof Map || value instanceof Set ? 3 : 0) + headBytes(isList ? members : members / 2)
  },
}

function headBytes(count: number): number {
  return count < 24 ? 1 : count < 2 ** 8 ? 2 : count < 2 ** 16 ? 3 : 5
}

function withHead(bytes: number): number {
  return headBytes(bytes) + bytes
}

/** Refuses the copy that a `Portable` made if it is too large. It is measured only if `leastBytes` leaves that in doubt. */
export function requireFit(value: unknown, leastBytes: number, costs: Costs): void {
  if (leastBytes * WORST_UNDERCOUNT > MAX_VALUE_BYTES) encodedBytes(value, costs)
}

/** The exact size of a value when encoded. Throws as soon as a part is over the limit. */
export function encodedBytes(value: unknown, costs: Costs, parts = new SharedParts<number>()): number {
  if (typeof value !== 'object' || value === null || value instanceof Date || ArrayBuffer.isView(value)) {
    const bytes = costs.leaf(value)
    parts.step(bytes)
    return bytes
  }
  parts.step()
  const known = parts.recall(value)
  if (known !== undefined) return known

  const start = parts.steps
  const members = membersOf(value)
  let bytes = costs.container(value, members.length)
  for (const member of members) {
    bytes += encodedBytes(member, costs, parts)
    if (bytes > MAX_VALUE_BYTES) throw RefusedValue.tooLarge()
  }
  parts.remember(value, start, bytes)
  return bytes
}

function membersOf(container: object): unknown[] {
  if (Array.isArray(container)) return container
  if (container instanceof Set) return [...container]
  if (container instanceof Map) return [...container.keys(), ...container.values()]
  return [...Object.keys(container), ...(Object.values(container) as unknown[])]
}
