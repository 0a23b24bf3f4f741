import { Failure } from '../failure.js'
import type { ExactJson } from '../json/index.js'
import { jsonRows } from './json-rows.js'
import { peek } from './peek.js'
import type { Request, Rows } from './rows.js'
import { findHeader, MAX_HEADER_LINE, SAMPLE_ROWS } from './table-header.js'
import { tableRows } from './table-rows.js'
import { countLineEnds, textOf } from './text.js'

const MAX_HEAD_CHARACTERS = 1024 * 1024

const JSON_NAME = /\.(json|jsonl|ndjson|geojson)(\.gz)?$/i
/** Strict enough that a header such as `[id],[name]` is a table, and loose enough that near misses are refused as JSON. */
const JSON_START = /^\s*(\{\s*(["'}]|\w+:)|\[\s*([{\]"']|-?[\d.]+\s*,|\[\s*["\d-]))/
const MARKUP_START = /^\s*<((\?xml|!doctype|html)\b|\w[^<>]*>\s*<)/i

/** Reads the input as JSON or as a table. Its content decides which, unless its name says that it is JSON. */
export async function* rowsOf(
  input: AsyncIterable<Buffer>,
  request: Request,
  json: ExactJson,
  notes: string[],
): Rows {
  const isEnough = (head: string): boolean =>
    JSON_START.test(head) ||
    head.length > MAX_HEAD_CHARACTERS ||
    countLineEnds(head) > (request.header ?? MAX_HEADER_LINE) + SAMPLE_ROWS
  const [headChunks, chunks] = await peek(textOf(input, request.encoding), (head) => isEnough(head.join('')))
  const head = headChunks.join('')
  if (head.trim() === '' && !isEnough(head)) {
    // The export of an empty store is empty too, but is imported without these flags.
    if ((request.key || request.numberRows) && !request.keepDoubtful) {
      throw new Failure(
        'The input is empty, as after a failed download. To accept that, use --keep-doubtful.',
      )
    }
    notes.push('The input is empty.')
  } else if (JSON_START.test(head) || JSON_NAME.test(request.path)) {
    if ((request.columns ?? request.header) !== undefined)
      throw new Failure('--columns and --header are for tables, and the input is JSON.')
    yield* jsonRows(chunks, request, json, notes)
  } else {
    if (MARKUP_START.test(head)) throw new Failure('The input is XML or HTML. Convert it to CSV or JSON.')
    if (request.rows !== undefined) throw new Failure('--rows is for JSON, and the input is not JSON.')
    yield* tableRows(chunks, findHeader(head, request, notes), request)
  }
}
