/**
 * Steps through JSON that arrives in chunks. It only finds where values end, and leaves them to `JSON.parse`: the
 * streaming parsers give neither a value's line nor its text, which exact numbers need, nor a bound on its size.
 */
import { constants } from 'node:buffer'
import { getHeapStatistics } from 'node:v8'
import { badLine, type Failure } from '../failure.js'
import { showNumber, showSize } from '../terminal/text.js'

/** Yields when it needs the next chunk, and is given `undefined` at the end of the input. */
export type Reading<T> = Generator<void, T, string | undefined>

const MAX_DEPTH = 10_000
/** A row is on the heap as pieces, as text, parsed, and perhaps once more for its bigints. */
const COPIES = 5
const HEAP_BYTES_PER_VALUE = 160
const HEAP_BYTES = getHeapStatistics().heap_size_limit
const SAMPLE_HEAP_BYTES = Math.min(HEAP_BYTES / 16, 64 * 1024 * 1024)

const [LINE_FEED, SPACE, QUOTE, BACKSLASH, COMMA, COLON, OPEN_ARRAY, CLOSE_ARRAY, OPEN_OBJECT, CLOSE_OBJECT] =
  Buffer.from('\n "\\,:[]{}')

/** How far one value reaches. */
class Extent {
  isWhole = false
  characters = 0
  private values = 0
  private depth = 0
  private inString = false
  private escaped = false
  /** The last character outside strings that was not a space. */
  private previous = COMMA
  private readonly closers: number[] = []
  private lastComma = 0
  private depthAtLastComma = 0

  constructor(public line: number) {}

  /** The most that it would take to parse what has been seen. */
  heapBytes(bytesPerCharacter: number): number {
    return this.characters * bytesPerCharacter * COPIES + this.values * HEAP_BYTES_PER_VALUE
  }

  /** Makes whole JSON of the start of a value, by dropping what follows its last comma. */
  close(text: string): string {
    const closers = this.closers.slice(0, this.depthAtLastComma).reverse()
    return text.slice(0, this.lastComma) + String.fromCharCode(...closers)
  }

  /** Returns where the value ends in `chunk`, or else where the chunk does. */
  scan(chunk: string, start: number): number {
    let { depth, inString, escaped, previous } = this
    let isWhole = false
    let at = start
    for (; at < chunk.length && !isWhole; at++) {
      const code = chunk.charCodeAt(at)
      if (code === LINE_FEED) {
        if (inString) throw badLine(this.line, 'A string has no closing quote.')
        this.line++
      } else if (inString) {
        if (escaped) escaped = false
        else if (code === BACKSLASH) escaped = true
        else if (code === QUOTE) {
          inString = false
          isWhole = depth === 0
        }
      } else if (code > SPACE) {
        if (code === QUOTE) inString = true
        else if (code === OPEN_OBJECT || code === OPEN_ARRAY) {
          // The row before this one was cut short, and must not swallow all that follow.
          if ((isWhole = previous !== COMMA && previous !== COLON && previous !== OPEN_ARRAY)) break
          if (depth === MAX_DEPTH) throw badLine(this.line, `This is nested over ${showNumber(depth)} deep.`)
          this.closers[depth++] = code === OPEN_OBJECT ? CLOSE_OBJECT : CLOSE_ARRAY
          this.values++
        } else if (code === COMMA || code === CLOSE_OBJECT || code === CLOSE_ARRAY) {
          if ((isWhole = depth === 0)) break
          if (code === COMMA) {
            this.lastComma = this.characters + at - start
            this.depthAtLastComma = depth
            this.values++
          } else isWhole = --depth === 0
        }
        previous = code
      }
    }
    this.depth = depth
    this.inString = inString
    this.escaped = escaped
    this.previous = previous
    this.isWhole = isWhole
    this.characters += at - start
    return at
  }
}

export class JsonCursor {
  line = 1
  private chunk: string | undefined = ''
  private at = 0;

  /** The next character that is no space, which stays the next. `''` at the end. */
  *peek(): Reading<string> {
    for (; this.chunk !== undefined; yield* this.refill()) {
      for (; this.at < this.chunk.length; this.at++) {
        const character = this.chunk[this.at]
        if (character === '\n') this.line++
        else if (character.trim()) return character
      }
    }
    return ''
  }

  /** Steps over `character`, if it is the next. */
  *accept(character: string): Reading<boolean> {
    if ((yield* this.peek()) !== character) return false
    this.at++
    return true
  }

  /** After a `peek` or an `accept`. */
  unexpected(expected: string): Failure {
    const found = this.chunk === undefined ? 'the end of the input' : JSON.stringify(this.chunk[this.at])
    return badLine(this.line, `Expected ${expected}, and found ${found}.`)
  }

  /** The next value's text. One that would exhaust the heap is refused, since that would abort the process. */
  *take(): Reading<string> {
    const { line } = this
    const [text, extent] = yield* this.read(HEAP_BYTES)
    if (extent.isWhole && extent.characters === text.length) return text
    const advice =
      extent.characters > constants.MAX_STRING_LENGTH
        ? 'Split it.'
        : 'Split it, or raise that with NODE_OPTIONS=--max-old-space-size=8192.'
    throw badLine(
      line,
      `The row is too large to read: ${showSize(extent.characters)} so far, in a heap of ${showSize(HEAP_BYTES)}. ${advice}`,
    )
  }

  *skip(): Reading<void> {
    const { line } = this
    const extent = new Extent(line)
    for (this.advance(extent); !extent.isWhole; this.advance(extent)) yield* this.refillWithin(line)
  }

  /** The next value's text; of a large one, its first megabytes made whole. The cursor is then of no more use. */
  *sample(): Reading<{ text: string; isWhole: boolean }> {
    const [text, extent] = yield* this.read(SAMPLE_HEAP_BYTES)
    return { text: extent.isWhole ? text : extent.close(text), isWhole: extent.isWhole }
  }

  private *read(maxHeapBytes: number): Reading<[text: string, Extent]> {
    const { line } = this
    const extent = new Extent(line)
    let text = ''
    let bytesPerCharacter = 1
    for (; ; yield* this.refillWithin(line)) {
      const piece = this.advance(extent)
      if (extent.characters > constants.MAX_STRING_LENGTH) return [text, extent]
      text += piece
      if (extent.isWhole) return [text, extent]
      if (/[\u0100-\uffff]/.test(piece)) bytesPerCharacter = 2
      if (extent.heapBytes(bytesPerCharacter) > maxHeapBytes) return [text, extent]
    }
  }

  private advance(extent: Extent): string {
    const { chunk = '', at } = this
    this.at = extent.scan(chunk, at)
    this.line = extent.line
    return chunk.slice(at, this.at)
  }

  private *refillWithin(valueLine: number): Reading<void> {
    if (this.chunk !== undefined) yield* this.refill()
    if (this.chunk === undefined)
      throw badLine(valueLine, 'What starts here has no closing bracket or quote.')
  }

  private *refill(): Reading<void> {
    this.chunk = yield
    this.at = 0
  }
}
