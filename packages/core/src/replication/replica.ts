import { assert, invalidArgument, partitionName, PartitionWriter, ShapeTable } from '@firkin/record'
import { Store } from '../store/store.js'
import { hasPassed, type Lineage, type Point, pointAt } from '../time/lineage.js'
import type { Recovery } from '../types/api.js'
import type { StoredState } from '../time/state.js'
import type { Contents } from '../engines/contents.js'
import { type Context, requestOf } from '../engines/context.js'
import { type Engine, readOnly } from '../engines/engine.js'
import { provideDirectory, underLock } from '../engines/access.js'
import { WriterEngine } from '../engines/writer-engine.js'
import { beginLog } from '../checkpoint/new-store.js'
import { markReplica } from '../checkpoint/replica-marker.js'
import type { Group } from '../log/group.js'
import type { Reads } from '../reading/reads.js'
import { type Environment, nodeEnvironment } from '../runtime/environment.js'
import type { Unlock } from '../runtime/lock.js'
import { type Chunk, ParsedChunk } from './chunk.js'
import { takeIn } from './intake.js'
import { parted } from './lineage.js'

/**
 * A store that takes another store's records, with their versions and times, and no writes of its own. It has the
 * writer's lock, checkpoints and merges by itself, and is closed through its `store`.
 */
export class Replica implements Engine {
  readonly store: Store
  readonly recovery: Recovery

  private constructor(
    readonly context: Context,
    private engine: WriterEngine,
    private readonly unlock: Unlock,
  ) {
    this.recovery = engine.recovery
    this.store = new Store(this)
  }

  /** Takes the options of `open`. Its `history` and `maxBytes` are the source's. */
  static async open(
    directory: unknown,
    options?: unknown,
    environment: Environment = nodeEnvironment,
  ): Promise<Replica> {
    const request = requestOf(environment, directory, options)
    const { readOnly, shared, history, maxBytes } = request.settings
    if (shared)
      throw invalidArgument('A replica cannot be "shared". Other processes can open it with readOnly.')
    if (readOnly || history !== undefined || maxBytes !== undefined)
      throw invalidArgument('A replica takes neither "readOnly" nor "history" nor "maxBytes".')
    await provideDirectory(request)
    return underLock(
      request,
      async (context, unlock) => new Replica(context, await WriterEngine.open(context, unlock, true), unlock),
    )
  }

  get contents(): Contents {
    return this.engine.contents
  }

  get reads(): Reads {
    return this.contents.reads
  }

  get resolvedVersion(): number {
    return this.engine.resolvedVersion
  }

  /** How far the replica is. At version 0 it is empty, and its epoch means nothing until it has been `replace`d. */
  get point(): Point {
    return pointAt(this.contents.timeline, this.contents.timeline.version)
  }

  hasPassed(point: Point): boolean {
    return hasPassed(this.contents.timeline, point)
  }

  /** The error for a stream that this replica cannot follow. */
  parted(): Error {
    return parted(this.context.folder.path)
  }

  /** Refuses a version that the source gave to a write and then lost. */
  requireNotLost(version: number): void {
    this.contents.timeline.requireNotLost(version)
  }

  /** Lets the directory catch up with its source even after it has been opened for writing, until its first write. */
  mark(): Promise<void> {
    return this.context.lifetime.track(markReplica(this.context.folder))
  }

  /**
   * Applies a chunk of an `Outbox` that starts no later than the replica's version, and resolves as a write does. What
   * the replica already has is skipped. Reads see whole batches of it, and so does the next open after a crash.
   */
  apply(chunk: Chunk): Promise<void> {
    return takeIn(this.engine, chunk)
  }

  /**
   * Replaces everything with all the chunks of an `Export`, unless the replica has a write that its lineage lacks.
   * Until that is complete and durable, reads see the old contents, and a failure or a crash keeps them. No `apply`
   * may run meanwhile.
   */
  async replace(chunks: AsyncIterable<Uint8Array>, lineage: Lineage): Promise<void> {
    this.context.lifetime.requireOpen()
    if (this.point.version > 0 && !hasPassed(lineage, this.point)) throw this.parted()
    return this.context.lifetime.track(this.download(chunks, lineage))
  }

  writer(): never {
    throw readOnly(this.context, 'It is a replica: write to its source, or close it and open its directory.')
  }

  nextAdvance(signal: AbortSignal): Promise<void> {
    return this.engine.nextAdvance(signal)
  }

  flush(): Group | undefined {
    return this.engine.flush()
  }

  finishClears(): void {}

  refresh(): Promise<void> {
    return this.engine.refresh()
  }

  sync(): Promise<void> {
    return this.engine.sync()
  }

  async close(): Promise<void> {
    const { context } = this
    context.beginClosing()
    try {
      await context.finishClosing(() => this.engine.stop(context.lifetime.closing.reason))
    } finally {
      await this.unlock()
    }
  }

  private async download(chunks: AsyncIterable<Uint8Array>, { version, epochs }: Lineage): Promise<void> {
    const { folder, settings, clock } = this.context
    const { requireOpen, warn } = this.context.lifetime
    const { identity, partitions } = this.contents
    const output = { ...identity, capacity: settings.partitionSize, createdAt: clock.now() }
    const shapes = new ShapeTable()
    const writer = new PartitionWriter(folder, output, shapes, () => partitions.takeIds(1))
    let state: StoredState | undefined
    try {
      for await (const bytes of chunks) {
        const chunk = new ParsedChunk(bytes)
        state = chunk.state
        for (const shape of chunk.shapes.list()) shapes.add(shape)
        for (const record of chunk.records()) {
          requireOpen()
          writer.adopt(record)
          if (writer.needsSync) await writer.syncFull()
        }
      }
      assert(state, 'an export has a chunk')
      await writer.finish()
    } catch (error) {
      await writer.close()
      for (const { id } of writer.outputs) await folder.remove(partitionName(id)).catch(warn)
      throw error
    }
    const store = {
      ...identity,
      partitions: writer.outputs,
      version,
      epochs,
      state: { ...state, compression: this.contents.state.compression },
      shapes: shapes.toStored(),
      closed: true,
      copy: true,
    }
    await this.reopenAfter(() => beginLog({ ...output, folder }, store, partitions.takeIds(1)))
  }

  /** Whichever manifest `change` leaves in force, the replica goes on from it. */
  private async reopenAfter(change: () => Promise<unknown>): Promise<void> {
    const { context, engine: old } = this
    const { partitions } = old.contents
    await old.contents.loadAll()
    await old.stop(new Error('The replica is being replaced.'))
    // Readers go on in the old contents, whose files the new engine removes.
    partitions.files.keepOpen(partitions.list().map(({ id }) => id))
    try {
      await change()
    } finally {
      this.engine = await WriterEngine.open(context, this.unlock, true)
      old.contents.holders.release()
      context.advanced.fire()
    }
  }
}
