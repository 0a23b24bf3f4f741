import { keepAlive } from '../runtime/index.js'
import type { Handle, Shipped } from '../sharing/index.js'
import type { Timeline } from '../time/index.js'
import { Endpoint } from './endpoint.js'
import { Outbox } from './outbox.js'

/**
 * A shared store, as seen by a publisher, which ships its changes to a replication stream. Only the owner's thread has
 * the log, and so an `Outbox` to read those changes from.
 */
export class SharedSource extends Endpoint {
  private lastWriteAtClose: Promise<number> | undefined
  private readonly endings: (() => void)[] = []

  constructor(
    private readonly handle: Handle,
    private readonly stream: string,
  ) {
    super(handle.context)
  }

  protected get timeline(): Timeline {
    return this.handle.contents.timeline
  }

  /**
   * Makes this thread ask to be the owner, until `leave`. `onShipped` hears how far the stream has got, whichever
   * thread ships to it.
   */
  join(onShipped: (shipped: Shipped) => void): void {
    const { publishers } = this.handle
    const hear = (shipped?: Shipped): void => void (shipped?.stream === this.stream && onShipped(shipped))
    this.closing.addEventListener('abort', this.noteClose)
    this.endings.push(publishers.news.listen(hear), publishers.register())
    hear(publishers.shipping.get(this.stream))
  }

  leave(): void {
    for (const end of this.endings.splice(0)) end()
  }

  /** Call this once `lastWrite` will not be asked again. */
  close(): void {
    this.closing.removeEventListener('abort', this.noteClose)
  }

  /**
   * Runs `ship` once this thread is the owner, and no other publisher in it has the stream. `over` aborts when `ship`
   * must stop.
   */
  asOwner(signal: AbortSignal, ship: (outbox: Outbox, over: AbortSignal) => Promise<void>): Promise<void> {
    const { publishers, context } = this.handle
    return publishers.asOwner(this.stream, signal, ({ engine, over }) =>
      ship(new Outbox(engine, context.settings), over),
    )
  }

  /** Tells the store's publishers, in every thread, how far the stream has got or why it will get no further. */
  report(progress: Omit<Shipped, 'stream'>): void {
    this.handle.publishers.report({ ...progress, stream: this.stream })
  }

  /** The version of the newest write, once those that were called so far are in the log. */
  lastWrite(): Promise<number> {
    return this.lastWriteAtClose ?? this.findLastWrite()
  }

  /** Keeps the process alive, until the result is called. */
  keepAlive(): () => void {
    return keepAlive(this.handle.context.clock)
  }

  private async findLastWrite(): Promise<number> {
    await this.handle.earlierWrites
    const { timeline } = this
    return timeline.lastWriteBy(timeline.version)
  }

  /** Remembers the last write as the handle closes, since a closed handle can no longer look at the log. */
  private readonly noteClose = (): void => {
    this.lastWriteAtClose = this.findLastWrite()
    this.lastWriteAtClose.catch(() => {})
  }
}
