/** Finds a table's delimiter and header among its first lines, which may begin with titles. */
import { parse } from 'csv-parse/sync'
import { badLine, Failure, failureOf } from '../failure.js'
import { showCount } from '../terminal/text.js'
import { fits, isFilled, isRule, isWord, namesFigures, namesOf, standsOut } from './cells.js'
import { keyFields } from './keys.js'
import { listNames, looseName, matchName } from './names.js'
import type { Request } from './rows.js'

const DELIMITERS = [',', ';', '\t', '|']
/** A comment, or a label such as `Report:`. */
const TITLE = /^#\s*\w|:$/
const MAX_TITLE_LINES = 50
const SAMPLE_ROWS = 10
export const HEAD_LINES = MAX_TITLE_LINES + SAMPLE_ROWS
/** Further delimiters are read as text, and so count towards the size of the row. */
export const MAX_COLUMNS = 250_000

/** A line, as one delimiter would have it. */
export interface Header {
  line: number
  /** In characters from the start of the text. */
  offset: number
  delimiter: string
  /** It has a space after every delimiter, so spaces around cells are layout and not data. */
  isPadded: boolean
  /** It has bars between its cells and a rule under it. Such a table is padded at will, and knows no quoting. */
  isDrawn: boolean
  cells: string[]
}

const widthOf = (cells: string[]): number => cells.filter(isFilled).length
const wordsIn = (cells: string[]): number => cells.filter(isWord).length

const isTitle = ({ cells }: Header): boolean => TITLE.test(cells[0].trim())

function isPadded(cells: string[]): boolean {
  const later = cells.slice(1, cells.at(-1) === '' ? -1 : undefined)
  return later.length > 0 && later.every((cell) => cell.startsWith(' '))
}

function recordsOf(text: string, delimiter: string, trim: boolean, count: number): string[][] {
  const records: string[][] = []
  try {
    parse(text, {
      delimiter,
      trim,
      record_delimiter: '\n',
      relax_quotes: true,
      relax_column_count: true,
      ignore_last_delimiters: MAX_COLUMNS,
      to: count,
      on_record: (record) => (records.push(record), record),
    })
  } catch {
    // A title may have any quotes in it, and the text may end anywhere.
  }
  return records
}

/** The start of a table, in which any line could be the header. */
class Head {
  /** Each line that has text, read with each delimiter; the widest reading of a line comes first. */
  readonly readings: Header[]
  private readonly lines: string[]

  constructor(private readonly text: string) {
    let offset = 0
    this.lines = text.split('\n', HEAD_LINES)
    const [, announced] = /^sep=(.)\n/.exec(text) ?? []
    this.readings = this.lines.slice(0, MAX_TITLE_LINES + 1).flatMap((line, index) => {
      const start = offset
      offset += line.length + 1
      if (!this.hasText(index + 1) || isRule(line) || line.startsWith('sep=')) return []
      const readings = DELIMITERS.map((delimiter): Header => {
        const cellsOf = (trim: boolean): string[] => recordsOf(text.slice(start), delimiter, trim, 1)[0] ?? []
        const plain = cellsOf(false)
        const padded = isPadded(plain)
        return {
          line: index + 1,
          offset: start,
          delimiter,
          isPadded: padded,
          isDrawn: delimiter === '|' && plain.length > 1 && isRule(this.lines[index + 1] ?? ''),
          cells: padded ? cellsOf(true) : plain,
        }
      })
      const rank = ({ delimiter, cells }: Header): number =>
        delimiter === announced && cells.length > 1 ? MAX_COLUMNS : widthOf(cells)
      return readings.sort((a, b) => rank(b) - rank(a) || b.cells.length - a.cells.length)
    })
  }

  /** The likeliest header among `candidates`: the first that has a table of its own shape under it. */
  choose(candidates: Header[]): Header | undefined {
    const leader = candidates.find(
      (candidate) => this.leadsTable(candidate) && !this.isInsideTable(candidate),
    )
    if (!leader) return undefined
    // Where files were joined, the first header may have had too few rows to lead.
    const names = new Set(leader.cells.filter(isWord).map(looseName))
    const shares = ({ cells }: Header): boolean =>
      cells.filter((cell) => names.has(looseName(cell))).length > 1
    return candidates.find((other) => other.line < leader.line && shares(other)) ?? leader
  }

  /** The header, if there is no key to go by. What could be one is passed over only for a line that clearly is. */
  guess(): Header | undefined {
    const first = this.readings.find(({ cells }) => cells.length > 0)
    const leader = this.choose(this.readings)
    if (!leader || this.isClearlyHeader(leader)) return leader ?? first
    const above = this.readings.find(({ line }) => line === leader.line - 1)
    const couldBeHeader = above && widthOf(above.cells) > 1 && !above.isPadded && !isTitle(above)
    return couldBeHeader ? above : leader
  }

  isClearlyHeader(reading: Header): boolean {
    const rows = this.rowsUnder(reading)
    return reading.isDrawn || namesFigures(reading.cells, rows) || standsOut(reading.cells, rows)
  }

  /** A line above it has the same shape and is as much like a header, and it is written as the rows around it are. */
  isInsideTable(reading: Header): boolean {
    const { line, delimiter, cells } = reading
    let top = line
    while (this.hasText(top - 1)) top--
    // An empty line sets a table apart from its title, unless there is one after every row.
    const isSpaced = top === line && !this.hasText(line + 1)
    const isAlike = (other: Header): boolean =>
      other.line < line &&
      (other.line >= top || isSpaced) &&
      other.delimiter === delimiter &&
      other.isPadded === reading.isPadded &&
      fits(cells, namesOf(other.cells)) &&
      wordsIn(other.cells) >= wordsIn(cells)
    const alike = this.readings.filter(isAlike)
    if (alike.every(isTitle)) return false
    const rows = this.rowsUnder(reading)
    const rowsAbove = alike.slice(1).map((other) => other.cells)
    // Between rows, one odd cell is more likely a slip than the mark of a header.
    const isOdd = rowsAbove.length > 0 ? standsOut(cells, [...rowsAbove, ...rows], 1) : standsOut(cells, rows)
    return rows.length === 0 || !(isOdd || namesFigures(cells, rows))
  }

  private leadsTable(reading: Header): boolean {
    const { cells, line } = reading
    if (widthOf(cells) < 2) return false
    const rows = this.rowsUnder(reading)
    const names = namesOf(cells)
    const alike = rows.filter(
      (row) =>
        fits(row, names) &&
        widthOf(row) < 2 * widthOf(cells) &&
        (!reading.isPadded || reading.isDrawn || isPadded(row)),
    )
    if (alike.length <= rows.length / 2) return false
    // A title may happen to have the table's shape. Then the line under it is the better header.
    const [next, ...rest] = rows
    const isSetApart = !this.hasText(line + 1) && this.hasText(line + 2) && this.hasText(line + 3)
    const words = new Set(cells.filter(isWord).map(looseName))
    if (next.some((cell) => words.has(looseName(cell))) && (isSetApart || standsOut(next, rest))) return false
    return !(namesFigures(next, rest) && (isSetApart || wordsIn(next) > wordsIn(cells)))
  }

  private hasText(line: number): boolean {
    return /[^\s,;|]/.test(this.lines[line - 1] ?? '')
  }

  private rowsUnder({ offset, delimiter }: Header): string[][] {
    return recordsOf(this.text.slice(offset), delimiter, false, SAMPLE_ROWS + 1)
      .slice(1)
      .filter((row) => widthOf(row) > 0 && !isRule(row.join(delimiter)))
  }
}

export function unnamed(index: number): string {
  return `column ${index + 1}`
}

/** The first of the key's fields that is not among `names`. */
function missingFrom(names: string[], key: string): string | undefined {
  const loose = new Set(names.map(looseName))
  const exists = (field: string): boolean => loose.has(looseName(field))
  return keyFields(key, exists).find((field) => !exists(field))
}

/** `cutShortBy` is why `text` is not longer, and so the real cause if it has no header. A guess is added to `notes`. */
export function findHeader(
  text: string,
  { key, numberRows }: Request,
  notes: string[],
  cutShortBy?: Error,
): Header {
  const head = new Head(text)
  const named = head.readings.filter(
    ({ cells }) => key !== undefined && missingFrom(cells, key) === undefined,
  )
  const starts = named.filter((reading) => !head.isInsideTable(reading))
  // A title may be the very word that names the key.
  const header = head.choose(starts) ?? starts.find(({ cells }) => widthOf(cells) > 1) ?? starts.at(0)
  if (header) return header

  const likeliest = head.guess()
  const names = namesOf(likeliest?.cells ?? []).map((name, index) => name || unnamed(index))
  const missing = key === undefined ? undefined : missingFrom(names, key)
  if (likeliest && (numberRows || (key !== undefined && missing === undefined))) {
    if (names.length < 2 || !head.isClearlyHeader(likeliest)) {
      notes.push(
        `Took line ${likeliest.line} for the header, with ${showCount(names.length, 'column')}: ${listNames(names)}.`,
      )
    }
    return likeliest
  }
  if (cutShortBy) throw cutShortBy
  const unreadable = head.readings.find(
    ({ line, cells }) => cells.length === 0 && line < (likeliest?.line ?? Infinity),
  )
  if (unreadable) throw badLine(unreadable.line, 'A quote is out of place, in what may be the header.')
  if (!likeliest) throw new Failure('The input has no header: no line at its start has names for columns.')
  const finding =
    key === undefined
      ? "Name the key's column with --key, or use --number-rows."
      : `No column is named "${missing}".`
  const advice = named.length > 0 ? ` If line ${named[0].line} is the header, remove the lines above it.` : ''
  throw new Failure(`${finding} Line ${likeliest.line} has ${listNames(names)}.${advice}`)
}

/** The fields of a row. The key's are spelled as in `key`; another that has no name is `''`. */
export function fieldsOf({ cells, line }: Header, key: string | undefined): string[] {
  const names = namesOf(cells)
  const shown = names.map((name, index) => name || unnamed(index))
  const seen = new Set<string>()
  const repeated = shown.find((name) => seen.has(name) || !seen.add(name))
  if (repeated) throw badLine(line, `Two columns are named "${repeated}". Rename one.`)
  if (key === undefined) return names
  try {
    for (const field of keyFields(key, (field) => matchName(shown, field) !== undefined)) {
      const name = matchName(shown, field)!
      names[names.includes(name) ? names.indexOf(name) : shown.indexOf(name)] = field
    }
    return names
  } catch (error) {
    throw badLine(line, failureOf(error).message)
  }
}
