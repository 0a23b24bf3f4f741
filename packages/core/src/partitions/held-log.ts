import { sum } from '../runtime/index.js'
import type { PartitionSet } from './partition-set.js'
import type { Partition } from './partition.js'

/** Of the log that is written after the hold began, this much may stay on the disk once it has been merged away. */
const MAX_BACKLOG_BYTES = 1024 * 1024 * 1024
const MAX_BACKLOG_PARTITIONS = 1024

/**
 * Keeps a store's partitions, and each log partition that follows them, through merges, for a reader that must miss
 * no version. If the reader falls too far behind, it lets go of everything.
 */
export class HeldLog {
  /** False once the reader has fallen too far behind, and the partitions have been let go. */
  isUnbroken = true
  private readonly held = new Map<Partition, () => void>()
  private readonly stopListening: () => void
  private firstLaterId = Infinity

  constructor(private readonly set: PartitionSet) {
    this.holdAll()
    this.stopListening = set.rotated.listen(this.holdNext)
  }

  get partitions(): Partition[] {
    return [...this.held.keys()]
  }

  has(partition: Partition): boolean {
    return this.held.has(partition)
  }

  /** Also holds every partition that the store has now. */
  holdAll(): void {
    for (const partition of this.set.list()) this.hold(partition)
  }

  /** Lets go of the partitions that have nothing after a version. */
  releaseThrough(version: number): void {
    for (const [partition, release] of this.held) {
      if (partition.lastVersion > version || partition === this.set.active) continue
      this.held.delete(partition)
      release()
    }
  }

  close(): void {
    this.stopListening()
    for (const release of this.held.values()) release()
    this.held.clear()
  }

  private hold(partition: Partition): void {
    if (!this.held.has(partition)) this.held.set(partition, this.set.hold([partition]))
  }

  private readonly holdNext = (active: Partition): void => {
    this.firstLaterId = Math.min(this.firstLaterId, active.id)
    const backlog = this.partitions.filter(({ retired, id }) => retired && id >= this.firstLaterId)
    if (backlog.length > MAX_BACKLOG_PARTITIONS || sum(backlog, ({ size }) => size) > MAX_BACKLOG_BYTES) {
      this.isUnbroken = false
      this.releaseThrough(Infinity)
    }
    this.hold(active)
  }
}
