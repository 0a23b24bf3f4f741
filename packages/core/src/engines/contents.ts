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
  type PastView,
  Present,
  Recency,
  Sweeper,
  type View,
} from '../directory/index.js'
import { CatalogReader } from '../indexes/index.js'
import { OpenFiles, PartitionSet, Records } from '../partitions/index.js'
import {
  DirectReads,
  Fetcher,
  History,
  Lookup,
  type PastPoint,
  PastSearch,
  type RangeParts,
  type Reads,
  Scans,
} from '../reading/index.js'
import { asUnusableIndex, LogTail, openFiles, UnusableIndex } from '../recovery/index.js'
import { finishNow, RefCount, type Job, sum, type Workers } from '../runtime/index.js'
import { Expiry, Receipts, Retention, State, Timeline } from '../time/index.js'
import { ValueCodec } from '../values/index.js'
import type { Context } from './context.js'

/** A flush and each of the compactions may have a thread. */
const INDEX_THREADS = 4
/**
 * Each pass of a rebuild reads what was written during the one before, which leaves little for the final, blocking
 * pass.
 */
const REBUILD_PASSES = 3

export interface Recovered {
  contents: Contents
  recovery: Recovery
  /** The manifest that was loaded, without its index if that was of no use. */
  manifest: Manifest
}

/**
 * Builds a store's data as one process knows it, and the parts that read it. A writer has one for life. A follower
 * builds a new one after each checkpoint, and keeps the old for as long as it has `holders`.
 */
export class Contents {
  readonly identity: Identity
  readonly holders = new RefCount(() => void this.context.lifetime.track(this.dispose()))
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

  readonly catalogs: CatalogReader
  readonly lookup: Lookup
  readonly fetcher: Fetcher
  readonly reads: Reads
  readonly scans: Scans
  readonly ranges: RangeParts

  private readonly directoryParts: DirectoryParts
  /** Whether the directory began from the manifest's runs. If not, it was rebuilt from `rebuiltRecords` records. */
  private readonly hasSavedIndex: boolean
  private readonly rebuiltRecords: number
  private isRebuilding = false
  private writing: { files: IndexFiles; workers: Workers } | undefined
  private disposal: Promise<void> | undefined

  /** Starts from the manifest's partitions and runs. The log since then has yet to be read. */
  private constructor(
    private readonly context: Context,
    folder: Folder,
    manifest: Manifest,
    private readonly isReader: boolean,
    /** The manifest names an index, which has turned out to be of no use. */
    private readonly hasLostIndex: boolean,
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
    const index = hasLostIndex ? undefined : manifest.index
    this.hasSavedIndex = index !== undefined
    this.rebuiltRecords = index ? 0 : sum(manifest.partitions, ({ entries }) => entries)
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
    const directory = (this.directory = openDirectory(this.directoryParts, folder, index))
    state.maxBytesChanged.listen(() => directory.shareOutMemory())
    this.tail = new LogTail(
      { partitions, directory, identity, timeline, expiry, state, shapes, receipts, isReader },
      manifest.synced,
    )
    const present = (this.present = new Present(directory, expiry))
    const onExpired = (record: Location): void =>
      void (partitions.holderOf(record).expiredBytes += record.size)
    this.sweeper = new Sweeper({ directory, expiry, timeline, onExpired, clock, turns, warn })

    const records = new Records(partitions, cache, salt)
    const catalogs = (this.catalogs = new CatalogReader(
      { directory, records, secret },
      manifest.index?.catalog,
    ))
    directory.lastKeyVersion = manifest.index?.catalog?.lastKeyVersion ?? Infinity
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
    this.ranges = { catalogs, records, values, fetcher, turns, lifetime }
    context.open.add(this)
  }

  /** Reads a store's files, for the holder of the lock. It changes none of them, but a rebuild adds index files. */
  static async recover(context: Context, manifest: Manifest, hasLostIndex = false): Promise<Recovered> {
    const { folder, turns } = context
    let contents: Contents | undefined
    try {
      contents = new Contents(context, folder, manifest, false, hasLostIndex)
      await turns.inSlices(contents.openFiles(manifest))
      if (contents.rebuiltRecords > 0) {
        contents.indexWriting(undefined)
        await contents.newRebuild(contents.directory).runWith(contents.newCompactor(), turns)
      }
      await turns.inSlices(contents.tail.readToEnd())
      return contents.asRecovered(manifest)
    } catch (error) {
      const isUnusable = error instanceof UnusableIndex || contents?.hasDamagedIndex
      await contents?.discard()
      if (!isUnusable) throw error
      return Contents.recover(context, manifest, true)
    }
  }

  /**
   * As `recover`, beside a writer. `confirm` runs as soon as the files are open, and throws if the writer has replaced
   * them meanwhile. `readLog` takes in the log since the checkpoint, and the contents pass to what it returns.
   */
  static *loadBeside<T>(
    context: Context,
    folder: Folder,
    manifest: Manifest,
    follower: { confirm: () => void; readLog: (contents: Contents) => Job<T> },
    hasLostIndex = false,
  ): Job<T> {
    let contents: Contents | undefined
    try {
      contents = new Contents(context, folder, manifest, true, hasLostIndex)
      yield* contents.openFiles(manifest, follower.confirm)
      if (contents.rebuiltRecords > 0) yield* contents.newRebuild(contents.directory).steps()
      const result = yield* follower.readLog(contents)
      contents = undefined
      return result
    } catch (error) {
      if (!(error instanceof UnusableIndex || contents?.hasDamagedIndex)) throw error
    } finally {
      contents?.holders.release()
    }
    return yield* Contents.loadBeside(context, folder, manifest, follower, true)
  }

  /** What `store.recovery` reports. Call it only once the log has been read to its end. */
  recovery(): Recovery {
    const { tail, rebuiltRecords } = this
    return {
      replayedRecords: rebuiltRecords + tail.records,
      discardedBytes: tail.tornBytes(),
      rebuiltIndex: this.hasLostIndex || rebuiltRecords > 0,
    }
  }

  asRecovered(manifest: Manifest): Recovered {
    const index = this.hasSavedIndex ? manifest.index : undefined
    return { contents: this, recovery: this.recovery(), manifest: { ...manifest, index } }
  }

  /** For the holder of the lock: the numbering of the index files, and the threads that write them. */
  indexWriting(stored: StoredIndex | undefined): { files: IndexFiles; workers: Workers } {
    const { environment, lifetime } = this.context
    return (this.writing ??= {
      files: new IndexFiles(this.partitions.files.folder, stored, lifetime.warn),
      workers: environment.workers(INDEX_THREADS),
    })
  }

  /** Frees the threads of `indexWriting`, once the writer has stopped. */
  async endIndexWriting(): Promise<void> {
    const { writing } = this
    this.writing = undefined
    await writing?.workers.close()
  }

  /** Makes a compactor for a directory. `indexWriting` must have been called. */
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
   * For a writer whose index is damaged: builds a new one while reads and writes go on, and switches to it. No merge or
   * checkpoint may run meanwhile. `writeAll` puts every pending write into its file.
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

  /** As `rebuildIndex`, for a reader, which may write no file. Does nothing unless the index is damaged. */
  async rebuildIndexInMemory(): Promise<void> {
    if (this.isRebuilding || !this.directory.isDamaged) return
    const { turns, lifetime } = this.context
    const ledger = new SeparateLedger(this.partitions)
    const rebuilt = new KeyDirectory({ ...this.directoryParts, ledger })
    const rebuild = this.newRebuild(rebuilt)
    this.isRebuilding = true
    this.holders.retain()
    try {
      // The read that met the damage is still on the stack.
      await turns.next()
      await turns.inSlices(rebuild.steps(), () => lifetime.closing.throwIfAborted())
      finishNow(rebuild.steps())
      this.directory.adopt(rebuilt)
      ledger.handOver()
    } finally {
      this.isRebuilding = false
      this.holders.release()
      rebuilt.close()
    }
  }

  /** Takes the cached keys and values of contents that have read exactly the same log. */
  inheritCaches(old: Contents): void {
    const { partitions, expiry } = this
    for (const partition of old.partitions.list())
      if (partitions.has(partition.id)) this.context.cache.move(partition, partitions.get(partition.id))
    if (this.directory.hasWholeCache) return
    expiry.recall(old.expiry.save())
    const { time, furthestTime } = expiry.freeze()
    finishNow(this.sweeper.sweepThrough(time))
    this.directory.inheritCache(old.directory, furthestTime)
  }

  /** How many keys there are. Once the files are closed nothing can be swept, and it keeps its last value. */
  get size(): number {
    if (!this.disposal) this.sweeper.sweepOverdue()
    return this.directory.size
  }

  count(range: KeyRange): number {
    this.sweeper.sweepOverdue()
    return this.directory.count(range, Space.Keys)
  }

  /** The store as it is now, for the caller to release. Call the engine's `flush` first. */
  freeze(clearings = this.present.clearings): View {
    const { timeline, expiry, directory, partitions } = this
    const moment = expiry.freeze()
    return directory.freeze(
      { version: timeline.version, moment, clearings, isUnswept: this.sweeper.isOverdueAt(moment.time) },
      partitions.holdAll(),
    )
  }

  /**
   * Finds an earlier state, starting from a view that has just been frozen. The caller must release the result, which
   * holds `present` until then.
   */
  findPast(present: View, point: PastPoint): Job<PastView> {
    const { timeline, retention, expiry, ranges, identity } = this
    const parts = { records: ranges.records, timeline, retention, expiry, secret: identity.secret }
    return new PastSearch(parts, present, point).run()
  }

  /** As `dispose`, for contents that no writer has used. It deletes the files of an index that was rebuilt for them. */
  async discard(): Promise<void> {
    if (!this.hasSavedIndex) this.writing?.files.retire(fileNamesOf(this.directory))
    await this.writing?.files.deleteUnused()
    await this.dispose()
  }

  dispose(): Promise<void> {
    this.context.open.delete(this)
    return (this.disposal ??= this.sweeper.stop().then(async () => {
      // A closed store may well be kept, and must not keep its memory.
      this.directory.dropCache()
      this.directory.close()
      await Promise.all([this.partitions.close(), this.endIndexWriting()])
    }))
  }

  private get hasDamagedIndex(): boolean {
    return this.hasSavedIndex && this.directory.isDamaged
  }

  private openFiles({ storeId, index }: Manifest, onceOpen?: () => void): Job {
    const { partitions, directory, tail, isReader } = this
    const { checkedIndexBytes } = this.context.environment.thresholds
    const stored = { storeId, index: this.hasSavedIndex ? index : undefined }
    return openFiles({ partitions, directory, tail, checkedIndexBytes, isReader }, stored, onceOpen)
  }

  private newRebuild(directory: KeyDirectory): Rebuild {
    return new Rebuild(this.partitions, this.identity.salt, directory)
  }
}

function openDirectory(parts: DirectoryParts, folder: Folder, index: StoredIndex | undefined): KeyDirectory {
  try {
    return withRuns(parts.segments, folder, index?.runs ?? [], (runs) => new KeyDirectory(parts, runs, index))
  } catch (error) {
    throw asUnusableIndex(error)
  }
}

function fileNamesOf({ layers }: KeyDirectory): string[] {
  return layers.segments.flatMap(({ stored }) => segmentFileNames(stored.id))
}
