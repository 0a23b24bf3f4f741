import { ShapeTable } from '@firkin/documents'
import type { Folder } from '@firkin/files'
import type { Recovery } from '../api/index.js'
import type { Identity, Manifest } from '../checkpoint/index.js'
import { KeyDirectory, type KeyRange, Present, Pruner, Recency, Sweeper } from '../directory/index.js'
import { OpenFiles, PartitionSet, Records } from '../partitions/index.js'
import {
  DirectReads,
  Fetcher,
  History,
  Lookup,
  type RangeParts,
  type Reads,
  Scans,
  View,
} from '../reading/index.js'
import {
  LogTail,
  openIndex,
  Rebuilder,
  recover,
  recoverBeside,
  ShardLoader,
  UnusableIndex,
} from '../recovery/index.js'
import { Holders, type Job } from '../runtime/index.js'
import { Expiry, Pins, Receipts, Retention, State, Timeline } from '../time/index.js'
import { ValueCodec } from '../values/index.js'
import type { Context } from './context.js'

export interface Recovered {
  contents: Contents
  recovery: Recovery
  /** Without its index, if that was of no use. */
  manifest: Manifest
}

/**
 * Builds a store's data as one process knows it, and the parts that read it. A writer has one for life. A read-only
 * store builds a new one after each merge, and keeps the old for as long as it has `holders`.
 */
export class Contents {
  readonly identity: Identity
  readonly holders = new Holders(() => void this.context.lifetime.track(this.dispose()))
  readonly timeline = new Timeline()
  readonly retention = new Retention()
  readonly pins = new Pins()
  readonly shapes = new ShapeTable()
  readonly values = new ValueCodec(this.shapes)
  readonly expiry: Expiry
  readonly state: State
  readonly receipts: Receipts
  readonly partitions: PartitionSet
  readonly directory: KeyDirectory
  readonly present: Present
  readonly recency: Recency
  readonly loader: ShardLoader
  readonly tail: LogTail
  readonly sweeper: Sweeper

  readonly lookup: Lookup
  readonly fetcher: Fetcher
  readonly reads: Reads
  readonly scans: Scans
  readonly ranges: RangeParts

  private readonly rebuilder: Rebuilder
  private disposal: Promise<void> | undefined

  /** Has the manifest's partitions, and no keys yet. */
  private constructor(
    private readonly context: Context,
    folder: Folder,
    manifest: Manifest,
    private readonly isReader = context.settings.readOnly,
  ) {
    const { environment, settings, clock, turns, cache, lifetime, operations } = context
    const { expectedKeys } = settings
    const { requireOpen, warn } = lifetime
    const { timeline, retention, pins, shapes, values } = this
    const { storeId, salt, secret } = manifest
    const identity = (this.identity = { storeId, salt, secret })
    const expiry = (this.expiry = new Expiry(clock, timeline))
    const state = (this.state = new State(timeline, retention, expiry))
    const receipts = (this.receipts = new Receipts(manifest.receipts, manifest.version))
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

    const rebuilder = (this.rebuilder = new Rebuilder({
      partitions,
      identity,
      turns,
      workers: (threads) => environment.workers(threads),
      workerRebuildBytes: environment.thresholds.workerRebuildBytes,
    }))
    const index = openIndex(folder, manifest.index)
    const restoreRecency = (image: Int32Array): void => this.recency.restore(image)
    const source = (this.loader = new ShardLoader(
      { partitions, rebuilder, turns, lifetime, secret, restoreRecency },
      index,
    ))
    const directory = new KeyDirectory({
      partitions,
      retention,
      pins,
      source,
      lifetime,
      secret,
      expectedKeys,
    })
    this.directory = directory
    this.tail = new LogTail(
      { partitions, identity, timeline, expiry, state, shapes, receipts, turns, isReader },
      manifest.synced,
    )
    const pruner = new Pruner({ directory, partitions, timeline, retention, pins })
    const present = (this.present = new Present(expiry))
    this.sweeper = new Sweeper({ directory, pruner, present, expiry, clock, turns, warn })
    state.historyChanged.listen(() => directory.scheduleAll())

    const records = new Records(partitions, cache, salt)
    const recency = (this.recency = new Recency(timeline, directory, context.used))
    const lookup = (this.lookup = new Lookup({
      directory,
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
    this.scans = new Scans({ directory, partitions, identity, values, turns, requireOpen })
    this.ranges = { directory, records, values, fetcher, turns, lifetime }
  }

  /** Reads a store's files, and changes none of them. `onceOpen` runs as soon as they are open, and may throw. */
  static async recover(
    context: Context,
    folder: Folder,
    manifest: Manifest,
    onceOpen?: () => void,
  ): Promise<Recovered> {
    const contents = new Contents(context, folder, manifest)
    try {
      const recovery = await recover(contents.forRecovery, manifest, onceOpen)
      return { contents, recovery, manifest: { ...manifest, index: contents.loader.descriptor } }
    } catch (error) {
      await contents.dispose()
      if (!(error instanceof UnusableIndex)) throw error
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
    const contents = new Contents(context, context.folder, manifest, true)
    try {
      yield* recoverBeside(contents.forRecovery, manifest, guest.onceOpen, () => guest.readTail(contents))
      contents.start()
    } catch (error) {
      if (!(error instanceof UnusableIndex)) throw error
      yield* Contents.loadBeside(context, { ...manifest, index: undefined }, guest)
    } finally {
      if (!context.open.has(contents)) contents.holders.release()
    }
  }

  private get forRecovery(): Parameters<typeof recover>[0] {
    const { partitions, directory, loader, rebuilder, tail, isReader } = this
    const { turns, environment } = this.context
    const { eagerIndexBytes } = environment.thresholds
    return { partitions, directory, loader, rebuilder, tail, turns, eagerIndexBytes, isReader }
  }

  /** Starts the background work, unless a guest that is now the owner has done so. */
  start(): void {
    if (this.context.open.has(this)) return
    this.loader.start(this.directory)
    this.sweeper.start()
    this.context.open.add(this)
  }

  /** How many keys there are. */
  get size(): number {
    this.sweeper.sweepOverdue()
    return this.directory.size
  }

  count(range: KeyRange): number {
    this.sweeper.sweepOverdue()
    return this.directory.countIn(range)
  }

  loadAll(): Promise<void> {
    return this.context.turns.inSlices(this.directory.loadAll())
  }

  /** The store as it is now, for the caller to release. Only after the engine's `flush`. */
  freeze(): View {
    const { timeline, expiry, present } = this
    const instant = { version: timeline.version, moment: expiry.freeze(), clearings: present.clearings }
    return new View(instant, this.pins, this.holders)
  }

  dispose(): Promise<void> {
    this.context.open.delete(this)
    return (this.disposal ??= Promise.all([this.sweeper.stop(), this.loader.stop()]).then(() =>
      this.partitions.close(),
    ))
  }
}
