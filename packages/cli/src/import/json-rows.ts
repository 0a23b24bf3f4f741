/** Cuts JSON into rows without holding more than one. Line breaks mean nothing, so this reads JSON Lines too. */
import { badLine, failureOf } from '../failure.js'
import type { ExactJson } from '../json/exact.js'
import { JsonCursor, type Reading } from './json-cursor.js'
import { findRows, type Route, routeOf, showRoute } from './json-wrapper.js'
import { listNames } from './names.js'
import type { Request, Row, Rows } from './rows.js'

const MAX_NAMES_LEFT_OUT = 100

class JsonRows {
  /** Those found since the caller last emptied it. */
  readonly rows: Row[] = []
  /** The wrapper's other members. */
  readonly leftOut = new Set<string>()
  private readonly cursor = new JsonCursor()

  constructor(private readonly json: ExactJson) {}

  /** Without a route, each object is a row, and each array is a list of rows. */
  *read(route: Route | undefined): Reading<void> {
    const { cursor } = this
    for (let next; (next = yield* cursor.peek());) {
      const { line } = cursor
      if (next !== '{' && next !== '[') throw cursor.unexpected('"[" or "{"')
      if (route === undefined) yield* next === '{' ? this.row() : this.list()
      else if (!(yield* this.descend('', route))) {
        const others = this.leftOut.size > 0 ? ` It has ${listNames([...this.leftOut])}.` : ''
        throw badLine(line, `The input has no array or object at "${showRoute(route)}".${others}`)
      }
    }
  }

  /** Reads the value at `path`, and tells whether the rows were in it. */
  private *descend(path: Route, route: Route): Reading<boolean> {
    const next = yield* this.cursor.peek()
    let isFound = path === route && (next === '[' || next === '{')
    if (isFound) yield* next === '[' ? this.list() : this.members((name) => this.row(name))
    else if (next === '{' && route.startsWith(`${path}.`)) {
      const descend = this.descend.bind(this)
      yield* this.members(function* (name) {
        if (yield* descend(`${path}.${name}`, route)) isFound = true
      })
    } else {
      if (path && this.leftOut.size < MAX_NAMES_LEFT_OUT) this.leftOut.add(showRoute(path))
      yield* this.cursor.skip()
    }
    return isFound
  }

  private *list(): Reading<void> {
    const { cursor } = this
    yield* cursor.accept('[')
    while (!(yield* cursor.accept(']'))) {
      if ((yield* cursor.peek()) !== '{') throw cursor.unexpected('an object')
      yield* this.row()
      if ((yield* cursor.peek()) === '') throw badLine(cursor.line, 'The array has no closing "]".')
      yield* this.separator(']')
    }
  }

  private *members(readValue: (name: string) => Reading<void>): Reading<void> {
    const { cursor } = this
    yield* cursor.accept('{')
    while (!(yield* cursor.accept('}'))) {
      if ((yield* cursor.peek()) !== '"') throw cursor.unexpected('a name in quotes')
      const name = this.nameOf(yield* cursor.take())
      if (!(yield* cursor.accept(':'))) throw cursor.unexpected('":"')
      yield* readValue(name)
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
    const text = yield* this.cursor.take()
    this.rows.push({ line, name, read: () => this.json.parse(text) })
  }

  private nameOf(text: string): string {
    try {
      return this.json.parse(text) as string
    } catch (error) {
      throw badLine(this.cursor.line, failureOf(error).message)
    }
  }
}

export async function* jsonRows(
  text: AsyncIterable<string>,
  request: Request,
  json: ExactJson,
  notes: string[],
): Rows {
  const { route, chunks, hint } =
    request.rows === undefined
      ? await findRows(text, request)
      : { route: routeOf(request.rows), chunks: text }
  const finder = new JsonRows(json)
  const reading = finder.read(route)
  let count = 0
  function* feed(chunk?: string): Generator<Row[]> {
    try {
      reading.next(chunk)
    } finally {
      count += finder.rows.length
      yield finder.rows.splice(0)
    }
  }
  reading.next()
  try {
    for await (const chunk of chunks) yield* feed(chunk)
    yield* feed()
  } finally {
    if (hint && count <= 1) notes.push(hint)
    if (route !== undefined && request.rows === undefined) {
      const place = route ? `"${showRoute(route)}"` : 'the members of the outermost object'
      const others = finder.leftOut.size > 0 ? `, and left out ${listNames([...finder.leftOut])}` : ''
      notes.push(`Took the rows from ${place}${others}. Use --rows to take others.`)
    }
  }
}
