/** Cuts JSON into rows without holding more than one. `JSON.parse` is what checks each. */
import { constants } from 'node:buffer'
import { badLine } from '../failure.js'
import type { ExactJson } from '../json/exact.js'
import { showSize } from '../terminal/text.js'
import { MAX_ROW_BYTES, type Row, type Rows } from './rows.js'

export async function* jsonLines(chunks: AsyncIterable<string>, json: ExactJson): Rows {
  let line = 0
  let unfinished = ''
  const rowsOf = (lines: string[]): Row[] =>
    lines.flatMap((padded) => {
      line++
      // This also drops the byte-order mark in the middle of files that were joined.
      const text = padded.trim()
      return text ? { line, read: () => json.parse(text) } : []
    })
  for await (const chunk of chunks) {
    const lines = chunk.split('\n')
    if (unfinished.length + lines[0].length > constants.MAX_STRING_LENGTH) {
      throw badLine(line + 1, `The line is over ${showSize(constants.MAX_STRING_LENGTH)}.`)
    }
    lines[0] = unfinished + lines[0]
    unfinished = lines.pop()!
    yield rowsOf(lines)
  }
  yield rowsOf([unfinished])
}

/** What may come next, between rows. */
enum Expecting {
  Anything = '"[" or "{"',
  FirstElement = 'an object or "]"',
  Element = 'an object',
  Separator = '"," or "]"',
}

/** Finds the objects of a JSON array, or those that follow one another over several lines, as `jq` prints them. */
class ObjectSplitter {
  private expecting = Expecting.Anything
  private line = 1
  private depth = 0
  private inString = false
  private escaped = false
  private rowLine = 0
  private unfinished = ''

  constructor(private readonly json: ExactJson) {}

  /** The rows that come before a failure are in `rows` when it is thrown. */
  split(chunk: string, rows: Row[]): void {
    let start = 0
    for (let at = 0; at < chunk.length; at++) {
      const character = chunk[at]
      if (character === '\n') {
        if (this.inString) throw badLine(this.line, 'A string has no closing quote.')
        this.line++
      } else if (this.depth === 0) {
        this.stepBetweenRows(character)
        start = at
      } else if (this.escaped) this.escaped = false
      else if (character === '"') this.inString = !this.inString
      else if (this.inString) this.escaped = character === '\\'
      else if (character === '{') this.depth++
      else if (character === '}' && --this.depth === 0) {
        const text = this.unfinished + chunk.slice(start, at + 1)
        this.unfinished = ''
        rows.push({ line: this.rowLine, read: () => this.json.parse(text) })
      }
    }
    if (this.depth > 0) this.unfinished += chunk.slice(start)
    if (this.unfinished.length > MAX_ROW_BYTES) {
      throw badLine(
        this.rowLine,
        `The object is over ${showSize(MAX_ROW_BYTES)}. Larger rows need JSON Lines.`,
      )
    }
  }

  end(): void {
    if (this.depth > 0) throw badLine(this.rowLine, 'The object that starts here has no closing "}".')
    if (this.expecting !== Expecting.Anything) throw badLine(this.line, 'The array has no closing "]".')
  }

  private stepBetweenRows(character: string): void {
    const { expecting } = this
    const inArray = expecting !== Expecting.Anything
    if (character === '{' && expecting !== Expecting.Separator) {
      this.depth = 1
      this.rowLine = this.line
      if (inArray) this.expecting = Expecting.Separator
    } else if (character === '[' && !inArray) this.expecting = Expecting.FirstElement
    else if (character === ',' && expecting === Expecting.Separator) this.expecting = Expecting.Element
    else if (character === ']' && inArray) this.expecting = Expecting.Anything
    else if (character.trim()) {
      throw badLine(this.line, `Expected ${expecting}, and found ${JSON.stringify(character)}.`)
    }
  }
}

export async function* jsonObjects(chunks: AsyncIterable<string>, json: ExactJson): Rows {
  const splitter = new ObjectSplitter(json)
  for await (const chunk of chunks) {
    const rows: Row[] = []
    try {
      splitter.split(chunk, rows)
    } finally {
      yield rows
    }
  }
  splitter.end()
}
