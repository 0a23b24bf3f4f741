import type { Chunk, Point } from '@firkin/core/internal'
import type { StreamInfo } from '@nats-io/jetstream'
import type { Changelog } from './changelog.js'
import { Setback } from './job.js'
import { encodeMessage, type Sender, type Snapshot, type Statement } from './message.js'
import { childOf, Turnstile } from './signals.js'

/**
 * A stretch in which a publisher knows that the stream's last message is its own. Any failure ends it, and no message
 * is sent twice: whether it landed is read from the stream, by the claim that begins the next tenure.
 *
 * One message is in flight at a time. With two, a rival's claim could take the first one's sequence, and the second
 * would then find the very sequence that it expects.
 */
export class Tenure {
  /** Aborts when it ends. */
  readonly signal: AbortSignal
  /** The most that one message carries. */
  readonly bodyBytes: number
  private readonly ender: AbortController
  private readonly turnstile = new Turnstile()

  constructor(
    private readonly changelog: Changelog,
    readonly stream: StreamInfo,
    readonly sender: Sender,
    private sequence: number,
    public reached: Point,
    public offset: number,
  ) {
    this.ender = childOf(changelog.signal)
    this.signal = this.ender.signal
    this.bodyBytes = changelog.bodyBytes(stream)
  }

  end(reason: unknown = new Setback()): void {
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
    return this.inTurn(async () => {
      const stream = await this.changelog.info()
      if (stream?.state.last_seq !== this.sequence) throw new Setback()
      return { stream, reached: this.reached }
    })
  }

  private async append(statement: Statement & { reached: Point }, body?: Uint8Array): Promise<void> {
    const message = encodeMessage({ ...statement, ...this.sender, offset: this.offset }, body)
    this.sequence = await this.changelog.append(this.stream, message, this.sequence)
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
