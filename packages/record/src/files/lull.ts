/** Longer than a tick of the clock that dates a change to a directory. */
const TICK_MS = 10

/**
 * Tells when a file cannot have lost its name, because nothing has changed in its directory. Asking the file itself
 * would slow a run of syncs by a third: once its times have been read, Linux dates its next write exactly, and the
 * sync after that has an inode to write too.
 */
export class Lull {
  private stamp: string | undefined
  private stampedAt = 0
  private askedAt = 0

  constructor(
    private readonly stampNow: () => string | undefined,
    private readonly elapsed: () => number,
  ) {}

  /** If not, the caller asks the file. That also happens now and then, for file systems with a coarser clock. */
  holds(): boolean {
    const [stamp, now] = [this.stampNow(), this.elapsed()]
    if (stamp === undefined || stamp !== this.stamp) {
      this.stamp = stamp
      this.stampedAt = now
    }
    // A second change within the tick of the first leaves the stamp as it was.
    if (this.askedAt - this.stampedAt >= TICK_MS && now - this.askedAt < TICK_MS) return true
    this.askedAt = now
    return false
  }
}
