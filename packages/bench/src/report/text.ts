/** Results as Markdown tables, padded so that they also read well in a terminal. */
import { STORES } from '../stores/driver.js'
import { TABLES } from '../table/rows.js'
import {
  compare,
  type DiskResult,
  diskRatioOf,
  geometricMean,
  holds,
  meansOf,
  median,
  type Moment,
  type Rates,
  type Ratio,
  ratioOf,
  type Results,
  type RowResult,
  type Section,
  type Standing,
} from './results.js'

const DISK_TARGET = 1.15
const TIMELINE_LINES = 10
const WHO_IS_DURABLE =
  'At these defaults a finished write has been synced in firkin and better-sqlite3. lmdb syncs just after it, and classic-level and rocksdb-js do not sync.'

/** On one line of a terminal, or else a line each, with the seconds so far. */
export function showProgress(message: string): void {
  const line = message && `${(performance.now() / 1000).toFixed(0).padStart(4)} s  ${message}`
  if (process.stderr.isTTY) process.stderr.write(`\r\x1b[K${line}`)
  else if (line) console.error(line)
}

/** Three significant digits. */
export function digits(value: number): string {
  return value.toLocaleString('en', { maximumSignificantDigits: 3 })
}

export function describeMachine({ machine }: Results): string {
  return `${machine.cpu}, ${machine.cores} cores, ${machine.system}, Node ${machine.node}`
}

export function describeStores({ versions }: Results): string {
  const named = STORES.filter((store) => versions[store] && !/-(unsynced|writemap)$/.test(store))
  return named.map((store) => `${store} ${versions[store]}`).join(', ')
}

export function toText(results: Results): string {
  const { rows, sections, size, absent } = results
  const heading = [
    `${describeMachine(results)}, ${digits(results.machine.memoryBytes / 2 ** 30)} GiB of memory`,
    describeStores(results),
    ...Object.entries(absent).map(([store, reason]) => `${store} is absent: ${reason}`),
    `${size.keys.toLocaleString('en')} keys, or ${size.documentKeys.toLocaleString('en')} documents; medians of ${size.rounds} interleaved rounds; ${digits(results.durationMs / 1000)} s in all`,
    ...results.skipped.map((reason) => `Skipped: ${reason}`),
    ...results.failures.map((failure) => `FAILED in ${failure}`),
  ]
  const means = meansOf(rows).map((mean) => ({ ...mean, title: `${mean.title}: geometric mean`, rates: {} }))
  const standings = [...rows.map((row) => ({ ...row, comparison: compare(row) })), ...means]
  const parts = [
    heading.filter(Boolean).join('\n'),
    ...Object.entries(TABLES).flatMap(([name, title]) =>
      rateTable(
        title,
        standings.filter(({ table }) => table === name),
        size.rounds,
      ),
    ),
    ...(results.disk ? [diskTable(results.disk)] : []),
    ...sections.flatMap(sectionTables),
  ]
  if (rows.some(({ table }) => table !== 'bytes') || results.disk)
    parts.push(
      'Cities: GeoNames (https://www.geonames.org), CC BY 4.0. Strikes: the FAA. Earthquakes: the USGS.',
    )
  return `${parts.join('\n\n')}\n`
}

function rateTable(
  name: string,
  rows: (Standing & Pick<RowResult, 'rates' | 'p99Ms'>)[],
  rounds: number,
): string[] {
  if (rows.length === 0) return []
  const cells = (rates: Rates, scale: number): string[] =>
    STORES.map((store) => rates[store]).map((each) =>
      each ? digits(median(each) / scale) + (each.length < rounds ? '†' : '') : '',
    )
  const lines = rows.flatMap(({ title, target, rates, p99Ms, comparison }) => [
    [
      title,
      ...cells(rates, 1000),
      withSpread(comparison),
      comparison ? comparison.peer + (comparison.complete ? '' : '*') : '',
      target ? `${target}×` : '',
      verdict(comparison?.holds),
      withSpread(ratioOf(rates.firkin, rates['firkin-unsynced']), 100, '%'),
      withSpread(ratioOf(rates.firkin, rates['rocksdb-js'])),
    ],
    ...(p99Ms ? [['  its 99th percentile, in ms', ...cells(p99Ms, 1)]] : []),
  ])
  const verdicts = ['Ratio (range)', 'Against', 'Target', 'Holds', 'Of unsynced', 'To rocksdb-js']
  const text = table([`${name}: thousands a second`, ...STORES, ...verdicts], lines)
  return [
    text,
    ...(rows[0].table === 'defaults' ? [WHO_IS_DURABLE] : []),
    ...(text.includes('†') ? ['† One round only, since it was far behind the fastest peer.'] : []),
    ...(text.includes('*') ? ['\\* Not every peer took part.'] : []),
  ]
}

function diskTable(sets: DiskResult[]): string {
  const times = (ratio?: number): string => (ratio === undefined ? '' : `${ratio.toFixed(2)}×`)
  const lines = sets.map((result) => {
    const { set, documents, bytes } = result
    const each = STORES.map((store) => (bytes[store] ? digits(bytes[store] / documents) : ''))
    return [`${documents.toLocaleString('en')} ${set}`, ...each, times(diskRatioOf(result)), '', '']
  })
  const ratios = sets.flatMap((result) => diskRatioOf(result) ?? [])
  if (ratios.length > 0) {
    const mean = geometricMean(ratios)
    lines.push([
      'Geometric mean',
      ...STORES.map(() => ''),
      times(mean),
      `≤ ${DISK_TARGET}×`,
      verdict(mean <= DISK_TARGET),
    ])
  }
  return table(['Bytes on disk a document', ...STORES, 'Over the smaller lmdb', 'Target', 'Holds'], lines)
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
    Math.max(3, ...[header, ...lines].map((line) => line[column]?.length ?? 0)),
  )
  const rule = widths.map((width, column) => '-'.repeat(width - 1) + (column ? ':' : '-'))
  const pad = (line: string[], column: number): string =>
    column ? (line[column] ?? '').padStart(widths[column]) : line[column].padEnd(widths[column])
  return [header, rule, ...lines]
    .map((line) => `| ${columns.map((column) => pad(line, column)).join(' | ')} |`)
    .join('\n')
}
