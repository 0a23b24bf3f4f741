import { damaged, ignoringFailure, sendError } from '@firkin/base'
import type { Progress } from '../../api/index.js'
import { indexIdOf } from '../../checkpoint/index.js'
import type { WriterEngine } from '../../engines/index.js'
import { MAX_OPEN_PARTITIONS, type Partition } from '../../partitions/index.js'
import {
  type FromGuest,
  type FromOwner,
  ProtocolError,
  receiveOptions,
  receiveRange,
  type Request,
  type RequestId,
  sendRange,
  type SentRange,
  type ToGuest,
} from '../protocol/index.js'
import { earlierReceipt, IncomingWrites, type Outcome } from './incoming-writes.js'
import type { Scheduler } from './scheduler.js'

/** The most unread bytes that a guest may have. No one answer is this large, so such a guest has stopped reading. */
const MAX_BACKLOG_BYTES = 16 * 1024 * 1024
const DONE: Outcome = { answer: { type: 'done', refusals: [] } }
const NO_ROOM = { bytes: 0, count: 0, shapeIds: new Set<number>() }

interface Parts {
  engine: WriterEngine
  scheduler: Scheduler<object>
  /** Aborts when this owner will serve no more. */
  deposed: AbortSignal
  onVolunteer: (session: GuestSession) => void
  /** Whether any thread has a handle open. */
  isInUse: () => boolean
}

/** The owner's side of one guest's connection. The guest may have one request and one merge under way. */
export class GuestSession {
  /** Whether the guest's thread has a handle open, not counting those opened with `AS_STORED`. */
  hasHandles = false
  private lastStatus = ''
  /** Whether the store has had so many partitions that the guest may have closed some. */
  private mayLackFiles = false
  /**
   * For each `deleting` message that the guest has yet to answer, oldest first: the function that releases its files.
   */
  private readonly releases: (() => void)[] = []
  private lastNumber: number | undefined
  private isWaiting = false
  private merging: AbortController | undefined

  constructor(
    private readonly parts: Parts,
    private readonly guest: string,
    private readonly channel: ToGuest,
  ) {
    channel.serve((message, body) => this.hear(message, body))
    void channel.closed.then(() => this.dismiss())
  }

  /** Sends a message that the guest can do without, unless it has yet to read earlier ones. */
  offer(message: FromOwner): void {
    if (this.channel.backlogBytes === 0) this.channel.send(message)
  }

  /** Sends a message even to a guest that is behind. */
  tell(message: FromOwner): void {
    this.channel.send(message)
  }

  /** Sends the owner's stats and how far keys have expired, unless the guest has them or is behind. */
  reportStatus(): void {
    const { context, contents } = this.parts.engine
    const status: FromOwner = {
      type: 'status',
      stats: context.writerStats,
      horizons: contents.expiry.now().horizons,
    }
    const json = JSON.stringify(status)
    if (json === this.lastStatus || this.channel.backlogBytes > 0) return
    this.lastStatus = json
    this.channel.send(status)
  }

  /** Keeps a merge's inputs on the disk until the guest has opened them, unless it has all the store's files open anyway. */
  holdFor(inputs: Partition[]): void {
    const { partitions } = this.parts.engine.contents
    this.mayLackFiles ||= partitions.list().length + inputs.length > MAX_OPEN_PARTITIONS / 2
    if (!this.mayLackFiles || !this.channel.isOpen) return
    this.releases.push(partitions.hold(inputs))
    this.channel.send({ type: 'deleting', ids: inputs.map(({ id }) => id) })
  }

  /** Closes the connection. A request that is being carried out goes on, and one that waits for its turn is dropped. */
  dismiss(): void {
    this.channel.close()
    this.parts.scheduler.leave(this)
    this.merging?.abort()
    for (const release of this.releases.splice(0)) release()
  }

  private hear(message: FromGuest, body: Buffer): void {
    if (this.channel.backlogBytes > MAX_BACKLOG_BYTES) throw new ProtocolError('it does not listen')
    switch (message.type) {
      case 'writes':
      case 'clear':
      case 'configure':
      case 'index':
        return this.request(message, body)
      case 'merge':
        if (this.merging) throw new ProtocolError('a second merge')
        return void this.merge((this.merging = new AbortController()), message.deadRatio)
      case 'stop merge':
        return this.merging?.abort()
      case 'used':
        for (let at = 0; at + 4 <= body.length; at += 4)
          this.parts.engine.contents.recency.note(body.readInt32LE(at))
        return
      case 'damaged':
        return this.condemn(message)
      case 'opened':
        return this.releases.shift()?.()
      case 'handles':
        return void (this.hasHandles = message.hasAny)
      case 'volunteer':
        return this.parts.onVolunteer(this)
      default:
        throw new ProtocolError('a second handshake')
    }
  }

  /** Has the index rebuilt, unless a compaction has replaced the damaged file meanwhile. */
  private condemn({ file, offset = 0 }: FromGuest & { type: 'damaged' }): void {
    const { contents, context } = this.parts.engine
    const segment = contents.directory.layers.segments.find(({ stored }) => stored.id === indexIdOf(file))
    ignoringFailure(() => segment?.condemn(damaged(context.folder.pathOf(file), offset, 'a guest found it')))
  }

  private request(request: Request & RequestId, body: Buffer): void {
    const { engine, scheduler } = this.parts
    if (this.isWaiting || !this.isNext(request)) throw new ProtocolError('a request out of turn')
    // Made now, so that a malformed body ends the connection before the request waits for its turn.
    const writes =
      request.type === 'writes' ? new IncomingWrites(engine, this.guest, request, body) : undefined
    this.lastNumber = request.number
    this.isWaiting = true
    scheduler.join(this, (hadLease) => {
      let startLease: ((leaseMs: number) => void) | undefined
      const answer = ({ answer, results }: Outcome): void => {
        this.isWaiting = false
        this.channel.send(answer, results && [results])
        if (request.type === 'writes') startLease?.(answer.type === 'conflict' ? request.leaseMs : 0)
      }
      const outcome =
        request.type === 'clear'
          ? this.clear(request)
          : request.type === 'configure'
            ? this.configure(request.options)
            : request.type === 'index'
              ? this.changeIndex(request)
              : writes!.carryOut(() => (startLease = hadLease ? undefined : scheduler.grantLease(this)))
      outcome.then(answer, (error: unknown) => {
        // A deposed owner passes on no failure. The guest will ask the next owner, who knows what the disk has kept.
        if (!this.parts.deposed.aborted) answer({ answer: { type: 'failed', error: sendError(error) } })
      })
    })
  }

  /** A clear's tombstones are many batches. So its receipt comes first and names the range, for any owner to finish. */
  private async clear(request: RequestId & { range: SentRange; sync: boolean }): Promise<Outcome> {
    const { guest } = this
    const { log, clears, contents, context } = this.parts.engine
    let receipt = earlierReceipt(this.parts.engine, guest, request)
    if (!receipt) {
      const range = sendRange(clears.withoutLimit(receiveRange(request.range)))
      const results = Buffer.from(JSON.stringify(range))
      receipt = log.appendUnderReceipt({ guest, number: request.number, results }, NO_ROOM, () => {})
      contents.receipts.add(receipt, log.appender.filling)
    }
    const range = receiveRange(JSON.parse(Buffer.from(receipt.results).toString()) as SentRange)
    await context.lifetime.track(clears.carryOut({ range, version: receipt.version }, request.sync))
    return DONE
  }

  /** Creates or deletes an index. That needs no receipt, since making the same change again does nothing. */
  private async changeIndex({ change, sync }: Request & { type: 'index' }): Promise<Outcome> {
    await this.parts.engine.indexBuilder.submit(change, sync)
    return DONE
  }

  /** Applies the stored options of a handle that is opening. */
  private async configure(json: string | undefined): Promise<Outcome> {
    if (json === undefined) return DONE
    const { engine, isInUse } = this.parts
    const options = receiveOptions(json)
    const hasOtherHandles = isInUse()
    // The handle counts as open from now on, so that no other can make the store a cache before the guest reports it.
    this.hasHandles ||= options.maxBytes !== 'as stored'
    await engine.context.lifetime.track(engine.configure(options, hasOtherHandles))
    return DONE
  }

  /**
   * Whether a request is the guest's next. Those that wrote nothing leave no receipt, so a new connection may skip
   * numbers.
   */
  private isNext({ number, again }: RequestId): boolean {
    if (this.lastNumber !== undefined) return number === this.lastNumber + 1
    const last = this.parts.engine.contents.receipts.of(this.guest)?.number ?? 0
    return number > last || (again && number === last)
  }

  private async merge({ signal }: AbortController, deadRatio: number | undefined): Promise<void> {
    const { engine, deposed } = this.parts
    const { lifetime } = engine.context
    const onProgress = (progress: Progress): void => this.offer({ type: 'merge progress', progress })
    const stopListening = lifetime.warnings.listen((error) =>
      this.offer({ type: 'merge warning', error: sendError(error) }),
    )
    try {
      deposed.throwIfAborted()
      const result = await engine.merge({ signal, onProgress, deadRatio })
      this.reportStatus()
      this.channel.send({ type: 'merge done', result })
    } catch (error) {
      if (!deposed.aborted) this.channel.send({ type: 'merge failed', error: sendError(error) })
    } finally {
      stopListening()
      this.merging = undefined
    }
  }
}
