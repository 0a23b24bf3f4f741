/** Finds a table's delimiter and header among its first lines, which may begin with titles. */
import { parse } from 'csv-parse/sync'
import { badLine, Failure } from '../failure.js'
import { showCount, showNames } from '../terminal/index.js'
import { fits, isFigure, isFilled, isRule, isUnlikeRows, namesOf } from './cells.js'
import { keyFields } from './keys.js'
import { looseName, unnamed } from './names.js'
import type { Request } from './rows.js'

export const MAX_HEADER_LINE = 51
export const SAMPLE_ROWS = 10
const DELIMITERS = [',', ';', '\t', '|']
/** So many lines of the header's own width, above it, are rows rather than a title. */
const ROWS_ABOVE = 3
/** A comment, or a label such as `Report:`. */
const LABEL = /^#|: *$/
const ASK =
  "Give the header's line, as in --header 1, or if there is none, name the columns, as in --columns a,b,c."

export const CSV_OPTIONS = {
  record_delimiter: ['\r\n', '\n', '\r'],
  relax_column_count: true,
  relax_quotes: true,
  // Further delimiters are read as text, and so count towards the size of the row.
  ignore_last_delimiters: 250_000,
}

/** A line that could be the header, as one delimiter splits it. */
export interface Header {
  line: number
  /** Where the line starts, in characters from the start of the text. */
  offset: number
  delimiter: string
  /** The line has a space after every delimiter, so spaces around cells are layout and not data. */
  isPadded: boolean
  cells: string[]
  /** The first rows under the line. */
  sample: string[][]
}

const widthOf = (cells: string[]): number => cells.filter(isFilled).length
const hasText = (line: string): boolean => /[^\s,;|]/.test(line) && !isRule(line)
const isPadded = (cells: string[]): boolean =>
  cells.slice(1).some(isFilled) && cells.slice(1).every((cell) => !cell || cell.startsWith(' '))

function recordsOf(text: string, delimiter: string, trim = false): string[][] {
  // A title may have any quotes in it, and the text may end anywhere.
  return parse(text, { ...CSV_OPTIONS, delimiter, trim, to: SAMPLE_ROWS + 1, skip_records_with_error: true })
}

/** Each line that could be the header, split by each delimiter. A line's widest split comes first. */
function candidatesIn(text: string, header?: number): Header[] {
  const lines = text.split(/(?<=\n|\r(?!\n))/, header ?? MAX_HEADER_LINE)
  const [, announced] = /^sep=(.)[\r\n]/.exec(text) ?? []
  let end = 0
  return lines.flatMap((content, index) => {
    const [line, offset] = [index + 1, end]
    end += content.length
    if (line !== (header ?? line) || !hasText(content) || (announced && line === 1)) return []
    const splits = (announced ? [announced] : DELIMITERS).map((delimiter): Header => {
      const [cells = [], ...rows] = recordsOf(text.slice(offset), delimiter)
      return {
        line,
        offset,
        delimiter,
        isPadded: isPadded(cells),
        cells: isPadded(cells) ? (recordsOf(content, delimiter, true)[0] ?? cells) : cells,
        sample: rows.filter((row) => hasText(row.join(delimiter)) && row.join() !== cells.join()),
      }
    })
    return splits.sort((a, b) => widthOf(b.cells) - widthOf(a.cells) || b.cells.length - a.cells.length)
  })
}

/** Whether most of the rows under the line have its shape. A title has fewer cells, or reads as prose. */
function leads(header: Header): boolean {
  const names = namesOf(header.cells)
  const alike = header.sample.filter((row) => fits(row, names) && (!header.isPadded || isPadded(row)))
  return names.length > 1 && alike.length > header.sample.length / 2
}

/** The first of the key's fields that is not among the names. */
function missingFrom(names: string[], key: string): string | undefined {
  const loose = new Set(names.map(looseName))
  const exists = (field: string): boolean => loose.has(looseName(field))
  return keyFields(key, exists).find((field) => !exists(field))
}

/** For a table without a header: its first line, with the names of `--columns` in place of its cells. */
function headerFrom(columns: string, candidates: Header[]): Header {
  const cells = columns.split(',')
  if (!cells.every(isFilled))
    throw new Failure('--columns needs a name for each column, as in --columns a,b,c.')
  const first =
    candidates.find(
      (one) => one.line === candidates[0].line && one.cells.length === cells.length && cells.length > 1,
    ) ?? candidates[0]
  return { ...first, cells, sample: [first.cells, ...first.sample] }
}

/** `text` is the start of the input. Each line that is not stored as a row, and that no flag names, is told in `notes`. */
export function findHeader(text: string, request: Request, notes: string[]): Header {
  const { key, numberRows, columns } = request
  const candidates = candidatesIn(text, request.header)
  if (candidates.length === 0) throw new Failure(`Line ${request.header ?? 1} has no names for columns.`)
  const named = key && !isFigure(key) ? candidates.filter(({ cells }) => !missingFrom(cells, key)) : []
  const pool = named.length > 0 ? named : candidates
  const header = columns === undefined ? (pool.find(leads) ?? pool[0]) : headerFrom(columns, candidates)
  const { line, cells } = header
  const above = candidates.filter((one) => one.line < line && one.delimiter === header.delimiter)
  const rowsAbove = above.filter(
    (one) =>
      one.line >= line - ROWS_ABOVE && widthOf(one.cells) === widthOf(cells) && !LABEL.test(one.cells[0]),
  )
  const isGiven = (columns ?? request.header) !== undefined
  const isCertain = isGiven || named.length > 0 || isUnlikeRows(cells, header.sample)
  const names = namesOf(cells).map((name, index) => name || unnamed(index))
  const missing = key && missingFrom(names, key)

  if (missing !== undefined || !(key || numberRows)) {
    const broken = candidates.find((other) => other.cells.length === 0 && other.line <= line)
    if (broken) throw badLine(broken.line, 'A quote is out of place, in what may be the header.')
    const finding = key
      ? `No column is named "${missing}".`
      : "Name the key's column with --key, or use --number-rows."
    // Cells that may be a row's are values, which no message quotes.
    throw new Failure(
      `${finding} ${isCertain ? `The columns are ${showNames(names)}.` : `See line ${line}. ${ASK}`}`,
    )
  }
  if (isGiven) return header
  if (!isCertain) throw badLine(line, `This could be the header or a row. ${ASK}`)
  if (rowsAbove.length >= ROWS_ABOVE)
    throw badLine(line, `The lines above this header look like rows. ${ASK}`)
  if (named.length === 0) notes.push(`Took line ${line} for the header. If it is a row, use --columns.`)
  if (above.length > 0)
    notes.push(`Skipped ${showCount(above.length, 'line')} above the header on line ${line}.`)
  return header
}
