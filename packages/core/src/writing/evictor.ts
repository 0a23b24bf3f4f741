import type { KeyDirectory, Sweeper, Victims } from '../directory/index.js'
import { type Log, Role } from '../log/index.js'
import type { Job, Turns } from '../runtime/index.js'
import type { State } from '../time/index.js'
import type { Clears } from './clears.js'
import type { Writes } from './writes.js'

/** This share of the cap is freed besides the excess, so that most writes evict nothing. */
const HEADROOM = 1 / 128
/** An eviction waits for clears only this often: they may follow one another without a gap, and writers are waiting. */
const MAX_WAITS_FOR_CLEARS = 3

interface Parts {
  writes: Writes
  log: Log
  directory: KeyDirectory
  victims: Victims
  clears: Pick<Clears, 'ended'>
  sweeper: Pick<Sweeper, 'isDue' | 'sweep'>
  state: State
  /** Returns what must be waited for before the index takes more entries, if anything. */
  whenIndexHasRoom: () => Promise<void> | undefined
  turns: Turns
  stats: { evictions: number }
  warn: (error: unknown) => void
}

/** Keeps a store within its `maxBytes`, by ordinary deletes. A write is acknowledged once there is room for it. */
export class Evictor {
  private running: Promise<void> | undefined
  /** The store cannot pass its cap before the log has written this many bytes. */
  private safeUntilBytes = 0

  constructor(private readonly parts: Parts) {
    parts.state.maxBytesChanged.listen(() => (this.safeUntilBytes = 0))
  }

  /** Runs after each write. Returns what writers must wait for, if anything. */
  backpressure(): Promise<void> | undefined {
    const { state, log, directory } = this.parts
    const { maxBytes } = state
    // A replica evicts nothing itself: it is sent its source's evictions.
    if (maxBytes === Infinity || log.epochs.role !== Role.Original) return undefined
    if (this.running || log.syncer.writtenBytes < this.safeUntilBytes) return this.running
    const room = maxBytes - directory.presentBytes
    if (room < 0) return this.evict()
    this.safeUntilBytes = log.syncer.writtenBytes + room
    return undefined
  }

  /** Resolves once the excess is deleted, though that may not be written yet. Never rejects. */
  evict(): Promise<void> {
    const { turns, warn } = this.parts
    const run = async (): Promise<void> => {
      // This also puts it after a transaction's function, from which `backpressure` may have been called.
      await turns.share()
      await this.makeRoom().catch(warn)
      this.running = undefined
    }
    return (this.running ??= run())
  }

  /** Keys that were cleared or have expired count until they are removed, and no live key should go in their place. */
  private async makeRoom(): Promise<void> {
    const { clears, sweeper, turns, whenIndexHasRoom } = this.parts
    for (let waits = 1; ; waits++) {
      await clears.ended
      if (sweeper.isDue) await sweeper.sweep()
      const job = this.steps(waits < MAX_WAITS_FOR_CLEARS)
      let step
      while (!(step = job.next()).done) await (whenIndexHasRoom() ?? turns.share())
      if (step.value) return
    }
  }

  /**
   * Frees the excess that it finds at first. What writers add meanwhile is left to the next run, so each one ends.
   * Returns `false` if it gave way to a clear.
   */
  private *steps(givesWay: boolean): Job<boolean> {
    const { directory, state, clears } = this.parts
    const headroom = state.maxBytes * HEADROOM
    let excess = directory.presentBytes - state.maxBytes
    if (excess <= 0) return true
    while (!(givesWay && clears.ended)) {
      const freed = this.deleteSome(excess, headroom)
      if (freed === 0) return true
      yield
      excess = Math.min(excess - freed, directory.presentBytes - state.maxBytes)
    }
    return false
  }

  /**
   * Deletes the victims of one sample at most, and returns their size. Past the excess, it deletes only what fits in
   * the headroom.
   */
  private deleteSome(excess: number, headroom: number): number {
    const { writes, victims, stats } = this.parts
    victims.replenish()
    const batch = writes.beginBatch()
    let freed = 0
    for (let victim; (victim = victims.peek()); victims.taken()) {
      if (freed >= excess && freed + victim.size > excess + headroom) break
      batch.delete(writes.key.load(victim.key))
      freed += victim.size
    }
    if (batch.count === 0) return 0
    const { count } = batch
    // Do not await this commit: its acknowledgement waits for this very eviction.
    writes.commit(batch, true, false).catch(this.onUndone)
    stats.evictions += count
    return freed
  }

  private readonly onUndone = (error: unknown): void => {
    this.safeUntilBytes = 0
    this.parts.warn(error)
  }
}
