import { Queue, unlessAborted } from '@firkin/base'
import type { Outbox } from '@firkin/core/internal'
import type { StreamInfo } from '@nats-io/jetstream'
import type { Bucket } from './bucket.js'
import { type Changelog, resumptionOf, type StoredHeader } from './changelog.js'
import type { Snapshot } from './message.js'
import { maxBodyBytes, NANOSECONDS_PER_MS } from './settings.js'
import type { StreamWriter } from './stream-writer.js'
import { type Supervisor, TransientError } from './supervisor.js'
import { pause } from './timers.js'

const CHECK_MS = 1000
/** A snapshot is renewed when the changes after it fill this much of a retention limit. The rest gives time to upload. */
const RENEWAL_SHARE = 0.5

/** The first message that a replica needs after a snapshot. */
interface FirstChange {
  snapshotId: string
  first: StoredHeader | undefined
}

/** While one `StreamWriter` lasts, keeps the bookmark current, and a snapshot that the stream's changes follow on from. */
export class Snapshotter {
  private readonly queue = new Queue()
  private firstChange: FirstChange | undefined
  private isSending = false

  constructor(
    private readonly changelog: Changelog,
    private readonly bucket: Bucket,
    private readonly outbox: Outbox,
    private readonly supervisor: Supervisor,
    private readonly writer: StreamWriter,
  ) {}

  /** Runs until the writer ends. An idle publisher learns here that it has been fenced. */
  async run(): Promise<never> {
    const { supervisor, writer } = this
    for (;;) {
      await supervisor.retry(() => this.renewIfDue(), writer.signal)
      const maxAgeMs = writer.stream.config.max_age / NANOSECONDS_PER_MS
      await pause(Math.min(CHECK_MS, maxAgeMs / 4 || Infinity), writer.signal)
    }
  }

  /** Takes the stream to the store's version by a snapshot, where the log cannot. The outbox goes on after it. */
  async sendSnapshot(): Promise<void> {
    this.isSending = true
    try {
      const snapshot = await this.upload((version) => this.outbox.seek(version))
      if (!(await this.bucket.newestOf(snapshot)))
        throw new TransientError('its object store keeps being deleted')
      await this.writer.announce(snapshot)
      await this.adopt(snapshot)
    } finally {
      this.isSending = false
    }
  }

  /**
   * Brings the bookmark up to date. It is read before the stream is verified, and written only if unchanged, so a
   * fenced publisher can never overwrite its successor's.
   */
  updateBookmark(offered?: Snapshot): Promise<{ stream: StreamInfo; snapshot: Snapshot | undefined }> {
    const { bucket, writer } = this
    return this.queue.run(async () => {
      const { bookmark, revision } = await bucket.readBookmark(writer.sender.log)
      const { stream, reached } = await writer.verify()
      if (revision === undefined) await bucket.ensure(stream)
      const kept = bookmark?.snapshot
      const snapshot = await bucket.newestOf(kept, offered)
      const sequence = stream.state.last_seq
      if (bookmark?.writer !== writer.sender.writer || bookmark.sequence !== sequence || snapshot !== kept) {
        await bucket.writeBookmark({ ...writer.sender, sequence, reached, snapshot }, revision ?? 0)
      }
      return { stream, snapshot }
    })
  }

  private async renewIfDue(): Promise<void> {
    const { supervisor, writer } = this
    const wasSending = this.isSending
    const { stream, snapshot } = await this.updateBookmark()
    if (wasSending || (snapshot && (await this.hasTimeLeft(snapshot, stream))) || this.isSending) return
    const renewed = await this.upload()
    // Bookmarked any sooner, the snapshot could give a replica writes that never reach the stream.
    await unlessAborted(supervisor.watermark.waitFor(renewed.point.version), writer.signal)
    await this.adopt(renewed)
  }

  /** Whether the changes after a snapshot are all in the stream, and far from every retention limit. */
  private async hasTimeLeft({ id, point }: Snapshot, stream: StreamInfo): Promise<boolean> {
    const { writer } = this
    const { config, state } = stream
    if (this.firstChange?.snapshotId !== id) {
      const { stream: verified, reached } = await writer.verify()
      if (reached.version <= point.version) return true
      this.firstChange = { snapshotId: id, first: await this.changelog.firstAfter(verified, point.version) }
    }
    const { first } = this.firstChange
    const start = resumptionOf(stream, first, point.version)
    if (!first || start === undefined) return false
    const pieceBytes = maxBodyBytes(stream, this.changelog.client.maxPayload)
    const usage = [
      [(Date.now() - first.time) * NANOSECONDS_PER_MS, config.max_age],
      [writer.offset - first.header.offset + (first.sequence - start) * pieceBytes, config.max_bytes],
      [state.last_seq - start + 1, config.max_msgs],
      [state.last_seq - start + 1, config.max_msgs_per_subject],
    ]
    return usage.every(([used, limit]) => limit <= 0 || used < RENEWAL_SHARE * limit)
  }

  private async upload(onCopied?: (version: number) => void): Promise<Snapshot> {
    const { supervisor, writer } = this
    const copy = await this.outbox.export()
    try {
      onCopied?.(copy.point.version)
      return await this.bucket.upload(copy, writer.stream, (request) => {
        writer.signal.throwIfAborted()
        return supervisor.retry(request, writer.signal)
      })
    } finally {
      copy.close()
    }
  }

  /** Bookmarks a snapshot, and removes the older ones. */
  private async adopt(offered: Snapshot): Promise<void> {
    await this.supervisor.retry(async () => {
      const { snapshot } = await this.updateBookmark(offered)
      if (snapshot) await this.bucket.removeBefore(snapshot)
    }, this.writer.signal)
  }
}
