/** The table's workloads and Firkin's targets. */
import { KEY_BYTES, VALUE_BYTES } from '../data/records.js'
import { USUAL_CONDITIONS } from '../stores/catalogue.js'
import type { Conditions, StoreName } from '../stores/driver.js'

export const BATCH_SIZE = 1000
export const RANGE_SIZE = 100
export const CLIENTS = 256

/** Shares that add up to 1. `modify` is a read and then a write; `transaction` is the same made atomic. */
export type Mix = Partial<Record<'get' | 'put' | 'insert' | 'modify' | 'transaction' | 'range', number>>

/** What a system call alone can do with the same bytes. */
export interface Limit {
  call: 'write' | 'sync' | 'pread'
  recordsPerCall: number
}

export interface Row {
  id: string
  title: string
  /** Rows of one stage share a process and an open store. */
  stage: Stage
  /** Absent in a load, which fills an empty store in batches. */
  mix?: Mix
  /** How keys are chosen. Default uniform. */
  choice?: 'zipfian' | 'latest'
  /** Each waits for its operation to finish before it starts the next. */
  clients: number
  /** Ranges have 1 to `RANGE_SIZE` keys, as in YCSB. */
  variedRanges?: boolean
  /** The round's time box, as a multiple of the usual one. */
  boxes?: number
  /** The least ratio to the fastest of `against`. */
  target?: number
  against: StoreName[]
  limit?: Limit
}

/** In running order. The later ones share one loaded directory, so those that change it least come first. */
export const STAGES = [
  'load',
  'load-large',
  'load-documents',
  'small-cache',
  'reads',
  'writes',
  'synced',
] as const
export type Stage = (typeof STAGES)[number]

export function isLoad(stage: Stage): boolean {
  return stage.startsWith('load')
}

export function conditionsOf(stage: Stage, keys: number): Conditions {
  const changes: Partial<Record<Stage, Partial<Conditions>>> = {
    'load-large': { values: 'large' },
    'load-documents': { values: 'documents' },
    // The cache shrinks to a tenth of the data. Loading ten times the usual cache would take the peers too long.
    'small-cache': { cacheBytes: Math.round((keys * (KEY_BYTES + VALUE_BYTES)) / 10) },
    synced: { synced: true },
  }
  return { ...USUAL_CONDITIONS, ...changes[stage] }
}

export function valueBytesOf(stage: Stage): number {
  return stage === 'load-large' ? 4096 : VALUE_BYTES
}

const LMDB: StoreName[] = ['lmdb', 'lmdb-writemap']
const LEVEL: StoreName[] = ['classic-level']
const FASTEST: StoreName[] = [...LMDB, ...LEVEL, 'better-sqlite3']

const one = { clients: 1, against: FASTEST }
const many = { clients: CLIENTS, against: FASTEST }
const ycsb = { ...many, choice: 'zipfian' } as const
const batchWrite: Limit = { call: 'write', recordsPerCall: BATCH_SIZE }

/** In the table's order. */
// prettier-ignore
export const ROWS: Row[] = [
  { id: 'load', title: 'Load, 1,000 at a time', target: 3,
    ...one, stage: 'load', boxes: 4, limit: batchWrite },
  { id: 'writers', title: '256 writers, each awaiting', target: 4,
    ...many, stage: 'writes', mix: { put: 1 }, limit: { call: 'write', recordsPerCall: CLIENTS } },
  { id: 'writer', title: 'One writer, awaiting', target: 2.5,
    ...one, stage: 'writes', mix: { put: 1 }, limit: { call: 'write', recordsPerCall: 1 } },
  { id: 'writers-synced', title: '256 writers, synced', target: 4,
    ...many, stage: 'synced', mix: { put: 1 }, limit: { call: 'sync', recordsPerCall: CLIENTS } },
  { id: 'writer-synced', title: 'One writer, synced', target: 0.9,
    ...one, stage: 'synced', mix: { put: 1 }, limit: { call: 'sync', recordsPerCall: 1 } },
  { id: 'load-4k', title: 'Load of 4 KiB values', target: 2,
    ...one, stage: 'load-large', boxes: 1.5, limit: batchWrite },
  { id: 'load-json', title: 'Load of JSON documents', target: 2,
    ...one, stage: 'load-documents', boxes: 2 },
  { id: 'get-warm', title: 'Random get, warm cache', target: 2,
    ...one, against: LMDB, stage: 'reads', mix: { get: 1 } },
  { id: 'get-cold', title: 'Random get, data 10× the cache', target: 1.2,
    ...one, against: LEVEL, stage: 'small-cache', mix: { get: 1 }, limit: { call: 'pread', recordsPerCall: 1 } },
  { id: 'ycsb-a', title: 'YCSB A: half updates', target: 3,
    ...ycsb, stage: 'writes', mix: { get: 0.5, put: 0.5 } },
  { id: 'ycsb-b', title: 'YCSB B: 5% updates', target: 1.5,
    ...ycsb, stage: 'reads', mix: { get: 0.95, put: 0.05 } },
  { id: 'ycsb-c', title: 'YCSB C: reads only', target: 1.5,
    ...ycsb, stage: 'reads', mix: { get: 1 } },
  { id: 'ycsb-d', title: 'YCSB D: read latest', target: 1.5,
    ...ycsb, choice: 'latest', stage: 'reads', mix: { get: 0.95, insert: 0.05 } },
  { id: 'ycsb-e', title: 'YCSB E: short ranges', target: 1,
    ...ycsb, against: LEVEL, stage: 'reads', mix: { range: 0.95, insert: 0.05 }, variedRanges: true },
  { id: 'ycsb-f', title: 'YCSB F: read-modify-write', target: 3,
    ...ycsb, stage: 'writes', mix: { get: 0.5, modify: 0.5 } },
  { id: 'range', title: 'Range of 100 keys', target: 1,
    ...many, against: LEVEL, stage: 'reads', mix: { range: 1 } },
  { id: 'range-inserts', title: 'Half inserts, half ranges',
    ...many, against: LEVEL, stage: 'reads', mix: { range: 0.5, insert: 0.5 } },
  { id: 'transactions', title: 'Read-modify-write transactions', target: 2,
    ...many, stage: 'writes', mix: { transaction: 1 } },
]
