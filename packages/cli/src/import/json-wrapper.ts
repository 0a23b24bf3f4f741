/** Tells whether the input's first object is a row or a wrapper of rows, such as `{ "data": [...] }`. */
import { badLine, Failure } from '../failure.js'
import { isFields } from '../json/index.js'
import type { JsonCursor, Reading } from './json-cursor.js'
import { hasKey, looksExported, pathTo } from './keys.js'
import { listNames, showFlag } from './names.js'
import { doubtful, type Request } from './rows.js'

const MAX_WRAPPER_DEPTH = 8
const JSON_LINES_NAME = /\.(jsonl|ndjson)(\.gz)?$/i

/** The names that lead to a value, each after a dot: `.result.items`. The outermost value's path is `''`. */
export type Path = string

export const parsePath = (flag: string): Path => (flag === '.' ? '' : flag.replace(/^\.?/, '.'))
export const showPath = (path: Path): string => path.slice(1) || '.'

/** Whether the members are rows under their names. Those have fields in common, which the parts of a wrapper have not. */
function areRows(members: unknown[]): boolean {
  if (members.length < 2 || !members.every(isFields)) return false
  const names = new Set(Object.keys(members[0]))
  return (
    members.filter((member) => Object.keys(member).some((name) => names.has(name))).length >
    members.length / 2
  )
}

/** The outermost arrays and objects of rows whose first row `fits`. It is told whether the row has a name. */
function placesIn(
  value: unknown,
  fits: (row: unknown, isNamed: boolean) => boolean,
  path = '',
  depth = 0,
): Path[] {
  if (Array.isArray(value)) return isFields(value[0]) && fits(value[0], false) ? [path] : []
  if (!isFields(value) || depth > MAX_WRAPPER_DEPTH) return []
  const members = Object.values(value)
  const inner = Object.keys(value).flatMap((name) =>
    placesIn(value[name], fits, `${path}.${name}`, depth + 1),
  )
  if (!isFields(members[0]) || !fits(members[0], true)) return inner
  // The parts of a wrapper may share a field by chance, as `meta` and `result` share `count`.
  if (areRows(members)) return inner.length === 1 && members.length <= 4 ? [path, ...inner] : [path]
  return depth === 0 && members.length === 1 && inner.length === 0 ? [path] : inner
}

function parsed(text: string): unknown {
  try {
    return JSON.parse(text)
  } catch {
    // The reader of rows reports malformed JSON, with its line.
    return undefined
  }
}

/** Returns where in the wrapper the rows are, or nothing if the outermost objects are the rows. Takes no input. */
export function* findRows(cursor: JsonCursor, request: Request): Reading<Path | undefined> {
  const { path, key, numberRows, keepDoubtful } = request
  if ((yield* cursor.peek()) !== '{') return undefined
  const isJsonLines = JSON_LINES_NAME.test(path)
  const { text, isLast = !isJsonLines } = yield* cursor.sample()
  const first = isLast ? parsed(text) : undefined
  const byName = key === undefined && !numberRows
  if (!isFields(first) || (byName && looksExported(first)) || (numberRows && isJsonLines)) return undefined

  const refuse = (advice: string): Failure =>
    badLine(
      cursor.line,
      doubtful(`The whole input would be one row. If the rows are inside it, ${advice}.`).message,
    )
  if (key !== undefined && hasKey(first, key)) {
    const [inner] = keepDoubtful ? [] : placesIn(first, (row) => pathTo(row, key) !== undefined)
    if (inner !== undefined) throw refuse(`use ${showFlag('rows', showPath(inner))}`)
    return undefined
  }
  const keyed = placesIn(first, (row, isNamed) => (key === undefined ? isNamed && byName : hasKey(row, key)))
  // Rows that lack the key are taken too, so that the refusal of the first can list its fields.
  const places = keyed.length > 0 ? keyed : placesIn(first, () => true)
  if (places.length > 1) {
    const shown = places.map(showPath)
    throw new Failure(
      `The rows could be those in any of ${listNames(shown)}. Pick one, as in ${showFlag('rows', shown[0])}.`,
    )
  }
  const hasParts = Object.values(first).some((member) => typeof member === 'object' && member !== null)
  if (places.length === 0 && numberRows && hasParts && !keepDoubtful) throw refuse('say where with --rows')
  return places.at(0)
}
