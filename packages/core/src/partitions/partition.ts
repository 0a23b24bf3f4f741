import { ENVELOPE_BYTES, type File, PARTITION_HEADER_BYTES, partitionName } from '@firkin/files'
import type { Markers } from '@firkin/merge-worker'
import type { PartitionSummary, RecordSource } from '@firkin/record'
import { SparseIndex } from './sparse-index.js'
import { missingPartition, type OpenFiles } from './open-files.js'
import type { PagedFile } from './page-cache.js'

/** Some of a partition's records, by their offsets. */
export interface Stretch {
  id: number
  from: number
  to: number
  /** The CRCs of the partition's header and of the last of the records, which tell it from another with that id. */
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

/** A copy with no other fields. A `Partition` is a summary too, and spreading one would put all of it into a manifest. */
export function summaryOf(source: PartitionSummary): PartitionSummary {
  const { id, size, capacity, entries, firstVersion, lastVersion, epochBytes, shapeBytes } = source
  return { id, size, capacity, entries, firstVersion, lastVersion, epochBytes, shapeBytes }
}

const NO_MARKERS: Markers = { count: 0, bytes: 0, lastVersion: 0 }

/** One `values.N` file: what it holds, and how much of that is still needed. Counts only what is written. */
export class Partition implements PartitionSummary, RecordSource, PagedFile {
  readonly id: number
  size = 0
  capacity = 0
  entries = 0
  firstVersion = 0
  lastVersion = 0
  epochBytes = 0
  shapeBytes = 0
  markers: Markers
  /** Once it has been compressed; its `size`, if it would not shrink. The file says for itself how it is stored. */
  compressedSize: number | undefined
  readonly sparseIndex = new SparseIndex()

  /** The records that the key directory points at. */
  liveEntries = 0
  liveBytes = 0
  /** How much has died by expiring, since the store was opened. */
  expiredBytes = 0
  /**
   * No put in here was superseded by a version below this. So a tombstone below it hides nothing in here,
   * however old the partition is.
   */
  firstDeath: number

  /** A merge met damage here, and will not try again. */
  damaged = false
  /** No longer part of the store. Its file stays for as long as someone holds it. */
  retired = false
  /** Whether its file has been deleted, or closed for good. */
  isGone = false
  holds = 0
  /** The editions of the set that it was a part of: from the first, up to the second. */
  addedIn = 0
  retiredIn = Infinity
  /** While a merge copies it: for each record that has died since, or come back, its version and the change in live bytes. */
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

  /** For a manifest, with the summary as it was when the checkpoint began. */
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

  /** What a merge would free, markers aside. */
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

  /** For a rebuild, which may find a marker to be part of a key's history, and so live. The rest count as dead. */
  forgetMarkers(): void {
    this.markers = NO_MARKERS
  }

  noteDeath(supersededBy: number): void {
    if (supersededBy < this.firstDeath) this.firstDeath = supersededBy
  }

  get path(): string {
    return this.files.folder.pathOf(partitionName(this.id))
  }

  /** May be closed by the next use of another partition, so it is not for keeping. */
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
