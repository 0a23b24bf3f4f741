import { asFirkinError, CRC_BYTES, damaged, type FirkinError, hasCode, isDisplaced } from '@firkin/base'
import type { ShapeTable } from '@firkin/documents'
import { type File, PARTITION_HEADER_BYTES, partitionIdOf, partitionName } from '@firkin/files'
import {
  type Digest,
  digestPartition,
  emptySummary,
  endOfContent,
  Fault,
  isAfter,
  isSyncMark,
  type PartitionHeader,
  PartitionKind,
  type Position,
  readPartitionHeader,
  readSyncMark,
  RecordCursor,
  type RecordView,
  Step,
} from '@firkin/record'
import { decodeState, type Identity } from '../checkpoint/index.js'
import type { KeyDirectory } from '../directory/index.js'
import { missingPartition, Partition, type PartitionSet } from '../partitions/index.js'
import type { Job } from '../runtime/index.js'
import type { Expiry, Receipts, State, Timeline } from '../time/index.js'

/** How much of the log is read and applied at a time. */
export const DIGEST_STEP_BYTES = 128 * 1024

/** A file that may continue the log. Without a header, it is torn, damaged, or not a partition at all. */
interface Candidate {
  partition: Partition
  header: PartitionHeader | undefined
}

interface Parts {
  partitions: PartitionSet
  directory: KeyDirectory
  identity: Identity
  timeline: Timeline
  expiry: Expiry
  state: State
  shapes: ShapeTable
  receipts: Receipts
  /** Some other thread or process may be writing. */
  isReader: boolean
}

/** Follows the log from where the manifest leaves off, in whole batches, along the chain of partitions. */
export class LogTail {
  /** The log is known to have been durable up to here. */
  synced: Position
  records = 0
  bytes = 0
  /** The CRC in which the log ends, as far as it has been read. A writer that undoes a write cuts it off. */
  lastCrc: number | undefined
  private candidates: Candidate[] = []
  private fault: Digest['fault']

  constructor(
    private readonly parts: Parts,
    synced: Position,
  ) {
    this.synced = synced
  }

  get end(): Position {
    const { id, size } = this.parts.partitions.active
    return { partition: id, offset: size }
  }

  /** The partitions past the end of the log, which a crash has cut off from it. */
  get unreachable(): Partition[] {
    return this.candidates.map(({ partition }) => partition)
  }

  /** Whether the file, or the header of its successor, says that the active partition ends before what was read of it. */
  get isDisowned(): boolean {
    const { active } = this.parts.partitions
    return this.endOf(active) < active.size
  }

  /** Whether a file has the last CRC that was read, in the same place. */
  isIntactIn(file: File): boolean {
    try {
      return this.lastCrc === undefined || this.lastCrc === crcBefore(file, this.end.offset)
    } catch (error) {
      if (isDisplaced(error)) return false
      throw error
    }
  }

  noteSynced(position: Position): void {
    if (isAfter(position, this.synced)) this.synced = position
  }

  /** Looks among the directory's names for partitions newer than the active one. */
  discover(names: string[]): void {
    const { partitions, identity } = this.parts
    const ids = names
      .map((name) => partitionIdOf(name) ?? 0)
      .filter((id) => id > partitions.active.id && !partitions.has(id))
    const known = this.candidates
    this.candidates = []
    for (const { partition } of known) if (!partitions.has(partition.id)) partitions.files.close(partition.id)
    for (const id of ids.sort((a, b) => a - b)) {
      // A reader may have opened a file of this name that the writer has since removed and created anew.
      partitions.files.close(id)
      const partition = new Partition(emptySummary(id, 0), partitions.files)
      let header: PartitionHeader | undefined
      try {
        header = readPartitionHeader(partition.file)
      } catch (error) {
        // A writer elsewhere may have removed it just now, as a new owner does with strays.
        if (hasCode(error, 'FIRKIN_CORRUPT') || !partitions.files.folder.list().includes(partitionName(id)))
          continue
        throw error
      }
      const isLog =
        header?.kind === PartitionKind.Log && header.storeId === identity.storeId && header.id === id
      if (isLog || !header) this.candidates.push({ partition, header })
      else partitions.files.close(id)
    }
  }

  /** Takes in the log to its end. Throws at damage. */
  *readToEnd(): Job {
    const { partitions, isReader } = this.parts
    for (let damage: Error | undefined; ;) {
      for (; this.next(); yield) damage = undefined
      if (damage) throw damage
      damage = yield* this.findDamage()
      if (!damage) return
      // Beside a live writer, the break may have been a record that was still being written. So look once more.
      if (isReader) this.discover(partitions.files.folder.list())
    }
  }

  /** Applies some more of the log, in whole batches. Returns `undefined` where the readable log ends, or at `limit`. */
  next(limit?: Position): Digest | undefined {
    const { partitions, identity } = this.parts
    for (;;) {
      const { active } = partitions
      this.lastCrc ??= crcBefore(active.file, active.size)
      const isLast = limit?.partition === active.id
      const digest = digestPartition(active, {
        from: active.summary,
        end: isLast ? limit.offset : this.endOf(active),
        budgetBytes: DIGEST_STEP_BYTES,
        salt: identity.salt,
      })
      this.fault = digest.fault
      if (digest.summary.size > active.size) return this.absorb(digest)
      if (isLast) return undefined

      const rank = this.candidates.findIndex(({ header }) => {
        const { id, size, version } = header?.predecessor ?? {}
        return id === active.id && size === active.size && version === active.lastVersion
      })
      if (rank < 0) return undefined
      const [{ partition, header }] = this.candidates.splice(rank, 1)
      partitions.rotate(partitions.add(emptySummary(partition.id, header!.capacity)))
      this.lastCrc = undefined
    }
  }

  /** A dying owner's last write may land after its successor has begun a partition, whose header disowns it. */
  private endOf({ id, file }: Partition): number {
    const successor = this.candidates.findLast(({ header }) => header?.predecessor.id === id)
    return Math.min(file.size(), successor?.header!.predecessor.size ?? Infinity)
  }

  /**
   * Call this when `next` has ended. What follows the log's end is a torn tail, unless it is known to have been synced:
   * the manifest may say so, or a sync mark further on. Then it is damage, which this returns.
   */
  private *findDamage(): Job<FirkinError | undefined> {
    const { partitions, identity } = this.parts
    const { active } = partitions
    const { end } = this
    if (active.file.size() < active.size)
      return damaged(active.path, active.file.size(), 'the file is cut short')
    let wasSynced = isAfter(this.synced, end)
    for (const partition of [active, ...this.unreachable]) {
      const start = partition === active ? active.size : PARTITION_HEADER_BYTES
      if (wasSynced) break
      const mark = yield* lastSyncMark(partition, identity.salt, start, partition.file.size())
      wasSynced = mark !== undefined && isAfter(mark, end)
    }
    return wasSynced ? this.describeBreak() : undefined
  }

  /** The bytes past the end of the log, padding aside. */
  tornBytes(): number {
    const { active } = this.parts.partitions
    let bytes = endOfContent(active.file, active.size, active.file.size()) - active.size
    for (const partition of this.unreachable) bytes += endOfContent(partition.file, 0, partition.file.size())
    return bytes
  }

  /** Has `each` pass whole batches of the active partition to the directory. If one record fails, none counts. */
  applyAllOrNone(each: (apply: (record: RecordView, offset: number) => void) => void): void {
    const { directory, partitions, timeline } = this.parts
    const { id } = partitions.active
    try {
      each((record, offset) => directory.apply(record, id, offset))
    } catch (error) {
      directory.undo(timeline.version, asFirkinError(error, 'Reading the log'))
      throw error
    }
  }

  private absorb(digest: Digest): Digest {
    const { timeline, partitions, expiry, shapes } = this.parts
    const { active } = partitions
    const { summary, state, synced } = digest
    // If the clock was turned back, the time that it had reached must not count against these writes.
    expiry.now()
    if (state !== undefined) this.parts.state.adopt(decodeState(state, active.path, active.size))
    this.applyAllOrNone((apply) => digest.heads.forEach(apply))
    if (synced) this.noteSynced(synced)
    this.lastCrc = digest.lastCrc
    shapes.addAll(digest.shapes)
    for (const receipt of digest.receipts) this.parts.receipts.add(receipt)
    for (const epoch of digest.epochs) timeline.enter(epoch)
    timeline.version = Math.max(timeline.version, summary.lastVersion)
    expiry.recall([{ time: Math.floor(digest.lastTimestamp), version: timeline.version }])
    this.records += summary.entries - active.entries
    this.bytes += summary.size - active.size
    active.summary = summary
    return digest
  }

  private describeBreak(): FirkinError {
    const { partitions } = this.parts
    const { active } = partitions
    const next = this.candidates.at(0)
    const predecessor = next?.header?.predecessor
    const endsCleanly = endOfContent(active.file, active.size, active.file.size()) === active.size
    if (endsCleanly && next && !predecessor) return damaged(next.partition.path, 0, 'bad header')
    const missingId = predecessor?.id ?? this.synced.partition
    if (endsCleanly && missingId > active.id) return missingPartition(partitions.files.folder, missingId)
    return damaged(active.path, this.fault?.offset ?? active.size, this.fault?.reason ?? Fault.CutShort)
  }
}

function crcBefore(file: File, end: number): number | undefined {
  const bytes = file.readBytes(end - CRC_BYTES, CRC_BYTES)
  return bytes.length === CRC_BYTES ? bytes.readInt32LE() : undefined
}

/** The furthest position that a sync mark in this stretch names. Searches past any damage. */
export function* lastSyncMark(
  source: Partition,
  salt: number,
  start: number,
  fileSize: number,
): Job<Position | undefined> {
  const contentEnd = endOfContent(source.file, start, fileSize)
  if (contentEnd <= start) return undefined
  // The last record may itself end in a few zeros.
  const cursor = new RecordCursor(source, salt, start, Math.min(fileSize, contentEnd + 8))
  let last: Position | undefined
  for (let step = cursor.step(); step !== Step.End; step = cursor.step()) {
    if (step === Step.Hungry) yield cursor.fill()
    else if (step === Step.Fault) cursor.skipFault(isSyncMark)
    else if (isSyncMark(cursor.record)) last = readSyncMark(cursor.record)
  }
  return last
}
