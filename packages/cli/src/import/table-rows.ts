import { CsvError, type Options, Parser } from 'csv-parse'
import { badLine, Failure } from '../failure.js'
import { showCount, showSize } from '../terminal/text.js'
import { countLineEnds } from './encoding.js'
import { MAX_ROW_BYTES, type Row, type Rows } from './rows.js'
import { fieldsOf, type Header } from './table-header.js'

const QUOTING_ADVICE = 'A quoted cell ends with a quote, and has every quote inside it doubled.'
const FINDINGS: Record<string, string> = {
  CSV_QUOTE_NOT_CLOSED: `A quote is never closed. ${QUOTING_ADVICE}`,
  CSV_MAX_RECORD_SIZE: `The row is over ${showSize(MAX_ROW_BYTES)}. Is a quote never closed?`,
}
const LOOKAHEAD_CHARACTERS = 8
const TOTAL = /^\s*(grand |sub)?(totals?|sum):?\s*$/i

interface RawRecord {
  record: string[]
  raw: string
}

/** Makes objects of a table's records, given in order from the header on. */
class Table {
  /** Where the next record starts. */
  line: number
  repeatedHeaders = 0
  /** Set while the latest row looks like a spreadsheet's sum. */
  totalLine: number | undefined
  private readonly fields: string[]

  constructor(
    private readonly header: Header,
    field: string,
  ) {
    this.line = header.line
    this.fields = fieldsOf(header, field)
  }

  rowOf({ record, raw }: RawRecord): Row | undefined {
    const { line, header } = this
    this.line += countLineEnds(raw)
    if (line === header.line || record.every((cell) => cell.trim() === '')) return undefined
    // With one column, that may as well be a key.
    if (
      this.fields.length > 1 &&
      header.cells.every((cell, index) => cell.trim() === record[index]?.trim())
    ) {
      this.repeatedHeaders++
      return undefined
    }
    this.totalLine = TOTAL.test(record[0]) ? line : undefined
    return { line, read: () => this.objectOf(record, raw) }
  }

  private objectOf(cells: string[], raw: string): Record<string, string> {
    const { fields } = this
    if (cells.some((cell) => cell.startsWith('"') && !this.isWellQuoted(cell, raw))) {
      throw new Failure(`A quote is out of place. ${QUOTING_ADVICE}`)
    }
    const isShort = cells.length < fields.length
    if (isShort || cells.slice(fields.length).some((cell) => cell.trim())) {
      const advice = isShort ? 'Complete or remove it.' : 'Quote any cell that has the delimiter in it.'
      throw new Failure(
        `The row has ${showCount(cells.length, 'cell')}, and the header has ${fields.length}. ${advice}`,
      )
    }
    const entries: [string, string][] = []
    for (const [index, name] of fields.entries()) {
      if (name || cells[index]) entries.push([name || `column ${index + 1}`, cells[index]])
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
  field: string,
  notes: string[],
): Rows {
  const table = new Table(header, field)
  const rows: Row[] = []
  // Not read from the stream, which drops the records that it has buffered when it fails.
  const collect = (record: RawRecord): null => {
    const row = table.rowOf(record)
    if (row) rows.push(row)
    return null
  }
  const parser = new Parser({
    delimiter: header.delimiter,
    trim: header.isPadded,
    record_delimiter: '\n',
    relax_column_count: true,
    relax_quotes: true,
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
  } catch (error) {
    // The parser looks ahead, so it still holds the last whole row. Spaces free it, and finish no other.
    if (!parser.errored) yield* feed(' '.repeat(LOOKAHEAD_CHARACTERS))
    throw error
  }
  yield* feed()
  if (table.totalLine) notes.push(`Line ${table.totalLine} looks like a total, and was stored as a row.`)
  if (table.repeatedHeaders) notes.push(`Skipped ${showCount(table.repeatedHeaders, 'repeated header')}.`)
}
