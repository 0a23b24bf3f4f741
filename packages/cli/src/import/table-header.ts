/** The key's column is what gives a table away: the header is the row that has it, under the right delimiter. */
import { parse } from 'csv-parse/sync'
import { badLine, Failure, failureOf } from '../failure.js'
import { listNames, looseName, matchName } from './rows.js'

const DELIMITERS = [',', ';', '\t', '|']
export const MAX_TITLE_LINES = 50

export interface Header {
  line: number
  /** In characters from the start of the text. */
  offset: number
  delimiter: string
  /** The header has a space after every delimiter, so spaces around cells are layout and not data. */
  isPadded: boolean
  cells: string[]
}

function firstRecord(text: string, delimiter: string, trim: boolean): string[] {
  try {
    return parse(text, { delimiter, trim, record_delimiter: '\n', relax_quotes: true, to: 1 })[0] ?? []
  } catch {
    // A title may have any quotes in it.
    return []
  }
}

function widthOf({ cells }: Header): number {
  return cells.filter((cell) => cell.trim()).length
}

/** Each of the first lines, read with each delimiter; the widest reading of a line comes first. */
function readingsOf(head: string): Header[] {
  let offset = 0
  return head.split('\n', MAX_TITLE_LINES + 1).flatMap((text, index) => {
    const rest = head.slice(offset)
    const readings = DELIMITERS.map((delimiter): Header => {
      const plain = firstRecord(rest, delimiter, false)
      const isPadded = plain.length > 1 && plain.slice(1).every((cell) => cell.startsWith(' '))
      const cells = isPadded ? firstRecord(rest, delimiter, true) : plain
      return { line: index + 1, offset, delimiter, isPadded, cells }
    })
    offset += text.length + 1
    return readings.sort((a, b) => widthOf(b) - widthOf(a) || b.cells.length - a.cells.length)
  })
}

/** `cutShortBy` is why `head` is not longer, and so the real cause if it has no header. */
export function findHeader(head: string, field: string | undefined, cutShortBy?: Error): Header {
  const readings = readingsOf(head)
  const wanted = field === undefined ? undefined : looseName(field)
  const candidates = readings.filter(({ cells }) => cells.some((cell) => looseName(cell) === wanted))
  // A title may be the very word that names the key.
  const header = candidates.find((candidate) => widthOf(candidate) > 1) ?? candidates.at(0)
  if (header) return header
  if (cutShortBy) throw cutShortBy

  const likeliest = readings.reduce((best, reading) => (widthOf(reading) > widthOf(best) ? reading : best))
  const finding = field === undefined ? "Name the key's column with --key." : `No column is named "${field}".`
  const names = listNames(likeliest.cells.map((cell) => cell.trim()))
  throw new Failure(`${finding} Line ${likeliest.line} has ${names}.`)
}

/** The fields of a row, up to the last named column. The key's is spelled as `field`; an unnamed one is `''`. */
export function fieldsOf({ cells, line }: Header, field: string): string[] {
  const names = cells.map((cell) => cell.trim())
  while (names.at(-1) === '') names.pop()
  const repeated = names.find((name, index) => name !== '' && names.indexOf(name) !== index)
  if (repeated) throw badLine(line, `Two columns are named "${repeated}". Rename one.`)
  try {
    const keyName = matchName(names, field)
    return names.map((name) => (name === keyName ? field : name))
  } catch (error) {
    throw badLine(line, failureOf(error).message)
  }
}
