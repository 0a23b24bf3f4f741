import { crc32 } from '@firkin/base'
import { PIECE_BYTES, type ReadableBytes, readBytes } from './bytes.js'
import { isSoundHeader } from './format.js'
import { FRAME_BYTES, FrameTable, plainSizeIn } from './frame-table.js'
import { unpackFrame } from './frame.js'
import { WRAPPER_BYTES } from './wrapper.js'

/** What a damaged frame reads as. It is no record and, unlike zeros, no padding: so readers find it as any other damage. */
const UNREADABLE = 0xff

/** The plain bytes of a compressed partition. */
export class FramedBytes implements ReadableBytes {
  readonly path: string
  private readonly plainSize: number
  /** `undefined` until the table is first needed, and `null` if both of its copies are damaged. */
  private loadedTable: FrameTable | null | undefined
  /** The frame that was inflated last: a series of small reads often stays in one. */
  private last: { frame: number; plain: Uint8Array } | undefined

  private constructor(
    private readonly source: ReadableBytes,
    private readonly header: Buffer,
  ) {
    this.path = source.path
    this.plainSize = plainSizeIn(header)!
  }

  /** `head` is the start of the source. Returns `undefined` for one that is not compressed. */
  static open(source: ReadableBytes, head: Buffer): FramedBytes | undefined {
    const header = isSoundHeader(head)
      ? head
      : readBytes(source, Math.max(0, source.size() - WRAPPER_BYTES), WRAPPER_BYTES)
    return plainSizeIn(header) === undefined ? undefined : new FramedBytes(source, header)
  }

  get compressedSize(): number {
    return this.source.size()
  }

  /** Whether both copies of the header and of the table are undamaged. */
  get isTableWhole(): boolean {
    const { source, table } = this
    if (!table) return false
    const { head, foot } = table
    return (
      readBytes(source, 0, head.length).equals(head) &&
      readBytes(source, table.startOf(table.count), foot.length + 1).equals(foot)
    )
  }

  /**
   * Checks the CRC of all the stored frames. A changed frame may still inflate to the same bytes, so the records' CRCs
   * do not always tell.
   */
  async areFramesWhole(): Promise<boolean> {
    if (!this.table?.framesCrc) return true
    let crc = 0
    for (let position = 0; position < this.plainSize; position += PIECE_BYTES)
      crc = crc32(await this.readSpan(position, Math.min(PIECE_BYTES, this.plainSize - position)), crc)
    return crc === this.table.framesCrc
  }

  size(): number {
    return this.plainSize
  }

  read(bytes: Uint8Array, start: number, length: number, position: number): number {
    const target = this.clip(bytes, start, length, position)
    for (let done = this.takeFromLast(target, position); done < target.length;) {
      const piece = pieceOf(target, done, position)
      const span = this.spanOf(position + done, piece.length)
      this.unpackInto(piece, position + done, readBytes(this.source, span.start, span.length))
      done += piece.length
    }
    return target.length
  }

  async readAsync(bytes: Uint8Array, start: number, length: number, position: number): Promise<number> {
    const target = this.clip(bytes, start, length, position)
    for (let done = this.takeFromLast(target, position); done < target.length;) {
      const piece = pieceOf(target, done, position)
      this.unpackInto(piece, position + done, await this.readSpan(position + done, piece.length))
      done += piece.length
    }
    return target.length
  }

  /** The frames of these plain bytes as they are stored, to be copied. They are not checked. */
  async readFrames(position: number, length: number): Promise<Uint8Array[]> {
    return this.split(await this.readSpan(position, length), position, length)
  }

  private get table(): FrameTable | null {
    if (this.loadedTable !== undefined) return this.loadedTable
    const table = FrameTable.read(this.source, this.header)
    return (this.loadedTable = table?.isPlausible(0, table.count) ? table : null)
  }

  private clip(bytes: Uint8Array, start: number, length: number, position: number): Uint8Array {
    return bytes.subarray(start, start + Math.max(0, Math.min(length, this.plainSize - position)))
  }

  /** Fills the start of `target` from the frame that was inflated last, and returns how many bytes that gave. */
  private takeFromLast(target: Uint8Array, position: number): number {
    if (this.last?.frame !== frameOf(position)) return 0
    const within = position % FRAME_BYTES
    const part = this.last.plain.subarray(within, within + target.length)
    target.set(part)
    return part.length
  }

  /** Where in the source the frames of some plain bytes are. */
  private spanOf(position: number, length: number): { start: number; length: number } {
    const { table } = this
    if (!table) return { start: 0, length: 0 }
    const start = table.startOf(frameOf(position))
    return { start, length: table.startOf(frameOf(position + length - 1) + 1) - start }
  }

  private async readSpan(position: number, length: number): Promise<Buffer> {
    const span = this.spanOf(position, length)
    const stored = Buffer.allocUnsafe(span.length)
    return stored.subarray(0, await this.source.readAsync(stored, 0, span.length, span.start))
  }

  /** Splits stored bytes into frames. A frame that the file has lost, in whole or in part, is empty. */
  private split(stored: Buffer, position: number, length: number): Uint8Array[] {
    const { table } = this
    const frames: Uint8Array[] = []
    for (let frame = frameOf(position), at = 0; frame * FRAME_BYTES < position + length; frame++) {
      const end = table ? at + table.startOf(frame + 1) - table.startOf(frame) : Infinity
      frames.push(stored.subarray(at, end <= stored.length ? end : at))
      at = end
    }
    return frames
  }

  private unpackInto(target: Uint8Array, position: number, stored: Buffer): void {
    let [frame, within, done] = [frameOf(position), position % FRAME_BYTES, 0]
    for (const packed of this.split(stored, position, target.length)) {
      const count = Math.min(FRAME_BYTES - within, target.length - done)
      const plain = packed.length > 0 && unpackFrame(packed, this.table!.plainLengthOf(frame))
      if (plain) target.set(plain.subarray(within, within + count), done)
      else target.fill(UNREADABLE, done, done + count)
      // A frame that is stored plain is cheap to read again, and would keep the whole span in memory.
      if (plain && plain !== packed) this.last = { frame, plain }
      done += count
      within = 0
      frame++
    }
  }
}

function frameOf(position: number): number {
  return Math.floor(position / FRAME_BYTES)
}

/** The target from `done` on, up to the end of a frame, so that none is inflated twice. */
function pieceOf(target: Uint8Array, done: number, position: number): Uint8Array {
  return target.subarray(done, done + PIECE_BYTES - ((position + done) % FRAME_BYTES))
}
