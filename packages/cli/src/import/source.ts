import { constants, openSync, statSync } from 'node:fs'
import { open } from 'node:fs/promises'
import { Socket } from 'node:net'
import { addAbortSignal, type Readable } from 'node:stream'
import { ioFailure } from '@firkin/base'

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

  /** The share of the input that has been read, or `undefined` for a pipe, which has no size. */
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
