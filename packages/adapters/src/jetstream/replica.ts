import { type AnyKey, FirkinError, type KeyOutput, type Store } from '@firkin/core'
import { Replica as LocalReplica } from '@firkin/core/internal'
import { Bucket } from './bucket.js'
import { Changelog } from './changelog.js'
import { Follower } from './follower.js'
import type { Head } from './head.js'
import { Job, Setback } from './job.js'
import { Link } from './link.js'
import type { Snapshot } from './message.js'
import { checked, REPLICATE_RULES } from './options.js'
import type { Replica, ReplicateOptions } from './types.js'

/**
 * Keeps a copy of a published store in a directory, with the same versions, timestamps and expiries. It resolves
 * after a first look at the stream, and catches up in the background: use `waitFor` to know that it has. A stream that
 * is missing or out of reach is waited for. A new copy, or one behind what the stream keeps, downloads a snapshot.
 *
 * Rejects with `FIRKIN_FENCED` if the directory has writes that the stream lacks. They are never overwritten.
 */
export async function replicate<V = unknown, K extends AnyKey = KeyOutput>(
  directory: string | URL,
  options: ReplicateOptions,
): Promise<Replica<V, K>> {
  const settings = checked(options, REPLICATE_RULES)
  const local = await LocalReplica.open(directory, settings.store)
  try {
    return await StreamReplica.start<V, K>(local, settings)
  } catch (error) {
    await local.store.close()
    throw error
  }
}

class StreamReplica<V, K extends AnyKey> implements Replica<V, K> {
  readonly store: Store<V, K>
  readonly #local: LocalReplica
  readonly #job: Job
  readonly #bucket: Bucket
  readonly #follower: Follower
  readonly #stream: string
  #running: Promise<void> | undefined
  /** Set until the first look at the stream is over. */
  #starting: { resolve(): void; reject(error: unknown): void } | undefined

  private constructor(local: LocalReplica, options: ReplicateOptions) {
    const { store, context } = local
    const { closing, warn } = context.lifetime
    this.store = store as Store<V, K>
    this.#local = local
    this.#stream = options.stream
    this.#job = new Job({ store, closing, warn, requireNotLost: (v) => local.requireNotLost(v) }, options)
    this.#job.watermark.moveTo(local.point.version)
    const onSilence = (): void => (this.#starting ? this.#noteProgress() : this.#job.noteSilence())
    const changelog = new Changelog(new Link(options, this.#job.signal, onSilence), options.stream)
    this.#bucket = new Bucket(changelog)
    this.#follower = new Follower(changelog, this.#bucket, local, {
      onProgress: () => this.#noteProgress(),
      bridge: (head, announced) => this.#restore(head, announced),
    })
  }

  static async start<V, K extends AnyKey>(
    local: LocalReplica,
    options: ReplicateOptions,
  ): Promise<StreamReplica<V, K>> {
    const replica = new StreamReplica<V, K>(local, options)
    const job = replica.#job
    await new Promise<void>((resolve, reject) => {
      replica.#starting = { resolve, reject }
      replica.#running = job.persist(() => replica.#follow()).catch((error: unknown) => job.fail(error))
    })
    await local.mark()
    return replica
  }

  get version(): number {
    return this.#job.watermark.version
  }

  waitFor(version: number): Promise<void> {
    return this.#job.watermark.waitFor(version)
  }

  async close(): Promise<void> {
    this.#job.close()
    await this.#running
    await this.store.close()
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close()
  }

  async #follow(): Promise<void> {
    const job = this.#job
    try {
      await this.#follower.follow()
    } catch (error) {
      if (!this.#starting) throw error
      const failure = job.explain(error)
      if (job.isFinal(error) || failure.code === 'FIRKIN_FENCED') {
        this.#starting.reject(failure)
        job.close()
      } else this.#noteProgress()
      // Nobody can be listening for a warning yet. If the trouble lasts, the next attempt gives one.
      throw new Setback('the first look at it failed')
    }
  }

  #noteProgress(): void {
    this.#job.watermark.moveTo(this.#local.point.version)
    this.#starting?.resolve()
    this.#starting = undefined
  }

  async #restore(head: Head, announced: Snapshot | undefined): Promise<void> {
    const { bookmark } = await this.#bucket.readBookmark()
    const kept = bookmark?.log === head.log ? bookmark.snapshot : undefined
    // A publisher can die between announcing a snapshot and bookmarking it.
    const snapshot = await this.#bucket.newestOf(kept, announced)
    if (!snapshot || this.#local.hasPassed(snapshot.point)) {
      const message =
        `The stream "${this.#stream}" no longer has the changes after version ${this.version}, and there is no ` +
        'newer snapshot. The replica is waiting for one: check that the publisher is running.'
      throw new Setback(
        head.reached.version > 0
          ? new FirkinError('FIRKIN_VERSION_GONE', message)
          : 'its first snapshot has yet to be uploaded',
      )
    }
    const { lineage, parts } = await this.#bucket.download(snapshot, (request) =>
      // Until the first look is over, a failure must end it rather than be waited out.
      this.#starting ? request() : this.#job.persist(request),
    )
    await this.#local.replace(this.#onceAccepted(parts), lineage)
    this.#noteProgress()
  }

  /** The first part is asked for only once the snapshot's lineage has been accepted. */
  async *#onceAccepted(parts: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array, void> {
    this.#noteProgress()
    yield* parts
  }
}
