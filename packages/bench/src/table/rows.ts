/** The table's workloads and Firkin's targets. */
import type { Content } from '../data/content.js'
import { DOCUMENT_SETS } from '../data/documents.js'
import { KEY_BYTES, LARGE_VALUE_BYTES, VALUE_BYTES } from '../data/records.js'
import { USUAL_CONDITIONS } from '../stores/catalogue.js'
import type { Conditions } from '../stores/driver.js'

export const BATCH_SIZE = 1000
export const RANGE_SIZE = 100
export const CLIENTS = 256

/** Shares that add up to 1. `modify` is a read and then a write; `transaction` is the same made atomic. */
export type Mix = Partial<
  Record<'get' | 'getDocument' | 'put' | 'insert' | 'modify' | 'transaction' | 'range', number>
>

/** What a system call alone can do with the same bytes. */
export interface Limit {
  call: 'write' | 'sync' | 'pread'
  recordsPerCall: number
  valueBytes: number
}

export interface Workload {
  id: string
  title: string
  /** The least ratio to the fastest peer. */
  target?: number
}

export interface Row extends Workload {
  /** The workload that this row runs on one set of documents. Its target is for the geometric mean over the sets. */
  partOf?: Workload
  content: Content
  /** Rows of one content and stage share a process and an open store. */
  stage: Stage
  /** Absent in a load, which fills an empty store in batches. */
  mix?: Mix
  /** How keys are chosen. Default uniform. */
  choice?: 'zipfian' | 'latest'
  /** Each waits for its operation to finish before it starts the next. */
  clients: number
  /** Each operation comes from a callback of its own, as in a server: its client first awaits `setImmediate`. */
  fromCallbacks?: boolean
  /** Ranges have 1 to `RANGE_SIZE` keys, as in YCSB. */
  variedRanges?: boolean
  /** The round's time box, as a multiple of the usual one. */
  boxes?: number
  limit?: Limit
}

/**
 * In running order. A `fresh-load` is whole, and has a new process for each round; a `timed-load` ends with its time box.
 * The later ones share one loaded directory, so those that change it least come first.
 */
export const STAGES = ['fresh-load', 'timed-load', 'small-cache', 'reads', 'writes', 'synced'] as const
export type Stage = (typeof STAGES)[number]

export function conditionsOf(content: Content, stage: Stage, keys: number): Conditions {
  const changes: Partial<Record<Stage, Partial<Conditions>>> = {
    // The cache shrinks to a tenth of the data. Loading ten times the usual cache would take the peers too long.
    'small-cache': { cacheBytes: Math.round((keys * (KEY_BYTES + VALUE_BYTES)) / 10) },
    synced: { synced: true },
  }
  return { ...USUAL_CONDITIONS, content, ...changes[stage] }
}

const one = { content: 'small', clients: 1 } as const
const many = { content: 'small', clients: CLIENTS } as const
const ycsb = { ...many, choice: 'zipfian' } as const
const callbacks = { stage: 'writes', mix: { put: 1 }, clients: 64, fromCallbacks: true } as const

function bare(call: Limit['call'], recordsPerCall: number, valueBytes = VALUE_BYTES): Limit {
  return { call, recordsPerCall, valueBytes }
}

function forEachSet(workload: Workload, how: Omit<Row, keyof Workload | 'content'>): Row[] {
  return DOCUMENT_SETS.map((set) => ({
    ...how,
    id: `${workload.id}-${set}`,
    title: `${workload.title}: ${set}`,
    partOf: workload,
    content: set,
  }))
}

/** In the table's order. */
// prettier-ignore
export const ROWS: Row[] = [
  { id: 'load', title: 'Load, 1,000 at a time, fresh process', target: 3,
    ...one, stage: 'fresh-load', limit: bare('write', BATCH_SIZE) },
  { id: 'writers', title: '256 writers, each awaiting', target: 6,
    ...many, stage: 'writes', mix: { put: 1 }, limit: bare('write', CLIENTS) },
  { id: 'callbacks', title: '64 writers, a callback for each put', target: 2.5,
    ...many, ...callbacks },
  { id: 'writer', title: 'One writer, awaiting', target: 3,
    ...one, stage: 'writes', mix: { put: 1 }, limit: bare('write', 1) },
  { id: 'writers-synced', title: '256 writers, synced', target: 15,
    ...many, stage: 'synced', mix: { put: 1 }, limit: bare('sync', CLIENTS) },
  { id: 'writer-synced', title: 'One writer, synced', target: 0.98,
    ...one, stage: 'synced', mix: { put: 1 }, limit: bare('sync', 1) },
  { id: 'load-4k', title: 'Load of 4 KiB values', target: 1.8,
    ...one, content: 'large', stage: 'timed-load', boxes: 3, limit: bare('write', BATCH_SIZE, LARGE_VALUE_BYTES) },
  { id: 'get-warm', title: 'Random get, cached', target: 2.5,
    ...one, stage: 'reads', mix: { get: 1 } },
  { id: 'get-cold', title: 'Random get, data 10× the cache', target: 1.2,
    ...one, stage: 'small-cache', mix: { get: 1 }, limit: bare('pread', 1) },
  { id: 'ycsb-a', title: 'YCSB A: half updates', target: 3,
    ...ycsb, stage: 'writes', mix: { get: 0.5, put: 0.5 } },
  { id: 'ycsb-b', title: 'YCSB B: 5% updates', target: 1.5,
    ...ycsb, stage: 'reads', mix: { get: 0.95, put: 0.05 } },
  { id: 'ycsb-c', title: 'YCSB C: reads only', target: 1.5,
    ...ycsb, stage: 'reads', mix: { get: 1 } },
  { id: 'ycsb-d', title: 'YCSB D: read latest', target: 1.5,
    ...ycsb, choice: 'latest', stage: 'reads', mix: { get: 0.95, insert: 0.05 } },
  { id: 'ycsb-e', title: 'YCSB E: short ranges', target: 1,
    ...ycsb, stage: 'reads', mix: { range: 0.95, insert: 0.05 }, variedRanges: true },
  { id: 'ycsb-f', title: 'YCSB F: read-modify-write', target: 3,
    ...ycsb, stage: 'writes', mix: { get: 0.5, modify: 0.5 } },
  { id: 'range', title: 'Range of 100 keys', target: 1,
    ...many, stage: 'reads', mix: { range: 1 } },
  { id: 'range-inserts', title: 'Half inserts, half ranges',
    ...many, stage: 'reads', mix: { range: 0.5, insert: 0.5 } },
  { id: 'transactions', title: 'Read-modify-write transactions', target: 2.5,
    ...many, stage: 'writes', mix: { transaction: 1 } },

  ...forEachSet({ id: 'documents-load', title: 'Documents, load', target: 2.5 },
    { stage: 'fresh-load', clients: 1 }),
  ...forEachSet({ id: 'documents-callbacks', title: 'Documents, 64 callback writers', target: 2 },
    { ...callbacks, boxes: 2 / 3 }),
  ...forEachSet({ id: 'documents-get', title: 'Documents, cached get', target: 1.3 },
    { stage: 'writes', mix: { getDocument: 1 }, clients: 1, boxes: 1 / 2 }),
]

/** The steps of one Level program, in its order. They are rated against classic-level, which alone can run it. */
export const LEVEL_ROWS = [
  { id: 'level-batch', title: 'Level, batches of 500', target: 1.2 },
  { id: 'level-iterate', title: 'Level, full iteration', target: 1.2 },
  { id: 'level-range', title: 'Level, ranges of 20', target: 1.2 },
  { id: 'level-clear', title: 'Level, clear', target: 1.2 },
] as const satisfies Workload[]
