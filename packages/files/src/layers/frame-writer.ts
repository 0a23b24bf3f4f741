import { assert, crc32 } from '@firkin/base'
import type { Bytes } from './bytes.js'
import { FRAME_BYTES, FrameTable } from './frame-table.js'
import { packFrame } from './frame.js'

/** Writes a compressed partition into an empty file, each byte of it once. One call at a time. */
export class FrameWriter {
  private readonly table: FrameTable
  private count = 0
  /** Plain bytes that do not yet fill a frame. */
  private rest = Buffer.alloc(0)

  constructor(
    private readonly file: Pick<Bytes, 'writeAsync'>,
    plainSize: number,
  ) {
    this.table = FrameTable.empty(plainSize)
  }

  /** Compresses the partition's next bytes, on this thread. */
  async write(plain: Uint8Array): Promise<void> {
    const { table } = this
    const frames: Uint8Array[] = []
    let rest = Buffer.concat([this.rest, plain])
    for (let frame = this.count; frame < table.count && rest.length >= table.plainLengthOf(frame); frame++) {
      frames.push(packFrame(rest.subarray(0, FRAME_BYTES)))
      rest = rest.subarray(FRAME_BYTES)
    }
    this.rest = rest
    await this.writeFrames(frames)
  }

  /** Appends frames that are compressed already. */
  async writeFrames(frames: Uint8Array[]): Promise<void> {
    const position = this.table.startOf(this.count)
    for (const { length } of frames) this.table.setLength(this.count++, length)
    const bytes = Buffer.concat(frames)
    this.table.framesCrc = crc32(bytes, this.table.framesCrc)
    await this.put(bytes, position)
  }

  /** Writes the table and the header at both ends, and resolves to the compressed size. */
  async finish(): Promise<number> {
    const { table, count } = this
    assert(count === table.count && table.isPlausible(0, count), 'a compressed partition has all its frames')
    const { head, foot } = table
    await this.put(foot, table.startOf(count))
    await this.put(head, 0)
    return table.startOf(count) + foot.length
  }

  private async put(bytes: Buffer, position: number): Promise<void> {
    if (bytes.length > 0) await this.file.writeAsync(bytes, 0, bytes.length, position)
  }
}
