import type { Chunk, Point } from '@firkin/core/internal'
import { elapsed } from '@firkin/record'
import type { StreamInfo } from '@nats-io/jetstream'
import type { Changelog } from './changelog.js'
import { Setback } from './job.js'
import { encodeMessage, type Sender, type Snapshot, type Statement } from './message.js'
import { childOf, Turnstile } from './signals.js'

/** Less than a rival takes over each message, which it sends one at a time. */
const RIVAL_MESSAGE_MS = 0.1
/** Less than a server takes to lose the stream's end in a restart, and a replica to take over after that. */
const RESTART_MS = 250
/** An idle publisher looks at the stream more often than this, unless it is cut off. */
const CUT_OFF_MS = 2000

/**
 * A stretch in which a publisher knows that the stream's last message is its own. Any failure ends it, and no message
 * is sent twice: whether it landed is read from the stream, by the claim that begins the next tenure.
 *
 * One message is in flight at a time. With two, a rival's claim could take the first one's sequence, and the second
 * would then find the very sequence that it expects.
 *
 * A sequence is no identity: a stream that is created again, or loses its end, gives the same ones to a rival. Yet it
 * is all that a cluster can safely compare. (Each server checks an expected message id for itself, against one that a
 * restart may have made it forget.) So after any pause in which a rival could have got as far, the stream is verified.
 */
export class Tenure {
  /** Aborts when it ends. */
  readonly signal: AbortSignal
  private readonly ender: AbortController
  private readonly turnstile = new Turnstile()
  /** When the last message was last known to be this publisher's, and the server's stamp on it once that is known. */
  private provedAt = elapsed()
  private stamp: string | undefined
  /** The largest message so far. The client is done with each once it is acknowledged, so the next can have its bytes. */
  private room: Buffer | undefined

  constructor(
    private readonly changelog: Changelog,
    readonly stream: StreamInfo,
    readonly sender: Sender,
    private sequence: number,
    public reached: Point,
    public offset: number,
  ) {
    this.ender = childOf(changelog.link.signal)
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
    return this.inTurn(async () => {
      for (let part = 0; part < parts; part++) {
        const reached = part === parts - 1 ? to : from
        const body = bytes.subarray(part * bodyBytes, (part + 1) * bodyBytes)
        await this.append({ kind: 'changes', reached, from, part, parts }, body)
      }
    })
  }

  claim(): Promise<void> {
    return this.inTurn(() => this.append({ kind: 'claim', reached: this.reached }))
  }

  announce(snapshot: Snapshot): Promise<void> {
    return this.inTurn(() => this.append({ kind: 'snapshot', reached: snapshot.point, snapshot }))
  }

  /** The stream as it is now, and how far it goes, if its last message is still this publisher's. */
  verify(): Promise<{ stream: StreamInfo; reached: Point }> {
    return this.inTurn(async () => ({ stream: await this.prove(), reached: this.reached }))
  }

  private async prove(): Promise<StreamInfo> {
    const { changelog, sequence } = this
    const stream = await changelog.info()
    if (stream?.created !== this.stream.created) throw new Setback('it keeps being deleted')
    const { last_seq, last_ts } = stream.state
    if (last_seq !== sequence) throw new Setback('its last message keeps changing')
    if (this.stamp ? this.stamp !== last_ts : elapsed() - this.provedAt > CUT_OFF_MS) {
      const last = await changelog.get(stream, sequence)
      if (last && last.header.writer !== this.sender.writer)
        throw new Setback('its last message keeps changing')
    }
    this.stamp = last_ts
    this.provedAt = elapsed()
    return stream
  }

  private async append(statement: Statement & { reached: Point }, body?: Uint8Array): Promise<void> {
    const message = encodeMessage({ ...statement, ...this.sender, offset: this.offset }, body, this.room)
    if (message.length > (this.room?.length ?? 0)) this.room = message
    const safeMs = Math.min(RESTART_MS, this.sequence * RIVAL_MESSAGE_MS)
    // A claim follows a reading of the stream's last message.
    const isGuarded = statement.kind !== 'claim'
    if (isGuarded && elapsed() - this.provedAt > safeMs) await this.prove()

    const sentAt = elapsed()
    this.sequence = await this.changelog.append(this.stream, message, this.sequence)
    this.provedAt = elapsed()
    this.stamp = undefined
    // The pause may also have been on the way. Then the message cannot be taken back, but it confirms nothing.
    if (isGuarded && this.provedAt - sentAt > safeMs) await this.prove()
    this.reached = statement.reached
    this.offset += message.length
  }

  private inTurn<T>(task: () => Promise<T>): Promise<T> {
    return this.turnstile.run(async () => {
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
