/** Tells whether the input's first object is a row or a wrapper of rows, such as `{ "data": [...] }`. */
import { ignoringFailure, isObject } from '@firkin/base'
import { Failure } from '../failure.js'
import { showNames } from '../terminal/index.js'
import type { JsonCursor, Reading } from './json-cursor.js'
import { hasKey, looksExported } from './keys.js'
import { showFlag } from './names.js'
import { doubtful, type Request } from './rows.js'

const MAX_WRAPPER_DEPTH = 8
const JSON_LINES_NAME = /\.(jsonl|ndjson)(\.gz)?$/i

/** The names that lead to a value, each after a dot: `.result.items`. The outermost value's path is `''`. */
export type Path = string

export const parsePath = (flag: string): Path => (flag === '.' ? '' : flag.replace(/^\.?/, '.'))
export const showPath = (path: Path): string => path.slice(1) || '.'

/** The arrays of objects, and the objects of like objects, whose first row `fits`. */
function placesIn(value: unknown, fits: (row: unknown) => boolean, path = '', depth = 0): Path[] {
  if (Array.isArray(value)) return isObject(value[0]) && fits(value[0]) ? [path] : []
  if (!isObject(value) || depth > MAX_WRAPPER_DEPTH) return []
  const inner = Object.keys(value).flatMap((name) =>
    placesIn(value[name], fits, `${path}.${name}`, depth + 1),
  )
  const [first, ...others] = Object.values(value)
  // Rows have fields in common, which the parts of a wrapper have not.
  const isLikeFirst = (row: unknown): boolean =>
    isObject(first) && isObject(row) && Object.keys(row).some((name) => name in first)
  return others.length > 0 && others.every(isLikeFirst) && fits(first) ? [path, ...inner] : inner
}

/** Returns where in the wrapper the rows are, or nothing if the outermost objects are the rows. Takes no input. */
export function* findRows(cursor: JsonCursor, request: Request): Reading<Path | undefined> {
  const { path, key, numberRows, keepDoubtful } = request
  if ((yield* cursor.peek()) !== '{') return undefined
  const isJsonLines = JSON_LINES_NAME.test(path)
  const { text, isLast = !isJsonLines } = yield* cursor.sample()
  // The reader of rows reports malformed JSON, with its line.
  const first = isLast ? ignoringFailure<unknown>(() => JSON.parse(text)) : undefined
  if (!isObject(first) || (key === undefined && (numberRows ? isJsonLines : looksExported(first))))
    return undefined

  const isRow = key !== undefined && hasKey(first, key)
  const places = placesIn(
    first,
    (row) =>
      key === undefined ||
      [row, ...(isRow ? Object.values(row as Record<string, unknown>) : [])].some((part) =>
        hasKey(part, key),
      ),
  )
  const shown = places.map(showPath)
  const mayWrap = isRow
    ? places.length > 0
    : numberRows && places.length === 0 && Object.values(first).some((member) => member instanceof Object)
  if (mayWrap && !keepDoubtful) {
    throw doubtful(
      `The whole input would be one row. If the rows are inside it, use ${showFlag('rows', shown[0] ?? 'PATH')}.`,
    )
  }
  if (isRow) return undefined
  if (places.length > 1) {
    throw new Failure(
      `The rows could be those in any of ${showNames(shown)}. Pick one, as in ${showFlag('rows', shown[0])}.`,
    )
  }
  return places.at(0)
}
