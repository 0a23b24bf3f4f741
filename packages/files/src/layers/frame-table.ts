/** How a compressed partition says where its frames are: header, table, frames, table, header. docs/internals/format.md draws it. */
import { crc32 } from '@firkin/base'
import { type ReadableBytes, readBytes } from './bytes.js'
import { encodeWrapper, fieldsOf, Wrapper, WRAPPER_BYTES } from './wrapper.js'

/**
 * The plain bytes in a _frame_, a piece that is compressed by itself. Twice as many would save a tenth of the disk, and
 * make a read that misses the cache half as fast.
 */
export const FRAME_BYTES = 8192
const ENTRY_BYTES = 4
const MAX_PLAIN_BYTES = 2 ** 31 - 1

enum Field {
  PlainSize = 0,
  TableCrc = 4,
  FramesCrc = 8,
  End = 12,
}

function frameCountOf(plainSize: number): number {
  return Math.ceil(plainSize / FRAME_BYTES)
}

/** Where the first frame starts. As many bytes follow the last. */
function framesStartOf(plainSize: number): number {
  return WRAPPER_BYTES + ENTRY_BYTES * frameCountOf(plainSize)
}

/** The plain size that a sound header gives, or `undefined`. */
export function plainSizeIn(header: Buffer): number | undefined {
  const size = fieldsOf(Wrapper.Compressed, header)?.readUInt32LE(Field.PlainSize)
  return size !== undefined && size <= MAX_PLAIN_BYTES ? size : undefined
}

/** Where each frame ends in the file. */
export class FrameTable {
  private constructor(
    readonly plainSize: number,
    private readonly entries: Buffer,
    /** The CRC of all the frames as they are stored. A file that has 0 here was written without one. */
    public framesCrc = 0,
    /** The header of the file that the table was read from, which may be of an earlier format. */
    private readonly storedHeader?: Buffer,
  ) {}

  /** A table whose frames' lengths must then be set, in order. */
  static empty(plainSize: number): FrameTable {
    return new FrameTable(plainSize, Buffer.alloc(ENTRY_BYTES * frameCountOf(plainSize)))
  }

  /** Reads the first sound copy of the table, if any. The header is checked against the file's size before memory is allocated. */
  static read(source: ReadableBytes, header: Buffer): FrameTable | undefined {
    const plainSize = plainSizeIn(header)!
    const fields = fieldsOf(Wrapper.Compressed, header)!
    const crc = fields.readInt32LE(Field.TableCrc)
    const [fileSize, start] = [source.size(), framesStartOf(plainSize)]
    if (start > fileSize) return undefined
    for (const at of [WRAPPER_BYTES, fileSize - start]) {
      const entries = readBytes(source, at, start - WRAPPER_BYTES)
      if (entries.length === start - WRAPPER_BYTES && crc32(entries) === crc)
        return new FrameTable(plainSize, entries, fields.readInt32LE(Field.FramesCrc), header)
    }
    return undefined
  }

  get count(): number {
    return this.entries.length / ENTRY_BYTES
  }

  /** What comes before the frames. */
  get head(): Buffer {
    return Buffer.concat([this.header, this.entries])
  }

  /** What comes after the frames. */
  get foot(): Buffer {
    return Buffer.concat([this.entries, this.header])
  }

  /** Where a frame starts in the file. For `count`, where the foot starts. */
  startOf(frame: number): number {
    return frame === 0 ? framesStartOf(this.plainSize) : this.entries.readUInt32LE(ENTRY_BYTES * (frame - 1))
  }

  plainLengthOf(frame: number): number {
    return Math.min(FRAME_BYTES, this.plainSize - frame * FRAME_BYTES)
  }

  /** Whether no frame from `first` up to `end` claims to be longer than its plain bytes, or to be empty. */
  isPlausible(first: number, end: number): boolean {
    for (let frame = first; frame < end; frame++) {
      const length = this.startOf(frame + 1) - this.startOf(frame)
      if (length <= 0 || length > this.plainLengthOf(frame)) return false
    }
    return true
  }

  setLength(frame: number, length: number): void {
    this.entries.writeUInt32LE(this.startOf(frame) + length, ENTRY_BYTES * frame)
  }

  private get header(): Buffer {
    if (this.storedHeader) return this.storedHeader
    const fields = Buffer.alloc(Field.End)
    fields.writeUInt32LE(this.plainSize, Field.PlainSize)
    fields.writeInt32LE(crc32(this.entries), Field.TableCrc)
    fields.writeInt32LE(this.framesCrc, Field.FramesCrc)
    return encodeWrapper(Wrapper.Compressed, fields)
  }
}
