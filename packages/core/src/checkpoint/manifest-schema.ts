/** The fields that a manifest may have, and what each may hold. `Manifest` and the types in it say what they mean. */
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
  tupleOf,
  unsupportedFormat,
  withFields,
} from '@firkin/base'
import { Shape } from '@firkin/documents'
import type { StoredState } from '../time/index.js'
import type { Manifest } from './manifest.js'

/**
 * Throws at an unknown field. A later release has added it, and it may change what the rest means, or what the files
 * hold.
 */
export function refuseAdditions(value: unknown, fields: Record<string, Rule>, path: string): void {
  const name = isObject(value) ? Object.keys(value).find((name) => !Object.hasOwn(fields, name)) : undefined
  if (name !== undefined) throw unsupportedFormat(path, `the field ${JSON.stringify(name.slice(0, 40))}`)
}

export function isManifest(value: unknown): value is Manifest {
  if (!withFields(MANIFEST_FIELDS).accepts(value)) return false
  const { partitions, activeId } = value as Manifest
  const ids = new Set(partitions.map(({ id }) => id))
  return ids.size === partitions.length && ids.has(activeId)
}

export function isState(value: unknown): value is StoredState {
  return withFields(STATE_FIELDS).accepts(value)
}

const number = aNumber('0 or more', (value) => value >= 0)
const count = anInteger(0)
const offset = anInteger(0, 2 ** 31 - 1)
const id = anInteger(1, 2 ** 31 - 1)
const int32 = anInteger(-(2 ** 31), 2 ** 31 - 1)
const hex = aString('hexadecimal digits', (value) => /^[0-9a-f]+$/.test(value))
const base64 = aString('base64', (value) => /^[A-Za-z\d+/]+={0,2}$/.test(value))
const shape: Rule = { expected: 'field names', accepts: (names) => Shape.of(names) !== undefined }
const horizon = withFields({ time: number, version: count })
const limits = withFields({ versions: optional(count), age: optional(number) })

export const STATE_FIELDS = {
  origin: hex,
  history: either(oneOf(false), limits),
  maxBytes: optional(anInteger(1)),
  historyFloor: horizon,
  pastFloor: optional(horizon),
  feedFloor: count,
  horizons: listOf(horizon),
  compression: optional(aBoolean),
}

export const PARTITION_FIELDS = {
  id,
  size: offset,
  capacity: offset,
  entries: count,
  firstVersion: count,
  lastVersion: count,
  epochBytes: count,
  shapeBytes: optional(count),
  markers: optional(withFields({ count, bytes: count, lastVersion: count })),
  firstDeath: optional(count),
  compressedSize: optional(offset),
  copyOf: optional(withFields({ id, from: offset, to: offset, check: hex })),
}

const SEGMENT_FIELDS = {
  id,
  token: int32,
  first: base64,
  last: base64,
  entries: count,
  puts: count,
  weight: int32,
  hasHistory: aBoolean,
  goesBackInTime: optional(aBoolean),
  leavesEnd: id,
  root: id,
  depth: offset,
  deadlinesStart: id,
  deadlines: count,
  writes: optional(withFields({ start: id, count, turnedBackFrom: count, untimed: optional(count) })),
  keySectors: id,
  filterSectors: id,
  nextDeadline: optional(number),
  pruneAt: optional(number),
}

export const MANIFEST_FIELDS = {
  storeId: hex,
  salt: int32,
  secret: tupleOf(int32, int32),
  layout: hex,
  partitions: listOf(withFields(PARTITION_FIELDS)),
  activeId: id,
  nextId: id,
  version: count,
  synced: withFields({ partition: id, offset }),
  closed: aBoolean,
  copy: aBoolean,
  state: withFields(STATE_FIELDS),
  epochs: listOf(withFields({ id: hex, after: count, base: count })),
  shapes: optional(listOf(shape)),
  receipts: optional(
    withFields({
      floor: count,
      kept: listOf(
        withFields({
          guest: hex,
          number: count,
          version: count,
          count,
          time: number,
          results: aString(),
        }),
      ),
    }),
  ),
  index: optional(
    withFields({
      size: count,
      presentBytes: count,
      runs: listOf(listOf(withFields(SEGMENT_FIELDS))),
      firstOpenId: id,
      recency: optional(withFields({ id, token: int32, bytes: count })),
      catalog: optional(withFields({ version: count, json: aString(), lastKeyVersion: count })),
      live: listOf(tupleOf(id, count, count)),
    }),
  ),
}
