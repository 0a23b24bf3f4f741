import { childController, elapsed, Queue } from '@firkin/base'
import type { Chunk, Point } from '@firkin/core/internal'
import type { StreamInfo } from '@nats-io/jetstream'
import type { Changelog } from './changelog.js'
import type { HeaderFields, Sender, Snapshot } from './message.js'
import { TransientError } from './supervisor.js'

/** A rival publisher needs longer than this for each message, since it sends one at a time. */
const RIVAL_MESSAGE_MS = 0.1
/** A server needs longer than this to restart without the stream's end, and a replica to take over after that. */
const RESTART_MS = 250
/** An idle publisher looks at the stream more often than this, unless it is cut off. */
const CUT_OFF_MS = 2000

/**
 * Appends to a stream for as long as its last message is known to be this publisher's. Any failure ends the writer, and
 * no message is sent twice: the next claim reads from the stream whether it landed, and makes a new writer.
 *
 * One message is in flight at a time. With two, a rival's claim could take the first one's sequence, and the second
 * would then find the very sequence that it expects.
 *
 * A sequence is no identity: a stream that is created again, or loses its end, gives the same ones to a rival. Yet it
 * is all that a cluster can safely compare. (Each server checks an expected message id for itself, against one that a
 * restart may have made it forget.) So after any pause in which a rival could have got as far, the stream is verified.
 */
export class StreamWriter {
  /** Aborts, with the failure, when the writer ends. */
  readonly signal: AbortSignal
  private readonly ender: AbortController
  private readonly queue = new Queue()
  /** When the stream's last message was last known to be this publisher's. */
  private verifiedAt = elapsed()
  /** The server's timestamp on that message, once it has been seen. */
  private stamp: string | undefined
  /** The largest message so far. The client is done with each once it is acknowledged, so the next reuses its memory. */
  private spare: Buffer | undefined

  constructor(
    private readonly changelog: Changelog,
    readonly stream: StreamInfo,
    readonly sender: Sender,
    private sequence: number,
    public reached: Point,
    public offset: number,
  ) {
    this.ender = childController(changelog.client.signal)
    this.signal = this.ender.signal
  }

  /** How much the next message should carry. */
  get bodyBytes(): number {
    return this.changelog.bodyBytes(this.stream)
  }

  end(reason: unknown): void {
    this.ender.abort(reason)
  }

  sendChanges({ bytes, from, to }: Chunk): Promise<void> {
    const { bodyBytes } = this
    const parts = Math.ceil(bytes.length / bodyBytes)
    return this.enqueue(async () => {
      for (let part = 0; part < parts; part++) {
        const reached = part === parts - 1 ? to : from
        const body = bytes.subarray(part * bodyBytes, (part + 1) * bodyBytes)
        await this.append({ kind: 'changes', reached, from, part, parts }, body)
      }
    })
  }

  claim(): Promise<void> {
    return this.enqueue(() => this.append({ kind: 'claim', reached: this.reached }))
  }

  announce(snapshot: Snapshot): Promise<void> {
    return this.enqueue(() => this.append({ kind: 'snapshot', reached: snapshot.point, snapshot }))
  }

  /** The stream as it is now, and how far it goes, if its last message is still this publisher's. */
  verify(): Promise<{ stream: StreamInfo; reached: Point }> {
    return this.enqueue(async () => ({ stream: await this.verifyNow(), reached: this.reached }))
  }

  private async verifyNow(): Promise<StreamInfo> {
    const { changelog, sequence } = this
    const stream = await changelog.info()
    if (stream?.created !== this.stream.created) throw new TransientError('it keeps being deleted')
    const { last_seq, last_ts } = stream.state
    if (last_seq !== sequence) throw new TransientError('its last message keeps changing')
    if (this.stamp ? this.stamp !== last_ts : elapsed() - this.verifiedAt > CUT_OFF_MS) {
      const last = await changelog.get(stream, sequence)
      if (last && last.header.writer !== this.sender.writer)
        throw new TransientError('its last message keeps changing')
    }
    this.stamp = last_ts
    this.verifiedAt = elapsed()
    return stream
  }

  private async append(fields: HeaderFields & { reached: Point }, body?: Uint8Array): Promise<void> {
    const message = this.changelog.codec.encodeMessage(
      { ...fields, ...this.sender, offset: this.offset },
      body,
      this.spare,
    )
    if (message.length > (this.spare?.length ?? 0)) this.spare = message
    const safeMs = Math.min(RESTART_MS, this.sequence * RIVAL_MESSAGE_MS)
    // A claim needs no check, since the stream's last message was read just before it.
    const isGuarded = fields.kind !== 'claim'
    if (isGuarded && elapsed() - this.verifiedAt > safeMs) await this.verifyNow()

    const sentAt = elapsed()
    this.sequence = await this.changelog.append(this.stream, message, this.sequence)
    this.verifiedAt = elapsed()
    this.stamp = undefined
    // The message itself may have been held up. If it landed in a rival's stream, it must at least confirm no write.
    if (isGuarded && this.verifiedAt - sentAt > safeMs) await this.verifyNow()
    this.reached = fields.reached
    this.offset += message.length
  }

  private enqueue<T>(task: () => Promise<T>): Promise<T> {
    return this.queue.run(async () => {
      this.signal.throwIfAborted()
      try {
        return await task()
      } catch (error) {
        this.end(error)
        throw error
      }
    })
  }
}
