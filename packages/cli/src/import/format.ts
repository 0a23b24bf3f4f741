import { Failure } from '../failure.js'
import type { ExactJson } from '../json/exact.js'
import { countLineEnds } from '../lines.js'
import { showCount } from '../terminal/text.js'
import { isRule } from './cells.js'
import { unpack } from './container.js'
import { decode } from './encoding.js'
import { jsonRows } from './json-rows.js'
import { peek } from './peek.js'
import type { Request, Rows } from './rows.js'
import { findHeader, HEAD_LINES } from './table-header.js'
import { tableRows } from './table-rows.js'

const MAX_HEAD_CHARACTERS = 1024 * 1024

const JSON_NAME = /\.(json|jsonl|ndjson|geojson)(\.gz)?$/i
/** Strict enough that a header such as `[id],[name]` is a table, and loose enough that near misses are refused as JSON. */
const JSON_START = /^\s*(\{\s*(["'}]|\w+:)|\[\s*([{\]"']|-?[\d.]+\s*,|\[\s*["\d-]))/

function isEnough(chunks: string[]): boolean {
  const head = chunks.join('')
  return JSON_START.test(head) || countLineEnds(head) > HEAD_LINES || head.length > MAX_HEAD_CHARACTERS
}

/** Only JSON is told by a file's name. Otherwise the content decides, since names mislead and standard input has none. */
export async function* rowsOf(
  source: AsyncIterable<Buffer>,
  request: Request,
  json: ExactJson,
  notes: string[],
): Rows {
  const [headChunks, chunks, failure] = await peek(decode(unpack(source), request.encoding, notes), isEnough)
  const head = headChunks.join('')
  if (head === '') notes.push('The input is empty.')
  if (JSON_START.test(head) || JSON_NAME.test(request.path) || head.trim() === '') {
    yield* jsonRows(chunks, request, json, notes)
    return
  }
  if (request.rows !== undefined) throw new Failure('--rows is for JSON, and the input is not JSON.')
  const header = findHeader(head, request, notes, failure)
  const above = head.slice(0, header.offset).split('\n')
  const titleLines = above.filter((line) => /^(?!sep=).*[^\s,;|]/.test(line) && !isRule(line)).length
  if (titleLines)
    notes.push(`Skipped ${showCount(titleLines, 'line')} above the header on line ${header.line}.`)
  yield* tableRows(chunks, header, request.key, notes)
}
