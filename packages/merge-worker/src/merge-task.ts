import { damaged } from '@firkin/base'
import { ShapeTable, type StoredShapes } from '@firkin/documents'
import { type File, type Folder, PARTITION_HEADER_BYTES, partitionName } from '@firkin/files'
import {
  Draft,
  NEVER,
  type OrderInput,
  type OutputSettings,
  type PartitionSummary,
  PartitionWriter,
  readPartitionHeader,
  RecordCursor,
  RecordType,
  type RecordView,
  Step,
  VersionOrder,
} from '@firkin/record'
import { countOffsets, hasOffset, type OffsetSet, rankOf } from './offset-set.js'

export interface MergeInput {
  id: number
  size: number
  firstVersion: number
  /** The records that the key directory points at. */
  live: OffsetSet
}

export interface MergePlan {
  inputs: MergeInput[]
  output: OutputSettings
  shapes: StoredShapes
  /** Outputs are numbered from here. */
  firstOutputId: number
  /** A tombstone below this version hides nothing that will be left in any partition. */
  dropBelowVersion: number
  /**
   * The version of the store's newest write to a user's key. It is kept even if it is a deletion, so that a feed from 0
   * ends where it can resume.
   */
  lastWrite: number
  /** A record with a deadline up to this time may have expired, and then hides older ones as a tombstone does. */
  expiredThrough: number
  /** How much input to read between reports of progress. */
  stepBytes: number
}

/** Where an input's live records went. */
export interface Relocations {
  /** The input's `live` offsets from the plan, after `countOffsets`. */
  live: OffsetSet
  /** For each live record in turn, the partition and the offset of its copy. */
  copies: Int32Array
}

/** Markers are tombstones that nothing points at, and that are kept only to hide older records. */
export interface Markers {
  count: number
  bytes: number
  lastVersion: number
}

export interface MergeOutcome {
  /** Each with how many live records it was given, and their size. */
  outputs: (PartitionSummary & { markers?: Markers; live: { entries: number; bytes: number } })[]
  /** In the order of the plan's inputs. */
  relocations: Relocations[]
  /** The highest version of a user's tombstone or expired record that was dropped, or 0. */
  lastDropped: number
}

/** Hears how many more bytes were read. The task waits for the answer, and gives up if it is `false`. */
export type Pace = (bytes: number) => Promise<boolean>

/**
 * Copies the inputs' live records, unchanged and in version order, into new partitions, and syncs them.
 * Resolves to `undefined` if `pace` stopped it. Unfinished outputs are the caller's to remove.
 */
export async function mergePartitions(
  folder: Folder,
  plan: MergePlan,
  pace: Pace,
): Promise<MergeOutcome | undefined> {
  const merge = new Merge(folder, plan)
  try {
    return await merge.run(pace)
  } finally {
    await merge.close()
  }
}

const RECORD_MISSING = 'a live record is missing before here'

interface OpenInput extends OrderInput, Relocations {
  file: File
  size: number
  copied: number
}

class Merge {
  private readonly files: File[] = []
  private readonly writer: PartitionWriter
  private readonly markers = new Map<number, Markers>()
  private readonly live: { entries: number; bytes: number }[] = []
  private readonly draft = new Draft()
  private lastDropped = 0

  constructor(
    private readonly folder: Folder,
    private readonly plan: MergePlan,
  ) {
    let nextId = plan.firstOutputId
    this.writer = new PartitionWriter(folder, plan.output, new ShapeTable(plan.shapes), () => nextId++)
  }

  async run(pace: Pace): Promise<MergeOutcome | undefined> {
    const { writer } = this
    const inputs = this.plan.inputs.map((input) => this.open(input))
    const order = new VersionOrder(inputs)
    for (let bytes = this.copySome(order); bytes > 0; bytes = this.copySome(order)) {
      await writer.syncFull()
      if (!(await pace(bytes))) return undefined
    }
    for (const { file, size, copies, copied } of inputs) {
      if (2 * copied < copies.length) throw damaged(file.path, size, RECORD_MISSING)
    }
    await writer.finish()
    return {
      outputs: writer.outputs.map((output) => ({
        ...output,
        markers: this.markers.get(output.id),
        live: this.liveIn(output.id),
      })),
      relocations: inputs.map(({ live, copies }) => ({ live, copies })),
      lastDropped: this.lastDropped,
    }
  }

  async close(): Promise<void> {
    for (const file of this.files) file.close()
    await this.writer.close()
  }

  private liveIn(outputId: number): { entries: number; bytes: number } {
    return (this.live[outputId - this.plan.firstOutputId] ??= { entries: 0, bytes: 0 })
  }

  private open({ id, size, firstVersion, live }: MergeInput): OpenInput {
    const { storeId, salt } = this.plan.output
    const file = this.folder.open(partitionName(id), 'read')
    this.files.push(file)
    const header = readPartitionHeader(file)
    if (header?.id !== id || header.storeId !== storeId) throw damaged(file.path, 0, 'bad header')
    return {
      file,
      cursor: new RecordCursor(file, salt, PARTITION_HEADER_BYTES, size),
      size,
      firstVersion,
      live,
      copies: new Int32Array(2 * countOffsets(live)),
      copied: 0,
    }
  }

  /** Copies one step's live records. Returns how many bytes of input that read: 0 at the end. */
  private copySome(order: VersionOrder<OpenInput>): number {
    let bytes = 0
    do {
      const step = order.step()
      if (step === Step.End) break
      const { input } = order
      if (step === Step.Fault) throw input.cursor.damage()
      if (step === Step.Hungry) {
        input.cursor.fill()
      } else {
        this.copyIfNeeded(input, input.cursor.record)
        bytes += input.cursor.record.size
      }
    } while (bytes < this.plan.stepBytes && !this.writer.needsSync)
    return bytes
  }

  private copyIfNeeded(input: OpenInput, record: RecordView): void {
    const { writer, plan } = this
    const { offset } = input.cursor
    if (hasOffset(input.live, offset)) {
      if (rankOf(input.live, offset) !== input.copied) throw damaged(input.file.path, offset, RECORD_MISSING)
      input.copies[2 * input.copied + 1] = writer.copy(record)
      input.copies[2 * input.copied++] = writer.current.id
      const live = this.liveIn(writer.current.id)
      live.entries++
      live.bytes += record.size
    } else if (record.type === RecordType.Epoch) {
      writer.copy(record)
    } else if (record.type === RecordType.Tombstone || isExpired(record, plan.expiredThrough)) {
      if (record.version >= plan.dropBelowVersion || record.version === plan.lastWrite)
        this.keepMarker(record)
      else if (!record.isSecondary) this.lastDropped = record.version
    }
  }

  /** An expired put hides older records just as well without its value. */
  private keepMarker(record: RecordView): void {
    const { writer, markers } = this
    let { size } = record
    if (record.type === RecordType.Tombstone) {
      writer.copy(record)
    } else {
      const tombstone = record.toDraft(this.draft)
      tombstone.type = RecordType.Tombstone
      tombstone.clearValue()
      writer.encode(tombstone)
      size = tombstone.size
    }
    let tally = markers.get(writer.current.id)
    if (!tally) markers.set(writer.current.id, (tally = { count: 0, bytes: 0, lastVersion: 0 }))
    tally.count++
    tally.bytes += size
    tally.lastVersion = record.version
  }
}

function isExpired({ expiresAt }: RecordView, through: number): boolean {
  return expiresAt !== NEVER && expiresAt <= through
}
