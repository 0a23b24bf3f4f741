/** This many quick syncs in a row prove the disk fast. */
const PROOF_SYNCS = 8
/** One sync in this many still goes through the pool, to find out whether other writers would use the time. */
const PROBE_INTERVAL = 32
/** Syncs stay off the main thread if they typically take more than this share of `slowSyncMs`. */
const QUICK_SHARE = 0.4
/** After a slow sync, syncs stay off the main thread for this many times its duration. */
const PATIENCE = 10
/** The weight of the newest sync in the typical duration. */
const SMOOTHING = 1 / 8

/**
 * Tells from the last small syncs how the next should be made.
 *
 * On a fast disk, the trip through the thread pool is a third of a sync. So writers who sync back to back, with nobody
 * else writing meanwhile, have their syncs made on the main thread, which would otherwise stand idle. That ends at the
 * first slow sync. On a slow disk, a writer who just misses a sync would wait for two, so syncs overlap.
 */
export class SyncPace {
  /** Whether a write has ever come while a sync was running. */
  hasSeenConcurrentWrite = false
  private typicalMs = 0
  private quickSyncs = 0
  private endedAt = -Infinity
  /** After a slow sync, no sync counts as quick before this time. */
  private trustedAt = 0

  constructor(private readonly slowSyncMs: number) {}

  get isSlow(): boolean {
    return this.typicalMs >= this.slowSyncMs
  }

  /** Whether the next sync may be made on the main thread. */
  mayHoldThread(now: number): boolean {
    const isProved = this.quickSyncs >= PROOF_SYNCS && this.typicalMs <= QUICK_SHARE * this.slowSyncMs
    return isProved && this.quickSyncs % PROBE_INTERVAL !== 0 && now - this.endedAt < this.slowSyncMs
  }

  /** Notes a write that comes while a sync is running. */
  noteConcurrentWrite(): void {
    this.hasSeenConcurrentWrite = true
    this.quickSyncs = 0
  }

  /** A sync of many bytes, or of a new file, takes long on any disk, and so only its end is noted. */
  noteSync(startedAt: number, endedAt: number, wasSmall: boolean): void {
    const durationMs = endedAt - startedAt
    const wasBackToBack = startedAt - this.endedAt < this.slowSyncMs
    this.endedAt = endedAt
    if (!wasSmall) return
    // One stall must not make a fast disk pass for a slow one.
    this.typicalMs +=
      SMOOTHING * (Math.min(durationMs, 2 * this.typicalMs + this.slowSyncMs) - this.typicalMs)
    if (durationMs >= this.slowSyncMs) this.trustedAt = endedAt + PATIENCE * durationMs
    this.quickSyncs = wasBackToBack && endedAt >= this.trustedAt ? this.quickSyncs + 1 : 0
  }
}
