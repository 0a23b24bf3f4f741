import { assert, invalidArgument } from '@firkin/base'
import { ShapeTable } from '@firkin/documents'
import { type Folder, partitionName } from '@firkin/files'
import { PartitionWriter } from '@firkin/record'
import type { Recovery, Stats } from '../api/index.js'
import {
  addMarker,
  beginLog,
  FENCED_MARKER,
  findManifest,
  hasMarker,
  isOurs,
  MANIFEST,
  removeMarker,
  REPLICA_MARKER,
  UNFINISHED_MARKER,
} from '../checkpoint/index.js'
import {
  type Contents,
  type Context,
  type Engine,
  provideDirectory,
  readOnly,
  requestOf,
  statsOf,
  underLock,
  WriterEngine,
} from '../engines/index.js'
import type { Group } from '../log/index.js'
import type { Reads } from '../reading/index.js'
import { type Environment, nodeEnvironment, type Unlock } from '../runtime/index.js'
import { Store } from '../store/index.js'
import { hasPassed, type Lineage, type StoredState, type Timeline, versionGone } from '../time/index.js'
import { applyChunk } from './apply.js'
import { type Chunk, ParsedChunk } from './chunk.js'
import { Endpoint } from './endpoint.js'

/**
 * A store that takes another store's records, with their versions and times, and no writes of its own. It has the
 * writer's lock, checkpoints and merges by itself, and is closed through its `store`.
 *
 * A new replica is unfinished until `finish` is called. Until then nothing can read it, here or through its directory.
 */
export class Replica extends Endpoint<Context> implements Engine {
  readonly store: Store
  readonly recovery: Recovery
  isFinished: boolean

  private constructor(
    context: Context,
    private engine: WriterEngine,
    private readonly unlock: Unlock,
  ) {
    super(context)
    this.isFinished = !hasMarker(context.folder, UNFINISHED_MARKER)
    this.recovery = engine.recovery
    this.store = new ReplicaStore(this)
  }

  /** Takes the options of `open`, except `history` and `maxBytes`, which come from the source. */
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
    const settings = { ...request.settings, maxBytes: 'as stored' as const }
    return underLock({ ...request, settings }, async (context, unlock) => {
      const { folder } = context
      if (!folder.list().includes(MANIFEST)) {
        // A crash may have cut `removeStore` short.
        if (hasMarker(folder, UNFINISHED_MARKER)) await removeStore(folder)
        // This refuses a directory that cannot be given a store, before it is marked.
        findManifest(folder)
        await markUnfinished(folder)
      }
      const engine = await WriterEngine.open(context, unlock, true)
      try {
        if (engine.contents.timeline.version === 0) await markUnfinished(folder)
        return new Replica(context, engine, unlock)
      } catch (error) {
        await context.finishClosing(() => engine.stop(error)).catch(() => {})
        throw error
      }
    })
  }

  /** Every read comes through here. */
  get contents(): Contents {
    if (this.isFinished) return this.engine.contents
    throw versionGone(
      `The new replica in ${this.context.folder.path} has not caught up with its stream, so it may lack any key. ` +
        'Wait for that with "waitFor". Its warnings say what holds it up.',
    )
  }

  protected get timeline(): Timeline {
    return this.engine.contents.timeline
  }

  get reads(): Reads {
    return this.contents.reads
  }

  get resolvedVersion(): number {
    return this.engine.resolvedVersion
  }

  /**
   * Marks the directory as a replica's, so that it can catch up with its source even when it is open for writing, until
   * its first write. It also lifts an earlier fence, so that a former writer can be promoted again.
   */
  mark(): Promise<void> {
    const { folder, lifetime } = this.context
    return lifetime.track(addMarker(folder, REPLICA_MARKER).then(() => removeMarker(folder, FENCED_MARKER)))
  }

  /** Lets a new replica be read, for good. What it has is synced first, so that no power cut takes it back to less. */
  async finish(): Promise<void> {
    const { folder, lifetime } = this.context
    lifetime.requireOpen()
    await lifetime.track(this.engine.sync().then(() => removeMarker(folder, UNFINISHED_MARKER)))
    this.isFinished = true
  }

  /** An unfinished replica reports `keys` as `NaN`: the number is not known, and 0 would pass for an empty store. */
  stats(): Stats {
    this.context.lifetime.requireOpen()
    return { ...statsOf(this.engine), ...(!this.isFinished && { keys: NaN }) }
  }

  /**
   * Applies a chunk of an `Outbox` that starts no later than the replica's version, and resolves once it is written. What
   * the replica already has is skipped. Reads see whole batches of it, and so does the next open after a crash.
   */
  apply(chunk: Chunk): Promise<void> {
    return applyChunk(this.engine, chunk)
  }

  /**
   * Replaces everything with all the chunks of an `Export`, unless the replica has a write that the export's `lineage`
   * lacks. Until that is complete and durable, reads see the old contents, and a failure or a crash keeps them. No
   * `apply` may run meanwhile.
   */
  async replace(chunks: AsyncIterable<Uint8Array>, lineage: Lineage): Promise<void> {
    this.context.lifetime.requireOpen()
    if (this.point.version > 0 && !hasPassed(lineage, this.point)) throw this.diverged()
    return this.context.lifetime.track(this.download(chunks, lineage))
  }

  submit(): never {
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
      // An empty store would bind the directory to its key, which the stream may just have shown to be the wrong one.
      if (!this.isFinished && this.point.version === 0) await removeStore(context.folder)
    } finally {
      await this.unlock()
    }
  }

  private async download(chunks: AsyncIterable<Uint8Array>, { version, epochs }: Lineage): Promise<void> {
    const { folder, settings, clock } = this.context
    const { requireOpen, warn } = this.context.lifetime
    const { identity, partitions } = this.engine.contents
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
      state: { ...state, compression: this.engine.contents.state.compression },
      shapes: shapes.toStored(),
      closed: true,
      copy: true,
    }
    await this.reopenAfter(() => beginLog({ ...output, folder }, store, partitions.takeIds(1)))
  }

  /** Stops the engine, runs `change`, and opens whichever manifest is then in force, even if `change` has failed. */
  private async reopenAfter(change: () => Promise<unknown>): Promise<void> {
    const { context, engine: old } = this
    const { partitions } = old.contents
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

/** Shows how far an unfinished replica has got, while all its reads are refused. */
class ReplicaStore extends Store {
  readonly #replica: Replica

  constructor(replica: Replica) {
    super(replica)
    this.#replica = replica
  }

  override get version(): number {
    return this.#replica.point.version
  }

  override stats(): Stats {
    return this.#replica.stats()
  }
}

async function markUnfinished(folder: Folder): Promise<void> {
  await addMarker(folder, UNFINISHED_MARKER)
  await addMarker(folder, REPLICA_MARKER)
}

/** The manifest goes first, so that what a crash leaves does not open as a store. The markers stay. */
async function removeStore(folder: Folder): Promise<void> {
  await folder.remove(MANIFEST)
  await folder.sync()
  for (const name of folder.list()) if (isOurs(folder, name)) await folder.remove(name)
}
