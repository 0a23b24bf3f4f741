/** Finds a table's delimiter and header among its first lines, which may begin with titles. */
import { parse } from 'csv-parse/sync'
import { badLine, Failure } from '../failure.js'
import { showCount } from '../terminal/index.js'
import { fits, isFigure, isFilled, isRule, isUnlikeRows, namesOf } from './cells.js'
import { keyFields } from './keys.js'
import { listNames, looseName, unnamed } from './names.js'
import type { Request } from './rows.js'

const DELIMITERS = [',', ';', '\t', '|']
const MAX_TITLE_LINES = 50
const SAMPLE_ROWS = 10
/** More lines than this in the table's own shape, right above the header, are rows rather than a title. */
const MAX_TITLES_LIKE_ROWS = 2
/** A comment, or a label such as `Report:`. */
const LABEL = /^#\s*\w|:$/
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
  /** The line has bars between its cells and a rule under it. Such a table is padded at will, and knows no quoting. */
  isDrawn: boolean
  cells: string[]
  /** The first rows under the line. */
  sample: string[][]
}

/** How many lines `findHeader` needs to see. */
export function headLinesFor({ header = MAX_TITLE_LINES }: Request): number {
  return header + SAMPLE_ROWS
}

const widthOf = (cells: string[]): number => cells.filter(isFilled).length
const hasText = (line: string): boolean => /[^\s,;|]/.test(line) && !isRule(line)

function isPadded(cells: string[]): boolean {
  const later = cells.slice(1, cells.at(-1) === '' ? -1 : undefined)
  return later.length > 0 && later.every((cell) => cell.startsWith(' '))
}

function recordsOf(text: string, delimiter: string, count: number, trim = false): string[][] {
  const records: string[][] = []
  try {
    parse(text, {
      ...CSV_OPTIONS,
      delimiter,
      trim,
      to: count,
      on_record: (record) => (records.push(record), record),
    })
  } catch {
    // A title may have any quotes in it, and the text may end anywhere.
  }
  return records
}

/** Each line that could be the header, split by each delimiter. A line's widest split comes first. */
function candidatesIn(text: string, { header }: Request): Header[] {
  const lines = text.split(/(?<=\n|\r(?!\n))/, (header ?? MAX_TITLE_LINES + 1) + 1)
  const [, announced] = /^sep=(.)[\r\n]/.exec(text) ?? []
  let end = 0
  return lines.slice(0, header ?? MAX_TITLE_LINES + 1).flatMap((content, index) => {
    const [line, offset] = [index + 1, end]
    end += content.length
    if (line !== (header ?? line) || !hasText(content) || (announced && line === 1)) return []
    const splits = (announced ? [announced] : DELIMITERS).map((delimiter): Header => {
      const [cells = [], ...rows] = recordsOf(text.slice(offset), delimiter, SAMPLE_ROWS + 1)
      return {
        line,
        offset,
        delimiter,
        isPadded: isPadded(cells),
        isDrawn: delimiter === '|' && cells.length > 1 && isRule(lines[index + 1] ?? ''),
        cells: isPadded(cells) ? (recordsOf(text.slice(offset), delimiter, 1, true)[0] ?? cells) : cells,
        sample: rows.filter((row) => hasText(row.join(delimiter)) && row.join() !== cells.join()),
      }
    })
    return splits.sort((a, b) => widthOf(b.cells) - widthOf(a.cells) || b.cells.length - a.cells.length)
  })
}

/** Whether a header's rows could look like these: most have its shape. A title has fewer cells, or reads as prose. */
function leads(header: Header, rows: string[][]): boolean {
  const names = namesOf(header.cells)
  const isProse = header.isPadded && !header.isDrawn
  const alike = rows.filter((row) => fits(row, names) && (!isProse || isPadded(row)))
  return names.length > 1 && alike.length > rows.length / 2
}

const isClearlyHeader = ({ isDrawn, cells, sample }: Header): boolean =>
  isDrawn || isUnlikeRows(cells, sample)

/** The first of the key's fields that is not among the names. */
function missingFrom(names: string[], key: string): string | undefined {
  const loose = new Set(names.map(looseName))
  const exists = (field: string): boolean => loose.has(looseName(field))
  return keyFields(key, exists).find((field) => !exists(field))
}

/**
 * The first line that has a table under it, among those with the key's name if `key` is given. A title may have the
 * table's shape too, so a line gives way to a clear header on the next line of text, unless it could be a row.
 */
function likeliestHeader(candidates: Header[], key?: string): Header | undefined {
  const named = candidates.filter(({ cells }) => key === undefined || missingFrom(cells, key) === undefined)
  const leaders = named.filter((one) => leads(one, one.sample) || (key && leads(one, one.sample.slice(0, 1))))
  const isTitle = (one: Header): boolean => {
    const nextLine = candidates.find(({ line }) => line > one.line)?.line
    const next = leaders.find(({ line }) => line === nextLine)
    if (!next || isClearlyHeader(one) || !isClearlyHeader(next)) return false
    return key !== undefined || next.line > one.line + 1 || LABEL.test(one.cells[0].trim())
  }
  return (
    leaders.find((one) => !isTitle(one)) ??
    named.find(({ cells }) => key && widthOf(cells) > 1) ??
    named.at(0)
  )
}

/** Refuses a header that stands among the rows, as in a file that was sorted whole. */
function refuseRowsAbove(header: Header, candidates: Header[]): void {
  const isLikeRow = ({ line, delimiter, cells }: Header): boolean =>
    line < header.line &&
    line >= header.line - MAX_TITLES_LIKE_ROWS - 1 &&
    delimiter === header.delimiter &&
    widthOf(cells) === widthOf(header.cells) &&
    !LABEL.test(cells[0].trim())
  if (candidates.filter(isLikeRow).length <= MAX_TITLES_LIKE_ROWS) return
  throw badLine(header.line, `This has the key's name, but the lines above it look like rows. ${ASK}`)
}

/** For a table without a header: its first line, with the names of `--columns` in place of its cells. */
function headerFrom(columns: string, candidates: Header[]): Header {
  const cells = columns.split(',')
  if (!cells.every(isFilled))
    throw new Failure('--columns needs a name for each column, as in --columns a,b,c.')
  const first = candidates.filter(({ line }) => line === candidates[0].line)
  // An unclosed quote leaves no cells. The reader of rows reports that, and also a row that does not fit.
  const split =
    first.find((one) => fits(one.cells, cells) && one.cells.length >= first[0].cells.length) ?? first[0]
  return { ...split, cells, isDrawn: false, sample: [split.cells, ...split.sample] }
}

/** `text` is the start of the input. The lines that are skipped above the header are told in `notes`. */
export function findHeader(text: string, request: Request, notes: string[]): Header {
  const { key, numberRows, columns } = request
  const candidates = candidatesIn(text, request)
  if (candidates.length === 0) {
    throw new Failure(
      `${request.header ? `Line ${request.header}` : 'The start of the input'} has no names for columns.`,
    )
  }
  const isGiven = (columns ?? request.header) !== undefined
  const keyed = key === undefined || isFigure(key) ? undefined : likeliestHeader(candidates, key)
  const header =
    columns === undefined ? (keyed ?? likeliestHeader(candidates)!) : headerFrom(columns, candidates)
  const { line } = header
  const isCertain = isGiven || keyed !== undefined || isClearlyHeader(header)
  const names = namesOf(header.cells).map((name, index) => name || unnamed(index))
  const missing = key === undefined ? undefined : missingFrom(names, key)

  if (missing !== undefined || !(key || numberRows)) {
    const broken = candidates.find((other) => other.cells.length === 0 && other.line <= line)
    if (broken) throw badLine(broken.line, 'A quote is out of place, in what may be the header.')
    const finding = key
      ? `No column is named "${missing}".`
      : "Name the key's column with --key, or use --number-rows."
    // Cells that may be a row's are values, which no message quotes.
    throw new Failure(
      `${finding} ${isCertain ? `The columns are ${listNames(names)}.` : `See line ${line}. ${ASK}`}`,
    )
  }
  if (!isCertain) throw badLine(line, `This could be the header or a row. ${ASK}`)
  if (isGiven) return header
  refuseRowsAbove(header, candidates)
  const titles = new Set(candidates.map((other) => other.line).filter((other) => other < line)).size
  if (titles > 0) notes.push(`Skipped ${showCount(titles, 'line')} above the header on line ${line}.`)
  return header
}
