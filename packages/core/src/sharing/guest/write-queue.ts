import { getHeapStatistics } from 'node:v8'
import { FirkinError, receiveError } from '@firkin/base'
import type { Key } from '@firkin/record'
import type { Stats } from '../../api/index.js'
import { isInRange, type KeyRange } from '../../directory/index.js'
import type { Contents } from '../../engines/index.js'
import { Alarm, type Clock, Signal, type Thresholds, type Turns } from '../../runtime/index.js'
import type { ValueCodec } from '../../values/index.js'
import {
  type Answer,
  ProtocolError,
  type RequestId,
  type ToOwner,
  unknownOutcome,
} from '../protocol/index.js'
import { OptimisticRun, QueuedTransaction } from './optimistic-run.js'
import { Barrier, Command, type Item, OutgoingRequest } from './outgoing-request.js'
import { Overlay } from './overlay.js'
import { WriteBuffer } from './write-buffer.js'

const WATCH_MS = 1000
/**
 * After this many checks without an answer, one every `WATCH_MS`, the owner counts as silent. Checks are counted,
 * and not time, so that a stall of this very thread is not blamed on the owner.
 */
const SILENT_CHECKS = 3
/** What the heap holds at most for an item of the queue, with its promises and closures. */
const ITEM_BYTES = 4096
/** The queue's bound while the owner is answering. Only a caller who awaits nothing can reach it. */
const MAX_QUEUED_BYTES = Math.min(2 * 1024 ** 3, getHeapStatistics().heap_size_limit / 2)
/** A transaction is given up after this many conflicts in a row. Its last few leases were as long as any can be. */
const MAX_CONFLICTS = 16

/** The store, as the queue needs it. */
export interface Source {
  /** The contents, brought up to date with the log. */
  readonly contents: Contents
  /** The contents as last seen, without checking the log for newer writes. */
  readonly known: Contents | undefined
  readonly ownerPid: number | undefined
  /** Whether this thread is the owner, or is recovering the store to become that. */
  readonly hasLock: boolean
}

interface Parts {
  guest: string
  path: string
  source: Source
  values: ValueCodec
  key: Key
  clock: Clock
  turns: Turns
  thresholds: Pick<Thresholds, 'maxWaitingBytes'>
  operations: Stats['operations']
  warn: (error: unknown) => void
}

/**
 * A thread's writes on their way to the owner, in call order. One request is in flight at a time, and the next fills
 * behind it. A request that was never answered goes unchanged to the next owner, which tells by the receipts whether it
 * was applied.
 */
export class WriteQueue {
  /** Fires when the queue stops being empty. */
  readonly woke = new Signal()
  /** Set while a request is being built and its transactions run. The store's reads then go through it. */
  optimisticRun: OptimisticRun | undefined = undefined
  /** Whether a write has resolved without a sync, and no sync has been asked for since. */
  hasUnsynced = false

  private readonly queue: Item[] = []
  private readonly overlay: Overlay
  private readonly alarm: Alarm
  private inFlight: { outgoing: OutgoingRequest; requestId: RequestId } | undefined
  private owner: { channel: ToOwner; isRemote: boolean } | undefined
  private number = 0
  private conflicts = 0
  private queuedBytes = 0
  private silentChecks = 0
  private isScheduled = false
  private pauses = 0
  private refusal: Promise<never> | undefined

  constructor(private readonly parts: Parts) {
    this.overlay = new Overlay(parts.key)
    this.alarm = new Alarm(parts.clock, this.watch)
  }

  get isIdle(): boolean {
    return this.queue.length === 0
  }

  /** Resolves when all that is queued now has been answered, one way or the other. */
  get settled(): Promise<unknown> | undefined {
    return this.queue.at(-1)?.outcome.promise.catch(() => {})
  }

  /**
   * The rejection that a write must return while the queue is full, or else `undefined`. All the writes of one turn
   * share it, since a loop that awaits nothing would otherwise fill the heap with errors.
   */
  get overflow(): Promise<never> | undefined {
    const { path, thresholds, turns } = this.parts
    const isSilent = this.silentChecks >= SILENT_CHECKS
    if (this.queuedBytes < Math.min(isSilent ? thresholds.maxWaitingBytes : Infinity, MAX_QUEUED_BYTES))
      return undefined
    return (this.refusal ??= turns.next().then(() => {
      this.refusal = undefined
      const message = `Too many writes to ${path} are waiting for ${this.ownerName}. Await some before making more.`
      throw new FirkinError('FIRKIN_IO', message)
    }))
  }

  /** Sends nothing until writes that went straight to the log are written. If they fail, so do those queued behind them. */
  waitFor(written: Promise<void>): void {
    this.pauses++
    void written
      .catch((error: unknown) => this.rejectWrites(error))
      .then(() => {
        this.pauses--
        this.sendNext()
      })
  }

  /**
   * The queued writes that the log is not known to have. One that the log has must not be shown any more, since
   * another process may have replaced it.
   */
  unlogged({ receipts }: Contents): Overlay {
    const { inFlight, overlay } = this
    const isLogged =
      inFlight?.outgoing.isShown && receipts.of(this.parts.guest)?.number === inFlight.requestId.number
    if (isLogged) this.stopShowing(inFlight.outgoing)
    return overlay
  }

  /** Has `fill` add one operation to the last buffer in the queue, or to a new one if that is full. */
  write(sync: boolean, fill: (buffer: WriteBuffer) => void): WriteBuffer {
    const last = this.queue.at(-1)
    const buffer = last instanceof WriteBuffer && !last.isFull ? last : new WriteBuffer()
    const countedBytes = buffer === last ? buffer.memoryBytes : 0
    const shown = buffer.hashes.length
    fill(buffer)
    buffer.sync ||= sync
    this.queuedBytes += buffer.memoryBytes - countedBytes
    this.overlay.add(buffer, shown)
    if (buffer !== last) this.enqueue(buffer)
    return buffer
  }

  /** Queues an item. In an empty queue a transaction runs at once, as it does on the owner. */
  add(item: Item): Promise<unknown> {
    const last = this.queue.at(-1)
    // Even a full queue takes a `sync()`, so those in a row share one item. No other commands share a request object.
    if (
      item instanceof Command &&
      last instanceof Command &&
      item.request === last.request &&
      this.queue.length > 1
    )
      return last.outcome.promise
    if (item instanceof QueuedTransaction && item.shown) this.overlay.add(item.shown)
    this.enqueue(item)
    if (this.queue.length === 1) this.sendNext()
    return item.outcome.promise
  }

  /** Reads hide the range until the clear is answered, but for keys that the log shows to be written after it. */
  addClear(command: Command, range: KeyRange): Promise<unknown> {
    this.overlay.addRange(command.shown!, ({ bytes, size }) => {
      if (!isInRange(range, bytes, 0, size)) return false
      const { inFlight } = this
      const { receipts, lookup } = this.parts.source.known!
      const receipt = receipts.of(this.parts.guest)
      const isLogged =
        inFlight?.outgoing.items[0] === command && receipt?.number === inFlight.requestId.number
      return !isLogged || lookup.versionOf(bytes.subarray(0, size)) <= receipt.version
    })
    return this.add(command)
  }

  /** Runs `work`, which must not throw, when the store has the writes that are queued now, and none that are queued later. */
  inCallOrder(work: () => void): Promise<unknown> {
    return this.add(new Barrier(work))
  }

  /** Starts sending to an owner, beginning with any unanswered request. `isRemote` unless this thread is the owner. */
  attach(channel: ToOwner, isRemote: boolean): void {
    this.owner = { channel, isRemote }
    if (!this.inFlight) return this.sendNext()
    this.inFlight.requestId.again = true
    this.send()
  }

  detach(): void {
    this.owner = undefined
  }

  hear(answer: Answer, body: Buffer): void {
    const outgoing = this.inFlight?.outgoing
    if (!outgoing) throw new ProtocolError('an answer to nothing')
    if (answer.type === 'done') outgoing.takeResults(body, answer)
    this.inFlight = undefined
    this.silentChecks = 0
    this.conflicts = answer.type === 'conflict' ? this.conflicts + 1 : 0
    if (answer.type === 'done') this.resolve(outgoing)
    else if (answer.type === 'conflict') this.limitConflicts(outgoing)
    else if (['configure', 'index'].includes(outgoing.request.type))
      this.reject(1, receiveError(answer.error))
    else this.rejectWrites(receiveError(answer.error))
    this.sendNext()
  }

  /** Rejects all queued writes, because no owner can be found. Returns whether there were any. */
  failAll(error: unknown): boolean {
    const { inFlight, isIdle } = this
    this.inFlight = undefined
    if (inFlight) this.reject(inFlight.outgoing.items.length, unknownOutcome(this.parts.path, error))
    this.reject(this.queue.length, error)
    return !isIdle
  }

  private enqueue(item: Item): void {
    this.queuedBytes += ITEM_BYTES
    if (this.queue.push(item) > 1) return
    // The socket does not keep the process alive, so this timer does while writes wait.
    this.alarm.within(WATCH_MS, true)
    this.woke.fire()
    if (this.isScheduled) return
    // A server's writes come from separate callbacks, so a request gathers them for one turn of the event loop.
    this.isScheduled = true
    void this.parts.turns.next().then(() => {
      this.isScheduled = false
      this.sendNext()
    })
  }

  private sendNext(): void {
    const { clock, values, key, source } = this.parts
    const newRun = (): OptimisticRun => (this.optimisticRun = new OptimisticRun(source.contents, values, key))
    while (this.owner && !this.inFlight && !this.optimisticRun && this.pauses === 0 && !this.isIdle) {
      const [head] = this.queue
      if (head instanceof Barrier) {
        this.dequeue(1)
        head.work()
        head.outcome.resolve(true)
        continue
      }
      try {
        const { conflicts } = this
        const outgoing = new OutgoingRequest(this.queue, { clock, shapes: values.shapes, newRun, conflicts })
        this.inFlight = {
          outgoing,
          requestId: { number: this.number + 1, since: source.known!.timeline.version, again: false },
        }
        this.send()
        this.number++
      } catch (error) {
        // The log could not be read, or there is no memory. Nothing has been sent.
        this.inFlight = undefined
        if (head instanceof Command && head.request.type === 'configure') this.reject(1, error)
        else this.rejectWrites(error)
      }
      this.optimisticRun = undefined
    }
  }

  private send(): void {
    const { outgoing, requestId } = this.inFlight!
    this.owner!.channel.send({ ...outgoing.request, ...requestId }, outgoing.body)
  }

  private resolve(outgoing: OutgoingRequest): void {
    const { operations } = this.parts
    // The owner counts every write that it makes, so its own are counted already.
    for (const { records, tombstones } of this.owner?.isRemote ? outgoing.buffers : []) {
      operations.puts += records - tombstones
      operations.deletes += tombstones
    }
    const { request } = outgoing
    if (request.type !== 'configure') this.hasUnsynced = !request.sync
    this.dequeue(outgoing.items.length)
    outgoing.resolve()
  }

  private reject(count: number, error: unknown): void {
    for (const { outcome } of this.dequeue(count)) outcome.reject(error)
  }

  /**
   * Fails everything in the queue, as a failed write does on the owner. Only the options of an opening handle stay
   * queued.
   */
  private rejectWrites(error: unknown): void {
    for (const item of this.dequeue(this.queue.length)) {
      if (item instanceof Command && item.request.type === 'configure') this.enqueue(item)
      else item.outcome.reject(error)
    }
  }

  private limitConflicts({ items }: OutgoingRequest): void {
    if (this.conflicts < MAX_CONFLICTS) return
    this.conflicts = 0
    const message = `A transaction on ${this.parts.path} was given up: what it had read changed under each of ${MAX_CONFLICTS} runs. Make its function quicker.`
    const rank = items.findIndex((item) => item instanceof QueuedTransaction)
    for (const { outcome } of this.dequeue(1, rank)) outcome.reject(new FirkinError('FIRKIN_IO', message))
  }

  private dequeue(count: number, first = 0): Item[] {
    const items = this.queue.splice(first, count)
    if (this.isIdle) {
      this.overlay.clear()
      this.alarm.clear()
      this.queuedBytes = this.silentChecks = 0
      return items
    }
    for (const item of items) {
      this.queuedBytes -= ITEM_BYTES
      if ('shown' in item && item.shown) this.overlay.remove(item.shown)
      if (!(item instanceof WriteBuffer)) continue
      this.queuedBytes -= item.memoryBytes
      this.overlay.remove(item)
    }
    return items
  }

  private stopShowing(outgoing: OutgoingRequest): void {
    outgoing.isShown = false
    for (const item of outgoing.items) {
      const buffer = item instanceof QueuedTransaction ? item.shown : item
      if (buffer instanceof WriteBuffer) this.overlay.remove(buffer)
    }
  }

  private get ownerName(): string {
    const pid = this.parts.source.ownerPid
    return pid === undefined ? 'its owner' : `its owner, process ${pid}`
  }

  private readonly watch = (): void => {
    const { path, source, warn } = this.parts
    this.alarm.within(WATCH_MS, true)
    if (source.hasLock || ++this.silentChecks !== SILENT_CHECKS) return
    const message =
      `Calls on ${path} are waiting for ${this.ownerName}, which has not answered for seconds. ` +
      'They go on when it does, or when it ends.'
    warn(new FirkinError('FIRKIN_IO', message))
  }
}
