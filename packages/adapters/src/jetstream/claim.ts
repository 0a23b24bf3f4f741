import { randomUUID } from 'node:crypto'
import { FirkinError } from '@firkin/core'
import type { Outbox, Point } from '@firkin/core/internal'
import type { StreamInfo } from '@nats-io/jetstream'
import type { Bucket } from './bucket.js'
import type { Changelog } from './changelog.js'
import { Follower } from './follower.js'
import { type Head, headOf } from './head.js'
import { encodeMessage, type Sender } from './message.js'
import { hardLimitOf } from './settings.js'
import { Tenure } from './tenure.js'
import type { PublishOptions } from './types.js'

/** How a publisher comes by a stream: from whoever had it at first, and afterwards only from itself. */
export class Claimant {
  private readonly writer = randomUUID()
  private hasCaughtUp = false
  /** The end of the stream that this publisher first took over, and its newest tenure. */
  private inherited: Head | undefined
  private latest: Tenure | undefined

  constructor(
    private readonly changelog: Changelog,
    private readonly bucket: Bucket,
    private readonly outbox: Outbox,
    private readonly options: PublishOptions,
  ) {}

  /** Rejects with `FIRKIN_FENCED` unless the store has every write that the stream has. */
  async claim(): Promise<Tenure> {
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
      const sender = { log: head?.log ?? randomUUID(), writer }
      const reached = head?.reached ?? outbox.origin
      const tenure = new Tenure(changelog, stream, sender, stream.state.last_seq, reached, head?.offset ?? 0)
      if (head?.writer !== writer || !latest) await tenure.claim()
      if (!latest) this.inherited = head
      const warning = latest ? this.lossBetween(reached, latest.reached) : hardLimitOf(stream)
      if (warning) outbox.warn(warning)
      return (this.latest = tenure)
    }
  }

  private async isStillOurs(stream: StreamInfo, head: Head, latest: Tenure): Promise<boolean> {
    if (!this.isNoRival(head)) return false
    if (head.writer !== this.writer || head.offset === latest.offset) return true
    // The message in doubt has landed, but perhaps in a rival's stream that had the sequence which it expected.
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
    if (!outbox.isReplica) throw outbox.parted()
    // Behind once more, so the old publisher is alive, and could stay ahead for ever. It is stopped only now that
    // this store has proved able to take its place.
    if (this.hasCaughtUp && head.writer !== writer) {
      await changelog.append(
        stream,
        encodeMessage({ kind: 'fence', log: head.log, writer, offset: head.offset }),
      )
    }
    const hooks = { onProgress() {}, bridge: () => Promise.reject(this.tooFarBehind()) }
    await new Follower(changelog, bucket, outbox, hooks).follow(head.reached)
    this.hasCaughtUp = true
  }

  private fenced(): FirkinError {
    return new FirkinError(
      'FIRKIN_FENCED',
      `Another publisher has taken over the stream "${this.changelog.name}". Stop writing to this store.`,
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
