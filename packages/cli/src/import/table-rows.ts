/** Makes an object of each row of a table, and refuses those that are malformed or doubtful. */
import { CsvError, type Options, Parser } from 'csv-parse'
import { badLine, Failure } from '../failure.js'
import { showCount, showSize } from '../terminal/index.js'
import { fits, isFigure, isFilled, isRule, isWord, namesOf } from './cells.js'
import { keyFields } from './keys.js'
import { looseName, matchName, unnamed } from './names.js'
import { doubtful, type Request, type Row, type Rows } from './rows.js'
import { CSV_OPTIONS, type Header } from './table-header.js'
import { countLineEnds, LINE_END } from './text.js'

/** One stray quote would otherwise pull the rest of the file into memory. */
const MAX_ROW_BYTES = 16 * 1024 * 1024
const QUOTING_ADVICE = 'A quoted cell ends with a quote, and has every quote inside it doubled.'
const STRAY_QUOTE = `A quote is out of place. ${QUOTING_ADVICE}`
const OPEN_QUOTE = `A quote is never closed. ${QUOTING_ADVICE}`
const LONG_ROW = `The row is over ${showSize(MAX_ROW_BYTES)}. Is a quote never closed, or are its line breaks lost?`
const TOTAL = /^\s*((grand |sub)?(totals?|sum):?|\(\d+ rows?( affected)?\))\s*$/i

interface RawRecord {
  record: string[]
  raw: string
}

/** The name of each column's field. The key's are spelled as in `key`, and a column without a name has `''`. */
function fieldsOf({ cells, line }: Header, key: string | undefined): string[] {
  const fields = namesOf(cells)
  const shown = fields.map((name, index) => name || unnamed(index))
  const seen = new Set<string>()
  const repeated = shown.find((name) => seen.has(name) || !seen.add(name))
  if (repeated) throw badLine(line, `Two columns are named "${repeated}". Rename one.`)
  for (const field of key ? keyFields(key, (field) => matchName(shown, field) !== undefined) : []) {
    fields[shown.indexOf(matchName(shown, field)!)] = field
  }
  return fields
}

/** Returns a function that says why a row, although it can be stored, is probably not meant to be. */
function doubtFinder(
  { cells: names, sample, delimiter }: Header,
  key = '',
): (row: RawRecord) => string | undefined {
  const words = new Set(names.map(looseName).filter(isWord))
  const figureColumns = [...names.keys()].filter(
    (index) => sample.filter((row) => isFigure(row[index])).length >= Math.max(sample.length / 2, 1),
  )
  // In prose, a space follows each comma.
  const boundary = new RegExp(`\\u{${delimiter.charCodeAt(0).toString(16)}}(?! )`, 'u')
  return ({ record: cells, raw }) => {
    const repeated = new Set(cells.map(looseName).filter((cell) => words.has(cell)))
    if (repeated.size > 1 || repeated.has(looseName(key))) {
      return 'This looks like a second header. Import each table by itself, or give the real one with --header.'
    }
    if (TOTAL.test(cells.find(isFilled)!)) return 'This looks like a total.'
    if (isRule(raw)) return 'This is a line drawn across the table. Remove it.'
    if (!cells.some(isFigure) && figureColumns.some((index) => isWord(cells[index]) || !/\p{L}/u.test(raw))) {
      return 'This has only words or signs where other rows have figures, as a footer or a line of units would.'
    }
    if (!raw.includes('"')) return undefined
    if (cells.some((cell) => /^ +".*" *$/s.test(cell))) return 'A space before a quote makes the quotes text.'
    const lines = raw.split(LINE_END).filter(Boolean)
    const areRows = cells.length > 1 && lines.every((line) => line.split(boundary).length === cells.length)
    return lines.length > 1 && areRows
      ? `A quote joins lines that look like rows. ${QUOTING_ADVICE}`
      : undefined
  }
}

/**
 * The parser is lenient so that `5" nail` is a cell. It then also gives a badly quoted cell, which may have
 * swallowed other rows, with its opening quote. Only TSV is often written with no quoting at all.
 */
function isWellQuoted(cell: string, raw: string, delimiter: string): boolean {
  if (!cell.startsWith('"') || raw.includes(`"${cell.replaceAll('"', '""')}"`)) return true
  return delimiter === '\t' && !/[\t\r\n]/.test(cell) && raw.includes(cell)
}

/** Yields every record under the header, but for blank ones. */
export async function* tableRows(chunks: AsyncIterable<string>, header: Header, request: Request): Rows {
  const fields = fieldsOf(header, request.key)
  const doubtAbout = request.keepDoubtful ? undefined : doubtFinder(header, request.key)
  const rows: Row[] = []
  let { line } = header
  // The parser has a limit of its own, but its error makes several copies of the row, which can exhaust a small heap.
  let unfinishedBytes = 0

  function objectOf({ record: cells, raw }: RawRecord): Record<string, string> {
    if (!cells.every((cell) => isWellQuoted(cell, raw, header.delimiter))) throw new Failure(STRAY_QUOTE)
    if (!fits(cells, fields)) {
      const advice =
        cells.length < fields.length
          ? 'Complete or remove it.'
          : 'Quote any cell that has the delimiter in it.'
      const source = request.columns === undefined ? 'the header' : '--columns'
      throw new Failure(
        `The row has ${showCount(cells.length, 'cell')}, and ${source} has ${fields.length}. ${advice}`,
      )
    }
    const doubt = doubtAbout?.({ record: cells, raw })
    if (doubt) throw doubtful(doubt)
    return Object.fromEntries(
      fields.flatMap((name, index) => (name || cells[index] ? [[name || unnamed(index), cells[index]]] : [])),
    )
  }

  // Records are not read from the parser's stream, which drops those that it has buffered when it fails.
  function collect(found: RawRecord): null {
    const isHeader = line === header.line && request.columns === undefined
    if (!isHeader && found.record.some(isFilled)) rows.push({ line, read: () => objectOf(found) })
    line += countLineEnds(found.raw)
    unfinishedBytes = 0
    return null
  }
  const parser = new Parser({
    ...CSV_OPTIONS,
    delimiter: header.delimiter,
    trim: header.isPadded,
    raw: true,
    on_record: collect as unknown as Options['on_record'],
  }).on('error', () => {})

  async function* feed(text?: string): Rows {
    unfinishedBytes += Buffer.byteLength(text ?? '')
    const error = await new Promise<unknown>((resolve) => {
      if (text === undefined) parser.end(resolve)
      else parser.write(text, resolve)
    })
    yield rows.splice(0)
    if (error)
      throw badLine(
        line,
        error instanceof CsvError && error.code === 'CSV_QUOTE_NOT_CLOSED' ? OPEN_QUOTE : STRAY_QUOTE,
      )
    if (unfinishedBytes > MAX_ROW_BYTES) throw badLine(line, LONG_ROW)
  }

  let toSkip = header.offset
  for await (const chunk of chunks) {
    if (toSkip < chunk.length) yield* feed(chunk.slice(toSkip))
    toSkip = Math.max(toSkip - chunk.length, 0)
  }
  yield* feed()
}
