/** The fields that a manifest may have, and what each may hold. */
import { isObject, unsupportedFormat } from '@firkin/base'
import { Shape } from '@firkin/documents'
import type { StoredState } from '../time/index.js'
import type { Manifest } from './manifest.js'

/** A field that a later release has added may change what the rest means, or what the files hold. */
export function refuseAdditions(value: unknown, fields: Record<string, Check>, path: string): void {
  const name = isObject(value) ? Object.keys(value).find((name) => !Object.hasOwn(fields, name)) : undefined
  if (name !== undefined) throw unsupportedFormat(path, `the field ${JSON.stringify(name.slice(0, 40))}`)
}

export function isManifest(value: unknown): value is Manifest {
  if (!object(MANIFEST_FIELDS)(value)) return false
  const { partitions, activeId } = value as Manifest
  const ids = new Set(partitions.map(({ id }) => id))
  return ids.size === partitions.length && ids.has(activeId)
}

export function isState(value: unknown): value is StoredState {
  return object(STATE_FIELDS)(value)
}

type Check = (value: unknown) => boolean

const number: Check = (value) => typeof value === 'number' && value >= 0
const count: Check = (value) => Number.isSafeInteger(value) && number(value)
const offset: Check = (value) => count(value) && (value as number) < 2 ** 31
const id: Check = (value) => offset(value) && value !== 0
const int32: Check = (value) => value === ((value as number) | 0)
const flag: Check = (value) => typeof value === 'boolean'
const hex: Check = (value) => typeof value === 'string' && /^[0-9a-f]+$/.test(value)
const optional =
  (check: Check): Check =>
  (value) =>
    value === undefined || check(value)
const list =
  (check: Check): Check =>
  (value) =>
    Array.isArray(value) && value.every(check)
const tuple =
  (...checks: Check[]): Check =>
  (value) =>
    Array.isArray(value) && checks.every((check, at) => check(value[at]))
const object =
  (fields: Record<string, Check>): Check =>
  (value) =>
    isObject(value) && Object.entries(fields).every(([name, check]) => check(value[name]))

const horizon = object({ time: number, version: count })
const limits = object({ versions: optional(count), age: optional(number) })

export const STATE_FIELDS: Record<string, Check> = {
  origin: hex,
  history: (value) => value === false || limits(value),
  maxBytes: optional((value) => count(value) && value !== 0),
  historyFloor: horizon,
  feedFloor: count,
  horizons: list(horizon),
  compression: optional(flag),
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
  markers: optional(object({ count, bytes: count, lastVersion: count })),
  firstDeath: optional(count),
  compressedSize: optional(offset),
  copyOf: optional(object({ id, from: offset, to: offset, check: hex })),
}

export const MANIFEST_FIELDS = {
  storeId: hex,
  salt: int32,
  secret: tuple(int32, int32),
  layout: hex,
  partitions: list(object(PARTITION_FIELDS)),
  activeId: id,
  nextId: id,
  version: count,
  synced: object({ partition: id, offset }),
  closed: flag,
  copy: flag,
  state: object(STATE_FIELDS),
  epochs: list(object({ id: hex, after: count, base: count })),
  shapes: optional(list((names) => Shape.of(names) !== undefined)),
  receipts: optional(
    object({
      floor: count,
      kept: list(
        object({
          guest: hex,
          number: count,
          version: count,
          count,
          time: number,
          results: (value) => typeof value === 'string',
        }),
      ),
    }),
  ),
  index: optional(
    object({
      generation: id,
      token: hex,
      keys: count,
      bytes: count,
      hasHistory: flag,
      hasRecency: optional(flag),
      live: list(tuple(id, count, count)),
    }),
  ),
}
