import { attemptIo, ioFailure } from '@firkin/base'
import type { FileSystem } from './file-system.js'
import type { Bytes } from './layers/index.js'

/** A file as the disk has it. Reads and writes are complete; failures are `FIRKIN_IO`. */
export class DiskBytes implements Bytes {
  constructor(
    private readonly fs: FileSystem,
    readonly path: string,
    /** `File` sets this to an invalid descriptor when it closes. */
    public descriptor: number,
  ) {}

  size(): number {
    return attemptIo('measure', this.path, () => this.fs.size(this.descriptor))
  }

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

  async readAsync(bytes: Uint8Array, start: number, length: number, position: number): Promise<number> {
    let done = 0
    try {
      for (let count = -1; done < length && count !== 0; done += count) {
        count = await this.fs.readAsync(this.descriptor, bytes, start + done, length - done, position + done)
      }
    } catch (cause) {
      throw ioFailure('read', this.path, cause)
    }
    return done
  }

  write(bytes: Uint8Array, start: number, length: number, position: number): void {
    try {
      for (let done = 0; done < length;) {
        done += this.fs.write(this.descriptor, bytes, start + done, length - done, position + done)
      }
    } catch (cause) {
      throw ioFailure('write to', this.path, cause)
    }
  }

  async writeAsync(bytes: Uint8Array, start: number, length: number, position: number): Promise<void> {
    try {
      for (let done = 0; done < length;) {
        done += await this.fs.writeAsync(this.descriptor, bytes, start + done, length - done, position + done)
      }
    } catch (cause) {
      throw ioFailure('write to', this.path, cause)
    }
  }

  truncate(size: number): void {
    attemptIo('truncate', this.path, () => this.fs.truncate(this.descriptor, size))
  }
}
