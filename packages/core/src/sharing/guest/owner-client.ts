import { ShapeTable } from '@firkin/documents'
import { Key } from '@firkin/record'
import { newSecret } from '../../checkpoint/index.js'
import type { Context, WriterStats } from '../../engines/index.js'
import { Signal } from '../../runtime/index.js'
import { type Horizon, randomId } from '../../time/index.js'
import { ValueCodec } from '../../values/index.js'
import { type FromOwner, ProtocolError, type ToOwner } from '../protocol/index.js'
import { GuestReads } from './guest-reads.js'
import { GuestWriter } from './guest-writer.js'
import { MergeRequests } from './merge-requests.js'
import { type Source, WriteQueue } from './write-queue.js'

/** Is told of each message from the owner before the client acts on it. */
type Observer = (message: FromOwner) => void

/**
 * A thread's client of the owner. It holds the queue of writes, which outlives a connection and goes on with the
 * next owner.
 */
export class OwnerClient {
  /** The name under which the log has this thread's receipts. */
  readonly guest = randomId()
  readonly writeQueue: WriteQueue
  readonly writer: GuestWriter
  readonly reads: GuestReads
  readonly merges: MergeRequests
  /** What the last owner in another thread reported. */
  ownerStats: WriterStats | undefined
  /** Fires when a connection to an owner is ready. */
  readonly connected = new Signal()
  private channel: ToOwner | undefined
  private hasHandles = false

  constructor(
    context: Context,
    private readonly source: Source,
  ) {
    const { environment, folder, clock, turns, operations } = context
    const { thresholds } = environment
    const { warn } = context.lifetime
    const { guest } = this
    const { path } = folder
    const values = new ValueCodec(new ShapeTable())
    const key = new Key(newSecret(environment))
    // Only a cache's writes look at the log, in case its cap has just been changed.
    const maxBytes = (): number =>
      source.known!.state.maxBytes < Infinity ? source.contents.state.maxBytes : Infinity
    const parts = { guest, path, source, values, key, clock, turns, thresholds, operations, warn }
    const writeQueue = (this.writeQueue = new WriteQueue(parts))
    const storedShapes = (): ShapeTable => source.known!.shapes
    this.writer = new GuestWriter({ ...parts, writeQueue, maxBytes, storedShapes })
    this.reads = new GuestReads(source, writeQueue, values, operations)
    this.merges = new MergeRequests({ clock, warn })
  }

  /**
   * Sends and receives over a channel, and resolves when that has closed. `isRemote` unless this thread is the
   * owner.
   */
  async connect(channel: ToOwner, isRemote: boolean, observe?: Observer): Promise<void> {
    const { writeQueue, merges } = this
    channel.serve((message, body) => {
      observe?.(message)
      this.hear(message, body)
    })
    if (!channel.isOpen) return
    this.channel = channel
    this.reportHandles(this.hasHandles)
    writeQueue.attach(channel, isRemote)
    merges.attach(channel, isRemote)
    this.connected.fire()
    await channel.closed
    writeQueue.detach()
    merges.detach()
  }

  /**
   * Tells this owner and every later one whether the thread has a handle open, which forbids giving the store a
   * `maxBytes`.
   */
  reportHandles(hasAny: boolean): void {
    this.hasHandles = hasAny
    this.channel?.send({ type: 'handles', hasAny })
  }

  /** Rejects all waiting calls, because no owner can be found. Returns whether there were any. */
  failAll(error: unknown): boolean {
    return [this.writeQueue.failAll(error), this.merges.fail(error)].includes(true)
  }

  /** What has expired for the owner has expired here too, whatever this thread's clock has shown. */
  private adoptHorizons(horizons: readonly Horizon[]): void {
    this.source.known?.expiry.recall(horizons)
  }

  private hear(message: FromOwner, body: Buffer): void {
    switch (message.type) {
      case 'status':
        this.ownerStats = message.stats
        return this.adoptHorizons(message.horizons)
      case 'conflict':
        this.adoptHorizons(message.horizons)
        return this.writeQueue.hear(message, body)
      case 'done':
      case 'failed':
        return this.writeQueue.hear(message, body)
      case 'merge progress':
      case 'merge warning':
      case 'merge done':
      case 'merge failed':
        return this.merges.hear(message)
      case 'news':
      case 'deleting':
      case 'shipped':
      case 'making way':
        return
      default:
        throw new ProtocolError('a second handshake')
    }
  }
}
