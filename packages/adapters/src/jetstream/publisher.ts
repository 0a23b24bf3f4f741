import type { AnyKey, KeyOutput, Store } from '@firkin/core'
import { type Chunk, handleOf, type Outbox, outboxOf } from '@firkin/core/internal'
import { elapsed, hasCode, turn } from '@firkin/record'
import { Archivist } from './archivist.js'
import { Bucket } from './bucket.js'
import { Changelog } from './changelog.js'
import { Claimant } from './claim.js'
import { type Host, Job } from './job.js'
import { Link } from './link.js'
import { checked, PUBLISH_RULES } from './options.js'
import { isRefusal } from './refusals.js'
import { SharedPublisher, type Shipper, type Stint } from './shared-publisher.js'
import { pause, within } from './signals.js'
import type { Tenure } from './tenure.js'
import type { Publisher, PublishOptions } from './types.js'

/** Longer than a cluster takes to elect a leader. */
const START_PATIENCE_MS = 30_000
const START_PAUSE_MS = 100
const LAST_CHANCE_MS = 3000
/** Of a message. The rest is for the batch that crosses the mark, which then seldom needs a second one. */
const CHUNK_SHARE = 7 / 8

/**
 * Ships a store's writes to a JetStream stream, in order and each once, from where the stream ends. A missing stream
 * is created, and starts with a snapshot of the whole store. Local writes never wait for the network: use `waitFor`.
 *
 * It resolves once the stream is this publisher's, which fences any other. A promoted replica first takes the changes
 * that it lacks. Rejects with `FIRKIN_FENCED` if the store's history has parted from the stream's, and with
 * `FIRKIN_IO` if JetStream refuses the stream or is out of reach for 30 seconds.
 *
 * On a shared store any number of handles may call it. One of them ships, and the others stand by.
 */
export async function publish<V, K extends AnyKey = KeyOutput>(
  store: Store<V, K>,
  options: PublishOptions,
): Promise<Publisher> {
  const settings = checked(options, PUBLISH_RULES)
  const start = (outbox: Outbox, stint: Stint): Promise<Shipper> =>
    StreamPublisher.start(outbox, { ...stint, store: store as unknown as Store }, settings)
  const handle = handleOf(store)
  if (handle) return SharedPublisher.start(handle, settings.stream, start)
  const outbox = outboxOf(store)
  return start(outbox, { closing: outbox.closing })
}

function unlessGone(error: unknown): undefined {
  if (!hasCode(error, 'FIRKIN_VERSION_GONE')) throw error
}

type Setting = Stint & Pick<Host, 'store'>

class StreamPublisher implements Shipper {
  readonly #outbox: Outbox
  readonly #job: Job
  readonly #changelog: Changelog
  readonly #bucket: Bucket
  readonly #claimant: Claimant
  #archivist: Archivist | undefined
  #running: Promise<void> | undefined
  #closed: Promise<void> | undefined

  private constructor(outbox: Outbox, setting: Setting, options: PublishOptions) {
    this.#outbox = outbox
    this.#job = new Job(
      {
        ...setting,
        warn: (error) => outbox.warn(error),
        requireNotLost: (version) => outbox.requireNotLost(version),
      },
      options,
    )
    const link = new Link(options, this.#job.signal, () => this.#job.noteSilence())
    this.#changelog = new Changelog(link, options.stream)
    if (options.whenFenced === 'reject') {
      const { signal } = this.#job
      signal.addEventListener('abort', () => {
        if (hasCode(signal.reason, 'FIRKIN_FENCED')) outbox.fence(signal.reason)
      })
    }
    this.#bucket = new Bucket(this.#changelog)
    this.#claimant = new Claimant(this.#changelog, this.#bucket, outbox, options)
  }

  static async start(outbox: Outbox, setting: Setting, options: PublishOptions): Promise<StreamPublisher> {
    const publisher = new StreamPublisher(outbox, setting, options)
    const job = publisher.#job
    try {
      const tenure = await publisher.#claimPatiently()
      if (!setting.isRelief) outbox.unfence()
      const isFailover = (await outbox.takeOver()) && tenure.reached.version > 0
      job.watermark.moveTo(tenure.reached.version)
      publisher.#running = publisher.#run(tenure)
      // Until the new epoch is in the stream, the old writer could still come back and claim it.
      if (isFailover) await Promise.race([publisher.waitFor(outbox.point.version), job.nextTrouble()])
      return publisher
    } catch (error) {
      const failure = job.explain(error)
      job.close(failure)
      await publisher.#running
      outbox.close()
      throw failure
    }
  }

  get version(): number {
    return this.#job.watermark.version
  }

  get ended(): AbortSignal {
    return this.#job.signal
  }

  waitFor(version: number): Promise<void> {
    this.#outbox.expedite(version).catch((error: unknown) => this.#outbox.warn(error))
    return this.#job.watermark.waitFor(version)
  }

  close(): Promise<void> {
    return (this.#closed ??= this.#finish())
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close()
  }

  async #claimPatiently(): Promise<Tenure> {
    const job = this.#job
    for (let deadline = elapsed() + START_PATIENCE_MS; ;) {
      const { version } = this.#outbox.point
      try {
        // Only this small request has a time limit: a slow link may take any time over the stream's last message.
        await within(Math.max(LAST_CHANCE_MS, deadline - elapsed()), this.#changelog.info())
        return await this.#claimant.claim()
      } catch (error) {
        const isCatchingUp = this.#outbox.isReplica && this.#outbox.point.version > version
        if (isCatchingUp) deadline = elapsed() + START_PATIENCE_MS
        if (isRefusal(error) || job.isFinal(error) || elapsed() + START_PAUSE_MS > deadline) throw error
      }
      await pause(START_PAUSE_MS, job.signal)
    }
  }

  async #run(claimed: Tenure): Promise<void> {
    const unused = [claimed]
    try {
      await this.#job.persist(async () => this.#serve(unused.pop() ?? (await this.#claimant.claim())))
    } catch (error) {
      this.#job.fail(error)
    } finally {
      this.#outbox.close()
    }
  }

  /** Rejects with whatever ends the tenure. */
  async #serve(tenure: Tenure): Promise<never> {
    const archivist = new Archivist(this.#changelog, this.#bucket, this.#outbox, this.#job, tenure)
    this.#archivist = archivist
    const end = (error: unknown): void => tenure.end(error)
    await Promise.all([this.#send(tenure, archivist).catch(end), archivist.keepWatch().catch(end)])
    throw tenure.signal.reason
  }

  async #send(tenure: Tenure, archivist: Archivist): Promise<never> {
    const outbox = this.#outbox
    outbox.seek(tenure.reached.version)
    this.#job.watermark.moveTo(tenure.reached.version)
    // Even of an empty store, since that is how a new replica learns whose history this is.
    if (tenure.reached.version === 0) await archivist.bridge()
    let ahead: Promise<Chunk | undefined> | undefined
    try {
      for (;;) {
        outbox.confirm(tenure.reached.version)
        this.#job.watermark.moveTo(tenure.reached.version)
        const chunkBytes = CHUNK_SHARE * tenure.bodyBytes
        const read = (): Promise<Chunk | undefined> =>
          outbox.read(chunkBytes, tenure.signal).catch(unlessGone)
        const chunk = await (ahead ?? read())
        // With a backlog, the next chunk is read while this one is on its way. Without, it would only go stale.
        ahead = chunk && chunk.bytes.length >= chunkBytes ? turn().then(read) : undefined
        ahead?.catch(() => {})
        await (chunk ? tenure.sendChanges(chunk) : archivist.bridge())
      }
    } finally {
      // The next tenure must not seek during a read.
      await ahead?.catch(() => {})
    }
  }

  async #finish(): Promise<void> {
    const drain = async (): Promise<void> => {
      await this.#outbox.earlierWrites
      await this.waitFor(this.#outbox.point.version)
      await this.#archivist?.record()
    }
    await Promise.race([drain().catch(() => {}), this.#job.nextTrouble()])
    this.#job.close()
    await this.#running
  }
}
