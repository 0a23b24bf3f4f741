import {
  checkedSpans,
  damaged,
  type File,
  type Folder,
  FRAME_BYTES,
  FrameWriter,
  PARTITION_HEADER_BYTES,
  partitionName,
  PIECE_BYTES,
  readPartitionHeader,
} from '@firkin/record'
import type { Partition, StoredPartition } from '../partitions/partition.js'

/** A partition of the store, and what it held when the backup was called for. */
export interface Original {
  partition: Partition
  stored: StoredPartition
}

interface Parts {
  target: Folder
  salt: number
  /** Hears of more plain bytes that are done, and throws to stop. */
  advance: (bytes: number, isLast: boolean) => void
}

/** Copies partitions into a backup. It checks every record on the way, so that damage shows now and not at the restore. */
export class Copier {
  constructor(private readonly parts: Parts) {}

  /** A compressed one stays so. Resolves to the copy, as its manifest lists it. */
  async copy({ partition, stored }: Original): Promise<StoredPartition> {
    const { file } = partition
    if (readPartitionHeader(file)?.id !== stored.id) throw damaged(partition.path, 0, 'bad header')
    const header = file.readBytes(0, PARTITION_HEADER_BYTES)
    const isCompressed = file.framed?.size() === stored.size
    let compressedSize: number | undefined
    await this.parts.target.fill(partitionName(stored.id), async (copy) => {
      if (isCompressed) compressedSize = await this.copyFrames(partition, stored.size, header, copy)
      else await this.copyPlain(partition, stored.size, header, copy)
    })
    return { ...stored, compressedSize }
  }

  private async copyPlain(source: Partition, size: number, header: Buffer, copy: File): Promise<void> {
    await copy.writeAsync(header, 0, header.length, 0)
    await this.check(source, size, (span, at) => copy.writeAsync(span, 0, span.length, at))
  }

  private async copyFrames(source: Partition, size: number, header: Buffer, copy: File): Promise<number> {
    const frames = new FrameWriter(copy, size)
    await frames.write(
      Buffer.concat([header, source.file.readBytes(header.length, FRAME_BYTES - header.length)]),
    )
    let copied = FRAME_BYTES
    await this.check(source, size, async (span, at) => {
      const end = at + span.length
      const checked = end === size ? end : end - (end % FRAME_BYTES)
      while (copied < checked) {
        const length = Math.min(PIECE_BYTES, checked - copied)
        await frames.writeFrames(await source.file.framed!.readFrames(copied, length))
        copied += length
      }
    })
    return frames.finish()
  }

  private async check(
    source: Partition,
    size: number,
    use: (span: Uint8Array, at: number) => Promise<void>,
  ): Promise<void> {
    const { salt, advance } = this.parts
    let at = PARTITION_HEADER_BYTES
    advance(at, at === size)
    for await (const span of checkedSpans(source, salt, at, size)) {
      await use(span, at)
      at += span.length
      advance(span.length, at === size)
    }
  }
}
