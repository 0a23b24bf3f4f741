/** Results as Markdown tables, padded so that they also read well in a terminal. */
import type { StoreName } from '../stores/driver.js'
import {
  compare,
  holds,
  median,
  type Moment,
  type Ratio,
  ratioOf,
  type Results,
  type RowResult,
  type Section,
} from './results.js'

const TIMELINE_LINES = 10
const CALLS = { write: 'write', sync: 'write and fdatasync', pread: 'pread' }

/** On one line of a terminal, or not at all. */
export function showProgress(message: string): void {
  if (process.stderr.isTTY) process.stderr.write(`\r\x1b[K${message}`)
}

/** Three significant digits. */
export function digits(value: number): string {
  return value.toLocaleString('en', { maximumSignificantDigits: 3 })
}

export function describeMachine({ machine }: Results): string {
  return `${machine.cpu}, ${machine.cores} cores, ${machine.system}, Node ${machine.node}`
}

export function toText(results: Results): string {
  const { rows, sections, size, versions, absent } = results
  const heading = [
    `${describeMachine(results)}, ${digits(results.machine.memoryBytes / 2 ** 30)} GiB of memory`,
    Object.entries(versions)
      .map(([store, version]) => `${store} ${version}`)
      .join(', '),
    ...Object.entries(absent).map(([store, reason]) => `${store} is absent: ${reason}`),
    `${size.keys.toLocaleString('en')} keys; medians of ${size.rounds} interleaved rounds; ${digits(results.durationMs / 1000)} s in all`,
  ]
  const parts = [
    heading.filter(Boolean).join('\n'),
    ...rateTable(rows),
    ...limitTable(rows),
    ...sections.flatMap(sectionTables),
  ]
  if (rows.some(({ id }) => id === 'load-json'))
    parts.push('JSON documents: GeoNames (https://www.geonames.org), CC BY 4.0.')
  return `${parts.join('\n\n')}\n`
}

function rateTable(rows: RowResult[]): string[] {
  if (rows.length === 0) return []
  const stores = Object.keys(rows[0].rates) as StoreName[]
  const lines = rows.map((row) => {
    const comparison = compare(row)
    return [
      row.title,
      ...stores.map((store) => digits(median(row.rates[store]!) / 1000)),
      comparison ? withSpread(comparison) : '',
      comparison ? comparison.peer + (comparison.complete ? '' : '*') : '',
      row.target ? `${row.target}×` : '',
      verdict(comparison?.holds),
      withSpread(ratioOf(row.rates.firkin, row.rates['rocksdb-js'])),
    ]
  })
  const header = [
    'Thousands a second',
    ...stores,
    'Ratio (range)',
    'Against',
    'Target',
    'Holds',
    'To rocksdb-js',
  ]
  const isPartial = rows.some((row) => compare(row)?.complete === false)
  return [
    table(header, lines),
    ...(isPartial ? ['\\* Not every store that the target names took part.'] : []),
  ]
}

function limitTable(rows: RowResult[]): string[] {
  const lines = rows.flatMap(({ title, limit, rates }) => {
    if (!limit) return []
    const perSecond = median(limit.rates)
    const call = `${CALLS[limit.call]} of ${(limit.recordsPerCall * limit.recordBytes).toLocaleString('en')} bytes`
    const share = withSpread(ratioOf(rates.firkin, limit.rates), 100, '%')
    return [[title, call, digits(perSecond / 1000), digits((perSecond * limit.recordBytes) / 1e6), share]]
  })
  return lines.length
    ? [table(['Limit of', 'Bare call', 'Thousand records a second', 'MB/s', 'Firkin’s share'], lines)]
    : []
}

function sectionTables({ title, figures, timeline, skipped }: Section): string[] {
  if (skipped) return [`${title}: skipped, since ${skipped}.`]
  const lines = figures.map((figure) => {
    const { label, value, unit, rounds = [], atLeast, atMost } = figure
    const amount = (number: number): string => `${digits(number)}${unit.length > 1 ? ' ' : ''}${unit}`
    const range = rounds.length > 1 ? `${digits(Math.min(...rounds))}–${digits(Math.max(...rounds))}` : ''
    const target =
      atLeast !== undefined ? `≥ ${amount(atLeast)}` : atMost !== undefined ? `≤ ${amount(atMost)}` : ''
    return [label, amount(value), range, target, verdict(holds(figure))]
  })
  return [
    table([title, 'Result', 'Range', 'Target', 'Holds'], lines),
    ...(timeline ? [timelineTable(timeline)] : []),
  ]
}

function timelineTable(timeline: Moment[]): string {
  const step = Math.ceil(timeline.length / TIMELINE_LINES)
  const lines: string[][] = []
  for (let start = 0; start < timeline.length; start += step) {
    const moments = timeline.slice(start, start + step)
    const all = (field: keyof Moment): number[] => moments.map((moment) => moment[field])
    const peaks = (['diskBytes', 'residentBytes', 'heapBytes'] as const).map(
      (field) => Math.max(...all(field)) / 1e6,
    )
    lines.push([moments.at(-1)!.atMs / 1000, median(all('writesPerSecond')), ...peaks].map(digits))
  }
  return table(['Up to second', 'Writes a second', 'Disk, MB', 'Resident, MB', 'Heap, MB'], lines)
}

function withSpread(ratio: Ratio | undefined, scale = 1, unit = '×'): string {
  if (!ratio) return ''
  const [middle, lowest, highest] = [ratio.median, ratio.lowest, ratio.highest].map((value) =>
    (scale * value).toFixed(scale === 1 ? 2 : 0),
  )
  return `${middle}${unit} (${lowest}–${highest})`
}

function verdict(held: boolean | undefined): string {
  return held === undefined ? '' : held ? 'yes' : 'NO'
}

/** Leaves out the columns that have nothing in them. */
function table(header: string[], lines: string[][]): string {
  const columns = [...header.keys()].filter((column) => lines.some((line) => line[column]))
  const widths = header.map((_, column) =>
    Math.max(3, ...[header, ...lines].map((line) => line[column].length)),
  )
  const rule = widths.map((width, column) => '-'.repeat(width - 1) + (column ? ':' : '-'))
  const pad = (line: string[], column: number): string =>
    column ? line[column].padStart(widths[column]) : line[column].padEnd(widths[column])
  return [header, rule, ...lines]
    .map((line) => `| ${columns.map((column) => pad(line, column)).join(' | ')} |`)
    .join('\n')
}
