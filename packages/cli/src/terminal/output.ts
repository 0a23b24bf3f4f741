import { errnoOf, ioFailure } from '@firkin/base'
import { stringify } from '../json/index.js'
import { visible } from './text.js'

const BUFFER_CHARACTERS = 64 * 1024
/** Empty where standard error can have no progress bar. */
export const ERASE_PROGRESS = process.stderr.isTTY && process.env.TERM !== 'dumb' ? '\r\x1b[K' : ''

/** Thrown when the output's reader has closed the pipe, as `head` does. It ends a command, and is no failure. */
export class OutputClosed extends Error {}

/** Tells the person something on standard error, where it stays out of the data. */
export function note(message: string): void {
  process.stderr.write(`${ERASE_PROGRESS}firkin: ${visible(message)}\n`)
}

/** Standard output. Awaiting each call keeps memory bounded however slow the reader is. */
export class Output {
  json = false
  readonly isTerminal = process.stdout.isTTY === true
  private pending = ''

  constructor() {
    // A failed write is also told to its callback, where it is handled.
    process.stdout.on('error', () => {})
    process.stderr.on('error', () => {})
  }

  /** Prints a line, with its control codes escaped. */
  async line(text: string): Promise<void> {
    this.pending += `${visible(text)}\n`
    if (this.pending.length >= BUFFER_CHARACTERS) await this.flush()
  }

  /** Prints one line of JSON for a program, or else the text for a person. */
  result(data: unknown, text: () => string): Promise<void> {
    return this.line(this.json ? stringify(data) : text())
  }

  /** Prints the data as it is. Control codes are not escaped, so this is not for a terminal. */
  async raw(data: string | Uint8Array): Promise<void> {
    await this.flush()
    await this.write(data)
  }

  async flush(): Promise<void> {
    const { pending } = this
    this.pending = ''
    if (pending) await this.write(pending)
  }

  private write(data: string | Uint8Array): Promise<void> {
    return new Promise((resolve, reject) => {
      process.stdout.write(data, (error) => {
        // A write to a file takes no turn of the event loop, and without one no signal handler runs.
        if (!error) setImmediate(resolve)
        else reject(errnoOf(error) === 'EPIPE' ? new OutputClosed() : ioFailure('write', 'the output', error))
      })
    })
  }
}
