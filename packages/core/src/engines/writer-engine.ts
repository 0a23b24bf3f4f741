import type { FirkinError } from '@firkin/base'
import { isAfter } from '@firkin/record'
import type { MergeOptions, MergeResult, Recovery } from '../api/index.js'
import {
  createStore,
  findManifest,
  hasMarker,
  loadRecency,
  REPLICA_MARKER,
  requireFinishedReplica,
  storedFenceOf,
  upgrade,
} from '../checkpoint/index.js'
import { indexDamage, Victims } from '../directory/index.js'
import { Indexer } from '../indexes/index.js'
import { type Group, type Log, Role } from '../log/index.js'
import type { Reads } from '../reading/index.js'
import { settle } from '../recovery/index.js'
import { storeClosed, type Unlock } from '../runtime/index.js'
import type { StoredOptions } from '../time/index.js'
import {
  Clears,
  Commits,
  Evictor,
  IndexBuilder,
  insideTransaction,
  type Operation,
  StoreRanges,
  Transactions,
  Writes,
} from '../writing/index.js'
import { Contents, type Recovered } from './contents.js'
import type { Context } from './context.js'
import { DiskPlan } from './disk-plan.js'
import type { Engine } from './engine.js'
import { openLog } from './writer-log.js'
import { type Background, backgroundOf } from './writer-background.js'

/** The engine of the thread that holds the lock. It builds, starts and stops all the parts that change a store. */
export class WriterEngine implements Engine {
  readonly contents: Contents
  readonly recovery: Recovery
  readonly log: Log
  readonly commits: Commits
  readonly writes: Writes
  readonly transactions: Transactions
  readonly clears: Clears
  readonly indexer: Indexer
  readonly indexBuilder: IndexBuilder
  private readonly evictor: Evictor
  private readonly background: Background
  private readonly stopper = new AbortController()
  private readonly forgetExit: () => void
  private stopped: Promise<void> | undefined

  private constructor(
    readonly context: Context,
    recovered: Recovered,
    private readonly unlock: Unlock,
    role: Role,
  ) {
    const { contents, recovery } = recovered
    const { environment, settings, turns, lifetime, operations, advanced } = context
    const { directory, present, timeline, expiry, retention, state, sweeper, partitions, identity, values } =
      contents
    const { warn } = lifetime
    this.contents = contents
    this.recovery = recovery
    const plan = new DiskPlan({ settings, state, folder: context.folder, partitions, directory })
    const log = (this.log = openLog(context, contents, role, plan))
    const background = backgroundOf(context, recovered, { log, plan, stopping: this.stopper.signal })
    const { maintenance } = (this.background = background)

    const whenIndexHasRoom = (): Promise<void> | undefined => maintenance.index.backpressure()
    const catchUp = (): Promise<void> | undefined => maintenance.backpressure() ?? sweeper.backpressure()
    const backpressure = (): Promise<void> | undefined =>
      this.evictor.backpressure()?.then(catchUp) ?? catchUp()
    const commits = (this.commits = new Commits({
      log,
      turns,
      advanced,
      backpressure,
      background: maintenance,
    }))
    const { secret } = identity
    const { catalogs } = contents
    const indexer = (this.indexer = new Indexer({
      catalogs,
      directory,
      present,
      records: contents.ranges.records,
      values,
      expiry,
      state,
      freeze: () => contents.freeze(),
      secret,
    }))
    const writes = new Writes({
      indexer,
      reads: contents.lookup,
      log,
      commits,
      directory,
      present,
      values,
      timeline,
      expiry,
      retention,
      state,
      operations,
      secret,
    })
    this.writes = writes
    this.indexBuilder = new IndexBuilder({
      catalogs,
      indexer,
      writes,
      commits,
      directory,
      timeline,
      freeze: () => contents.freeze([]),
      isStillReplica: () => this.isStillReplica,
      chunkBytes: context.budget.tableBytes / 4,
      clock: context.clock,
      turns,
      warn,
    })
    this.transactions = new Transactions({
      ranges: new StoreRanges(contents),
      reads: contents.lookup,
      writes,
      values,
      log,
      timeline,
      expiry,
      lifetime,
      operations,
    })
    this.clears = new Clears({
      writes,
      commits,
      log,
      freeze: (clearings) => contents.freeze(clearings),
      present,
      timeline,
      whenIndexHasRoom,
      turns,
    })
    const victims = new Victims({
      directory,
      present,
      recency: contents.recency,
      freeze: () => contents.freeze(),
      secret,
    })
    this.evictor = new Evictor({
      writes,
      log,
      directory,
      victims,
      clears: this.clears,
      sweeper,
      state,
      whenIndexHasRoom,
      turns,
      stats: context.writerStats,
      warn,
    })
    this.forgetExit = environment.atExit(() => {
      this.clears.finishNow()
      log.syncBeforeExit()
    })
  }

  /** The caller holds the lock, and keeps it if this fails. With `isReplica`, records keep their source's versions. */
  static async open(context: Context, unlock: Unlock, isReplica = false): Promise<WriterEngine> {
    const { folder, clock, settings, environment } = context
    if (!isReplica) requireFinishedReplica(folder)
    const manifest =
      findManifest(folder)?.manifest ??
      (await createStore({ folder, capacity: settings.partitionSize, createdAt: clock.now() }, environment))
    const recovered = await Contents.recover(context, manifest)
    try {
      const engine = await WriterEngine.resume(context, recovered, unlock, isReplica)
      await engine.background.maintenance.index.catchUpAtOpen()
      return engine
    } catch (error) {
      await recovered.contents.discard()
      throw error
    }
  }

  /** As `open`, from contents that have the whole log. If this fails, they can still be read. */
  static async resume(
    context: Context,
    recovered: Recovered,
    unlock: Unlock,
    isReplica = false,
  ): Promise<WriterEngine> {
    const { folder } = context
    const { manifest, contents } = recovered
    const { partitions, tail } = contents
    const role = isReplica ? Role.Replica : manifest.copy ? Role.Copy : Role.Original
    let engine: WriterEngine | undefined
    try {
      // An open that is refused must not upgrade the store.
      contents.state.check(context.settings, () => contents.size > 0)
      await settle(partitions, tail, manifest, contents.directory)
      await upgrade(folder, manifest)
      engine = new WriterEngine(context, recovered, unlock, role)
      await engine.start(recovered)
      return engine
    } catch (error) {
      await engine?.background.maintenance.stop()
      await engine?.background.close()
      await engine?.closeLog()
      throw error
    }
  }

  get reads(): Reads {
    return this.contents.reads
  }

  get resolvedVersion(): number {
    return this.commits.resolvedVersion
  }

  /** Whether the directory was a replica's, and this writer has made no write of its own in it yet. */
  get isStillReplica(): boolean {
    return this.log.epochs.role === Role.Copy && hasMarker(this.context.folder, REPLICA_MARKER)
  }

  nextAdvance(signal: AbortSignal): Promise<void> {
    return this.context.advanced.next(signal)
  }

  submit(operation: Operation): Promise<unknown> {
    if (this.transactions.isRunning) throw insideTransaction()
    const { writes } = this
    switch (operation.type) {
      case 'put':
        return writes.put(operation)
      case 'delete':
        return writes.delete(operation)
      case 'increment': {
        const { key, value, ttl, sync } = operation
        return this.commits.resolveWith(writes.increment(writes.key.load(key), value, ttl), sync)
      }
      case 'batch': {
        const batch = writes.beginBatch()
        operation.fill(batch)
        return writes.commit(batch, undefined, operation.sync)
      }
      case 'transaction':
        return this.transactions.run(operation)
      case 'clear':
        return this.context.lifetime.track(this.clears.clear(operation.range, operation.sync))
      case 'index':
        return this.indexBuilder.submit(operation.change, operation.sync)
      case 'merge':
        return this.merge(operation.options)
    }
  }

  flush(): Group | undefined {
    return this.log.pipeline.flushed()
  }

  finishClears(): void {
    this.clears.finishNow()
  }

  /** Changes the stored options of a store that is open, or refuses them and changes nothing. */
  async configure(options: StoredOptions, hasOtherHandles = false): Promise<void> {
    const { state } = this.contents
    const { revision, maxBytes } = state
    state.check(options, () => hasOtherHandles || this.contents.size > 0)
    state.configure(options)
    if (state.revision === revision) return
    await this.log.restate()
    this.background.maintenance.reviewSoon()
    if (state.maxBytes < maxBytes) await this.fitLowerCap()
    await this.sync()
  }

  merge(options: MergeOptions): Promise<MergeResult> {
    return this.background.merger.mergeAll(options, this.clears.ended)
  }

  async refresh(): Promise<void> {
    await this.context.turns.share()
  }

  sync(): Promise<void> {
    const { lifetime, folder } = this.context
    const synced = this.commits.join(true).then(() => this.log.sync())
    // With nothing left to sync, no file would notice that the store is gone.
    return lifetime.track(synced.then(folder.confirm))
  }

  async close(): Promise<void> {
    const { context } = this
    const { closing } = context.lifetime
    context.beginClosing()
    void this.stopBackground(closing.reason)
    try {
      await context.finishClosing(() => this.stop(closing.reason))
    } finally {
      await this.unlock()
    }
  }

  /** As `stop`, for an owner that is handing the log to another. Its contents go on being read. */
  async stepDown(reason: unknown): Promise<void> {
    this.finishClears()
    await this.stop(reason).catch(() => {})
  }

  /** Finishes the writes and saves the index. The contents can still be read, and the lock is still held. */
  stop(reason: unknown): Promise<void> {
    return (this.stopped ??= this.finish(reason))
  }

  /**
   * Evicts down to a `maxBytes` that has been lowered. An eviction is a write, after which a replica could not catch
   * up. So in a replica's directory, and while `log.fence` refuses writes, it waits for the first write.
   */
  private async fitLowerCap(): Promise<void> {
    if (!this.isStillReplica && !this.log.fence) await this.evictor.evict()
  }

  private async stopBackground(reason: unknown): Promise<void> {
    this.stopper.abort(reason)
    this.indexBuilder.stop()
    this.log.syncer.quiesce()
    await Promise.all([this.background.maintenance.stop(), this.background.merger.ended()])
  }

  private async finish(reason: unknown): Promise<void> {
    const { log } = this
    const { lifetime } = this.context
    const { warn } = lifetime
    this.indexBuilder.stop()
    try {
      await log.pipeline.flushed()?.ended
      await this.evictor.backpressure()
      await this.commits.finish()
      await this.stopBackground(reason)
      await log.syncer.sync()
      // Files in memory have no next open to be tidied for.
      if (this.context.environment.host) return
      this.context.folder.confirm()
      if (lifetime.closed && !lifetime.broken) await this.background.maintenance.catchUpAtClose().catch(warn)
      await this.contents.sweeper.stop()
      // Every write is safe by now. Without this checkpoint, the next open only has more to replay.
      await this.background.checkpointer.checkpointForClose().catch(warn)
    } finally {
      await Promise.all([this.contents.sweeper.stop(), this.background.close()])
      await this.closeLog()
    }
  }

  private closeLog(): Promise<void> {
    this.forgetExit()
    return this.log.close(storeClosed(this.context.folder.path))
  }

  private async start({ manifest, recovery }: Recovered): Promise<void> {
    const { contents, log } = this
    const { maxBytes } = contents.state
    const { reservedVersions } = this.context.environment.thresholds
    contents.state.configure(this.context.settings)

    const wasClosed =
      manifest.closed && !isAfter(contents.tail.end, manifest.synced) && recovery.discardedBytes === 0
    if (log.epochs.role === Role.Original && !wasClosed)
      log.epochs.begin(contents.timeline.version + reservedVersions)
    // An owner that has died may still have a write on its way to the old partition.
    await log.start(this.context.settings.shared && !wasClosed)
    contents.sweeper.start()
    const { folder, turns, lifetime } = this.context
    if (log.epochs.role !== Role.Replica) log.setFence(storedFenceOf(folder))
    const recency = manifest.index?.recency
    if (recency)
      await turns
        .inSlices(loadRecency(folder, contents.recency, recency))
        .catch((error: FirkinError) => lifetime.warn(indexDamage(error)))
    // Sweep now, in slices and in bounded memory. Otherwise the first `size` or `count` would do it in one go.
    if (contents.sweeper.isDue) await contents.sweeper.sweep().catch(lifetime.warn)
    if (contents.state.maxBytes < maxBytes) await this.fitLowerCap()
    if (log.epochs.role !== Role.Replica) this.indexBuilder.resume()
    this.background.maintenance.start()
  }
}
