import { type Draft, draftEpoch, type Epoch, type PartitionWriter } from '@firkin/record'
import { versionFarAhead } from '../log/index.js'
import { randomId } from '../time/index.js'

/**
 * Adds records to a copy of a store, or to a repaired one. Their versions lie far ahead, in an epoch of their own, so
 * that none is also a version of the original store.
 */
export class EpochWriter {
  readonly epoch: Epoch
  /** The version of the last record. */
  version: number

  /** `after` is the last version that the store keeps. */
  constructor(
    private readonly writer: PartitionWriter,
    after: number,
    twoRandomBytes: Buffer,
    private readonly timestamp: number,
  ) {
    this.version = versionFarAhead(after, twoRandomBytes)
    this.epoch = { id: randomId(), after, base: this.version }
    writer.encode(Object.assign(draftEpoch(this.epoch), { timestamp }))
  }

  write(drafts: Draft[]): void {
    const { writer, timestamp } = this
    for (const draft of drafts) writer.encode(Object.assign(draft, { version: ++this.version, timestamp }))
  }
}
