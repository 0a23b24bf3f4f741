/**
 * Steps through JSON that arrives in chunks. It only finds where values end, and leaves them to `JSON.parse`: the
 * streaming parsers give neither a value's line nor its text, which exact numbers need, nor a bound on its size.
 */
import { constants } from 'node:buffer'
import { getHeapStatistics } from 'node:v8'
import { badLine, type Failure } from '../failure.js'
import { showNumber, showSize } from '../terminal/index.js'

/** A computation that yields when it needs the next chunk, and is given `undefined` at the end of the input. */
export type Reading<T> = Generator<void, T, string | undefined>

const MAX_DEPTH = 10_000
/** A row is on the heap as chunks, as text, parsed, and perhaps once more for its bigints. */
const COPIES = 5
const HEAP_BYTES_PER_VALUE = 160
const HEAP_BYTES = getHeapStatistics().heap_size_limit
const SAMPLE_HEAP_BYTES = Math.min(HEAP_BYTES / 16, 64 * 1024 * 1024)

const [LINE_FEED, SPACE, QUOTE, BACKSLASH, COMMA, COLON, OPEN_ARRAY, CLOSE_ARRAY, OPEN_OBJECT, CLOSE_OBJECT] =
  Buffer.from('\n "\\,:[]{}')

export class JsonCursor {
  line = 1
  private chunk = ''
  private at = 0
  private hasEnded = false;

  /** Steps over spaces, and returns the next character without taking it. Returns `''` at the end of the input. */
  *peek(): Reading<string> {
    do {
      for (; this.at < this.chunk.length; this.at++) {
        const character = this.chunk[this.at]
        if (character === '\n') this.line++
        else if (character.trim()) return character
      }
    } while (yield* this.refill())
    return ''
  }

  /** Steps over `character`, if it is the next. */
  *accept(character: string): Reading<boolean> {
    if ((yield* this.peek()) !== character) return false
    this.at++
    return true
  }

  unexpected(expected: string): Failure {
    return badLine(this.line, `Expected ${expected}${this.chunk ? '' : ', and found the end of the input'}.`)
  }

  /**
   * Returns the next value's text without taking it, and whether it ends the input. Of a large value it returns the first
   * megabytes, with their brackets closed, and cannot tell what follows.
   */
  *sample(): Reading<{ text: string; isLast?: boolean }> {
    const { line } = this
    const [text, closers] = yield* this.read('sample')
    const endLine = this.line
    const isLast = closers ? undefined : (yield* this.peek()) === ''
    this.chunk = text + '\n'.repeat(this.line - endLine) + this.chunk.slice(this.at)
    this.at = 0
    this.line = line
    return { text: text + closers, isLast }
  }

  /** Steps over the next value. Returns its text, unless that is to be skipped, and the brackets that a sample leaves open. */
  *read(purpose: 'take' | 'skip' | 'sample'): Reading<[text: string, closers: string]> {
    const { line } = this
    const closers: number[] = []
    let text = ''
    let values = 0
    let bytesPerCharacter = 1
    let inString = false
    let isEscaped = false
    let isSampleFull = false
    /** The last character outside strings that was not a space. */
    let previous = COMMA
    do {
      const { chunk } = this
      let { at } = this
      let isDone = false
      for (; at < chunk.length && !isDone; at++) {
        const code = chunk.charCodeAt(at)
        if (code === LINE_FEED) {
          if (inString) throw badLine(this.line, 'A string has no closing quote.')
          this.line++
        } else if (inString) {
          inString = isEscaped || code !== QUOTE
          isEscaped = !isEscaped && code === BACKSLASH
          isDone = !inString && closers.length === 0
        } else if (code > SPACE) {
          if (code === QUOTE) inString = true
          else if (code === OPEN_OBJECT || code === OPEN_ARRAY) {
            // A row that was cut short must not swallow all those that follow it.
            if ((isDone = previous !== COMMA && previous !== COLON && previous !== OPEN_ARRAY)) break
            if (closers.push(code === OPEN_OBJECT ? CLOSE_OBJECT : CLOSE_ARRAY) > MAX_DEPTH) {
              throw badLine(this.line, `This is nested over ${showNumber(MAX_DEPTH)} deep.`)
            }
            values++
          } else if (code === COMMA) {
            if ((isDone = closers.length === 0 || isSampleFull)) break
            values++
          } else if (code === CLOSE_OBJECT || code === CLOSE_ARRAY) {
            if ((isDone = closers.pop() === undefined)) break
            isDone = closers.length === 0
          }
          previous = code
        }
      }
      const piece = purpose === 'skip' ? '' : chunk.slice(this.at, at)
      this.at = at
      if (/[\u0100-\uffff]/.test(piece)) bytesPerCharacter = 2
      const length = text.length + piece.length
      const heapBytes = length * bytesPerCharacter * COPIES + values * HEAP_BYTES_PER_VALUE
      // Running out of heap would abort the process, with no word of the line.
      if (piece && (heapBytes > HEAP_BYTES || length > constants.MAX_STRING_LENGTH))
        throw tooLarge(line, length)
      text += piece
      if (isDone) return [text, closers.length > 0 ? String.fromCharCode(...closers.reverse()) : '']
      isSampleFull = purpose === 'sample' && heapBytes > SAMPLE_HEAP_BYTES
    } while (yield* this.refill())
    throw badLine(line, 'What starts here has no closing bracket or quote.')
  }

  /** Waits for the next chunk, and returns whether there is one. */
  private *refill(): Reading<boolean> {
    const chunk = this.hasEnded ? undefined : yield
    this.hasEnded = chunk === undefined
    this.chunk = chunk ?? ''
    this.at = 0
    return !this.hasEnded
  }
}

function tooLarge(line: number, length: number): Failure {
  const orRaise =
    length > constants.MAX_STRING_LENGTH ? '' : ', or raise that with NODE_OPTIONS=--max-old-space-size=8192'
  return badLine(
    line,
    `The row is too large to read: ${showSize(length)} so far, in a heap of ${showSize(HEAP_BYTES)}. Split it${orRaise}.`,
  )
}
