import { invalidArgument, isAfter } from '@firkin/record'
import type { MergeResult, Recovery } from '../api/types.js'
import { Checkpointer } from '../checkpoint/checkpointer.js'
import { Log } from '../log/log.js'
import { Merger } from '../merge/merger.js'
import { createStore } from '../recovery/new-store.js'
import { recover, type Recovered } from '../recovery/recover.js'
import { settle } from '../recovery/settle.js'
import { findManifest } from '../recovery/store-files.js'
import type { Unlock } from '../runtime/lock.js'
import { clearRange } from '../writing/clear.js'
import { Commits } from '../writing/commits.js'
import { Indexer } from '../writing/indexer.js'
import { Transactions } from '../writing/transaction.js'
import { Writes } from '../writing/writes.js'
import type { Contents } from './contents.js'
import type { Context } from './context.js'
import type { Engine } from './engine.js'
import { Housekeeping } from './housekeeping.js'

/** Wires together everything that changes a store. */
export class WriterEngine implements Engine {
  readonly contents: Contents
  readonly recovery: Recovery
  readonly log: Log
  readonly commits: Commits
  readonly writes: Writes
  readonly transactions: Transactions
  private readonly checkpointer: Checkpointer
  private readonly merger: Merger
  private readonly housekeeping: Housekeeping
  private readonly stopper = new AbortController()
  private stopped: Promise<void> | undefined

  private constructor(
    readonly context: Context,
    recovered: Recovered,
    private readonly unlock: Unlock,
    isReplica: boolean,
  ) {
    const contents = (this.contents = recovered.contents)
    const log = (this.log = new Log(contents, isReplica))
    const indexer = new Indexer(contents, log.appender)
    const commits = (this.commits = new Commits(context, log))
    this.recovery = recovered.recovery
    this.writes = new Writes(contents, log, commits, indexer)
    this.transactions = new Transactions(contents, log, this.writes)
    this.checkpointer = new Checkpointer(contents, log, recovered)
    this.merger = new Merger(contents, log, this.checkpointer, this.stopper.signal)
    const housekeeping = (this.housekeeping = new Housekeeping(contents, log, this.checkpointer, this.merger))

    contents.flush = log.flush
    contents.directory.applyWaiting = () => {
      try {
        indexer.catchUp()
      } catch (error) {
        log.abort(error)
        if (context.broken) throw context.broken
      }
    }
    contents.sweeper.onSwept = housekeeping.reviewSoon
    commits.brake = () => housekeeping.brake()
    log.listener = {
      aboutToWrite: () => indexer.catchUp(),
      written(bytes) {
        indexer.noteWritten()
        commits.noteWritten()
        housekeeping.noteWritten(bytes)
      },
      failed(error) {
        try {
          indexer.undo()
        } catch (cause) {
          // A log that has failed lets no checkpoint or merge through, so the disk never hears of this.
          context.broken = log.syncer.fail(cause)
        }
        commits.noteFailed(error)
      },
    }
  }

  /** The caller has the lock, and keeps it if this fails. */
  static async open(context: Context, unlock: Unlock, isReplica = false): Promise<WriterEngine> {
    const manifest = findManifest(context.folder)?.manifest ?? (await createStore(context))
    const recovered = await recover(context, manifest)
    let engine: WriterEngine | undefined
    try {
      await settle(recovered)
      engine = new WriterEngine(context, recovered, unlock, isReplica)
      await engine.start(recovered)
      return engine
    } catch (error) {
      engine?.log.close()
      await engine?.housekeeping.stop()
      await recovered.contents.dispose()
      throw error
    }
  }

  get resolvedVersion(): number {
    return this.commits.resolvedVersion
  }

  writer(): this {
    if (this.transactions.running)
      throw invalidArgument('Inside a transaction, write through its "tx" argument.')
    return this
  }

  clear(range: unknown): Promise<void> {
    return this.context.track(clearRange(this.contents, this.writes, range))
  }

  merge(options: unknown): Promise<MergeResult> {
    return this.merger.mergeAll(options)
  }

  refresh(): Promise<void> {
    return Promise.resolve()
  }

  sync(): Promise<void> {
    return this.context.track(this.commits.join(true).then(() => this.log.sync()))
  }

  async close(): Promise<void> {
    const { context } = this
    context.beginClosing()
    void this.stopBackground(context.closing.reason)
    try {
      await context.finishClosing(() => this.stop(context.closing.reason))
    } finally {
      await this.unlock()
    }
  }

  /** Finishes the writes and saves the index. The contents can still be read, and the lock is still held. */
  stop(reason: unknown): Promise<void> {
    return (this.stopped ??= this.finish(reason))
  }

  private async stopBackground(reason: unknown): Promise<void> {
    this.stopper.abort(reason)
    this.log.quiesce()
    await Promise.all([this.housekeeping.stop(), this.merger.stop(), this.contents.sweeper.stop()])
  }

  private async finish(reason: unknown): Promise<void> {
    const { log } = this
    try {
      this.commits.finish()
      await this.stopBackground(reason)
      await log.syncer.sync()
      // Every write is safe by now. Without this checkpoint, the next open only has more to replay.
      await this.checkpointer.checkpointForClose().catch(this.context.warn)
    } finally {
      log.close()
    }
  }

  private async start({ manifest, tail, recovery }: Recovered): Promise<void> {
    const { contents, log } = this
    const { history } = this.context.settings
    const { reservedVersions } = this.context.environment.thresholds
    if (history !== undefined) contents.setHistory(history)

    const wasClosed = manifest.closed && !isAfter(tail.end, manifest.synced) && recovery.discardedBytes === 0
    if (!log.isReplica) {
      log.mustTakeOver = manifest.copy
      if (!wasClosed && !manifest.copy) log.fork(contents.timeline.version + reservedVersions)
    }
    await log.start()
    contents.start()
    this.housekeeping.reviewSoon()
  }
}
