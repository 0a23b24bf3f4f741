import { CsvError, type Options, Parser } from 'csv-parse'
import { badLine, Failure } from '../failure.js'
import { countLineEnds } from '../lines.js'
import { showCount, showSize } from '../terminal/text.js'
import { fits, isFigure, isFilled, isRule, isWord } from './cells.js'
import { looseName } from './names.js'
import type { Row, Rows } from './rows.js'
import { fieldsOf, type Header, MAX_COLUMNS, unnamed } from './table-header.js'

/** One stray quote would otherwise pull the rest of the file into memory. */
const MAX_ROW_BYTES = 16 * 1024 * 1024
const QUOTING_ADVICE = 'A quoted cell ends with a quote, and has every quote inside it doubled.'
const FINDINGS: Record<string, string> = {
  CSV_QUOTE_NOT_CLOSED: `A quote is never closed. ${QUOTING_ADVICE}`,
  CSV_MAX_RECORD_SIZE: `The row is over ${showSize(MAX_ROW_BYTES)}. Is a quote never closed, or are its line breaks lost?`,
}
const LOOKAHEAD_CHARACTERS = 8
const TOTAL = /^\s*((grand |sub)?(totals?|sum):?|\(\d+ rows?( affected)?\))\s*$/i
/** Fewer may be data, as `--` is in a table of operators. */
const DASHES = /[-=_—─━═]{3}/

interface RawRecord {
  record: string[]
  raw: string
}

/** Makes objects of a table's records, given in order from the header on. */
class Table {
  /** Where the next record starts. */
  line: number
  private repeatedHeaders = 0
  private rules = 0
  private isUnderHeader = true
  /** A column that has had no word so far: -1 if there is none, and unset until the first rows tell. */
  private figureColumn: number | undefined
  /** Kept if it has no figures. */
  private firstRow: { cells: string[]; line: number } | undefined
  /** Set while the latest row looks like a spreadsheet's sum. */
  private totalLine: number | undefined
  /** What seems wrong with rows that are stored all the same, and the first line of which it is true. */
  private readonly doubts = new Map<string, number>()
  private readonly fields: string[]
  private readonly looseNames: string[]
  private readonly longestName: number
  private readonly words: Set<string>

  constructor(
    private readonly header: Header,
    private readonly key: string | undefined,
  ) {
    this.line = header.line
    this.fields = fieldsOf(header, key)
    this.looseNames = header.cells.map(looseName)
    this.longestName = header.cells.reduce((length, cell) => Math.max(length, cell.length), 0)
    this.words = new Set(this.looseNames.filter(isWord))
  }

  get notes(): string[] {
    const { totalLine, repeatedHeaders, rules } = this
    return [
      ...[...this.doubts].map(([doubt, line]) => `Line ${line} ${doubt}.`),
      ...(totalLine ? [`Line ${totalLine} looks like a total, and was stored as a row.`] : []),
      ...(repeatedHeaders ? [`Skipped ${showCount(repeatedHeaders, 'repeated header')}.`] : []),
      ...(rules ? [`Skipped ${showCount(rules, 'line')} of dashes.`] : []),
    ]
  }

  rowOf({ record, raw }: RawRecord): Row | undefined {
    const { line, header } = this
    this.line += countLineEnds(raw)
    if (line === header.line || !record.some(isFilled)) return undefined
    const isLikeRule = isRule(raw)
    if (isLikeRule && (this.isUnderHeader || DASHES.test(raw))) return void this.rules++
    const cells = record.map((cell) => (cell.trim().length > this.longestName ? cell : looseName(cell)))
    // With one column, that may as well be a key.
    this.isUnderHeader =
      this.fields.length > 1 && this.looseNames.every((name, index) => name === (cells[index] ?? ''))
    if (this.isUnderHeader) return void this.repeatedHeaders++
    return {
      line,
      read: () => {
        const row = this.objectOf(record, raw)
        this.totalLine = TOTAL.test(record[0]) ? line : undefined
        if (isLikeRule) this.doubt('looks like a rule, and was stored as a row', line)
        else if (this.isLikeHeader(cells)) this.doubt('looks like a header, and was stored as a row', line)
        else if (!this.totalLine) this.checkForWords(record, line)
        if (!header.isDrawn && raw.includes('"')) this.checkForStrayQuotes(record, raw, line)
        return row
      },
    }
  }

  private doubt(finding: string, line: number): void {
    if (!this.doubts.has(finding)) this.doubts.set(finding, line)
  }

  /** Another file's header would put the cells under it in the wrong fields. */
  private isLikeHeader(cells: string[]): boolean {
    const { words, key } = this
    if (!cells.some((cell) => words.has(cell))) return false
    const names = new Set(cells.filter((cell) => words.has(cell)))
    if (names.size > 1 && names.size === this.fields.filter(Boolean).length) {
      throw new Failure('This is a header with the columns in another order. Import each table by itself.')
    }
    return names.size > 1 || (key !== undefined && names.has(looseName(key)))
  }

  /** Words among figures may be a header's second line, a comment, a footer, or the header of another table. */
  private checkForWords(cells: string[], line: number): void {
    const finding = 'has words where other rows have figures, and was stored as a row'
    if (this.figureColumn === undefined) {
      const column = cells.findIndex((cell) => isFigure(cell))
      if (column < 0 && !this.firstRow) this.firstRow = { cells, line }
      else this.figureColumn = column
      if (column >= 0 && this.firstRow && isWord(this.firstRow.cells[column]))
        this.doubt(finding, this.firstRow.line)
    } else if (this.figureColumn >= 0 && isWord(cells[this.figureColumn])) {
      this.figureColumn = -1
      if (!cells.some((cell) => isFigure(cell))) this.doubt(finding, line)
    }
  }

  private checkForStrayQuotes(cells: string[], raw: string, line: number): void {
    const lines = raw.replace(/\n$/, '').split('\n', MAX_COLUMNS)
    const isWholeRow = (text: string): boolean =>
      text.split(this.header.delimiter, cells.length).length === cells.length
    if (lines.length > 1 && lines.filter(Boolean).every(isWholeRow)) {
      this.doubt(
        `has a quote that joins lines which look like rows, and they were stored as one. ${QUOTING_ADVICE.slice(0, -1)}`,
        line,
      )
    }
    if (cells.some((cell) => /^ +".*" *$/s.test(cell))) {
      this.doubt('has a space before a quoted cell, so its quotes were kept as text', line)
    }
  }

  private objectOf(cells: string[], raw: string): Record<string, string> {
    const { fields } = this
    if (!this.header.isDrawn && cells.some((cell) => cell.startsWith('"') && !this.isWellQuoted(cell, raw))) {
      throw new Failure(`A quote is out of place. ${QUOTING_ADVICE}`)
    }
    if (!fits(cells, fields)) {
      if (this.header.isDrawn && cells.length > fields.length)
        throw new Failure(
          'The row has more "|" than the header. A drawn table cannot have one in a cell: use CSV.',
        )
      const advice =
        cells.length < fields.length
          ? 'Complete or remove it.'
          : 'Quote any cell that has the delimiter in it.'
      throw new Failure(
        `The row has ${showCount(cells.length, 'cell')}, and the header has ${fields.length}. ${advice}`,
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
    return this.header.delimiter === '\t' && !/[\t\n]/.test(cell) && raw.includes(cell)
  }
}

export async function* tableRows(
  chunks: AsyncIterable<string>,
  header: Header,
  key: string | undefined,
  notes: string[],
): Rows {
  const table = new Table(header, key)
  const rows: Row[] = []
  // Not read from the stream, which drops the records that it has buffered when it fails.
  const collect = (record: RawRecord): null => {
    const row = table.rowOf(record)
    if (row) rows.push(row)
    return null
  }
  const parser = new Parser({
    delimiter: header.delimiter,
    trim: header.isPadded || header.isDrawn,
    quote: !header.isDrawn,
    record_delimiter: '\n',
    relax_column_count: true,
    relax_quotes: true,
    ignore_last_delimiters: MAX_COLUMNS,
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
    if (!error) return
    const finding = error instanceof CsvError ? FINDINGS[error.code] : undefined
    throw badLine(table.line, finding ?? `A quote is out of place. ${QUOTING_ADVICE}`)
  }

  let titleLeft = header.offset
  try {
    for await (const chunk of chunks) {
      if (titleLeft < chunk.length) yield* feed(chunk.slice(titleLeft))
      titleLeft = Math.max(titleLeft - chunk.length, 0)
    }
    yield* feed()
  } catch (error) {
    // The parser looks ahead, so it still holds the last whole row. Spaces free it, and finish no other.
    if (!parser.errored && !parser.writableEnded) yield* feed(' '.repeat(LOOKAHEAD_CHARACTERS))
    throw error
  } finally {
    notes.push(...table.notes)
  }
}
