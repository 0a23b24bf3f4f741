import {
  damaged,
  Draft,
  type File,
  type Folder,
  NEVER,
  type OutputSettings,
  PARTITION_HEADER_BYTES,
  partitionName,
  type PartitionSummary,
  PartitionWriter,
  readPartitionHeader,
  RecordCursor,
  RecordType,
  type RecordView,
  type Run,
  Step,
  VersionOrder,
} from '@firkin/record'

export interface MergeInput {
  id: number
  size: number
  firstVersion: number
  /** Where the records start that the key directory points at, in any order. */
  liveOffsets: Int32Array
}

export interface MergePlan {
  inputs: MergeInput[]
  output: OutputSettings
  /** Outputs are numbered from here. */
  firstOutputId: number
  /** A tombstone below this version hides nothing that will be left in any partition. */
  dropBelowVersion: number
  /** A record with a deadline up to this time may have expired, and then hides older ones as a tombstone does. */
  expiredThrough: number
  /** How much input to read between reports of progress. */
  stepBytes: number
}

/** Where an input's live records went. */
export interface Relocations extends Copies {
  /** For each stretch of `2 ** stretchShift` bytes of the input, the first index in `from` that is not before it. */
  stretches: Int32Array
  stretchShift: number
}

interface Copies {
  /** Their old offsets, ascending. */
  from: Int32Array
  partitions: Int32Array
  offsets: Int32Array
}

/** Markers are tombstones that nothing points at, and that are kept only to hide older records. */
export interface Markers {
  count: number
  bytes: number
  lastVersion: number
}

export interface MergeOutcome {
  outputs: (PartitionSummary & { markers?: Markers })[]
  /** In the order of the plan's inputs. */
  relocations: Relocations[]
  /** The highest version of a tombstone or expired record that was dropped, or 0. */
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
    merge.close()
  }
}

interface InputRun extends Run, Copies {
  file: File
  copied: number
}

class Merge {
  private readonly files: File[] = []
  private readonly writer: PartitionWriter
  private readonly markers = new Map<number, Markers>()
  private readonly draft = new Draft()
  private lastDropped = 0

  constructor(
    private readonly folder: Folder,
    private readonly plan: MergePlan,
  ) {
    let nextId = plan.firstOutputId
    this.writer = new PartitionWriter(folder, plan.output, () => nextId++)
  }

  async run(pace: Pace): Promise<MergeOutcome | undefined> {
    const { writer } = this
    const runs = this.plan.inputs.map((input) => this.open(input))
    const order = new VersionOrder(runs)
    for (let bytes = this.copySome(order); bytes > 0; bytes = this.copySome(order)) {
      await writer.syncFull()
      if (!(await pace(bytes))) return undefined
    }
    for (const { file, from, copied } of runs) {
      if (copied < from.length) throw damaged(file.path, from[copied], 'a record is missing')
    }
    await writer.finish()
    return {
      outputs: writer.outputs.map((output) => ({ ...output, markers: this.markers.get(output.id) })),
      relocations: runs.map(({ from, partitions, offsets }) => ({
        from,
        partitions,
        offsets,
        ...stretchesOf(from),
      })),
      lastDropped: this.lastDropped,
    }
  }

  close(): void {
    this.writer.close()
    for (const file of this.files) file.close()
  }

  private open({ id, size, firstVersion, liveOffsets }: MergeInput): InputRun {
    const { storeId, salt } = this.plan.output
    const file = this.folder.open(partitionName(id), 'read')
    this.files.push(file)
    const header = readPartitionHeader(file)
    if (header?.id !== id || header.storeId !== storeId) throw damaged(file.path, 0, 'bad header')
    return {
      file,
      cursor: new RecordCursor(file, salt, PARTITION_HEADER_BYTES, size),
      firstVersion,
      copied: 0,
      from: liveOffsets.toSorted(),
      partitions: new Int32Array(liveOffsets.length),
      offsets: new Int32Array(liveOffsets.length),
    }
  }

  /** Returns how many bytes of records it went through: 0 at the end. */
  private copySome(order: VersionOrder<InputRun>): number {
    let bytes = 0
    do {
      const step = order.step()
      if (step === Step.End) break
      const { run } = order
      if (step === Step.Fault) throw run.cursor.damage()
      if (step === Step.Hungry) {
        run.cursor.fill()
      } else {
        this.sift(run, run.cursor.record)
        bytes += run.cursor.record.size
      }
    } while (bytes < this.plan.stepBytes && !this.writer.needsSync)
    return bytes
  }

  private sift(run: InputRun, record: RecordView): void {
    const { writer, plan } = this
    if (run.copied < run.from.length && run.from[run.copied] === run.cursor.offset) {
      run.offsets[run.copied] = writer.copy(record)
      run.partitions[run.copied++] = writer.current.id
    } else if (record.type === RecordType.Epoch) {
      writer.copy(record)
    } else if (record.type === RecordType.Tombstone || isExpired(record, plan.expiredThrough)) {
      if (record.version < plan.dropBelowVersion) this.lastDropped = record.version
      else this.keepMarker(record)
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

/** Spares the main thread a binary search, and its cache misses, for each record. A stretch has a few records. */
function stretchesOf(from: Int32Array): Pick<Relocations, 'stretches' | 'stretchShift'> {
  const last = from.at(-1) ?? 0
  const stretchShift = Math.min(30, Math.ceil(Math.log2((4 * last) / (from.length + 1) + 1)))
  const stretches = new Int32Array((last >> stretchShift) + 2)
  for (let stretch = 0, index = 0; stretch < stretches.length; stretch++) {
    while (index < from.length && from[index] >> stretchShift < stretch) index++
    stretches[stretch] = index
  }
  return { stretches, stretchShift }
}

function isExpired({ expiresAt }: RecordView, through: number): boolean {
  return expiresAt !== NEVER && expiresAt <= through
}
