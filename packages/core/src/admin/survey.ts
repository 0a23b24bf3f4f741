/** Reads every partition of a store through, however damaged, for `verify` and `repair`. */
import {
  addToSummary,
  emptySummary,
  endOfContent,
  type Epoch,
  Fault,
  type FirkinError,
  hasCode,
  isAfter,
  PARTITION_HEADER_BYTES,
  type PartitionHeader,
  partitionIdOf,
  PartitionKind,
  partitionName,
  type PartitionSummary,
  type Position,
  readEpoch,
  readPartitionHeader,
  readState,
  RecordCursor,
  RecordType,
  type RecordView,
  Step,
  type StoreIdentity,
} from '@firkin/record'
import { decodeState, type Manifest, type StoredState } from '../checkpoint/manifest.js'
import type { Context } from '../engines/context.js'
import { OpenFiles } from '../partitions/open-files.js'
import { Partition } from '../partitions/partition.js'
import { lastSyncMark } from '../recovery/log-tail.js'
import { findManifest, headerOf, listStore, noStore } from '../recovery/store-files.js'

/** A stretch of a partition that should hold records, and does not. */
export interface Damage {
  offset: number
  size: number
  /** Completes a sentence that starts with the file's name. */
  finding: string
}

export interface Surveyed {
  /** Its size is the file's. Not there at all if `isMissing`. */
  source: Partition
  isMissing: boolean
  header: PartitionHeader | undefined
  /** Where its records should end, if anything says so. */
  expectedSize: number | undefined
  /** Whether a crash may have torn it. */
  isTail: boolean
  /** Its readable records, up to `end`. */
  summary: PartitionSummary
  /** Past here is a torn tail, or padding. */
  end: number
  damage: Damage[]
}

export class Survey {
  manifest: Manifest | undefined
  manifestDamage: FirkinError | undefined
  identity!: StoreIdentity
  /** By id. */
  readonly partitions: Surveyed[] = []
  /** The store's partitions that hold nothing that it needs: past a torn tail, or not in the manifest. */
  readonly leftOut: Surveyed[] = []
  readonly epochs = new Map<number, Epoch>()
  /** The newest that was logged. */
  state: StoredState | undefined
  /** Whether any record was written with history on. */
  sawHistory = false
  readonly files: OpenFiles
  private synced: Position = { partition: 0, offset: 0 }

  /** With `keepFilesOpen`, a writer elsewhere can do no harm once `find` has returned. */
  constructor(
    private readonly context: Context,
    keepFilesOpen: boolean,
  ) {
    this.files = new OpenFiles(context.folder, keepFilesOpen)
  }

  /** Finds out which files make up the store. */
  find(): void {
    const { folder } = this.context
    try {
      this.manifest = findManifest(folder)?.manifest
      if (!this.manifest) throw noStore(folder)
    } catch (error) {
      if (!hasCode(error, 'FIRKIN_CORRUPT')) throw error
      this.manifestDamage = error
    }
    const { manifest } = this
    const names = listStore(folder)
    const identity = manifest ?? commonestIdentity(names.map((name) => headerOf(folder, name)))
    if (!identity) throw this.manifestDamage!
    this.identity = { storeId: identity.storeId, salt: identity.salt }
    this.synced = manifest?.synced ?? this.synced

    const listed = new Map(manifest?.partitions.map((stored) => [stored.id, stored]))
    const present = new Set(names.map((name) => partitionIdOf(name) ?? 0).filter((id) => id > 0))
    // A manifest that names a missing partition may be an old one, and then what replaced that is not in it.
    const isCurrent = manifest !== undefined && [...listed.keys()].every((id) => present.has(id))
    for (const id of [...new Set([...listed.keys(), ...present])].sort((a, b) => a - b)) {
      const partition = this.open(id)
      const { header } = partition
      const isOurs = header?.storeId === identity.storeId && header.id === id
      if (!listed.has(id) && (partition.isMissing || (header && !isOurs))) continue
      const isMerged = header?.kind === PartitionKind.Merged
      if (!listed.has(id) && manifest && (isMerged ? isCurrent : id < manifest.activeId)) {
        if (isOurs) this.leftOut.push(partition)
        continue
      }
      if (!isOurs) partition.header = undefined
      partition.isTail = listed.has(id) ? id === manifest?.activeId : !isMerged
      if (!partition.isTail) partition.expectedSize = listed.get(id)?.size
      this.partitions.push(partition)
    }
    this.followChain()
  }

  async read(): Promise<void> {
    const { partitions, identity } = this
    // Marks first: beside a live writer, one that is found later could name a record that was unfinished when read.
    for (const { source, isTail, isMissing } of partitions) {
      const mark =
        isTail &&
        !isMissing &&
        (await lastSyncMark(source, identity.salt, PARTITION_HEADER_BYTES, source.size))
      if (mark && isAfter(mark, this.synced)) this.synced = mark
    }
    let isTorn = false
    for (const partition of partitions.splice(0)) {
      const { source, header, isTail, isMissing } = partition
      const wasSynced = source.id <= this.synced.partition
      if (isTail && !header && !(wasSynced && (await this.isOfTheLog(partition)))) {
        // Torn as it was created, or a merge's output, or some other program's file.
        if (this.manifest || isMissing || !(await this.has(source, () => true))) continue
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
      partitions.push(this.open(this.synced.partition))
      await this.inspect(partitions[partitions.length - 1])
    }
  }

  /** Calls `visit` with each readable record in the first `end` bytes, and `onFault` where it has to search. */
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

  private open(id: number): Surveyed {
    const source = new Partition(emptySummary(id, 0), this.files)
    let header: PartitionHeader | undefined
    let isMissing = false
    try {
      source.size = source.file.size()
      header = readPartitionHeader(source.file)
    } catch (error) {
      if (!hasCode(error, 'FIRKIN_CORRUPT')) throw error
      isMissing = true
    }
    const summary = emptySummary(id, header?.capacity ?? 0)
    return {
      source,
      isMissing,
      header,
      expectedSize: undefined,
      isTail: false,
      summary,
      end: summary.size,
      damage: [],
    }
  }

  /** A log partition's header says how long the one before it is, and so that there is one. */
  private followChain(): void {
    const { partitions, manifest } = this
    const byId = new Map(partitions.map((partition) => [partition.source.id, partition]))
    for (const { header, source } of byId.values()) {
      if (header?.kind !== PartitionKind.Log || source.id <= (manifest?.activeId ?? 0)) continue
      const { id, size } = header.predecessor
      let before = byId.get(id)
      // Without a manifest, there is no telling a lost partition from one that was merged away.
      if (!before && manifest && id > manifest.activeId)
        partitions.push((before = { ...this.open(id), isTail: true }))
      if (before) before.expectedSize = size
    }
    partitions.sort((a, b) => a.source.id - b.source.id)
  }

  /** For a file without a header. Only a log partition is named by another, or has state records. */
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

    // Before `promised`, a fault is damage. From there on it is where the log ends.
    const isWhole = !isTail || source.id < synced.partition
    const contentEnd = (): number => (isTail ? endOfContent(source, 0, source.size) : source.size)
    const promised = isWhole
      ? (expectedSize ?? contentEnd())
      : source.id === synced.partition
        ? synced.offset
        : 0
    const summary = { ...partition.summary }
    let fault: { offset: number; reason: string } | undefined
    await this.walk(
      source,
      Math.min(source.size, expectedSize ?? Infinity),
      (record, offset) => {
        if (fault) note(fault.offset, offset, fault.reason)
        fault = undefined
        addToSummary(summary, record.type, record.version, record.size)
        this.learn(record, source, offset)
        if (record.continues && offset >= promised) return
        Object.assign(partition.summary, summary)
        partition.end = offset + record.size
      },
      (offset, reason) => {
        if (offset < promised) fault = { offset, reason }
        return offset < promised
      },
    )
    if (partition.end < promised)
      note(fault?.offset ?? partition.end, promised, fault?.reason ?? 'the file is cut short')
    if (
      !isTail &&
      expectedSize !== undefined &&
      endOfContent(source, expectedSize, source.size) > expectedSize
    ) {
      note(expectedSize, source.size, 'bytes follow the last record')
    }
  }

  private learn(record: RecordView, source: Partition, offset: number): void {
    if (record.type === RecordType.Epoch) this.epochs.set(record.version, readEpoch(record))
    else if (record.type === RecordType.State)
      this.state = decodeState(readState(record), source.path, offset)
    else this.sawHistory ||= record.previous >= 0
  }
}

export function nameOf({ source }: Surveyed): string {
  return partitionName(source.id)
}

function commonestIdentity(headers: (PartitionHeader | undefined)[]): StoreIdentity | undefined {
  const votes = new Map<string, number>()
  for (const header of headers) if (header) votes.set(header.storeId, (votes.get(header.storeId) ?? 0) + 1)
  const most = Math.max(...votes.values())
  return headers.find((header) => header && votes.get(header.storeId) === most)
}
