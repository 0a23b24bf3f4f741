import { Deferred, elapsed, hasCode, turn, unlessAborted } from '@firkin/base'
import { FirkinError } from '@firkin/core'
import type { Chunk, Outbox } from '@firkin/core/internal'
import { isRefusal } from './api-errors.js'
import { Bucket } from './bucket.js'
import { Changelog } from './changelog.js'
import { StreamClaim } from './claim.js'
import { Client } from './client.js'
import { Snapshotter } from './snapshotter.js'
import type { StreamWriter } from './stream-writer.js'
import { type Hooks, Supervisor } from './supervisor.js'
import { pause, within } from './timers.js'
import type { Publisher, PublishOptions } from './types.js'

/** Longer than a cluster takes to elect a leader. */
const START_PATIENCE_MS = 30_000
const START_PAUSE_MS = 100
/** The least time that an attempt to reach the servers is given, however near the deadline. */
const MIN_ATTEMPT_MS = 3000
/** How much of a message a chunk aims to fill. The rest is room for its last batch, which then seldom needs a second. */
const CHUNK_SHARE = 7 / 8

interface PublisherHooks extends Omit<Hooks, 'warn'> {
  /** For a handle that takes over a shared store's shipping. That is no new `publish`, so a fenced store stays fenced. */
  keepsFence?: boolean
}

/** Sends a writer's log to a stream, and claims the stream again after each failure. */
export class StreamPublisher implements Publisher {
  readonly #outbox: Outbox
  readonly #supervisor: Supervisor
  readonly #changelog: Changelog
  readonly #bucket: Bucket
  readonly #claim: StreamClaim
  /** Resolves once the stream has its first snapshot, without which no new replica can start. */
  readonly #hasSnapshot = new Deferred()
  #snapshotter: Snapshotter | undefined
  #running: Promise<void> | undefined
  #closed: Promise<void> | undefined

  private constructor(outbox: Outbox, options: PublishOptions, hooks: PublisherHooks) {
    const supervisor = new Supervisor(outbox, options, { ...hooks, warn: (error) => outbox.warn(error) })
    const { signal } = supervisor
    this.#outbox = outbox
    this.#supervisor = supervisor
    const client = new Client(options, signal, () => supervisor.noteSilence())
    this.#changelog = new Changelog(client, options.stream, outbox.encryptionKey)
    this.#bucket = new Bucket(this.#changelog)
    this.#claim = new StreamClaim(this.#changelog, this.#bucket, outbox, options)
    signal.addEventListener('abort', () => {
      if (options.whenFenced !== 'warn' && hasCode(signal.reason, 'FIRKIN_FENCED'))
        outbox.fence(signal.reason)
    })
  }

  /** Resolves once the stream is this publisher's. */
  static async start(
    outbox: Outbox,
    options: PublishOptions,
    hooks: PublisherHooks,
  ): Promise<StreamPublisher> {
    const publisher = new StreamPublisher(outbox, options, hooks)
    const supervisor = publisher.#supervisor
    try {
      const writer = await publisher.#claimAtStart()
      if (!hooks.keepsFence) await outbox.unfence()
      const isFailover = (await outbox.takeOver()) && writer.reached.version > 0
      supervisor.watermark.moveTo(writer.reached.version)
      publisher.#running = publisher.#run(writer)
      // Until the new epoch is in the stream, the old writer could still come back and claim it.
      if (isFailover) await Promise.race([publisher.waitFor(outbox.point.version), supervisor.nextTrouble()])
      return publisher
    } catch (error) {
      const failure = await supervisor.explainFinal(error)
      supervisor.close(failure)
      await publisher.#running
      outbox.close()
      throw failure
    }
  }

  get version(): number {
    return this.#supervisor.watermark.version
  }

  /** Aborts, with the reason, when this publisher has stopped for good. */
  get ended(): AbortSignal {
    return this.#supervisor.signal
  }

  waitFor(version: number): Promise<void> {
    this.#outbox.ensureLogged(version).catch((error: unknown) => this.#outbox.warn(error))
    return this.#supervisor.watermark.waitFor(version)
  }

  close(): Promise<void> {
    return (this.#closed ??= this.#finish())
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close()
  }

  async #claimAtStart(): Promise<StreamWriter> {
    const supervisor = this.#supervisor
    for (let deadline = elapsed() + START_PATIENCE_MS; ;) {
      const { version } = this.#outbox.point
      try {
        // Only this small request has a time limit: a slow link may take any time over the stream's last message.
        await within(Math.max(MIN_ATTEMPT_MS, deadline - elapsed()), this.#changelog.info())
        return await this.#claim.claim()
      } catch (error) {
        const isCatchingUp = this.#outbox.isReplica && this.#outbox.point.version > version
        if (isCatchingUp) deadline = elapsed() + START_PATIENCE_MS
        if (isRefusal(error) || supervisor.isFinal(error) || elapsed() + START_PAUSE_MS > deadline)
          throw error
      }
      await pause(START_PAUSE_MS, supervisor.signal)
    }
  }

  async #run(claimed: StreamWriter): Promise<void> {
    // The first attempt has the claim that `start` made. Each later one claims the stream anew.
    const unused = [claimed]
    try {
      await this.#supervisor.retry(async () => this.#serve(unused.pop() ?? (await this.#claim.claim())))
    } catch (error) {
      // This publisher could read the stream when it started, so another store's publisher has made it anew.
      const isFenced = hasCode(error, 'FIRKIN_WRONG_ENCRYPTION_KEY')
      await this.#supervisor.fail(isFenced ? this.#claim.fenced(error) : error)
    } finally {
      this.#outbox.close()
    }
  }

  /** Sends changes and keeps a snapshot, until either fails. Rejects with that failure. */
  async #serve(writer: StreamWriter): Promise<never> {
    const snapshotter = new Snapshotter(this.#changelog, this.#bucket, this.#outbox, this.#supervisor, writer)
    this.#snapshotter = snapshotter
    const end = (error: unknown): void => writer.end(error)
    await Promise.all([this.#send(writer, snapshotter).catch(end), snapshotter.run().catch(end)])
    throw writer.signal.reason
  }

  async #send(writer: StreamWriter, snapshotter: Snapshotter): Promise<never> {
    const outbox = this.#outbox
    const { watermark } = this.#supervisor
    outbox.seek(writer.reached.version)
    watermark.moveTo(writer.reached.version)
    // Even an empty store sends one, since that is how a new replica learns whose history this is.
    if (writer.reached.version === 0) await snapshotter.sendSnapshot()
    this.#hasSnapshot.resolve()
    let ahead: Promise<Chunk | undefined> | undefined
    try {
      for (;;) {
        outbox.confirm(writer.reached.version)
        watermark.moveTo(writer.reached.version)
        const chunkBytes = CHUNK_SHARE * writer.bodyBytes
        const read = (): Promise<Chunk | undefined> =>
          outbox.read(chunkBytes, writer.signal).catch(unlessGone)
        const chunk = await (ahead ?? read())
        // With a backlog, the next chunk is read while this one is on its way. Without, it would only go stale.
        ahead = chunk && chunk.bytes.length >= chunkBytes ? turn().then(read) : undefined
        ahead?.catch(() => {})
        await (chunk ? writer.sendChanges(chunk) : snapshotter.sendSnapshot())
      }
    } finally {
      // The next claim seeks, which must not happen during a read.
      await ahead?.catch(() => {})
    }
  }

  async #finish(): Promise<void> {
    const supervisor = this.#supervisor
    const lastWrite = await this.#outbox.lastWrite()
    const sent = Promise.all([this.waitFor(lastWrite), unlessAborted(this.#hasSnapshot.promise, this.ended)])
    const failure = await supervisor.unlessStalled(sent, () => this.version).catch((error: unknown) => error)
    if (!failure) await Promise.race([this.#leaveStreamTidy().catch(() => {}), supervisor.nextTrouble()])
    supervisor.close()
    await this.#running
    if (this.version < lastWrite) throw unsentWrites(this.#changelog.name, this.version, lastWrite, failure)
  }

  /** Sends an epoch that no write has followed, and brings the bookmark up to date. Nothing is lost without either. */
  async #leaveStreamTidy(): Promise<void> {
    await this.waitFor(this.#outbox.point.version)
    await this.#snapshotter?.updateBookmark()
  }
}

/** The error of a `close` that leaves writes behind. It has the code of what stopped them. */
export function unsentWrites(
  stream: string,
  confirmed: number,
  lastWrite: number,
  cause: unknown,
): FirkinError {
  const { code, message } =
    cause instanceof FirkinError ? cause : { code: 'FIRKIN_IO' as const, message: 'Check the NATS servers.' }
  return new FirkinError(
    code,
    `The publisher is closed, but the stream "${stream}" has confirmed only version ${confirmed} of ${lastWrite}. ` +
      `No replica has the later writes until this store is published again. ${message}`,
    { cause },
  )
}

/** For `catch`: gives `undefined` if the log no longer has the changes. */
function unlessGone(error: unknown): undefined {
  if (!hasCode(error, 'FIRKIN_VERSION_GONE')) throw error
}
