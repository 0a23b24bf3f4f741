import { elapsed } from '@firkin/base'
import type { Chunk } from '@firkin/core/internal'
import type { StreamInfo } from '@nats-io/jetstream'
import type { Changelog } from './changelog.js'
import type { Header } from './message.js'
import { PullConsumer, type RawMessage } from './pull-consumer.js'
import { TransferSize } from './transfer-size.js'

/** A message's header. With the last piece of a chunk comes the whole chunk. */
interface Delivery {
  header: Header
  chunk?: Chunk
}

/**
 * The stream from a sequence on, live, with each chunk put together. It ends wherever it cannot go on without a hole,
 * whether retention or a lost connection made it.
 */
export async function* subscribe(
  changelog: Changelog,
  stream: StreamInfo,
  start: number,
): AsyncGenerator<Delivery, void> {
  const buffer = new PullBuffer(changelog, await PullConsumer.open(changelog.client, stream, start), start)
  let pieces: Uint8Array[] = []
  let nextOffset = 0
  try {
    for (let raw = await buffer.next(); raw; raw = await buffer.next()) {
      const { header, body } = changelog.codec.decodeMessage(raw.data, raw.sequence)
      // A publisher that died or lost its place within a chunk sends it again from the start.
      if (header.kind !== 'changes' || header.part === 0) pieces = []
      if (header.kind !== 'changes') {
        yield { header }
        continue
      }
      // Pieces of two attempts to send a chunk must not be joined, so each has to follow the last directly.
      if (header.part !== pieces.length || (header.part > 0 && header.offset !== nextOffset)) return
      nextOffset = header.offset + raw.data.length
      pieces.push(body)
      if (pieces.length < header.parts) continue
      const bytes = pieces.length === 1 ? body : Buffer.concat(pieces)
      pieces = []
      yield { header, chunk: { bytes, from: header.from, to: header.reached } }
    }
  } finally {
    buffer.close()
  }
}

/** Keeps a consumer's next pull on its way while the last is being applied. So it holds two pulls in memory at most. */
class PullBuffer {
  private readonly transferSize = new TransferSize()
  private readonly endReading: () => void
  private readonly queue: RawMessage[] = []
  private queuedBytes = 0
  private isPulling = false
  private ending: { error?: unknown } | undefined
  private wake: (() => void) | undefined

  constructor(
    private readonly changelog: Changelog,
    private readonly consumer: PullConsumer,
    private expected: number,
  ) {
    this.endReading = changelog.client.beginReading()
  }

  /** The next message, or `undefined` if one was skipped. */
  async next(): Promise<RawMessage | undefined> {
    this.changelog.client.signal.throwIfAborted()
    while (this.queue.length === 0) {
      if (this.ending && 'error' in this.ending) throw this.ending.error
      if (this.ending) return undefined
      this.refill()
      await new Promise<void>((resolve) => (this.wake = resolve))
    }
    const raw = this.queue.shift()!
    this.queuedBytes -= raw.data.length
    this.refill()
    return raw
  }

  close(): void {
    this.ending ??= {}
    this.endReading()
    this.consumer.close()
  }

  private get allowanceBytes(): number {
    return Math.min(this.transferSize.bytes, this.changelog.client.shareBytes)
  }

  private refill(): void {
    if (this.isPulling || this.ending || this.queuedBytes > this.allowanceBytes) return
    this.isPulling = true
    void this.pull()
      .catch((error: unknown) => (this.ending ??= { error }))
      .then(() => {
        this.isPulling = false
        this.refill()
        this.wake?.()
      })
  }

  private async pull(): Promise<void> {
    const { changelog, consumer, transferSize } = this
    let startedAt = elapsed()
    const { bytes, isFull } = await consumer.pull(this.allowanceBytes, this.receive)
    if (bytes > 0) {
      if (isFull) transferSize.note(bytes, elapsed() - startedAt)
    } else if (isFull) {
      startedAt = elapsed()
      const large = await consumer.pullOne()
      if (!large) return
      transferSize.note(large.data.length, elapsed() - startedAt)
      this.receive(large)
    } else if ((await changelog.info())?.state.last_seq !== this.expected - 1) {
      // Silence may also mean that the last messages were lost on the way.
      this.ending ??= {}
    }
  }

  private readonly receive = (raw: RawMessage): void => {
    if (raw.sequence !== this.expected++) this.ending ??= {}
    if (!this.ending) {
      this.queue.push(raw)
      this.queuedBytes += raw.data.length
    }
    this.wake?.()
  }
}
