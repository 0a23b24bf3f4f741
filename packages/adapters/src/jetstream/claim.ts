import { randomUUID } from 'node:crypto'
import { FirkinError } from '@firkin/core'
import type { Outbox, Point } from '@firkin/core/internal'
import type { StreamInfo } from '@nats-io/jetstream'
import type { Bucket } from './bucket.js'
import type { Changelog } from './changelog.js'
import { type Head, headOf } from './head.js'
import type { Sender } from './message.js'
import { hardLimitOf } from './settings.js'
import { StreamReader } from './stream-reader.js'
import { StreamWriter } from './stream-writer.js'
import type { PublishOptions } from './types.js'

/**
 * One publisher's claim to a stream. The first `claim` takes the stream from any other publisher. Later ones follow a
 * failure, and succeed only if no other has written since.
 */
export class StreamClaim {
  private readonly writer = randomUUID()
  private hasCaughtUp = false
  /** The end of the stream when this publisher first took it. */
  private inherited: Head | undefined
  /** What the last successful `claim` gave. */
  private latest: StreamWriter | undefined

  constructor(
    private readonly changelog: Changelog,
    private readonly bucket: Bucket,
    private readonly outbox: Outbox,
    private readonly options: PublishOptions,
  ) {}

  /** Rejects with `FIRKIN_FENCED` unless the store has every write that the stream has. */
  async claim(): Promise<StreamWriter> {
    const { changelog, bucket, outbox, writer } = this
    for (;;) {
      const stream = await changelog.ensure(this.options)
      const head = await headOf(changelog, bucket, stream)
      const { latest } = this
      if (latest && head && !(await this.isStillOurs(stream, head, latest))) throw this.fenced()
      if (head && !outbox.hasPassed(head.reached)) {
        await this.catchUp(stream, head)
        continue
      }

      if (!latest || !head) await bucket.ensure(stream)
      if (!head) changelog.codec.beginStream()
      const sender = { log: head?.log ?? randomUUID(), writer }
      const reached = head?.reached ?? outbox.origin
      const claimed = new StreamWriter(
        changelog,
        stream,
        sender,
        stream.state.last_seq,
        reached,
        head?.offset ?? 0,
      )
      if (head?.writer !== writer || !latest) await claimed.claim()
      if (!latest) this.inherited = head
      const warning = latest ? this.lossBetween(reached, latest.reached) : hardLimitOf(stream)
      if (warning) outbox.warn(warning)
      if (!latest && changelog.codec.exposesStore) outbox.warn(this.plainStream())
      return (this.latest = claimed)
    }
  }

  /** The error for a publisher that has lost the stream. */
  fenced(cause?: unknown): FirkinError {
    return new FirkinError(
      'FIRKIN_FENCED',
      `Another publisher has taken over the stream "${this.changelog.name}". Stop writing to this store.`,
      { cause },
    )
  }

  private async isStillOurs(stream: StreamInfo, head: Head, latest: StreamWriter): Promise<boolean> {
    if (!this.isNoRival(head)) return false
    if (head.writer !== this.writer || head.offset === latest.offset) return true
    // An unacknowledged message has landed, but perhaps in a rival's new stream, which had the sequence that it expected.
    const before = await this.changelog.get(stream, stream.state.last_seq - 1)
    return !before || this.isNoRival({ ...before.header, time: before.time })
  }

  /** A stream that has lost its end may have lost the claim too, and then ends with a predecessor's message. */
  private isNoRival({ log, writer, time = Infinity }: Sender & { time?: number }): boolean {
    const { inherited } = this
    return writer === this.writer || (log === inherited?.log && time <= (inherited.time ?? -Infinity))
  }

  private lossBetween(kept: Point, confirmed: Point): FirkinError | undefined {
    if (kept.version >= confirmed.version) return undefined
    return new FirkinError(
      'FIRKIN_IO',
      `The stream "${this.changelog.name}" has lost the versions after ${kept.version}, although it had ` +
        `acknowledged ${confirmed.version}. They are being sent again. Unless the stream was deleted, check ` +
        'that the NATS servers have "sync_interval: always".',
    )
  }

  /** A promoted replica takes what it lacks from the stream, so that no confirmed write is lost. */
  private async catchUp(stream: StreamInfo, head: Head): Promise<void> {
    const { changelog, bucket, outbox, writer } = this
    if (!outbox.isReplica) throw outbox.diverged()
    // If this store is behind again, the old publisher is alive and could stay ahead for ever. It is fenced only now,
    // when catching up once has shown that this store can take its place.
    if (this.hasCaughtUp && head.writer !== writer) {
      await changelog.append(
        stream,
        changelog.codec.encodeMessage({ kind: 'fence', log: head.log, writer, offset: head.offset }),
      )
    }
    const hooks = { restoreSnapshot: () => Promise.reject(this.tooFarBehind()) }
    await new StreamReader(changelog, bucket, outbox, hooks).follow(head.reached)
    this.hasCaughtUp = true
  }

  private plainStream(): FirkinError {
    return new FirkinError(
      'FIRKIN_WRONG_ENCRYPTION_KEY',
      `The store is encrypted, but the stream "${this.changelog.name}" was begun plain, so whoever can read it can ` +
        'read every key and value. Publish to a new stream, which will be encrypted.',
    )
  }

  private tooFarBehind(): FirkinError {
    return new FirkinError(
      'FIRKIN_VERSION_GONE',
      `The stream "${this.changelog.name}" no longer has the changes after this replica's version ` +
        `${this.outbox.point.version}. Close the store and replicate until it has caught up, or promote another replica.`,
    )
  }
}
