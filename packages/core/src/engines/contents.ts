import { hasCode } from '@firkin/base'
import { ShapeTable } from '@firkin/documents'
import type { Folder } from '@firkin/files'
import { type Location, Space } from '@firkin/runs'
import type { Recovery } from '../api/index.js'
import {
  Compactor,
  type CompactorParts,
  type Identity,
  IndexFiles,
  type Manifest,
  Rebuild,
  segmentFileNames,
  SeparateLedger,
  type StoredIndex,
  withRuns,
} from '../checkpoint/index.js'
import {
  type DirectoryParts,
  KeyDirectory,
  type KeyRange,
  Present,
  Recency,
  Sweeper,
  type View,
} from '../directory/index.js'
import { OpenFiles, PartitionSet, Records } from '../partitions/index.js'
import {
  DirectReads,
  Fetcher,
  History,
  Lookup,
  type RangeParts,
  type Reads,
  Scans,
} from '../reading/index.js'
import { LogTail, openFiles, UnusableIndex } from '../recovery/index.js'
import { finishNow, Holders, type Job, sum, type Workers } from '../runtime/index.js'
import { Expiry, Receipts, Retention, State, Timeline } from '../time/index.js'
import { ValueCodec } from '../values/index.js'
import type { Context } from './context.js'

/** A flush and each of the compactions may have a thread. */
const INDEX_THREADS = 4
/** Each pass of a rebuild reads what was written during the one before, so the last, which holds the thread, has little. */
const REBUILD_PASSES = 3

export interface Recovered {
  contents: Contents
  recovery: Recovery
  /** Without its index, if that was of no use. */
  manifest: Manifest
}

/**
 * Builds a store's data as one process knows it, and the parts that read it. A writer has one for life. A follower
 * builds a new one after each checkpoint, and keeps the old for as long as it has `holders`.
 */
export class Contents {
  readonly identity: Identity
  /** Whether the directory began from a manifest's runs. */
  readonly hasSavedIndex: boolean
  readonly holders = new Holders(() => void this.context.lifetime.track(this.dispose()))
  readonly timeline = new Timeline()
  readonly retention = new Retention()
  readonly shapes = new ShapeTable()
  readonly values = new ValueCodec(this.shapes)
  readonly expiry: Expiry
  readonly state: State
  readonly receipts: Receipts
  readonly partitions: PartitionSet
  readonly directory: KeyDirectory
  readonly present: Present
  readonly recency: Recency
  readonly tail: LogTail
  readonly sweeper: Sweeper

  readonly lookup: Lookup
  readonly fetcher: Fetcher
  readonly reads: Reads
  readonly scans: Scans
  readonly ranges: RangeParts

  private readonly directoryParts: DirectoryParts
  private writing: { files: IndexFiles; workers: Workers } | undefined
  private disposal: Promise<void> | undefined

  /** Has the manifest's partitions and runs, and none of the log since. */
  private constructor(
    private readonly context: Context,
    folder: Folder,
    manifest: Manifest,
    private readonly isReader = context.settings.readOnly,
  ) {
    const { settings, clock, turns, cache, budget, segments, lifetime, operations } = context
    const { expectedKeys } = settings
    const { requireOpen, warn } = lifetime
    const { timeline, retention, shapes, values } = this
    const { storeId, salt, secret } = manifest
    const identity = (this.identity = { storeId, salt, secret })
    const expiry = (this.expiry = new Expiry(clock, timeline))
    const state = (this.state = new State(timeline, retention, expiry))
    const receipts = (this.receipts = new Receipts(manifest.receipts, manifest.version))
    this.hasSavedIndex = manifest.index !== undefined
    timeline.version = manifest.version
    timeline.epochs = [...manifest.epochs]
    state.adopt(manifest.state)
    shapes.addAll(manifest.shapes)

    const partitions = new PartitionSet(
      new OpenFiles(folder, settings.readOnly),
      cache,
      this.holders,
      lifetime,
    )
    this.partitions = partitions
    partitions.nextId = manifest.nextId
    for (const stored of manifest.partitions) partitions.add(stored)
    partitions.rotate(partitions.get(manifest.activeId))

    this.directoryParts = { ledger: partitions, retention, segments, budget, state, secret, expectedKeys }
    const directory = (this.directory = openDirectory(this.directoryParts, folder, manifest.index))
    state.maxBytesChanged.listen(() => directory.shareOutMemory())
    this.tail = new LogTail(
      { partitions, directory, identity, timeline, expiry, state, shapes, receipts, turns, isReader },
      manifest.synced,
    )
    const present = (this.present = new Present(directory, expiry))
    const onExpired = (record: Location): void =>
      void (partitions.holderOf(record).expiredBytes += record.size)
    this.sweeper = new Sweeper({ directory, expiry, timeline, onExpired, clock, turns, warn })

    const records = new Records(partitions, cache, salt)
    const recency = (this.recency = new Recency(timeline, directory, budget.recencyBytes, context.used))
    const lookup = (this.lookup = new Lookup({
      present,
      recency,
      state,
      records,
      values,
      operations,
      secret,
    }))
    const fetcher = (this.fetcher = new Fetcher({ lookup, records, values, partitions, turns, operations }))
    const history = new History({
      lookup,
      directory,
      records,
      values,
      timeline,
      retention,
      expiry,
      operations,
    })
    this.reads = new DirectReads(lookup, fetcher, history)
    this.scans = new Scans({ partitions, salt, values, turns, requireOpen })
    this.ranges = { records, values, fetcher, turns, lifetime }
  }

  /**
   * Reads a store's files. It changes none of them, but a writer that must rebuild the index adds index files. `onceOpen`
   * runs as soon as the files are open, and may throw.
   */
  static async recover(
    context: Context,
    folder: Folder,
    manifest: Manifest,
    onceOpen?: () => void,
  ): Promise<Recovered> {
    let contents: Contents | undefined
    try {
      contents = new Contents(context, folder, manifest)
      return { contents, manifest, recovery: await contents.replay(manifest, onceOpen) }
    } catch (error) {
      const isUnusable = error instanceof UnusableIndex || (manifest.index && contents?.directory.isDamaged)
      await contents?.discard(manifest)
      if (!isUnusable) throw error
      const recovered = await Contents.recover(context, folder, { ...manifest, index: undefined }, onceOpen)
      recovered.recovery.rebuiltIndex = true
      return recovered
    }
  }

  /** As `recover` and `start`, for a guest of a shared store, who knows how much of the log to read. */
  static *loadBeside(
    context: Context,
    manifest: Manifest,
    guest: { onceOpen: () => void; readTail: (contents: Contents) => Job },
  ): Job {
    let contents: Contents | undefined
    try {
      contents = new Contents(context, context.folder, manifest, true)
      yield* contents.openFiles(manifest, guest.onceOpen)
      if (!manifest.index) yield* contents.newRebuild(contents.directory).steps()
      yield* guest.readTail(contents)
      contents.start()
    } catch (error) {
      if (!(error instanceof UnusableIndex || (manifest.index && contents?.directory.isDamaged))) throw error
      guest.onceOpen()
      yield* Contents.loadBeside(context, { ...manifest, index: undefined }, guest)
    } finally {
      if (contents && !context.open.has(contents)) contents.holders.release()
    }
  }

  /** From now on they are closed with the store. */
  start(): void {
    this.context.open.add(this)
  }

  /** For the holder of the lock: the numbering of the index files, and the threads that write them. */
  indexWriting(stored: StoredIndex | undefined): { files: IndexFiles; workers: Workers } {
    const { environment, lifetime } = this.context
    return (this.writing ??= {
      files: new IndexFiles(this.partitions.files.folder, stored, lifetime.warn),
      workers: environment.workers(INDEX_THREADS),
    })
  }

  /** For a writer that has stopped. */
  async endIndexWriting(): Promise<void> {
    const { writing } = this
    this.writing = undefined
    await writing?.workers.close()
  }

  /** `indexWriting` must have been called. */
  newCompactor(directory = this.directory, ledger: CompactorParts['ledger'] = this.partitions): Compactor {
    const { environment, segments, turns } = this.context
    const { retention, timeline, expiry } = this
    return new Compactor({
      ...this.writing!,
      folder: this.partitions.files.folder,
      directory,
      segments,
      ledger,
      retention,
      timeline,
      expiry,
      secret: this.identity.secret,
      thresholds: environment.thresholds,
      randomBytes: (length) => environment.randomBytes(length),
      turns,
    })
  }

  /**
   * For a writer whose index is damaged: makes another while reads and writes go on, and takes that. No merge or checkpoint
   * may run meanwhile. `writeAll` puts every pending write into its file.
   */
  async rebuildIndex(writeAll: () => void, signal: AbortSignal): Promise<void> {
    const { partitions, directory } = this
    const ledger = new SeparateLedger(partitions)
    const rebuilt = new KeyDirectory({ ...this.directoryParts, ledger })
    const rebuild = this.newRebuild(rebuilt)
    let names: string[] | undefined
    try {
      for (let pass = 0; pass < REBUILD_PASSES; pass++)
        await rebuild.runWith(this.newCompactor(rebuilt, ledger), this.context.turns, signal)
      writeAll()
      finishNow(rebuild.steps())
      names = fileNamesOf(directory)
      directory.adopt(rebuilt)
      ledger.handOver()
    } finally {
      this.writing!.files.retire(names ?? fileNamesOf(rebuilt))
      rebuilt.close()
    }
  }

  /** How many keys there are. */
  get size(): number {
    this.sweeper.sweepOverdue()
    return this.directory.size
  }

  count(range: KeyRange): number {
    this.sweeper.sweepOverdue()
    return this.directory.count(range, Space.Keys)
  }

  /** The store as it is now, for the caller to release. Only after the engine's `flush`. */
  freeze(clearings = this.present.clearings): View {
    const { timeline, expiry, directory, partitions } = this
    return directory.freeze(
      { version: timeline.version, moment: expiry.freeze(), clearings },
      partitions.holdAll(),
    )
  }

  /** As `dispose`, for contents that no writer has used. It deletes the files of an index that was rebuilt for them. */
  async discard({ index }: Manifest): Promise<void> {
    if (!index) this.writing?.files.retire(fileNamesOf(this.directory))
    await this.writing?.files.deleteUnused()
    await this.dispose()
  }

  dispose(): Promise<void> {
    this.context.open.delete(this)
    return (this.disposal ??= this.sweeper.stop().then(async () => {
      this.directory.close()
      await Promise.all([this.partitions.close(), this.endIndexWriting()])
    }))
  }

  private async replay(manifest: Manifest, onceOpen?: () => void): Promise<Recovery> {
    const { partitions, tail, isReader } = this
    const { turns } = this.context
    await turns.inSlices(this.openFiles(manifest, onceOpen))
    const rebuiltRecords = manifest.index ? 0 : sum(partitions.list(), ({ entries }) => entries)
    if (rebuiltRecords > 0) {
      const rebuild = this.newRebuild(this.directory)
      if (!isReader) this.indexWriting(undefined)
      await (isReader ? turns.inSlices(rebuild.steps()) : rebuild.runWith(this.newCompactor(), turns))
    }
    await tail.readAll()
    return {
      replayedRecords: rebuiltRecords + tail.records,
      discardedBytes: tail.tornBytes(),
      rebuiltIndex: rebuiltRecords > 0,
    }
  }

  private openFiles(manifest: Manifest, onceOpen: (() => void) | undefined): Job {
    const { partitions, directory, tail, isReader } = this
    const { checkedIndexBytes } = this.context.environment.thresholds
    return openFiles({ partitions, directory, tail, checkedIndexBytes, isReader }, manifest, onceOpen)
  }

  private newRebuild(directory: KeyDirectory): Rebuild {
    return new Rebuild(this.partitions, this.identity.salt, directory)
  }
}

function openDirectory(parts: DirectoryParts, folder: Folder, index: StoredIndex | undefined): KeyDirectory {
  try {
    return withRuns(parts.segments, folder, index?.runs ?? [], (runs) => new KeyDirectory(parts, runs, index))
  } catch (error) {
    throw hasCode(error, 'FIRKIN_CORRUPT', 'FIRKIN_IO') ? new UnusableIndex() : error
  }
}

function fileNamesOf({ layers }: KeyDirectory): string[] {
  return layers.segments.flatMap(({ stored }) => segmentFileNames(stored.id))
}
