import type { ShapeTable } from '@firkin/documents'
import type { StoreIdentity } from '@firkin/record'
import type { PartitionSet } from '../partitions/index.js'
import { LogReader } from '../reading/index.js'
import { releaseOnce } from '../runtime/index.js'
import { type Lineage, type Point, pointAt, type StoredState, type Timeline } from '../time/index.js'
import { ChunkBuilder } from './chunk.js'

interface Parts {
  partitions: PartitionSet
  identity: StoreIdentity
  timeline: Timeline
  state: StoredState
  shapes: ShapeTable
  requireOpen: () => void
}

/** The whole store as of one version: its partitions' records in version order, dead ones included. */
export class Export {
  readonly point: Point
  /**
   * The store's epochs, as plain JSON. A replica checks them before it takes any chunk, so that it loses no write that
   * it has.
   */
  readonly lineage: Lineage
  readonly close: () => void
  private readonly reader: LogReader

  constructor(
    private readonly parts: Parts,
    version: number,
  ) {
    const { partitions, identity, timeline } = parts
    const epochs = timeline.epochs.filter(({ base }) => base <= version)
    this.close = releaseOnce(this, partitions.hold())
    this.point = pointAt(timeline, version)
    this.lineage = { version, origin: timeline.origin, epochs }
    this.reader = new LogReader(partitions.list(), identity.salt, 0, version)
  }

  /** At least one chunk, each of about `chunkBytes` or one record. Can be read once. */
  async *chunks(chunkBytes: number): AsyncGenerator<Uint8Array, void> {
    const { reader } = this
    const { identity, state, shapes, requireOpen } = this.parts
    const newChunk = (): ChunkBuilder => new ChunkBuilder(identity.salt, state, shapes, 0)
    let chunk = newChunk()
    for (;;) {
      requireOpen()
      const record = reader.poll()
      if (record) chunk.add(record)
      else if (!(await reader.refill())) break
      if (chunk.recordBytes < chunkBytes) continue
      yield chunk.finish()
      chunk = newChunk()
    }
    // Another replica may still hold records that are merged away here. If this copy takes over, it must not give
    // the ids of their shapes to others.
    yield chunk.finish(shapes.list())
  }
}
