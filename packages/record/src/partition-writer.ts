import { Block } from '@firkin/base'
import { shapeIdsOf, type ShapeTable } from '@firkin/documents'
import { type File, type Folder, partitionName } from '@firkin/files'
import { draftShape } from './control.js'
import { Definitions } from './definitions.js'
import { Draft } from './draft.js'
import { ValueType } from './layout.js'
import {
  encodePartitionHeader,
  NO_PREDECESSOR,
  PartitionKind,
  type StoreIdentity,
} from './partition-header.js'
import { addToSummary, emptySummary, type PartitionSummary } from './partition-summary.js'
import type { RecordView } from './record-view.js'

const BUFFER_BYTES = 512 * 1024

export interface OutputSettings extends StoreIdentity {
  capacity: number
  createdAt: number
}

/**
 * Writes records, given in version order, into as many new sealed partitions as they fill, and defines in each the
 * shapes that it uses. Shapes do not count against a partition's capacity, so that the records alone tell how many
 * partitions they need.
 */
export class PartitionWriter {
  readonly outputs: PartitionSummary[] = []
  /** The partition that took the last record. */
  current!: PartitionSummary

  private file: File | undefined
  private readonly unsynced: File[] = []
  private syncing = Promise.resolve()
  private block = Block.allocate(BUFFER_BYTES)
  private buffered = 0
  private readonly draft = new Draft()
  private readonly definitions = new Definitions()

  constructor(
    private readonly folder: Folder,
    private readonly settings: OutputSettings,
    private readonly shapes: ShapeTable,
    private readonly nextId: () => number,
  ) {}

  /** Copies a checked record as it is, CRC included, and returns its offset in `current`. */
  copy(record: RecordView): number {
    this.prepareFor(record)
    const offset = this.current.size
    this.makeRoom(record.size)
    record.block.copyTo(this.block, this.buffered, record.start, record.size)
    this.buffered += record.size
    addToSummary(this.current, record.type, record.version, record.size)
    return offset
  }

  /** As `copy`, for a record of another store, whose CRC has another salt. */
  adopt(record: RecordView): void {
    this.prepareFor(record)
    this.append(record.toDraft(this.draft))
  }

  /** Writes a new record. Its value may not be a document, since no shapes are defined for it. */
  encode(draft: Draft): void {
    this.choosePartition(draft.size)
    this.append(draft)
  }

  /** Whether full partitions are waiting for `syncFull`, each with its file still open. */
  get needsSync(): boolean {
    return this.unsynced.length > 0
  }

  /** Starts to sync the full partitions, once those before them are done. The next one fills meanwhile. */
  async syncFull(): Promise<void> {
    if (!this.needsSync) return
    await this.syncing
    this.syncing = syncAndClose(this.unsynced.splice(0))
    // The next call hears of a failure.
    this.syncing.catch(() => {})
  }

  /** Makes the full partitions' contents durable, and resolves to those partitions. */
  async syncSealed(): Promise<PartitionSummary[]> {
    await this.syncFull()
    await this.syncing
    return this.file ? this.outputs.slice(0, -1) : this.outputs
  }

  /** Makes the outputs' contents durable. Their names are durable once the folder is synced. */
  async finish(): Promise<void> {
    this.seal()
    await this.syncSealed()
  }

  /** The next record begins a new partition. */
  seal(): void {
    if (!this.file) return
    this.flush()
    this.unsynced.push(this.file)
    this.file = undefined
  }

  /** Releases the descriptors, finished or not. Unfinished outputs are the caller's to remove. */
  async close(): Promise<void> {
    this.file?.close()
    for (const file of this.unsynced) file.close()
    await this.syncing.catch(() => {})
  }

  private prepareFor({
    block,
    size,
    valueType,
    valueStart,
    valueSize,
    version,
    timestamp,
  }: RecordView): void {
    this.choosePartition(size)
    const { definitions, current } = this
    if (valueType !== ValueType.Document) return
    if (!definitions.areDueFor(block, valueStart, valueSize, current.size)) return
    const shapes = this.shapes.pick(shapeIdsOf(block, valueStart, valueSize))
    for (const shape of definitions.take(shapes, current.size))
      this.append(Object.assign(draftShape(shape), { version, timestamp }))
  }

  private append(draft: Draft): void {
    this.makeRoom(draft.size)
    this.buffered = draft.writeTo(this.block, this.buffered, this.settings.salt)
    addToSummary(this.current, draft.type, draft.version, draft.size)
  }

  private choosePartition(size: number): void {
    const { file, current } = this
    if (file && current.size - current.shapeBytes + size > current.capacity) this.seal()
    if (!this.file) this.create()
  }

  private makeRoom(size: number): void {
    if (this.buffered + size <= this.block.bytes.length) return
    this.flush()
    if (size > this.block.bytes.length) this.block = Block.allocate(size)
  }

  private create(): void {
    const id = this.nextId()
    this.definitions.forget()
    this.file = this.folder.open(partitionName(id), 'create')
    this.outputs.push((this.current = emptySummary(id, this.settings.capacity)))
    const header = { ...this.settings, id, kind: PartitionKind.Merged, predecessor: NO_PREDECESSOR }
    this.buffered = encodePartitionHeader(header).copy(this.block.bytes)
  }

  private flush(): void {
    this.file?.write(this.block.bytes, 0, this.buffered, this.current.size - this.buffered)
    this.buffered = 0
  }
}

async function syncAndClose(files: File[]): Promise<void> {
  try {
    for (const file of files) await file.syncAsync()
  } finally {
    for (const file of files) file.close()
  }
}
