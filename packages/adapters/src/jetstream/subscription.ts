import type { Chunk } from '@firkin/core/internal'
import { elapsed } from '@firkin/record'
import type { Changelog } from './changelog.js'
import { decodeMessage, type Header } from './message.js'
import { Pace } from './pace.js'
import { type Raw, Tap } from './tap.js'

/** A statement, or the last piece of a chunk together with the whole of it. */
interface Delivery {
  header: Header
  chunk?: Chunk
}

/**
 * The stream from a sequence on, live, with each chunk put together. It ends wherever it cannot go on without a hole,
 * whether retention or a lost connection made it.
 */
export async function* subscribe(changelog: Changelog, start: number): AsyncGenerator<Delivery, void> {
  const feed = new Feed(changelog, await Tap.open(changelog.link, changelog.name, start), start)
  let pieces: Uint8Array[] = []
  try {
    for (let raw = await feed.next(); raw; raw = await feed.next()) {
      const { header, body } = decodeMessage(raw.data, changelog.name, raw.sequence)
      // A publisher that died or lost its place within a chunk sends it again from the start.
      if (header.kind !== 'changes' || header.part === 0) pieces = []
      if (header.kind !== 'changes') {
        yield { header }
        continue
      }
      if (header.part !== pieces.length) return
      pieces.push(body)
      if (pieces.length < header.parts) continue
      const bytes = pieces.length === 1 ? body : Buffer.concat(pieces)
      pieces = []
      yield { header, chunk: { bytes, from: header.from, to: header.reached } }
    }
  } finally {
    feed.close()
  }
}

/** Keeps a tap's next pull on its way while the last is being applied. So it holds two pulls in memory at most. */
class Feed {
  private readonly pace = new Pace()
  private readonly endReading: () => void
  private readonly queue: Raw[] = []
  private queuedBytes = 0
  private isPulling = false
  private ending: { error?: unknown } | undefined
  private wake: (() => void) | undefined

  constructor(
    private readonly changelog: Changelog,
    private readonly tap: Tap,
    private expected: number,
  ) {
    this.endReading = changelog.link.beginReading()
  }

  /** `undefined` at a hole. */
  async next(): Promise<Raw | undefined> {
    this.changelog.link.signal.throwIfAborted()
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
    this.tap.close()
  }

  private get allowanceBytes(): number {
    return Math.min(this.pace.bytes, this.changelog.link.shareBytes)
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
    const { changelog, tap, pace } = this
    let startedAt = elapsed()
    const { bytes, isFull } = await tap.pull(this.allowanceBytes, this.receive)
    if (bytes > 0) {
      if (isFull) pace.note(bytes, elapsed() - startedAt)
    } else if (isFull) {
      startedAt = elapsed()
      const large = await tap.pullOne()
      if (!large) return
      pace.note(large.data.length, elapsed() - startedAt)
      this.receive(large)
    } else if ((await changelog.info())?.state.last_seq !== this.expected - 1) {
      // Silence may also mean that the last messages were lost on the way.
      this.ending ??= {}
    }
  }

  private readonly receive = (raw: Raw): void => {
    if (raw.sequence !== this.expected++) this.ending ??= {}
    if (!this.ending) {
      this.queue.push(raw)
      this.queuedBytes += raw.data.length
    }
    this.wake?.()
  }
}
