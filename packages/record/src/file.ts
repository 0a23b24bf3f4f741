import { ioFailure } from './failures.js'
import type { FileSystem, OpenMode } from './file-system.js'

const CLOSED = -1

/** An open file. Reads and writes are positional and complete; failures are `FIRKIN_IO`. */
export class File {
  private descriptor: number
  private callsInFlight = 0
  private closing = false

  constructor(
    private readonly fs: FileSystem,
    readonly path: string,
    mode: OpenMode,
  ) {
    this.descriptor = this.call(mode === 'create' ? 'create' : 'open', () => fs.open(path, mode))
  }

  size(): number {
    return this.call('measure', () => this.fs.size(this.descriptor))
  }

  /** Returns the count, which is less than `length` only at the end of the file. */
  read(bytes: Uint8Array, start: number, length: number, position: number): number {
    let done = 0
    try {
      for (let count = -1; done < length && count !== 0; done += count) {
        count = this.fs.read(this.descriptor, bytes, start + done, length - done, position + done)
      }
    } catch (cause) {
      throw ioFailure('read', this.path, cause)
    }
    return done
  }

  readAsync(bytes: Uint8Array, start: number, length: number, position: number): Promise<number> {
    return this.callAsync('read', async () => {
      let done = 0
      for (let count = -1; done < length && count !== 0; done += count) {
        count = await this.fs.readAsync(this.descriptor, bytes, start + done, length - done, position + done)
      }
      return done
    })
  }

  /** Up to `length` bytes, in a buffer of their own. */
  readBytes(position: number, length: number): Buffer {
    const bytes = Buffer.allocUnsafe(length)
    return bytes.subarray(0, this.read(bytes, 0, length, position))
  }

  /** After a failure, any part of the bytes may be in the file. */
  write(bytes: Uint8Array, start: number, length: number, position: number): void {
    try {
      for (let done = 0; done < length;) {
        done += this.fs.write(this.descriptor, bytes, start + done, length - done, position + done)
      }
    } catch (cause) {
      throw ioFailure('write to', this.path, cause)
    }
  }

  writeAsync(bytes: Uint8Array, start: number, length: number, position: number): Promise<void> {
    return this.callAsync('write to', async () => {
      for (let done = 0; done < length;) {
        done += await this.fs.writeAsync(this.descriptor, bytes, start + done, length - done, position + done)
      }
    })
  }

  truncate(size: number): void {
    this.call('truncate', () => this.fs.truncate(this.descriptor, size))
  }

  sync(): void {
    this.call('sync', () => this.fs.sync(this.descriptor))
  }

  syncAsync(): Promise<void> {
    return this.callAsync('sync', () => this.fs.syncAsync(this.descriptor))
  }

  /**
   * Waits for calls in flight, whose descriptor could otherwise be given to another file. Never throws: what
   * must be durable has been synced, and the system frees the descriptor whatever it answers.
   */
  close(): void {
    const descriptor = this.surrender()
    try {
      if (descriptor !== CLOSED) this.fs.close(descriptor)
    } catch {
      // See above.
    }
  }

  /** For a file that may have been deleted: its last close frees its blocks, which takes milliseconds. */
  async closeAsync(): Promise<void> {
    const descriptor = this.surrender()
    if (descriptor !== CLOSED) await this.fs.closeAsync(descriptor).catch(() => {})
  }

  private surrender(): number {
    this.closing = true
    if (this.callsInFlight > 0) return CLOSED
    const { descriptor } = this
    this.descriptor = CLOSED
    return descriptor
  }

  private call<T>(action: string, run: () => T): T {
    try {
      return run()
    } catch (cause) {
      throw ioFailure(action, this.path, cause)
    }
  }

  private async callAsync<T>(action: string, run: () => Promise<T>): Promise<T> {
    this.callsInFlight++
    try {
      return await run()
    } catch (cause) {
      throw ioFailure(action, this.path, cause)
    } finally {
      this.callsInFlight--
      if (this.closing) this.close()
    }
  }
}
