/** Tells whether the first object is a row or a wrapper of rows, and where in a wrapper they are. */
import { Failure } from '../failure.js'
import { isFields } from '../json/tagged.js'
import { JsonCursor, type Reading } from './json-cursor.js'
import { hasKey, looksExported, pathTo } from './keys.js'
import { listNames, showFlag } from './names.js'
import { peek } from './peek.js'
import type { Request } from './rows.js'

const MAX_WRAPPER_DEPTH = 8
/** An object of more members is no wrapper, if they are alike. */
const MAX_WRAPPER_PARTS = 4
const MAX_HELD_CHARACTERS = 16 * 1024 * 1024
const ONE_ROW = 'The whole object was read as one row.'
const LINES_NAME = /\.(jsonl|ndjson)(\.gz)?$/i

/** The names that lead to a value, each after a dot: `.result.items`. The outermost value's is `''`. */
export type Route = string

export function routeOf(flag: string): Route {
  return flag === '.' ? '' : flag.replace(/^\.?/, '.')
}

export function showRoute(route: Route): string {
  return route.slice(1) || '.'
}

interface Choice {
  /** Unset if the outermost objects are the rows. */
  route?: Route
  /** To be said if the input then gives no more than one row. */
  hint?: string
}

/** A place that could hold the rows. */
interface Candidate {
  route: Route
  firstRow: unknown
}

/** Rows under their ids are objects that have fields in common, which the parts of a wrapper have not. */
function isKeyedById(members: unknown[]): boolean {
  if (members.length < 2 || !members.every(isFields)) return false
  const names = new Set(Object.keys(members[0]))
  const alike = members.filter((member) => Object.keys(member).some((name) => names.has(name)))
  return alike.length > members.length / 2
}

function haveSameFields(members: unknown[]): boolean {
  return new Set(members.map((member) => String(Object.keys(member as object).sort()))).size === 1
}

/** The outermost arrays of objects, and objects keyed by id, whose first row `fits`. */
function candidatesIn(value: unknown, fits: (row: unknown) => boolean, route = '', depth = 0): Candidate[] {
  if (Array.isArray(value)) return isFields(value[0]) && fits(value[0]) ? [{ route, firstRow: value[0] }] : []
  if (!isFields(value) || depth > MAX_WRAPPER_DEPTH) return []
  const members = Object.values(value)
  const itself = isFields(members[0]) && fits(members[0]) ? [{ route, firstRow: members[0] }] : []
  const isKeyed = itself.length > 0 && isKeyedById(members)
  if (isKeyed && (members.length > MAX_WRAPPER_PARTS || haveSameFields(members))) return itself
  const inner = Object.keys(value).flatMap((name) =>
    candidatesIn(value[name], fits, `${route}.${name}`, depth + 1),
  )
  // The parts of a wrapper may share a field by chance, as `meta` and `result` share `count`.
  if (isKeyed) return inner.length === 1 ? [...itself, ...inner] : itself
  return inner.length === 0 && depth === 0 && members.length === 1 ? itself : inner
}

function listRoutes(candidates: Candidate[]): string {
  return listNames(candidates.map(({ route }) => showRoute(route)))
}

function hintAt(candidates: Candidate[], key: string | undefined): Choice {
  if (candidates.length === 0) return {}
  const paths = candidates.map(({ firstRow }) => key && pathTo(firstRow, key))
  const best = Math.max(paths.findIndex(Boolean), 0)
  const flags = showFlag('rows', showRoute(candidates[best].route))
  const keyFlag = paths[best] ? ` ${showFlag('key', paths[best])}` : ''
  return {
    hint: `${ONE_ROW} For the rows in ${listRoutes(candidates)}, use ${flags}${keyFlag}.`,
  }
}

function* choose(cursor: JsonCursor, { path, key, numberRows }: Request): Reading<Choice | Candidate[]> {
  if ((yield* cursor.peek()) !== '{') return {}
  const { text, isWhole } = yield* cursor.sample()
  const first: unknown = JSON.parse(text)
  const byName = key === undefined && !numberRows
  if (byName && looksExported(first)) return {}
  const all = candidatesIn(first, () => true)
  if (key !== undefined && hasKey(first, key)) return hintAt(all, key)
  const keyed = key === undefined ? [] : candidatesIn(first, (row) => hasKey(row, key))
  const candidates = keyed.length > 0 ? keyed : all
  if (candidates.length === 0) {
    if (numberRows) return { hint: ONE_ROW }
    return byName ? { hint: 'To store each member of an object under its name, use --rows .' } : {}
  }
  const isOneOfMany = isWhole ? (yield* cursor.peek()) !== '' : LINES_NAME.test(path)
  if (isOneOfMany) return keyed.length > 0 ? hintAt(keyed, key) : {}
  const [{ route }, ...others] = candidates
  // A list inside a named row has no names of its own to be stored under.
  const isClear = others.every((other) => byName && other.route.startsWith(`${route}.`))
  return isClear ? { route } : candidates
}

/** Looks at the start of the text, and gives all of it back as `chunks`. */
export async function findRows(
  text: AsyncIterable<string>,
  request: Request,
): Promise<Choice & { chunks: AsyncIterable<string> }> {
  const choosing = choose(new JsonCursor(), request)
  let choice: Choice | Candidate[] | undefined
  const feed = (chunk?: string): boolean => {
    try {
      choice ??= choosing.next(chunk).value ?? undefined
    } catch {
      // Malformed JSON is for the reader of rows to report, with its line.
      choice = {}
    }
    return choice !== undefined
  }
  feed()
  let held = 0
  const [, chunks] = await peek(text, (head) => {
    const chunk = head[head.length - 1]
    return feed(chunk) || (held += chunk.length) > MAX_HELD_CHARACTERS
  })
  feed()
  if (!Array.isArray(choice)) return { ...choice, chunks }
  throw new Failure(
    `The rows could be those in any of ${listRoutes(choice)}. Pick one, as in ${showFlag('rows', showRoute(choice[0].route))}.`,
  )
}
