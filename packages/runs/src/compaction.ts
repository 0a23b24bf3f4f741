import type { File, Folder } from '@firkin/files'
import { CursorMerge } from './cursor-merge.js'
import { compareKeys, type EntryCursor } from './cursor.js'
import { IndexEntry } from './entry.js'
import { KeyBuffer } from './key-buffer.js'
import { type Keep, type Pruned, Pruner, type PruningRules } from './pruner.js'
import { RowCursor, Rows, type RowsImage } from './rows.js'
import { type RunOutput, RunWriter } from './run-writer.js'
import { RunCursor, SortedRun } from './run.js'
import { malformedSector, openIndexFile, SECTOR_BYTES, SectorStream } from './sectors.js'
import { layoutOf, Segment, segmentFileName, type StoredSegment } from './segment.js'
import { MAX_SORTED_ROWS, sortRows } from './sort.js'

/** Neighbouring layers of the index, newest first, that are to be read as one. */
export interface LayersToRead {
  tables: RowsImage[]
  runs: StoredSegment[][]
  rules: PruningRules
  /** How many entries to go through between two pauses. */
  stepEntries: number
}

export interface CompactionOutcome extends Pruned {
  /** The new run. Some of its segments may be inputs that were kept as they are. */
  run: StoredSegment[]
}

/** Resolves to whether the work may go on. */
type Pause = () => Promise<boolean>

/** A segment that needs no change is reused, and not written again, if it has at least this share of the full size. */
const KEPT_SHARE = 1 / 8

/** Calls `keep` with each entry that a compaction would keep. Resolves to `undefined` if `pause` stopped it. */
export function walkLayers(
  folder: Folder,
  layers: LayersToRead,
  keep: Keep,
  pause: Pause,
): Promise<Pruned | undefined> {
  return withInputs(folder, layers, pause, (tables, runs) =>
    walk(cursorsOf(tables, runs), layers, keep, pause),
  )
}

/**
 * Writes the layers as one run, and syncs its files. `relocate` may point each entry at a copy of its record. Resolves to
 * `undefined` if `pause` stopped it. Unfinished files are the caller's to remove.
 */
export function compactLayers(
  folder: Folder,
  layers: LayersToRead,
  output: RunOutput,
  pause: Pause,
  relocate?: (entry: IndexEntry) => void,
): Promise<CompactionOutcome | undefined> {
  return withInputs(folder, layers, pause, async (tables, runs) => {
    const kept = relocate ? [] : untouchedSegments(tables, runs, KEPT_SHARE * output.segmentBytes)
    const rest = runs.map(
      ({ segments }) => new SortedRun(segments.filter((segment) => !kept.includes(segment))),
    )
    const writer = new RunWriter(folder, output)
    const run: StoredSegment[] = []
    const endSegments = (): void => {
      writer.endSegment()
      run.push(...writer.segments.filter((segment) => !run.includes(segment)))
    }
    const keep: Keep = (key, entry, supersededBy, pruneAt) => {
      while (kept.length > 0 && compareKeys(kept[0].first, key) < 0) {
        endSegments()
        run.push(kept.shift()!.stored)
      }
      if (relocate && entry.hasRecord) relocate(entry)
      writer.add(key, entry, supersededBy === Infinity, pruneAt)
    }
    try {
      const pruned = await walk(cursorsOf(tables, rest), layers, keep, () => writer.sync().then(pause))
      if (!pruned) return undefined
      endSegments()
      await writer.sync()
      return { ...pruned, run: [...run, ...kept.map(({ stored }) => stored)] }
    } finally {
      writer.close()
    }
  })
}

async function withInputs<T>(
  folder: Folder,
  layers: LayersToRead,
  pause: Pause,
  use: (tables: RowCursor[], runs: SortedRun[]) => Promise<T>,
): Promise<T | undefined> {
  const tables: RowCursor[] = []
  const copies = layers.tables.map((image) => new Rows(image))
  for (const rows of copies) {
    const most = Math.min(MAX_SORTED_ROWS, 8 * layers.stepEntries)
    for (let end = rows.length; end > 0; end -= most) {
      tables.push(new RowCursor(rows, sortRows(rows, Math.max(0, end - most), end), end, false))
      if (!(await pause())) return undefined
    }
  }
  const streams = layers.runs.map(() => new RunStream(folder))
  try {
    const runs = layers.runs.map(
      (run, rank) => new SortedRun(run.map((stored) => streams[rank].segment(stored))),
    )
    return await use(tables, runs)
  } finally {
    for (const stream of streams) stream.close()
    for (const rows of copies) rows.free()
  }
}

/** Reads a run's segments one after another, with one file open and one buffer. */
class RunStream {
  private current: { id: number; file: File; stream: SectorStream } | undefined

  constructor(private readonly folder: Folder) {}

  segment(stored: StoredSegment): Segment {
    const sectors = {
      malformed: (sector: number) =>
        malformedSector(this.folder.pathOf(segmentFileName('keys', stored.id)), sector),
      block: undefined! as SectorStream['block'],
      start: 0,
      load: (sector: number): void => {
        const stream = this.streamOf(stored)
        stream.load(sector)
        sectors.block = stream.block
        sectors.start = stream.start
      },
    }
    return new Segment(stored, sectors)
  }

  close(): void {
    this.current?.file.close()
    this.current = undefined
  }

  private streamOf(stored: StoredSegment): SectorStream {
    if (this.current?.id === stored.id) return this.current.stream
    this.close()
    const file = openIndexFile(this.folder, segmentFileName('keys', stored.id))
    const { token, sectors } = layoutOf(stored, 'keys')
    return (this.current = { id: stored.id, file, stream: new SectorStream(file, token, sectors) }).stream
  }
}

function cursorsOf(tables: RowCursor[], runs: SortedRun[]): EntryCursor[] {
  return [...tables, ...runs.map((run) => new RunCursor(run, false))]
}

/**
 * The segments that can be reused as they are, in key order: those with nothing to prune, and no other input's key in
 * their range. Keys that are written in ascending order leave many of them.
 */
function untouchedSegments(tables: RowCursor[], runs: SortedRun[], leastBytes: number): Segment[] {
  const isUntouched = ({ first, last, stored }: Segment, own: SortedRun): boolean =>
    stored.keySectors * SECTOR_BYTES >= leastBytes &&
    stored.entries === stored.puts &&
    !stored.hasHistory &&
    cursorsOf(
      tables,
      runs.filter((run) => run !== own),
    ).every((other) => !other.seek(first) || compareKeys(other, last) > 0)
  return runs
    .flatMap((run) => run.segments.filter((segment) => isUntouched(segment, run)))
    .sort((a, b) => compareKeys(a.first, b.first))
}

async function walk(
  cursors: EntryCursor[],
  layers: LayersToRead,
  keep: Keep,
  pause: Pause,
): Promise<Pruned | undefined> {
  const merge = new CursorMerge(cursors, false)
  const pruner = new Pruner(layers.rules, keep)
  merge.seek(new KeyBuffer())
  while (walkSome(merge, pruner, layers.stepEntries)) if (!(await pause())) return undefined
  pruner.endKey()
  return pruner.pruned
}

const entry = new IndexEntry()

/** Returns whether there are more. */
function walkSome(merge: CursorMerge, pruner: Pruner, count: number): boolean {
  for (let left = count, head = merge.head; head; head = merge.head) {
    if (left-- === 0) return true
    head.read(entry)
    pruner.add(head, entry)
    merge.step()
  }
  return false
}
