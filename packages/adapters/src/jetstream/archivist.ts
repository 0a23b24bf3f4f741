import type { Outbox } from '@firkin/core/internal'
import type { StreamInfo } from '@nats-io/jetstream'
import type { Bucket } from './bucket.js'
import { type Changelog, resumptionOf, type Stored } from './changelog.js'
import { type Job, Setback } from './job.js'
import type { Snapshot } from './message.js'
import { maxBodyBytes, NANOSECONDS_PER_MS } from './settings.js'
import { pause, Turnstile, unlessAborted } from './signals.js'
import type { Tenure } from './tenure.js'

const REVIEW_MS = 1000
/** The rest of the stream's room is the time there is to upload a snapshot, and for replicas to use the old one. */
const RENEWAL_SHARE = 0.5

/** The first message that a replica needs after a snapshot. */
interface Sequel {
  snapshotId: string
  first: Stored | undefined
}

/** For one tenure, keeps the bookmark current, and a snapshot that the stream's changes still follow on from. */
export class Archivist {
  private readonly turnstile = new Turnstile()
  private sequel: Sequel | undefined
  private isBridging = false

  constructor(
    private readonly changelog: Changelog,
    private readonly bucket: Bucket,
    private readonly outbox: Outbox,
    private readonly job: Job,
    private readonly tenure: Tenure,
  ) {}

  /** Runs until the tenure ends. An idle publisher learns here that it has been fenced. */
  async keepWatch(): Promise<never> {
    const { job, tenure } = this
    for (;;) {
      await job.persist(() => this.review(), tenure.signal)
      const maxAgeMs = tenure.stream.config.max_age / NANOSECONDS_PER_MS
      await pause(Math.min(REVIEW_MS, maxAgeMs / 4 || Infinity), tenure.signal)
    }
  }

  /** Takes the stream to the store's version by a snapshot, where the log cannot. The outbox goes on after it. */
  async bridge(): Promise<void> {
    this.isBridging = true
    try {
      const snapshot = await this.upload((version) => this.outbox.seek(version))
      if (!(await this.bucket.newestOf(snapshot))) throw new Setback('its object store keeps being deleted')
      await this.tenure.announce(snapshot)
      await this.adopt(snapshot)
    } finally {
      this.isBridging = false
    }
  }

  /**
   * Brings the bookmark up to date. It is read before the stream is verified, and written only if unchanged, so a
   * fenced publisher can never overwrite its successor's.
   */
  record(offered?: Snapshot): Promise<{ stream: StreamInfo; snapshot: Snapshot | undefined }> {
    const { bucket, tenure } = this
    return this.turnstile.run(async () => {
      const { bookmark, revision } = await bucket.readBookmark()
      const { stream, reached } = await tenure.verify()
      if (revision === undefined) await bucket.ensure(stream)
      const kept = bookmark?.log === tenure.sender.log ? bookmark.snapshot : undefined
      const snapshot = await bucket.newestOf(kept, offered)
      const sequence = stream.state.last_seq
      if (bookmark?.writer !== tenure.sender.writer || bookmark.sequence !== sequence || snapshot !== kept) {
        await bucket.writeBookmark({ ...tenure.sender, sequence, reached, snapshot }, revision ?? 0)
      }
      return { stream, snapshot }
    })
  }

  private async review(): Promise<void> {
    const { job, tenure } = this
    const wasBridging = this.isBridging
    const { stream, snapshot } = await this.record()
    if (wasBridging || (snapshot && (await this.hasTimeLeft(snapshot, stream))) || this.isBridging) return
    const renewed = await this.upload()
    // Offered any sooner, it could give a replica writes that never reach the stream.
    await unlessAborted(tenure.signal, job.watermark.waitFor(renewed.point.version))
    await this.adopt(renewed)
  }

  private async hasTimeLeft({ id, point }: Snapshot, stream: StreamInfo): Promise<boolean> {
    const { tenure } = this
    const { config, state } = stream
    if (this.sequel?.snapshotId !== id) {
      const { stream: verified, reached } = await tenure.verify()
      if (reached.version <= point.version) return true
      this.sequel = { snapshotId: id, first: await this.changelog.firstAfter(verified, point.version) }
    }
    const { first } = this.sequel
    const start = resumptionOf(stream, first, point.version)
    if (!first || start === undefined) return false
    const pieceBytes = maxBodyBytes(stream, this.changelog.link.maxPayload)
    const usage = [
      [(Date.now() - first.time) * NANOSECONDS_PER_MS, config.max_age],
      [tenure.offset - first.header.offset + (first.sequence - start) * pieceBytes, config.max_bytes],
      [state.last_seq - start + 1, config.max_msgs],
      [state.last_seq - start + 1, config.max_msgs_per_subject],
    ]
    return usage.every(([used, limit]) => limit <= 0 || used < RENEWAL_SHARE * limit)
  }

  private async upload(onCopied?: (version: number) => void): Promise<Snapshot> {
    const { job, tenure } = this
    const copy = await this.outbox.export()
    try {
      onCopied?.(copy.point.version)
      return await this.bucket.upload(copy, tenure.stream, (request) => {
        tenure.signal.throwIfAborted()
        return job.persist(request, tenure.signal)
      })
    } finally {
      copy.close()
    }
  }

  private async adopt(offered: Snapshot): Promise<void> {
    await this.job.persist(async () => {
      const { snapshot } = await this.record(offered)
      if (snapshot) await this.bucket.removeBefore(snapshot)
    }, this.tenure.signal)
  }
}
