import { corrupt, type FirkinError } from '@firkin/base'
import { ShapeTable } from '@firkin/documents'
import { PARTITION_HEADER_BYTES } from '@firkin/files'
import {
  addToSummary,
  endOfContent,
  type Epoch,
  type Fault,
  isAfter,
  learnShape,
  type PartitionHeader,
  type PartitionSummary,
  type Position,
  readEpoch,
  readState,
  RecordCursor,
  RecordType,
  type RecordView,
  Step,
  type StoreIdentity,
  Wholeness,
} from '@firkin/record'
import { decodeState, type Manifest } from '../checkpoint/index.js'
import type { OpenFiles, Partition } from '../partitions/index.js'
import { lastSyncMark } from '../recovery/index.js'
import type { Turns } from '../runtime/index.js'
import type { StoredState } from '../time/index.js'
import { type Inventory, openPartition, type Surveyed, takeInventory } from './inventory.js'

/** Reads every partition of a store through, however damaged, for `verify` and `repair`. */
export class Survey implements Inventory {
  /** The manifest, unless it is damaged or is not that of these partitions, which only reading them shows. */
  manifest: Manifest | undefined
  manifestDamage: FirkinError | undefined
  identity!: StoreIdentity
  partitions!: Surveyed[]
  leftOut!: Surveyed[]
  readonly epochs = new Map<number, Epoch>()
  /** The shapes that the manifest lists, and all that any partition still defines. */
  shapes!: ShapeTable
  /** The newest state record in the log. */
  state: StoredState | undefined
  /** Whether any record was written with history on. */
  sawHistory = false
  /** Whether any record belongs to a secondary index. */
  sawSecondary = false
  private synced!: Position
  private listed!: Map<number, PartitionSummary>
  private isManifestForeign = false

  /** Opens every file. If `files` keeps them open, they stay readable even if a writer elsewhere deletes them. */
  constructor(
    private readonly files: OpenFiles,
    private readonly turns: Turns,
    /** Used in place of the manifest's file, for a directory that has none yet. */
    private readonly givenManifest?: Manifest,
  ) {
    this.startFrom(takeInventory(files, givenManifest))
  }

  get problems(): FirkinError[] {
    const errors = this.partitions.flatMap(({ source, damage }) =>
      damage.map(({ offset, finding }) => corrupt(source.path, offset, finding)),
    )
    return this.manifestDamage ? [this.manifestDamage, ...errors] : errors
  }

  async read(signal?: AbortSignal): Promise<void> {
    await this.readAll(signal)
    if (!this.isManifestForeign) return
    this.startFrom(takeInventory(this.files, this.givenManifest, true))
    await this.readAll(signal)
  }

  /**
   * Calls `visit` with each readable record in the first `end` bytes, and `onFault` at unreadable bytes. `onFault`
   * returns whether to search on for the next record.
   */
  async walk(
    source: Partition,
    end: number,
    visit: (record: RecordView, offset: number) => void,
    onFault: (offset: number, fault: Fault) => boolean = () => true,
  ): Promise<void> {
    const cursor = new RecordCursor(source, this.identity.salt, PARTITION_HEADER_BYTES, end)
    for (let step = cursor.step(); step !== Step.End; step = cursor.step()) {
      if (step === Step.Record) visit(cursor.record, cursor.offset)
      else if (step === Step.Hungry) await cursor.fillAsync()
      else if (onFault(cursor.offset, cursor.fault)) cursor.skipFault()
      else return
    }
  }

  private startFrom(inventory: Inventory): void {
    this.manifest = inventory.manifest
    this.manifestDamage = inventory.manifestDamage
    this.identity = inventory.identity
    this.partitions = inventory.partitions
    this.leftOut = inventory.leftOut
    this.shapes = new ShapeTable(this.manifest?.shapes)
    this.synced = this.manifest?.synced ?? { partition: 0, offset: 0 }
    this.listed = new Map(this.manifest?.partitions.map((summary) => [summary.id, summary]))
  }

  private async readAll(signal: AbortSignal | undefined): Promise<void> {
    const { partitions, identity } = this
    // Find the sync marks first. Beside a live writer, a mark found later could cover a record that was unfinished
    // when read.
    for (const { source, isTail, isMissing } of partitions) {
      const mark =
        isTail &&
        !isMissing &&
        (await this.turns.inSlices(lastSyncMark(source, identity.salt, PARTITION_HEADER_BYTES, source.size)))
      if (mark && isAfter(mark, this.synced)) this.synced = mark
    }
    let isTorn = false
    for (const partition of partitions.splice(0)) {
      signal?.throwIfAborted()
      const { source, header, isTail, isMissing } = partition
      const wasSynced = source.id <= this.synced.partition
      if (isTail && !header && !(wasSynced && (await this.isOfTheLog(partition)))) {
        // Torn as it was created, or a merge's output, or some other program's file.
        if (this.manifest || isMissing) continue
        // A compressed file was whole when it got its name.
        if (!source.file.framed && !(await this.has(source, () => true))) continue
        partition.isTail = false
      }
      if (partition.isTail && isTorn) {
        this.leftOut.push(partition)
        continue
      }
      await this.inspect(partition)
      partitions.push(partition)
      isTorn ||=
        partition.isTail &&
        partition.end < (partition.expectedSize ?? 0) &&
        source.id >= this.synced.partition
    }
    if (this.manifest && !partitions.some(({ source }) => source.id === this.synced.partition)) {
      partitions.push(openPartition(this.files, this.synced.partition))
      await this.inspect(partitions[partitions.length - 1])
    }
  }

  /**
   * Whether a file without a header is a log partition. Only a log partition is named by another, or has state
   * records.
   */
  private async isOfTheLog({ source, expectedSize }: Surveyed): Promise<boolean> {
    const isNamed =
      expectedSize !== undefined || [this.synced.partition, this.manifest?.activeId].includes(source.id)
    return isNamed || this.has(source, ({ type }) => type === RecordType.State)
  }

  private async has(source: Partition, matches: (record: RecordView) => boolean): Promise<boolean> {
    let found = false
    await this.walk(source, source.size, (record) => (found ||= matches(record)))
    return found
  }

  private async inspect(partition: Surveyed): Promise<void> {
    const { source, header, isTail, damage, expectedSize } = partition
    const { synced } = this
    if (partition.isMissing)
      return void damage.push({ offset: 0, size: expectedSize ?? 0, finding: 'is missing' })
    const note = (offset: number, end: number, reason: string): void =>
      void damage.push({ offset, size: end - offset, finding: `is damaged at byte ${offset} (${reason})` })
    if (!header) note(0, PARTITION_HEADER_BYTES, 'bad header')

    // Before `durableEnd`, a fault is damage. From there on it is where the log ends.
    const isWhole = !isTail || source.id < synced.partition
    const contentEnd = (): number => (isTail ? endOfContent(source.file, 0, source.size) : source.size)
    const durableEnd = isWhole
      ? (expectedSize ?? contentEnd())
      : source.id === synced.partition
        ? synced.offset
        : 0
    const wholeness = new Wholeness()
    const summary = { ...partition.summary }
    const listed = header && this.listed.get(source.id)
    let fault: { offset: number; reason: string } | undefined
    await this.walk(
      source,
      Math.min(source.size, expectedSize ?? Infinity),
      (record, offset) => {
        if (fault) note(fault.offset, offset, fault.reason)
        fault = undefined
        addToSummary(summary, record.type, record.version, record.size)
        if (listed && damage.length === 0 && offset < listed.size)
          this.isManifestForeign ||= contradicts(summary, listed)
        this.learn(record, source, offset)
        if (!wholeness.after(record) && offset >= durableEnd) return
        Object.assign(partition.summary, summary)
        partition.end = offset + record.size
      },
      (offset, reason) => {
        if (offset < durableEnd) fault = { offset, reason }
        return offset < durableEnd
      },
    )
    if (listed && header) this.isManifestForeign ||= this.isListedAtOtherSize(header.predecessor)
    if (listed && !isTail && source.size > listed.size)
      this.isManifestForeign ||= await this.runsPastListedEnd(partition, listed)
    if (partition.end < durableEnd)
      note(fault?.offset ?? partition.end, durableEnd, fault?.reason ?? 'the file is cut short')
    if (
      !isTail &&
      expectedSize !== undefined &&
      endOfContent(source.file, expectedSize, source.size) > expectedSize
    ) {
      note(expectedSize, source.size, 'bytes follow the last record')
    }
    // The faults below cost no record. A crash may tear the encryption header of a file that was never synced.
    const { encrypted, framed } = source.file
    if (durableEnd > 0 && encrypted?.isEnvelopeWhole === false) note(0, 0, 'one of its two headers')
    if (framed?.isTableWhole === false) note(0, 0, 'its table of frames')
    if (framed && damage.length === 0 && !(await framed.areFramesWhole())) note(0, 0, 'one of its frames')
  }

  /** Whether the manifest and the next partition's header disagree on a sealed partition's size. */
  private isListedAtOtherSize({ id, size }: PartitionHeader['predecessor']): boolean {
    return id !== this.manifest?.activeId && (this.listed.get(id)?.size ?? size) !== size
  }

  /**
   * Whether a partition's records go on past the end that the manifest has sealed it at. Damage may have shifted or
   * repeated old ones, so it takes a newer record, or one across that end with nothing wrong before it.
   */
  private async runsPastListedEnd(
    { source, end, damage }: Surveyed,
    listed: PartitionSummary,
  ): Promise<boolean> {
    const cursor = new RecordCursor(source, this.identity.salt, end, source.size)
    while ((await cursor.nextAsync()) === Step.Record) {
      const { offset, record } = cursor
      if (offset + record.size <= listed.size) continue
      if (record.version > listed.lastVersion || (offset < listed.size && damage.length === 0)) return true
    }
    return false
  }

  private learn(record: RecordView, source: Partition, offset: number): void {
    if (record.type === RecordType.Epoch) this.epochs.set(record.version, readEpoch(record))
    else if (record.type === RecordType.State)
      this.state = decodeState(readState(record), source.path, offset)
    else if (record.type === RecordType.Shape) learnShape(this.shapes, record)
    else if (record.isSecondary) this.sawSecondary = true
    else this.sawHistory ||= record.previous >= 0
  }
}

/** Whether a partition's first records, all sound, are not those that the manifest has counted. */
function contradicts(read: PartitionSummary, listed: PartitionSummary): boolean {
  if (read.firstVersion > 0 && read.firstVersion !== listed.firstVersion) return true
  if (read.size !== listed.size) return read.size > listed.size
  return read.entries !== listed.entries || read.lastVersion !== listed.lastVersion
}
