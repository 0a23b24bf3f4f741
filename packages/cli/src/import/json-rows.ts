/** Cuts JSON into rows without holding more than one. Line breaks mean nothing, so this reads JSON Lines too. */
import { badLine, failureOf } from '../failure.js'
import type { ExactJson } from '../json/index.js'
import { showNames } from '../terminal/index.js'
import { JsonCursor, type Reading } from './json-cursor.js'
import { findRows, parsePath, type Path, showPath } from './json-wrapper.js'
import type { Request, Row, Rows } from './rows.js'

const MAX_NAMES_LEFT_OUT = 100

class JsonRows {
  /** The rows that were found since the caller last emptied this. */
  readonly rows: Row[] = []
  /** The paths of the wrapper's members that hold no rows. */
  private readonly leftOut = new Set<string>()
  private readonly cursor = new JsonCursor()

  constructor(private readonly json: ExactJson) {}

  /**
   * A wrapper is an object around the rows, such as `{ "data": [...] }`. Without one, each object is a row, and each
   * array is a list of rows.
   */
  *read(request: Request, notes: string[]): Reading<void> {
    const { cursor, leftOut } = this
    const target = request.rows === undefined ? yield* findRows(cursor, request) : parsePath(request.rows)
    for (let next; (next = yield* cursor.peek());) {
      const { line } = cursor
      if (next !== '{' && next !== '[') throw cursor.unexpected('"[" or "{"')
      if (target === undefined) yield* next === '{' ? this.row() : this.list()
      else if (!(yield* this.descend('', target))) {
        const others = leftOut.size > 0 ? ` It has ${showNames([...leftOut])}.` : ''
        throw badLine(line, `The input has no array or object at "${showPath(target)}".${others}`)
      }
    }
    if (target === undefined || request.rows !== undefined) return
    const place = target ? `"${showPath(target)}"` : 'the members of the outermost object'
    const others = leftOut.size > 0 ? `, and left out ${showNames([...leftOut])}` : ''
    notes.push(`Took the rows from ${place}${others}. Use --rows to take others.`)
  }

  /** Reads the value at `path`, and returns whether the rows at `target` were in it. */
  private *descend(path: Path, target: Path): Reading<boolean> {
    const next = yield* this.cursor.peek()
    let isFound = path === target && (next === '[' || next === '{')
    if (isFound) yield* next === '[' ? this.list() : this.members((name) => this.row(name))
    else if (next === '{' && target.startsWith(`${path}.`)) {
      const descend = this.descend.bind(this)
      yield* this.members(function* (name) {
        if (yield* descend(`${path}.${name}`, target)) isFound = true
      })
    } else {
      if (path && this.leftOut.size < MAX_NAMES_LEFT_OUT) this.leftOut.add(showPath(path))
      yield* this.cursor.read('skip')
    }
    return isFound
  }

  private *list(): Reading<void> {
    const { cursor } = this
    yield* cursor.accept('[')
    while (!(yield* cursor.accept(']'))) {
      if ((yield* cursor.peek()) !== '{') throw cursor.unexpected('an object')
      yield* this.row()
      yield* this.separator(']')
    }
  }

  private *members(readValue: (name: string) => Reading<void>): Reading<void> {
    const { cursor } = this
    yield* cursor.accept('{')
    while (!(yield* cursor.accept('}'))) {
      if ((yield* cursor.peek()) !== '"') throw cursor.unexpected('a name in quotes')
      const [quoted] = yield* cursor.read('take')
      if (!(yield* cursor.accept(':'))) throw cursor.unexpected('":"')
      yield* readValue(this.unquote(quoted))
      yield* this.separator('}')
    }
  }

  private *separator(closer: string): Reading<void> {
    const { cursor } = this
    if (!(yield* cursor.accept(',')) && (yield* cursor.peek()) !== closer) {
      throw cursor.unexpected(`"," or "${closer}"`)
    }
  }

  private *row(name?: string): Reading<void> {
    yield* this.cursor.peek()
    const { line } = this.cursor
    const [text] = yield* this.cursor.read('take')
    this.rows.push({ line, name, read: () => this.json.parse(text) })
  }

  private unquote(text: string): string {
    try {
      return this.json.parse(text) as string
    } catch (error) {
      throw badLine(this.cursor.line, failureOf(error).message)
    }
  }
}

export async function* jsonRows(
  chunks: AsyncIterable<string>,
  request: Request,
  json: ExactJson,
  notes: string[],
): Rows {
  const reader = new JsonRows(json)
  const reading = reader.read(request, notes)
  function* feed(chunk?: string): Generator<Row[]> {
    try {
      reading.next(chunk)
    } finally {
      // The rows before a fault are stored first.
      yield reader.rows.splice(0)
    }
  }
  reading.next()
  for await (const chunk of chunks) yield* feed(chunk)
  yield* feed()
}
