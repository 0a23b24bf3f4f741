import { Block, damaged } from '@firkin/base'
import { shapeIdsOf, type ShapeTable } from '@firkin/documents'
import {
  encrypted,
  type EncryptionKey,
  ENVELOPE_BYTES,
  type File,
  partitionName,
  FRAME_BYTES,
  FrameWriter,
  PARTITION_HEADER_BYTES,
  PIECE_BYTES,
} from '@firkin/files'
import {
  addToSummary,
  checkedSpans,
  Definitions,
  draftShape,
  emptySummary,
  encodePartitionHeader,
  NO_PREDECESSOR,
  type PartitionHeader,
  PartitionKind,
  readPartitionHeader,
  RecordType,
  RecordView,
  ValueType,
} from '@firkin/record'
import type { Partition, StoredPartition } from '../partitions/index.js'
import { piecesOf, type StoredFile } from './stored-files.js'
import type { Meter } from './meter.js'

/** A partition of the store, and what it held when the backup was called for. */
export interface Original {
  partition: Partition
  stored: StoredPartition
}

interface Parts {
  salt: number
  shapes: ShapeTable
  meter: Meter
}

/** Copies partitions into a backup. It checks every record on the way, so that damage shows now and not at the restore. */
export class Copier {
  constructor(private readonly parts: Parts) {}

  /**
   * Copies a whole partition, and resolves to the copy's entry in a manifest. A compressed partition stays compressed.
   * With `id`, the copy is a merged partition of that id.
   */
  async copy({ partition, stored }: Original, copy: File, id?: number): Promise<StoredPartition> {
    const found = requireHeader(partition)
    const header = id ? asMerged(found, id) : partition.file.readBytes(0, PARTITION_HEADER_BYTES)
    const entry = { ...stored, id: id ?? stored.id, compressedSize: undefined }
    if (partition.file.framed?.size() === stored.size)
      return { ...entry, compressedSize: await this.copyFrames(partition, stored.size, header, copy) }
    await this.copyPlain(partition, stored.size, header, copy)
    return entry
  }

  /** As `copy`, for an archive, which needs a file's size first, and then its bytes in order. */
  stream(
    { partition, stored }: Original,
    key: EncryptionKey | undefined,
  ): { file: StoredFile; entry: StoredPartition } {
    requireHeader(partition)
    const { framed } = partition.file
    const compressedSize = framed?.size() === stored.size ? framed.compressedSize : undefined
    const contents = compressedSize
      ? this.streamFrames(partition, stored.size)
      : this.streamPlain(partition, stored.size)
    const file = {
      name: partitionName(stored.id),
      size: (compressedSize ?? stored.size) + (key ? ENVELOPE_BYTES : 0),
      contents: key ? encrypted(contents, key) : contents,
    }
    return { file, entry: { ...stored, compressedSize } }
  }

  /** Copies the records from an offset on, as a merged partition that defines their shapes, and so can be read alone. */
  async copyFrom(
    { partition, stored }: Original,
    from: number,
    copy: File,
    id: number,
  ): Promise<StoredPartition> {
    const { salt, shapes } = this.parts
    const summary = emptySummary(id, stored.capacity)
    const [definitions, record] = [new Definitions(), new RecordView()]
    await copy.writeAsync(asMerged(requireHeader(partition), id), 0, summary.size, 0)
    for await (const { span } of this.check(partition, from, stored.size)) {
      const [block, position] = [Block.of(span), summary.size]
      const pieces: Uint8Array[] = []
      let taken = 0
      for (let at = 0; at < span.length; at += record.size) {
        record.readHeader(block, at)
        const { version, valueStart, valueSize } = record
        if (
          record.valueType === ValueType.Document &&
          definitions.areDueFor(block, valueStart, valueSize, summary.size)
        ) {
          pieces.push(span.subarray(taken, (taken = at)))
          for (const shape of definitions.take(
            shapes.pick(shapeIdsOf(block, valueStart, valueSize)),
            summary.size,
          )) {
            const draft = Object.assign(draftShape(shape), { version, timestamp: record.timestamp })
            pieces.push(draft.toBytes(salt))
            addToSummary(summary, RecordType.Shape, version, draft.size)
          }
        }
        addToSummary(summary, record.type, version, record.size)
      }
      const bytes = pieces.length > 0 ? Buffer.concat([...pieces, span.subarray(taken)]) : span
      await copy.writeAsync(bytes, 0, bytes.length, position)
    }
    return summary
  }

  private async copyPlain(source: Partition, size: number, header: Buffer, copy: File): Promise<void> {
    await copy.writeAsync(header, 0, header.length, 0)
    for await (const { span, at } of this.check(source, 0, size))
      await copy.writeAsync(span, 0, span.length, at)
  }

  private async copyFrames(source: Partition, size: number, header: Buffer, copy: File): Promise<number> {
    const frames = new FrameWriter(copy, size)
    await frames.write(
      Buffer.concat([header, source.file.readBytes(header.length, FRAME_BYTES - header.length)]),
    )
    let copied = FRAME_BYTES
    for await (const { span, at } of this.check(source, 0, size)) {
      const end = at + span.length
      const checked = end === size ? end : end - (end % FRAME_BYTES)
      while (copied < checked) {
        const length = Math.min(PIECE_BYTES, checked - copied)
        await frames.writeFrames(await source.file.framed!.readFrames(copied, length))
        copied += length
      }
    }
    return frames.finish()
  }

  private async *streamPlain(source: Partition, size: number): AsyncGenerator<Uint8Array, void> {
    yield source.file.readBytes(0, PARTITION_HEADER_BYTES)
    for await (const { span } of this.check(source, 0, size)) yield Buffer.from(span)
  }

  /**
   * The file goes out as it is, with both copies of its table of frames. Those must be whole too, or no restore would
   * take it.
   */
  private async *streamFrames(source: Partition, size: number): AsyncGenerator<Uint8Array, void> {
    for (const spans = this.check(source, 0, size); !(await spans.next()).done;);
    if (!source.file.framed!.isTableWhole) throw damaged(source.path, 0, 'its table of frames')
    // The file may be closed between two reads, to make room for another.
    yield* piecesOf((...call) => source.file.readFramedAsync(...call))
  }

  /** Yields the records in spans whose CRCs have held. Each is valid until the next. `from` is 0 for a whole partition. */
  private async *check(
    source: Partition,
    from: number,
    size: number,
  ): AsyncGenerator<{ span: Uint8Array; at: number }, void> {
    const { salt, meter } = this.parts
    let at = from || PARTITION_HEADER_BYTES
    meter.advance(at - from, at === size)
    for await (const span of checkedSpans(source, salt, at, size)) {
      yield { span, at }
      at += span.length
      meter.advance(span.length, at === size)
    }
  }
}

export function requireHeader(partition: Partition): PartitionHeader {
  const header = readPartitionHeader(partition.file)
  if (header?.id !== partition.id) throw damaged(partition.path, 0, 'bad header')
  return header
}

function asMerged(header: PartitionHeader, id: number): Buffer {
  return encodePartitionHeader({ ...header, id, kind: PartitionKind.Merged, predecessor: NO_PREDECESSOR })
}
