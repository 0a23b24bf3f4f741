/** The index as a manifest lists it. It reflects the log up to the manifest's `version`, and no further. */
import { type File, type Folder, MAX_FILE_NUMBER } from '@firkin/files'
import {
  layoutOf,
  PAYLOAD_BYTES,
  requireSectors,
  SectorStream,
  SEGMENT_FILES,
  segmentFileName,
  SortedRun,
  type StoredSegment,
} from '@firkin/runs'
import type { OpenRun, OpenSegment, OpenSegments, Totals } from '../directory/index.js'

export interface StoredIndex extends Totals {
  /** The runs, newest first, each as a list of segments. */
  runs: StoredSegment[][]
  /** For each partition with live records: its id, how many they are, and their size. */
  live: [number, number, number][]
  /** No file from this number on was finished when the manifest was written, but for those that it lists. */
  firstOpenId: number
  /** In a cache: the file with the times of its reads, as they were last saved. */
  recency?: StoredRecency
  /** Absent if the store has never had a secondary index. */
  catalog?: SavedCatalog
}

/** A copy of the record that defines the secondary indexes. It spares `open` a read, and lets `repair` survive its loss. */
export interface SavedCatalog {
  version: number
  json: string
  /** The key directory's `lastKeyVersion`: every later write is of a secondary index. */
  lastKeyVersion: number
}

export interface StoredRecency {
  id: number
  token: number
  bytes: number
}

/** One of an index's files, with the number of its sectors and the token of their CRCs. */
export interface IndexFile {
  name: string
  sectors: number
  token: number
}

/** The number in an index file's name, or `undefined` for any other name. Formats 1 and 2 also had `history` files. */
export function indexIdOf(name: string): number | undefined {
  const id = Number(/^(?:hashtable|keys|recency|history)\.([1-9]\d*)$/.exec(name)?.[1])
  return id <= MAX_FILE_NUMBER ? id : undefined
}

export function segmentFileNames(id: number): string[] {
  return SEGMENT_FILES.map((file) => segmentFileName(file, id))
}

export function recencyFileOf({ id, token, bytes }: StoredRecency): IndexFile {
  return { name: `recency.${id}`, sectors: 1 + Math.ceil(bytes / PAYLOAD_BYTES), token }
}

export function filesOfIndex({ runs, recency }: StoredIndex): IndexFile[] {
  const files = runs
    .flat()
    .flatMap((segment) =>
      SEGMENT_FILES.map((file) => ({ name: segmentFileName(file, segment.id), ...layoutOf(segment, file) })),
    )
  return recency ? [...files, recencyFileOf(recency)] : files
}

/** Calls `use` with the runs open. It must retain the segments that it keeps. Throws if a file is missing or of the wrong size. */
export function withRuns<T>(
  segments: OpenSegments,
  folder: Folder,
  stored: StoredSegment[][],
  use: (runs: OpenRun[]) => T,
): T {
  const opened: OpenSegment[] = []
  const open = (segment: StoredSegment): OpenSegment =>
    opened[opened.push(segments.open(folder, segment)) - 1]
  try {
    return use(stored.map((run) => new SortedRun(run.map(open))))
  } finally {
    for (const { holders } of opened) holders.release()
  }
}

/** Checks every sector of a file, and yields the payloads of all but the header. Each is valid until the next. */
export function* payloadsOf(file: File, { sectors, token }: IndexFile): Generator<Buffer, void> {
  requireSectors(file, sectors)
  const stream = new SectorStream(file, token, sectors)
  for (let sector = 0; sector < sectors; sector++) {
    stream.load(sector)
    if (sector > 0) yield stream.block.bytes.subarray(stream.start, stream.start + PAYLOAD_BYTES)
  }
}
