import type { FirkinError } from '@firkin/base'
import { finishNow, type Job } from '../runtime/index.js'
import type { Contents, Recovered } from './contents.js'
import type { Context } from './context.js'
import { FollowerState, type LogEnd, type Owner } from './follower-state.js'
import { Poller } from './poller.js'

/** A guest polls a busy owner this often, so that no read has much of the log to catch up on. */
const BUSY_POLL_MS = 4
/** A look for a newer checkpoint opens the manifest, which costs more than the rest of a poll. */
const CHECKPOINT_POLL_MS = 50

const RESOLVED = Promise.resolve()

/**
 * A copy of a store that another thread or process writes. It serves read-only stores, and the guests of a shared
 * store. It reads what is appended to the log. When the files have changed in another way, as after a merge, it loads
 * the writer's newest checkpoint, and snapshots go on using the old contents.
 *
 * A guest's `owner` says where the log ends. Without an owner, the follower goes by what the files show.
 */
export class Follower {
  /** How often the contents were replaced by another store's, or by a diverged copy's, as after a restore. */
  replacements = 0

  private readonly poller: Poller | undefined
  private readonly stopListening: () => void
  /** The pass over the log that is under way. Callers share it, and a guest's read may finish it. */
  private pass: Job | undefined
  private passesBegun = 0
  private lastPassDone = 0
  /** A guest's load of a newer checkpoint, while reads go on in the contents that it has. */
  private renewal: Job | undefined
  /** Why the last load failed. A guest's reads throw it, and leave it to the poller to try again. */
  private loadFailure: { error: unknown } | undefined
  /** The end of the log as the owner reported it at the last pass, and at the last poll. */
  private reached: LogEnd | undefined
  private polled: LogEnd | undefined
  private looksForCheckpointAt = 0
  private isFresh = false
  private isStopped = false

  /** Takes the contents over. Without a `state` they are a former owner's, and the first pass replaces them. */
  constructor(
    private readonly context: Context,
    private readonly owner: Owner | undefined,
    /** The store as of the last pass over the log. */
    public contents: Contents,
    private state?: FollowerState,
  ) {
    const { clock, settings, lifetime, segments } = context
    this.stopListening = segments.damaged.listen((damage) => this.recoverIndex(damage))
    if (!owner && !settings.follow) return
    this.poller = new Poller({
      clock,
      seesChange: () => this.seesChange(),
      refresh: () => this.poll(),
      busyPollMs: owner && BUSY_POLL_MS,
      warn: (error) => this.isStopped || lifetime.warn(error),
    })
  }

  static async open(context: Context, owner?: Owner): Promise<Follower> {
    const state = await context.turns.inSlices(FollowerState.load(context, owner))
    return new Follower(context, owner, state.contents, state)
  }

  /** For a guest's read: the contents with every write that had resolved, anywhere, when this callback began. */
  get freshContents(): Contents {
    if (this.isFresh || this.isStopped) return this.contents
    if (this.loadFailure) throw this.loadFailure.error
    if (!this.hasReachedEnd) finishNow(this.catchUp())
    this.isFresh = true
    // A microtask runs before any other callback does.
    void RESOLVED.then(this.markStale)
    return this.contents
  }

  /** Makes the next read of `freshContents` look at the log again. */
  readonly markStale = (): void => void (this.isFresh = false)

  /** Takes in every write that was in the log at the call. */
  async refresh(): Promise<void> {
    const { turns } = this.context
    const job = this.catchUp()
    if (turns.overdue) await turns.next()
    await turns.inSlices(job)
  }

  /**
   * Checks the files again, once an owner has let this guest in. Before that, a merge may have deleted files without
   * telling it.
   */
  noteAdmitted(): void {
    this.state?.checkFilesAgain()
    this.reached = this.loadFailure = undefined
    this.wake()
  }

  /** Polls at once, as when the owner reports that its files have changed. */
  wake(): void {
    this.looksForCheckpointAt = 0
    this.poller?.wake()
  }

  /** From now on the contents stay as they are. */
  stop(): void {
    this.isStopped = true
    this.stopListening()
    this.poller?.stop()
    this.pass?.return()
    this.renewal?.return()
  }

  /** Stops, and closes the directory. The contents stay for as long as others hold them. */
  close(): void {
    this.stop()
    this.state?.closeFolder()
  }

  /**
   * For the new holder of the lock: reads the rest of the log, and stops. Resolves to the contents as a recovery would
   * have found them, or to `undefined` after a failure, which is then for a recovery to report.
   */
  async handOver(): Promise<Recovered | undefined> {
    try {
      // A recovery rebuilds the index on disk, where a follower would do so in memory.
      if (this.contents.directory.isDamaged) return undefined
      this.state?.checkFilesAgain()
      await this.refresh()
      return this.state?.asRecovered()
    } catch {
      return undefined
    } finally {
      this.stop()
    }
  }

  private get hasReachedEnd(): boolean {
    return this.reached !== undefined && this.reached === this.owner?.logEnd()
  }

  /** A pass that is under way may have missed a write that came before this call, so this waits for the next one. */
  private *catchUp(wanted = this.passesBegun + 1): Job {
    while (this.lastPassDone < wanted && !this.isStopped) {
      if (!this.pass) this.passesBegun++
      const pass = this.pass ?? this.readOrReload()
      const { replacements } = this
      const { version } = this.contents.timeline
      // If it throws, any other caller begins a pass of its own.
      this.pass = undefined
      try {
        if (pass.next().done) this.lastPassDone = this.passesBegun
        else this.pass = pass
      } finally {
        if (this.contents.timeline.version !== version || this.replacements !== replacements)
          this.context.advanced.fire()
      }
      if (this.pass) yield
    }
  }

  /** One pass: reads what is new in the log, or else loads the store again. */
  private *readOrReload(): Job {
    const { state } = this
    const end = this.owner?.logEnd()
    this.reached = this.loadFailure = undefined
    if (state && (yield* state.readOn(end))) {
      if (state.isConfirmedBy(end)) this.reached = end
      return
    }
    this.renewal?.return()
    try {
      this.moveTo(yield* FollowerState.load(this.context, this.owner, state))
    } catch (error) {
      this.loadFailure = { error }
      this.wake()
      throw error
    }
  }

  /** Moves to the newest checkpoint, whose runs have most of what this guest has in its table. */
  private *renew(): Job {
    const state = yield* FollowerState.load(this.context, this.owner, this.state)
    this.pass?.return()
    this.pass = this.renewal = undefined
    const { version } = this.contents.timeline
    this.moveTo(state)
    this.context.advanced.fire()
    // Reads may have taken the old contents further meanwhile, and the store must not seem to go back.
    const rest = this.catchUp()
    while (this.contents.timeline.version < version && !rest.next().done);
    yield* rest
  }

  private moveTo(state: FollowerState): void {
    const { contents: old, state: oldState } = this
    try {
      if (oldState && !state.continues(oldState)) this.replacements++
      else state.contents.expiry.recall(old.expiry.save())
    } catch (error) {
      state.closeFolder()
      state.contents.holders.release()
      throw error
    }
    this.state = state
    this.contents = state.contents
    this.reached = undefined
    this.isFresh = false
    oldState?.closeFolder()
    old.directory.dropCache()
    old.holders.release()
  }

  private seesChange(): boolean {
    const { state, polled } = this
    const end = (this.polled = this.owner?.logEnd())
    return !state || (end ? end !== polled : state.seesLogChange()) || state.seesDirectoryChange()
  }

  private async poll(): Promise<void> {
    if (!this.hasReachedEnd) await this.refresh()
    const { clock, turns } = this.context
    if (!this.reached || this.isStopped || clock.elapsed() < this.looksForCheckpointAt) return
    this.looksForCheckpointAt = clock.elapsed() + CHECKPOINT_POLL_MS
    if (this.state!.isWorthReloading) await turns.inSlices((this.renewal = this.renew()))
  }

  /** A store that does not follow must stay at its version, so it rebuilds the index from the partitions that it has. */
  private recoverIndex(damage: FirkinError): void {
    const { lifetime } = this.context
    // A guest tells its owner, which rebuilds the index for all, and warns.
    if (!this.owner) lifetime.warn(damage)
    if (this.poller) this.wake()
    else lifetime.track(this.contents.rebuildIndexInMemory()).catch(lifetime.warn)
  }
}
