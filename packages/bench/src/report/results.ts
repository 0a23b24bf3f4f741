/** A run's results, which are also its JSON, and what follows from them. */
import { DOCUMENT_SETS, type DocumentSet } from '../data/documents.js'
import type { StoreName } from '../stores/driver.js'
import type { Workload } from '../table/rows.js'

export interface Results {
  date: string
  machine: { cpu: string; cores: number; memoryBytes: number; system: string; node: string }
  size: { keys: number; documentKeys: number; rounds: number; boxMs: number }
  versions: Partial<Record<StoreName, string>>
  /** Why a store could not run. */
  absent: Partial<Record<StoreName, string>>
  /** Why a row could not run. */
  skipped: string[]
  rows: RowResult[]
  disk?: DiskResult[]
  sections: Section[]
  failures: string[]
  durationMs: number
}

/** Operations a second, for each round. A peer that was far behind has only the first. */
export type Rates = Partial<Record<StoreName, number[]>>

export interface RowResult extends Workload {
  against: StoreName[]
  rates: Rates
  /** Of a service's answers, for each round. */
  p99Ms?: Rates
}

export interface DiskResult {
  set: DocumentSet
  documents: number
  bytes: Partial<Record<StoreName, number>>
}

/** The figures of a run that has no peers. */
export interface Section {
  id: string
  title: string
  figures: Figure[]
  timeline?: Moment[]
  skipped?: string
}

export interface Figure {
  label: string
  value: number
  unit: string
  /** Each round's value, if `value` is their median. */
  rounds?: number[]
  atLeast?: number
  atMost?: number
}

export interface Moment {
  atMs: number
  writesPerSecond: number
  diskBytes: number
  residentBytes: number
  heapBytes: number
}

export interface Ratio {
  median: number
  lowest: number
  highest: number
}

export interface Comparison extends Ratio {
  /** Its name, or their names in a mean over several rows. */
  peer: string
  /** Medians, in operations a second. */
  rate: number
  peerRate: number
  holds?: boolean
  /** Whether every store that the target names took part. */
  complete: boolean
}

export function percentile(values: number[], share: number): number {
  const sorted = values.toSorted((a, b) => a - b)
  const place = share * (sorted.length - 1)
  const below = sorted[Math.floor(place)]
  return below + (sorted[Math.ceil(place)] - below) * (place % 1)
}

export function median(values: number[]): number {
  return percentile(values, 0.5)
}

export function figureOf(label: string, rounds: number[], unit: string): Figure {
  return { label, value: median(rounds), unit, rounds }
}

export function holds({ value, atLeast, atMost }: Figure): boolean | undefined {
  if (atLeast === undefined && atMost === undefined) return undefined
  return value >= (atLeast ?? -Infinity) && value <= (atMost ?? Infinity)
}

/** Round by round, so that a slow spell of the machine falls on both sides. */
export function ratioOf(rates: number[] | undefined, others: number[] | undefined): Ratio | undefined {
  if (!rates || !others) return undefined
  return spreadOf(others.map((other, round) => rates[round] / other))
}

export function geometricMean(values: number[]): number {
  return Math.exp(values.reduce((sum, value) => sum + Math.log(value), 0) / values.length)
}

function spreadOf(ratios: number[]): Ratio {
  return { median: median(ratios), lowest: Math.min(...ratios), highest: Math.max(...ratios) }
}

function fastestOf({ rates }: RowResult, stores: readonly StoreName[]): StoreName | undefined {
  return stores.filter((store) => rates[store]).sort((a, b) => median(rates[b]!) - median(rates[a]!))[0]
}

/** Firkin against the fastest of the stores that the row's target names. */
export function compare(row: RowResult): Comparison | undefined {
  const peer = fastestOf(row, row.against)
  const ratio = peer && ratioOf(row.rates.firkin, row.rates[peer])
  if (!ratio) return undefined
  const complete = row.against.every((store) => row.rates[store])
  return {
    ...ratio,
    peer,
    rate: median(row.rates.firkin!),
    peerRate: median(row.rates[peer]!),
    complete,
    holds: row.target === undefined ? undefined : ratio.median >= row.target,
  }
}

/** A workload as the tables and the chart show it. */
export interface Standing extends Workload {
  comparison?: Comparison
}

/** Each workload of documents that ran on every set, by the geometric mean of its rows. Each has its own fastest peer. */
export function meansOf(rows: RowResult[]): Standing[] {
  const workloads = new Map(rows.flatMap(({ partOf }) => (partOf ? [[partOf.id, partOf] as const] : [])))
  return [...workloads.values()].flatMap((workload) => {
    const parts = rows.flatMap((row) => (row.partOf?.id === workload.id && compare(row)) || [])
    if (parts.length < DOCUMENT_SETS.length) return []
    const mean = (field: keyof Ratio | 'rate' | 'peerRate'): number =>
      geometricMean(parts.map((part) => part[field]))
    const comparison: Comparison = {
      median: mean('median'),
      lowest: mean('lowest'),
      highest: mean('highest'),
      peer: [...new Set(parts.map(({ peer }) => peer))].join(', '),
      rate: mean('rate'),
      peerRate: mean('peerRate'),
      complete: parts.every(({ complete }) => complete),
      holds: mean('median') >= workload.target!,
    }
    return [{ ...workload, comparison }]
  })
}

/** Firkin's bytes over those of lmdb, in whichever setting takes fewer. */
export function diskRatioOf({ bytes }: DiskResult): number | undefined {
  const least = Math.min(bytes.lmdb ?? Infinity, bytes['lmdb-writemap'] ?? Infinity)
  return bytes.firkin === undefined || least === Infinity ? undefined : bytes.firkin / least
}

/** With the medians and verdicts written out, for readers that are not this program. */
export function toJson(results: Results): string {
  const rows = results.rows.map((row) => ({
    ...row,
    medians: Object.fromEntries(Object.entries(row.rates).map(([store, rates]) => [store, median(rates)])),
    comparison: compare(row),
  }))
  const sections = results.sections.map((section) => ({
    ...section,
    figures: section.figures.map((figure) => ({ ...figure, holds: holds(figure) })),
  }))
  return `${JSON.stringify({ ...results, rows, means: meansOf(results.rows), sections }, undefined, 2)}\n`
}
