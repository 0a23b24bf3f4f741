import { ENVELOPE_BYTES, type File, PARTITION_HEADER_BYTES, partitionName } from '@firkin/files'
import type { Markers } from '@firkin/merge-worker'
import type { PartitionSummary, RecordSource } from '@firkin/record'
import { SparseIndex } from './sparse-index.js'
import { missingPartition, type OpenFiles } from './open-files.js'
import type { PagedFile } from './page-cache.js'

/** The records of partition `id` that lie between two offsets. */
export interface Stretch {
  id: number
  from: number
  to: number
  /**
   * The CRCs of the partition's header and of the last of these records. They tell the partition from another with the
   * same id.
   */
  check: string
}

/** A partition as the manifest lists it. */
export interface StoredPartition extends PartitionSummary {
  markers?: Markers
  firstDeath?: number
  compressedSize?: number
  /** In a backup, until it is opened for writing: what an incremental backup has copied into it. */
  copyOf?: Stretch
}

/**
 * Copies a summary's fields, and no others. A `Partition` is a summary too, and spreading one would put all of it
 * into a manifest.
 */
export function summaryOf(source: PartitionSummary): PartitionSummary {
  const { id, size, capacity, entries, firstVersion, lastVersion, epochBytes, shapeBytes } = source
  return { id, size, capacity, entries, firstVersion, lastVersion, epochBytes, shapeBytes }
}

const NO_MARKERS: Markers = { count: 0, bytes: 0, lastVersion: 0 }

/**
 * One `values.N` file: what it holds, and how much of that is still needed. Its summary leaves out records that have
 * yet to be written to the file.
 */
export class Partition implements PartitionSummary, RecordSource, PagedFile {
  readonly id: number
  size = 0
  capacity = 0
  entries = 0
  firstVersion = 0
  lastVersion = 0
  epochBytes = 0
  shapeBytes = 0
  /** The tombstones that a merge has kept here only because they hide older puts in other partitions. */
  markers: Markers
  /**
   * The file's size once it has been compressed, or `size` if it would not shrink. Reads do not go by this: the file
   * says how it is stored.
   */
  compressedSize: number | undefined
  readonly sparseIndex = new SparseIndex()

  /** The records that the key directory points at. */
  liveEntries = 0
  liveBytes = 0
  /** The size of the records that have expired since the store was opened. */
  expiredBytes = 0
  /**
   * The lowest version that may have overwritten or deleted a put of this partition. A tombstone with a lower version
   * hides nothing in here, however old the partition is.
   */
  firstDeath: number

  /** Whether a merge has met damage here. No merge tries it again. */
  damaged = false
  /** Whether a merge has replaced the partition. Its file stays for as long as someone holds it. */
  retired = false
  /** Whether its file has been deleted, or closed for good. */
  isGone = false
  /** How many users have asked that the file stay, even if a merge replaces the partition. */
  holds = 0
  /**
   * A `PartitionSet` numbers its successive lists of partitions, and calls them editions. This partition is in those
   * from `addedIn` up to, but not including, `retiredIn`.
   */
  addedIn = 0
  retiredIn = Infinity
  /**
   * Set while a merge copies the partition. It has two numbers for each record that has died meanwhile, or that an undo
   * has brought back: the record's version, and the change in live bytes. A change of 0 notes only that the record was
   * replaced.
   */
  deaths: number[] | undefined = undefined
  /** Belongs to the `PageCache`. */
  pageTable: Int32Array | undefined = undefined

  constructor(
    stored: StoredPartition,
    private readonly files: OpenFiles,
  ) {
    this.id = stored.id
    this.markers = stored.markers ?? NO_MARKERS
    this.firstDeath = stored.firstDeath ?? Infinity
    this.compressedSize = stored.compressedSize
    this.summary = stored
  }

  get summary(): PartitionSummary {
    return summaryOf(this)
  }

  set summary(summary: PartitionSummary) {
    this.sparseIndex.note(summary.size, summary.lastVersion)
    this.size = summary.size
    this.capacity = summary.capacity
    this.entries = summary.entries
    this.firstVersion = summary.firstVersion
    this.lastVersion = summary.lastVersion
    this.epochBytes = summary.epochBytes
    this.shapeBytes = summary.shapeBytes
  }

  /** The partition as a manifest lists it, with the summary as it was when the checkpoint began. */
  toStored(summary = this.summary): StoredPartition {
    return {
      ...summary,
      ...(this.markers.count > 0 && { markers: this.markers }),
      ...(this.firstDeath !== Infinity && { firstDeath: this.firstDeath }),
      ...(this.compressedSize !== undefined && { compressedSize: this.compressedSize }),
    }
  }

  get diskSize(): number {
    return (this.compressedSize ?? this.size) + (this.files.folder.key ? ENVELOPE_BYTES : 0)
  }

  /** The bytes that a merge would free, not counting any `markers` that it could drop. */
  get deadBytes(): number {
    return (
      this.size -
      PARTITION_HEADER_BYTES -
      this.liveBytes -
      this.epochBytes -
      this.shapeBytes -
      this.markers.bytes
    )
  }

  /**
   * Stops counting the tombstones that merges have kept. A rebuild may find some to be history, and so live; the rest
   * count as dead.
   */
  forgetMarkers(): void {
    this.markers = NO_MARKERS
  }

  noteDeath(supersededBy: number): void {
    if (supersededBy < this.firstDeath) this.firstDeath = supersededBy
  }

  get path(): string {
    return this.files.folder.pathOf(partitionName(this.id))
  }

  /** The open file. Do not keep it: the next use of another partition may close it. */
  get file(): File {
    // Reopening it would keep a descriptor that nothing closes.
    if (this.isGone) throw missingPartition(this.files.folder, this.id)
    return this.files.get(this.id)
  }

  read(bytes: Uint8Array, start: number, length: number, position: number): number {
    return this.file.read(bytes, start, length, position)
  }

  readAsync(bytes: Uint8Array, start: number, length: number, position: number): Promise<number> {
    return this.file.readAsync(bytes, start, length, position)
  }
}
