/** The tables' workloads and Firkin's targets. */
import type { Content } from '../data/content.js'
import { DOCUMENT_SETS } from '../data/documents.js'
import { KEY_BYTES, VALUE_BYTES } from '../data/records.js'
import { USUAL_CONDITIONS } from '../stores/catalogue.js'
import type { Conditions } from '../stores/driver.js'
import { SYNC_DELAY_MS } from './slow-disk.js'

export const BATCH_SIZE = 1000
export const RANGE_SIZE = 100
export const CLIENTS = 256

/** In the report's order. */
export const TABLES = {
  durable: 'Durable',
  slow: `Durable, each sync ${SYNC_DELAY_MS} ms slower`,
  defaults: 'Each store at its defaults',
  documents: 'Unsynced, documents',
  bytes: 'Unsynced, bytes',
  level: 'Unsynced, a Level program',
}

/** Shares that add up to 1. A `transaction` reads a value and writes it back changed. */
export type Mix = Partial<Record<'get' | 'getDocument' | 'put' | 'insert' | 'transaction' | 'range', number>>

export interface Workload {
  id: string
  table: keyof typeof TABLES
  title: string
  /** The least ratio to the fastest peer. */
  target?: number
  /** The workload that this one runs on one set of documents. Its target is for the geometric mean over the sets. */
  partOf?: Workload
}

export interface Row extends Workload {
  content: Content
  /** Rows of one content and stage share a process and an open store. */
  stage: Stage
  /** Absent in a load, which fills an empty store in batches, and in a service. */
  mix?: Mix
  /** Keys are chosen with YCSB's skew, and not uniformly. */
  isZipfian?: boolean
  /** Each waits for its operation to finish before it starts the next. */
  clients: number
  /** Each operation comes from a callback of its own, as in a server: its client first awaits `setImmediate`. */
  fromCallbacks?: boolean
  /** The clients are connections to an HTTP server, which gets and puts a document for each request. */
  isService?: boolean
  /** The round's time box, as a multiple of the usual one. */
  boxes?: number
}

/**
 * In running order. A `fresh-load` is whole, and has a new process for each round; a `timed-load` ends with its time box.
 * The later ones share one loaded directory, so those that change it least come first. `defaults` has its own.
 */
export const STAGES = [
  'fresh-load',
  'timed-load',
  'small-cache',
  'reads',
  'writes',
  'synced',
  'slow-disk',
  'defaults',
] as const
export type Stage = (typeof STAGES)[number]

export function conditionsOf(content: Content, stage: Stage, keys: number): Conditions {
  const changes: Partial<Record<Stage, Partial<Conditions>>> = {
    // The cache shrinks to a tenth of the data. Loading ten times the usual cache would take the peers too long.
    'small-cache': { cacheBytes: Math.round((keys * (KEY_BYTES + VALUE_BYTES)) / 10) },
    synced: { synced: true },
    'slow-disk': { synced: true },
    defaults: { atDefaults: true },
  }
  return { ...USUAL_CONDITIONS, content, ...changes[stage] }
}

const durable = { table: 'durable', content: 'cities', stage: 'synced' } as const
const slow = { table: 'slow', content: 'cities', stage: 'slow-disk' } as const
const defaults = { table: 'defaults', content: 'cities', stage: 'defaults' } as const
const one = { table: 'bytes', content: 'small', clients: 1 } as const
const many = { ...one, clients: CLIENTS } as const
const service = { title: 'HTTP service, 64 connections', isService: true, clients: 64 } as const
const cachedGet = { stage: 'writes', mix: { getDocument: 1 }, clients: 1, boxes: 1 / 2 } as const

function writers(clients: number): Pick<Row, 'title' | 'mix' | 'clients' | 'fromCallbacks'> {
  return {
    title: clients === 1 ? 'One writer' : `${clients} writers`,
    mix: { put: 1 },
    clients,
    fromCallbacks: true,
  }
}

function forEachSet({ id, title, target, ...how }: Omit<Row, 'table' | 'content'>): Row[] {
  const partOf: Workload = { id, table: 'documents', title, target }
  return DOCUMENT_SETS.map((set) => ({
    ...how,
    id: `${id}-${set}`,
    table: 'documents',
    title: `${title}: ${set}`,
    partOf,
    content: set,
  }))
}

/** In the tables' order. */
// prettier-ignore
export const ROWS: Row[] = [
  { id: 'durable-1', ...durable, ...writers(1), target: 1 },
  { id: 'durable-8', ...durable, ...writers(8), target: 4 },
  { id: 'durable-64', ...durable, ...writers(64), target: 8 },
  { id: 'durable-service', ...durable, ...service, target: 2.5 },
  { id: 'slow-64', ...slow, ...writers(64), target: 1.7 },
  { id: 'slow-service', ...slow, ...service, target: 1.9 },
  { id: 'defaults-1', ...defaults, ...writers(1), boxes: 1 / 2 },
  { id: 'defaults-64', ...defaults, ...writers(64), boxes: 1 / 2 },

  ...forEachSet({ id: 'documents-load', title: 'Load', target: 2, stage: 'fresh-load', clients: 1 }),
  ...forEachSet({ id: 'documents-64', ...writers(64), target: 2.2, stage: 'writes', boxes: 2 / 3 }),
  ...forEachSet({ id: 'documents-get', title: 'Cached get', target: 1.5, ...cachedGet }),
  { id: 'documents-get-dated', table: 'documents', title: 'Cached get: cities with a Date', content: 'dated', ...cachedGet },

  { id: 'load', title: 'Load, 1,000 at a time, fresh process', target: 3,
    ...one, stage: 'fresh-load' },
  { id: 'load-4k', title: 'Load of 4 KiB values', target: 1.8,
    ...one, content: 'large', stage: 'timed-load', boxes: 3 },
  { id: 'writer', title: 'One writer, awaiting', target: 3,
    ...one, stage: 'writes', mix: { put: 1 } },
  { id: 'get-warm', title: 'Random get, cached', target: 2.5,
    ...one, stage: 'reads', mix: { get: 1 } },
  { id: 'get-cold', title: 'Random get, data 10× the cache', target: 1.2,
    ...one, stage: 'small-cache', mix: { get: 1 } },
  { id: 'ycsb-a', title: 'YCSB A: half updates', target: 3,
    ...many, isZipfian: true, stage: 'writes', mix: { get: 0.5, put: 0.5 } },
  { id: 'range', title: 'Range of 100 keys', target: 1,
    ...many, stage: 'reads', mix: { range: 1 } },
  { id: 'range-inserts', title: 'Half inserts, half ranges',
    ...many, stage: 'reads', mix: { range: 0.5, insert: 0.5 } },
  { id: 'transactions', title: 'Read-modify-write transactions', target: 2.5,
    ...many, stage: 'writes', mix: { transaction: 1 } },
]

/** Several processes on one store. They are rated against lmdb, which alone can do that with writes that overlap. */
export const PROCESS_ROWS = [
  { id: 'durable-processes', table: 'durable', title: 'Four processes, 64 writers each', target: 3 },
  { id: 'documents-processes', table: 'documents', title: 'Four processes, 64 writers each', target: 0.8 },
] as const satisfies Workload[]

/** The steps of one Level program, in its order. They are rated against classic-level, which alone can run it. */
export const LEVEL_ROWS = [
  { id: 'level-batch', table: 'level', title: 'Batches of 500, once a range has been read', target: 1 },
  { id: 'level-iterate', table: 'level', title: 'Full iteration', target: 1 },
  { id: 'level-range', table: 'level', title: 'Ranges of 20', target: 1 },
  { id: 'level-clear', table: 'level', title: 'Clear', target: 1 },
] as const satisfies Workload[]

export const WORKLOADS: Workload[] = [...ROWS, ...PROCESS_ROWS, ...LEVEL_ROWS]
