/** Makes an object of each row of a table, and refuses those that are malformed or doubtful. */
import { CsvError, type Options, Parser } from 'csv-parse'
import { badLine, Failure } from '../failure.js'
import { showCount, showSize } from '../terminal/index.js'
import { fits, isFigure, isFilled, isRule, isWord, namesOf } from './cells.js'
import { keyFields } from './keys.js'
import { countLineEnds, LINE_END } from './lines.js'
import { looseName, matchName, unnamed } from './names.js'
import { doubtful, type Request, type Row, type Rows } from './rows.js'
import { CSV_OPTIONS, type Header } from './table-header.js'

/** One stray quote would otherwise pull the rest of the file into memory. */
const MAX_ROW_BYTES = 16 * 1024 * 1024
const QUOTING_ADVICE = 'A quoted cell ends with a quote, and has every quote inside it doubled.'
const STRAY_QUOTE = `A quote is out of place. ${QUOTING_ADVICE}`
const FINDINGS: Record<string, string> = {
  CSV_QUOTE_NOT_CLOSED: `A quote is never closed. ${QUOTING_ADVICE}`,
  CSV_MAX_RECORD_SIZE: `The row is over ${showSize(MAX_ROW_BYTES)}. Is a quote never closed, or are its line breaks lost?`,
}
const TOTAL = /^\s*((grand |sub)?(totals?|sum):?|\(\d+ rows?( affected)?\))\s*$/i
/** Fewer dashes may be data, as `--` is in a table of operators. */
const DASHES = /[-=_—─━═]{3}/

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

class Table {
  /** The line on which the next record starts. */
  line: number
  /** How many rules and repeats of the header were skipped. */
  skipped = 0
  private isUnderHeader = true
  private readonly fields: string[]
  private readonly looseNames: string[]
  private readonly looseKey: string | undefined
  /** The names that are words, and so would be out of place in a row. */
  private readonly words: Set<string>
  private readonly longestWord: number
  /** The columns in which at least half of the first rows have a figure. */
  private readonly figureColumns: number[]

  constructor(
    private readonly header: Header,
    private readonly request: Request,
  ) {
    const { line, cells, sample } = header
    this.line = line
    this.fields = fieldsOf(header, request.key)
    this.looseNames = cells.map(looseName)
    this.looseKey = request.key && looseName(request.key)
    this.words = new Set(this.looseNames.filter((name) => isWord(name)))
    this.longestWord = cells.reduce((length, cell) => Math.max(length, cell.length), 0)
    this.figureColumns = [...this.fields.keys()].filter(
      (index) => sample.filter((row) => isFigure(row[index])).length >= Math.max(sample.length / 2, 1),
    )
  }

  /** Takes the records in order, from the header's line on. Returns nothing for one that is layout. */
  rowOf({ record, raw }: RawRecord): Row | undefined {
    const { line, request } = this
    this.line += countLineEnds(raw)
    if ((line === this.header.line && request.columns === undefined) || !record.some(isFilled))
      return undefined
    if (isRule(raw) && (this.isUnderHeader || DASHES.test(raw))) return void this.skipped++
    // With one column, a repeat of the header may as well be a key.
    this.isUnderHeader =
      !request.keepDoubtful &&
      this.fields.length > 1 &&
      this.looseNames.every((name, index) => name === looseName(record[index] ?? ''))
    if (this.isUnderHeader) return void this.skipped++
    const read = (): unknown => {
      const doubt = !request.keepDoubtful && this.doubtAbout(record, raw)
      const row = this.objectOf(record, raw)
      if (doubt) throw doubtful(doubt)
      return row
    }
    return { line, read }
  }

  private doubtAbout(cells: string[], raw: string): string | undefined {
    const names = cells
      .filter((cell) => cell.trim().length <= this.longestWord)
      .map(looseName)
      .filter((cell) => this.words.has(cell))
    if (names.some((name) => name !== names[0] || name === this.looseKey)) {
      return 'This looks like a second header. Import each table by itself, or give the real one with --header.'
    }
    if (TOTAL.test(cells.find(isFilled)!)) return 'This looks like a total.'
    if (isRule(raw) || (this.figureColumns.length > 0 && !/[\p{L}\p{N}]/u.test(raw))) {
      return 'This has only signs, as a line of units or one drawn across the table would.'
    }
    if (this.figureColumns.some((index) => isWord(cells[index])) && !cells.some((cell) => isFigure(cell))) {
      return 'This has only words where other rows have figures, as a comment, a footer or a header would.'
    }
    if (this.header.isDrawn || !raw.includes('"')) return undefined
    if (cells.some((cell) => /^ +".*" *$/s.test(cell)))
      return 'A space before a quote makes the quotes part of the cell.'
    // In prose, a space follows each comma.
    const delimiter = new RegExp(`\\u{${this.header.delimiter.charCodeAt(0).toString(16)}}(?! )`, 'u')
    const lines = raw.split(LINE_END).filter(Boolean)
    const joinsRows = lines.length > 1 && lines.every((line) => line.split(delimiter).length === cells.length)
    return joinsRows && cells.length > 1
      ? `A quote joins lines that look like rows. ${QUOTING_ADVICE}`
      : undefined
  }

  private objectOf(cells: string[], raw: string): Record<string, string> {
    const { fields, header } = this
    if (!header.isDrawn && cells.some((cell) => cell.startsWith('"') && !this.isWellQuoted(cell, raw))) {
      throw new Failure(STRAY_QUOTE)
    }
    if (!fits(cells, fields)) {
      const tooMany = header.isDrawn
        ? 'A drawn table cannot have "|" in a cell: use CSV.'
        : 'Quote any cell that has the delimiter in it.'
      const advice = cells.length < fields.length ? 'Complete or remove it.' : tooMany
      const source = this.request.columns === undefined ? 'the header' : '--columns'
      throw new Failure(
        `The row has ${showCount(cells.length, 'cell')}, and ${source} has ${fields.length}. ${advice}`,
      )
    }
    const entries: [string, string][] = []
    for (const [index, name] of fields.entries()) {
      if (name || cells[index]) entries.push([name || unnamed(index), cells[index]])
    }
    return Object.fromEntries(entries)
  }

  /**
   * The parser is lenient so that `5" nail` is a cell. It then also gives a badly quoted cell, which may have
   * swallowed other rows, with its opening quote. Only TSV is often written with no quoting at all.
   */
  private isWellQuoted(cell: string, raw: string): boolean {
    if (raw.includes(`"${cell.replaceAll('"', '""')}"`)) return true
    return this.header.delimiter === '\t' && !/[\t\r\n]/.test(cell) && raw.includes(cell)
  }
}

export async function* tableRows(
  chunks: AsyncIterable<string>,
  header: Header,
  request: Request,
  notes: string[],
): Rows {
  const table = new Table(header, request)
  const rows: Row[] = []
  // Records are not read from the parser's stream, which drops those that it has buffered when it fails.
  const collect = (record: RawRecord): null => {
    const row = table.rowOf(record)
    if (row) rows.push(row)
    return null
  }
  const parser = new Parser({
    ...CSV_OPTIONS,
    delimiter: header.delimiter,
    trim: header.isPadded || header.isDrawn,
    quote: !header.isDrawn,
    max_record_size: MAX_ROW_BYTES,
    raw: true,
    on_record: collect as unknown as Options['on_record'],
  }).on('error', () => {})

  async function* feed(text?: string): Rows {
    const error = await new Promise<unknown>((resolve) => {
      if (text === undefined) parser.end(resolve)
      else parser.write(text, resolve)
    })
    yield rows.splice(0)
    if (error) throw badLine(table.line, (error instanceof CsvError && FINDINGS[error.code]) || STRAY_QUOTE)
  }

  let toSkip = header.offset
  for await (const chunk of chunks) {
    if (toSkip < chunk.length) yield* feed(chunk.slice(toSkip))
    toSkip = Math.max(toSkip - chunk.length, 0)
  }
  yield* feed()
  if (table.skipped > 0)
    notes.push(`Skipped ${showCount(table.skipped, 'line')} with only dashes or the header again.`)
}
