import type { ExactJson } from '../json/exact.js'
import { showCount } from '../terminal/text.js'
import { countLineEnds } from './encoding.js'
import { jsonLines, jsonObjects } from './json-rows.js'
import type { Rows } from './rows.js'
import { peek } from './source.js'
import { findHeader, MAX_TITLE_LINES } from './table-header.js'
import { tableRows } from './table-rows.js'

const MAX_HEAD_CHARACTERS = 1024 * 1024

const JSON_NAME = /\.(json|jsonl|ndjson)$/i
/** Strict enough that a header such as `[id],[name]` is a table. */
const JSON_START = /^\s*(\{\s*["}]|\[\s*[{\]])/
const SPREAD_OVER_LINES = /^\s*(\[|\{[ \t]*\n)/

function isEnough(chunks: string[]): boolean {
  const head = chunks.join('')
  return JSON_START.test(head) || countLineEnds(head) > MAX_TITLE_LINES || head.length > MAX_HEAD_CHARACTERS
}

/** Tells the format by the content, since names mislead and standard input has none. */
export async function* rowsOf(
  text: AsyncIterable<string>,
  path: string,
  field: string | undefined,
  json: ExactJson,
  notes: string[],
): Rows {
  const [headChunks, chunks, failure] = await peek(text, isEnough)
  const head = headChunks.join('')
  if (head === '') notes.push('The input is empty.')
  if (JSON_START.test(head) || JSON_NAME.test(path) || head.trim() === '') {
    yield* SPREAD_OVER_LINES.test(head) ? jsonObjects(chunks, json) : jsonLines(chunks, json)
    return
  }
  const header = findHeader(head, field, failure)
  const titleLines = head.slice(0, header.offset).match(/^(?!sep=).*[^\s,;|].*$/gm)?.length
  if (titleLines)
    notes.push(`Skipped ${showCount(titleLines, 'line')} above the header on line ${header.line}.`)
  yield* tableRows(chunks, header, field!, notes)
}
