import { Deferred, nextTurn, unlessAborted } from '@firkin/base'
import { type AnyKey, FirkinError, type KeyOutput, type Store } from '@firkin/core'
import { Replica as LocalReplica } from '@firkin/core/internal'
import { Bucket } from './bucket.js'
import { Changelog } from './changelog.js'
import { Client } from './client.js'
import type { Head } from './head.js'
import type { Snapshot } from './message.js'
import { checked, REPLICATE_RULES } from './options.js'
import { NoStream, StreamReader } from './stream-reader.js'
import { Supervisor, TransientError } from './supervisor.js'
import type { Replica, ReplicateOptions } from './types.js'

/**
 * Keeps a copy of a published store in a directory, with the same versions, timestamps and expiries.
 *
 * Into an empty directory, it resolves once the copy has all that the stream held at the call. If the stream is missing
 * or out of reach it resolves too, and reads throw `FIRKIN_VERSION_GONE` until the copy has first caught up. A copy that
 * has done so before resolves after one look at the stream, and catches up in the background: use `waitFor`.
 *
 * Rejects with `FIRKIN_FENCED` if the directory has writes that the stream lacks, which are never overwritten, and with
 * `FIRKIN_WRONG_ENCRYPTION_KEY` if the stream is encrypted and `store.encryptionKey` is not its key.
 */
export async function replicate<V = unknown, K extends AnyKey = KeyOutput>(
  directory: string | URL,
  options: ReplicateOptions,
): Promise<Replica<V, K>> {
  const settings = checked(options, REPLICATE_RULES)
  return StreamReplica.start<V, K>(await LocalReplica.open(directory, settings.store), settings)
}

class StreamReplica<V, K extends AnyKey> implements Replica<V, K> {
  readonly store: Store<V, K>
  readonly #local: LocalReplica
  readonly #stream: string
  readonly #supervisor: Supervisor
  readonly #bucket: Bucket
  readonly #reader: StreamReader
  readonly #running: Promise<void>
  /** Resolves when the copy is known to be on the stream's history, or the first attempt to find out has failed. */
  readonly #firstLook = new Deferred()
  /** Resolves when the copy may be read. */
  readonly #finished = new Deferred()
  /** Resolves when there has turned out to be nothing to catch up with. */
  readonly #noStream = new Deferred()
  /** Warnings wait here until `replicate` has resolved, since nobody can listen before. */
  #earlyWarnings: unknown[] | undefined = []
  #hasLooked = false
  /** The version that a new copy must reach to be read. */
  #goal = Infinity
  /** The most parts that any one download has brought. A download that starts over is no progress. */
  #downloadedParts = 0

  private constructor(local: LocalReplica, options: ReplicateOptions) {
    this.store = local.store as Store<V, K>
    this.#local = local
    this.#stream = options.stream
    const supervisor = (this.#supervisor = new Supervisor(local, options, {
      closing: local.closing,
      warn: (error) => (this.#earlyWarnings ? this.#earlyWarnings.push(error) : local.warn(error)),
    }))
    supervisor.watermark.moveTo(local.point.version)
    if (local.isFinished) this.#finished.resolve()
    const client = new Client(options, supervisor.signal, () => supervisor.noteSilence())
    const changelog = new Changelog(client, options.stream, local.encryptionKey)
    this.#bucket = new Bucket(changelog)
    this.#reader = new StreamReader(changelog, this.#bucket, local, {
      onHead: (head) => this.#noteHead(head),
      onProgress: () => this.#noteProgress(),
      restoreSnapshot: (head, announced) => this.#restoreSnapshot(head, announced),
    })
    this.#running = supervisor.retry(() => this.#follow()).catch((error: unknown) => supervisor.fail(error))
  }

  static async start<V, K extends AnyKey>(
    local: LocalReplica,
    options: ReplicateOptions,
  ): Promise<StreamReplica<V, K>> {
    const replica = new StreamReplica<V, K>(local, options)
    try {
      await replica.#awaitStart()
    } catch (error) {
      await replica.close()
      throw error
    }
    return replica
  }

  get version(): number {
    return this.#supervisor.watermark.version
  }

  async waitFor(version: number): Promise<void> {
    await this.#supervisor.watermark.waitFor(version)
    if (!this.#local.isFinished) await unlessAborted(this.#finished.promise, this.#supervisor.signal)
  }

  async close(): Promise<void> {
    this.#supervisor.close()
    await this.#running
    await this.store.close()
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close()
  }

  async #awaitStart(): Promise<void> {
    const [supervisor, local] = [this.#supervisor, this.#local]
    const ready = local.isFinished
      ? Promise.race([this.#firstLook.promise, supervisor.nextTrouble()])
      : supervisor.unlessStalled(
          Promise.race([this.#finished.promise, this.#noStream.promise]),
          () => this.version + this.#downloadedParts,
        )
    await unlessAborted(ready, supervisor.signal)
    this.#endFirstLook()
    await local.mark()
    nextTurn(() => {
      for (const warning of this.#earlyWarnings!) local.warn(warning)
      this.#earlyWarnings = undefined
    })
  }

  async #follow(): Promise<void> {
    try {
      await this.#reader.follow()
    } catch (error) {
      // A running replica waits for a stream that has lost its end. One that starts ahead of it is more likely no replica.
      const warning = error instanceof TransientError ? error.warning : undefined
      if (!this.#hasLooked && warning?.code === 'FIRKIN_FENCED') throw warning
      if (!this.#supervisor.isFinal(error)) this.#endFirstLook()
      if (error instanceof NoStream) this.#noStream.resolve()
      throw error
    }
  }

  #endFirstLook(): void {
    this.#hasLooked = true
    this.#firstLook.resolve()
  }

  #noteHead({ reached }: Head): void {
    // A stream is also at version 0 while a store's first snapshot is uploaded, so only an empty copy has all of that.
    const isEmpty = this.#local.point.version === 0 && this.#local.hasPassed(reached)
    if (reached.version > 0 || isEmpty) this.#goal = Math.min(this.#goal, reached.version)
  }

  async #noteProgress(): Promise<void> {
    const local = this.#local
    this.#supervisor.watermark.moveTo(local.point.version)
    this.#endFirstLook()
    if (local.isFinished || local.point.version < this.#goal) return
    await local.finish()
    this.#finished.resolve()
  }

  async #restoreSnapshot(head: Head, announced: Snapshot | undefined): Promise<void> {
    const { bookmark } = await this.#bucket.readBookmark(head.log)
    // A publisher can die between announcing a snapshot and bookmarking it.
    const snapshot = await this.#bucket.newestOf(bookmark?.snapshot, announced)
    if (!snapshot || this.#local.hasPassed(snapshot.point)) {
      const message =
        `The stream "${this.#stream}" no longer has the changes after version ${this.version}, and there is no ` +
        'newer snapshot. The replica is waiting for one: check that the publisher is running.'
      throw new TransientError(
        head.reached.version > 0
          ? new FirkinError('FIRKIN_VERSION_GONE', message)
          : 'its first snapshot has yet to be uploaded',
      )
    }
    const { lineage, parts } = await this.#bucket.download(snapshot, (request) =>
      this.#supervisor.retry(request),
    )
    await this.#local.replace(this.#counted(parts), lineage)
    await this.#noteProgress()
  }

  async *#counted(parts: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array, void> {
    // The first part is asked for only once the copy has accepted the snapshot's lineage.
    this.#endFirstLook()
    let count = 0
    for await (const part of parts) {
      this.#downloadedParts = Math.max(this.#downloadedParts, ++count)
      yield part
    }
  }
}
