import { constants, openSync, statSync } from 'node:fs'
import { open } from 'node:fs/promises'
import { Socket } from 'node:net'
import { addAbortSignal, type Readable } from 'node:stream'
import { ioFailure } from '@firkin/record'

const SIGNATURE_BYTES = 4
const MAX_FIRST_BYTES = 1024

/** The bytes of a file, or of standard input, and how far they have been read. */
export class Source implements AsyncIterable<Buffer> {
  private readBytes = 0

  private constructor(
    private readonly name: string,
    private readonly stream: Readable,
    private readonly totalBytes: number,
    private readonly signal: AbortSignal,
  ) {
    // An abort may come before the iteration, which is what reports it.
    addAbortSignal(signal, stream).on('error', () => {})
  }

  static async open(path: string, signal: AbortSignal): Promise<Source> {
    if (path === '-') return new Source('standard input', process.stdin, 0, signal)
    try {
      // Read as a file, a silent pipe holds a thread that not even `process.exit` can end. Elsewhere than on Linux,
      // polling a named pipe may miss its end.
      if (process.platform === 'linux' && statSync(path).isFIFO()) {
        const fd = openSync(path, constants.O_RDONLY | constants.O_NONBLOCK)
        return new Source(path, new Socket({ fd, writable: false }), 0, signal)
      }
      const file = await open(path)
      const { size } = await file.stat()
      return new Source(path, file.createReadStream(), size, signal)
    } catch (error) {
      throw ioFailure('read', path, error)
    }
  }

  /** `undefined` for a pipe. */
  get share(): number | undefined {
    return this.totalBytes > 0 ? this.readBytes / this.totalBytes : undefined
  }

  async *[Symbol.asyncIterator](): AsyncGenerator<Buffer> {
    try {
      for await (const chunk of this.stream as AsyncIterable<Buffer>) {
        this.readBytes += chunk.length
        yield chunk
      }
    } catch (error) {
      this.signal.throwIfAborted()
      throw ioFailure('read', this.name, error)
    }
  }

  /** An open standard input would keep the process alive. */
  close(): void {
    this.stream.destroy()
  }
}

/**
 * Reads chunks until they are `enough`. Returns them, the whole sequence again, and what cut them short. `head`
 * empties as the sequence is read, so that it holds no memory.
 */
export async function peek<T>(
  chunks: AsyncIterable<T>,
  enough: (head: T[]) => boolean,
): Promise<[head: T[], all: AsyncIterable<T>, failure?: Error]> {
  const iterator = chunks[Symbol.asyncIterator]()
  const head: T[] = []
  let failure: Error | undefined
  try {
    for (let step = await iterator.next(); !step.done; step = await iterator.next()) {
      head.push(step.value)
      if (enough(head)) break
    }
  } catch (error) {
    if (head.length === 0) throw error
    // What came before a failure is still delivered, whether or not it was looked at first.
    failure = error as Error
  }
  async function* all(): AsyncGenerator<T> {
    while (head.length > 0) yield head.shift()!
    if (failure) throw failure
    yield* { [Symbol.asyncIterator]: () => iterator }
  }
  return [head, all(), failure]
}

/** The first bytes as Latin-1, and the whole sequence again. It waits for only a few, since a pipe may be slow. */
export async function firstBytes(source: AsyncIterable<Buffer>): Promise<[string, AsyncIterable<Buffer>]> {
  const [head, all] = await peek(source, (head) => Buffer.concat(head).length >= SIGNATURE_BYTES)
  return [Buffer.concat(head).toString('latin1', 0, MAX_FIRST_BYTES), all]
}
