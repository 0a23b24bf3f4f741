import { PARTITION_HEADER_BYTES } from '@firkin/files'
import {
  type OrderInput,
  readEpoch,
  RecordCursor,
  RecordType,
  type RecordView,
  Step,
  VersionOrder,
} from '@firkin/record'
import type { Partition } from '../partitions/index.js'
import { requireNotSkipped } from '../time/index.js'

export interface PartitionInput extends OrderInput {
  partition: Partition
}

/** Where in a partition the records after some version start. It spares a search from the nearest entry of the sparse index. */
export interface Bookmark {
  partition: Partition
  offset: number
}

function offsetBefore({ firstVersion, sparseIndex, size }: Partition, after: number): number {
  return firstVersion > after ? PARTITION_HEADER_BYTES : sparseIndex.around(after, size).from
}

/** Reads the puts, tombstones and epochs between two versions, in version order, off the main thread. */
export class LogReader {
  /** The version of the last record that was read. At the end it is `until`. */
  position: number
  /** Where a later reader can start from `until`. It is valid once this one has ended. */
  bookmark: Bookmark | undefined
  /** What `poll` stopped at, if not at a record. */
  step = Step.Hungry
  private readonly order: VersionOrder<PartitionInput>

  /** `partitions` must hold every record after version `after`, up to `until`, that has not been merged away. */
  constructor(
    partitions: Partition[],
    salt: number,
    after: number,
    readonly until: number,
    start?: Bookmark,
  ) {
    this.position = after
    const inputs = partitions
      .filter(({ firstVersion, lastVersion }) => lastVersion > after && firstVersion <= until)
      .map((partition) => {
        const offset = start?.partition === partition ? start.offset : offsetBefore(partition, after)
        if (partition.lastVersion === until) this.bookmark = { partition, offset: partition.size }
        const cursor = new RecordCursor(partition, salt, offset, partition.size)
        return { partition, cursor, firstVersion: partition.firstVersion }
      })
    this.order = new VersionOrder(inputs)
  }

  /** The partition and cursor that the last `poll` was about. */
  get input(): PartitionInput {
    return this.order.input
  }

  /** The next record, if it is in memory. It is valid until the next call. Otherwise, see `step`. */
  poll(): RecordView | undefined {
    while (this.step !== Step.End && (this.step = this.order.step()) === Step.Record) {
      const { partition, cursor } = this.input
      const { version, size } = cursor.record
      partition.sparseIndex.note(cursor.offset + size, version)
      if (version > this.until) {
        this.bookmark = { partition, offset: cursor.offset }
        this.step = Step.End
      } else if (version > this.position) {
        // The timeline forgets old epochs, so only this record may show that the reader began at a lost version.
        if (cursor.record.type === RecordType.Epoch)
          requireNotSkipped(this.position, readEpoch(cursor.record))
        this.position = version
        return cursor.record
      }
    }
    if (this.step === Step.End) this.position = this.until
    return undefined
  }

  /** After a `poll` without a record: reads more, and resolves to `false` at the end. Rejects at damage. */
  async refill(): Promise<boolean> {
    if (this.step === Step.End) return false
    if (this.step === Step.Fault) throw this.input.cursor.damage()
    await this.input.cursor.fillAsync()
    return true
  }
}
