import type { Location } from '@firkin/runs'
import type { Ledger } from '../directory/index.js'
import type { PartitionSet } from '../partitions/index.js'

/**
 * Counts the live records of a directory that is being rebuilt beside the one in use. No merge moves records meanwhile,
 * so every location stays good, and `isCurrent` and `canTrace` always hold.
 */
export class SeparateLedger implements Ledger {
  private readonly byId = new Map<number, { liveEntries: number; liveBytes: number }>()

  constructor(private readonly partitions: PartitionSet) {}

  isCurrent(): boolean {
    return true
  }

  canTrace(): boolean {
    return true
  }

  account({ partition, size }: Location, sign: number): void {
    const usage = this.usageOf(partition)
    usage.liveEntries += sign
    usage.liveBytes += sign * size
  }

  noteDeath(record: Location, version: number): void {
    this.partitions.noteDeath(record, version)
  }

  usageOf(id: number): { liveEntries: number; liveBytes: number } {
    let usage = this.byId.get(id)
    if (!usage) this.byId.set(id, (usage = { liveEntries: 0, liveBytes: 0 }))
    return usage
  }

  usages(): Iterable<[number, { liveEntries: number; liveBytes: number }]> {
    return this.byId
  }

  /** Makes its counts the partitions' own. */
  handOver(): void {
    for (const partition of this.partitions.list()) Object.assign(partition, this.usageOf(partition.id))
  }
}
