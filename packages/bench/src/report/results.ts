/** A run's results, which are also its JSON, and what follows from them. */
import type { StoreName } from '../stores/driver.js'
import type { Limit } from '../table/rows.js'

export interface Results {
  date: string
  machine: { cpu: string; cores: number; memoryBytes: number; system: string; node: string }
  size: { keys: number; rounds: number; boxMs: number }
  versions: Partial<Record<StoreName, string>>
  /** Why a store could not run. */
  absent: Partial<Record<StoreName, string>>
  rows: RowResult[]
  sections: Section[]
  durationMs: number
}

export interface RowResult {
  id: string
  title: string
  target?: number
  against: StoreName[]
  /** Operations a second, for each round. */
  rates: Partial<Record<StoreName, number[]>>
  limit?: Limit & { recordBytes: number; rates: number[] }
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
  peer: StoreName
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
  const ratios = rates.map((rate, round) => rate / others[round])
  return { median: median(ratios), lowest: Math.min(...ratios), highest: Math.max(...ratios) }
}

export function fastestOf({ rates }: RowResult, stores: readonly StoreName[]): StoreName | undefined {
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
    complete,
    holds: row.target === undefined ? undefined : ratio.median >= row.target,
  }
}

/** With the medians and verdicts written out, for readers that are not this program. */
export function toJson(results: Results): string {
  const rows = results.rows.map((row) => ({
    ...row,
    medians: Object.fromEntries(Object.entries(row.rates).map(([store, rates]) => [store, median(rates)])),
    comparison: compare(row),
    shareOfLimit: ratioOf(row.rates.firkin, row.limit?.rates),
  }))
  const sections = results.sections.map((section) => ({
    ...section,
    figures: section.figures.map((figure) => ({ ...figure, holds: holds(figure) })),
  }))
  return `${JSON.stringify({ ...results, rows, sections }, undefined, 2)}\n`
}
