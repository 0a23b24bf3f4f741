import { Deferred, FirkinError, invalidArgument, receiveError, type SentError } from '@firkin/base'
import type { ShapeTable } from '@firkin/documents'
import { INDEX_REFUSALS } from '../../indexes/index.js'
import type { Clock } from '../../runtime/index.js'
import { type Answer, ProtocolError, type Request, RESULT_BYTES } from '../protocol/index.js'
import { type OptimisticRun, QueuedTransaction } from './optimistic-run.js'
import { FULL_BYTES, FULL_RECORDS, WriteBuffer } from './write-buffer.js'

/** How long the transactions of one request may keep the thread. */
const RUN_MS = 2
/**
 * The shortest lease: how long the owner holds other writers back after a conflict, so that this guest can try again.
 */
const LEASE_MS = 20
/** After this many conflicts in a row a request has one transaction, so that one which cannot pass holds up no other. */
const CONFLICTS_BEFORE_ALONE = 4

/** A request that is sent on its own: a clear, a sync, a change of an index, or the options of a handle that is opening. */
export class Command {
  readonly outcome = new Deferred<unknown>()

  /** `shown` has the tombstone that reads see while a clear is queued. */
  constructor(
    readonly request: Request,
    readonly shown?: WriteBuffer,
  ) {}
}

/** Work for this thread, once all before it has been answered and before anything after it is sent. */
export class Barrier {
  readonly outcome = new Deferred<unknown>()

  /** `work` must not throw. */
  constructor(readonly work: () => void) {}
}

export type Item = WriteBuffer | QueuedTransaction | Command | Barrier

interface RequestParts {
  clock: Clock
  shapes: ShapeTable
  newRun(): OptimisticRun
  /** How many requests in a row have met a conflict. */
  conflicts: number
}

/** As many items from the head of a guest's queue as go in one request. */
export class OutgoingRequest {
  readonly items: Item[] = []
  /** The items that are buffers, and the buffers that the transactions among them have made. */
  readonly buffers: WriteBuffer[] = []
  readonly request: Request
  readonly body: Uint8Array[] = []
  /** Whether the guest's reads still take its writes from the overlay. */
  isShown = true
  private optimisticRun: OptimisticRun | undefined

  /** Runs the transactions that it takes. The queue must start with something to send, and is left as it is. */
  constructor(queue: readonly Item[], parts: RequestParts) {
    const [head] = queue
    if (head instanceof Command) {
      this.items.push(head)
      this.request = head.request
      return
    }
    const runMs = this.pack(queue, parts)
    const { buffers, body } = this
    const guard = this.optimisticRun?.guard
    if (guard) body.push(guard.keys)
    for (const buffer of buffers) body.push(buffer.body)
    const shapeIds = new Set(buffers.flatMap(({ shapeIds }) => [...shapeIds]))
    this.request = {
      type: 'writes',
      sync: buffers.some(({ sync }) => sync),
      guardBytes: guard?.keys.length ?? 0,
      atVersion: guard?.atVersion,
      ranges: guard?.ranges,
      catalogVersion: guard?.catalogVersion,
      // Doubling makes sure that a lease is long enough in the end, however slow this process is.
      leaseMs: Math.ceil((LEASE_MS + 2 * runMs) * 2 ** Math.min(parts.conflicts, 10)),
      shapes: parts.shapes.pick(shapeIds).map(({ definition }) => definition),
    }
  }

  /** Reads the results from the body of the owner's answer. The callers are told by `resolve`. */
  takeResults(results: Buffer, { refusals, indexRefusals = [] }: Answer & { type: 'done' }): void {
    let at = 0
    for (const buffer of this.buffers) {
      if (at + RESULT_BYTES * buffer.results.length > results.length)
        throw new ProtocolError('too few results')
      for (let index = 0; index < buffer.results.length; index++, at += RESULT_BYTES) {
        const result = results.readDoubleLE(at)
        buffer.results[index] = Number.isNaN(result) ? refusalOf(refusals.shift()) : result
      }
    }
    for (const buffer of at < results.length ? this.buffers : []) {
      for (let rank = 0; rank < buffer.operations; rank++, at++) {
        if (!results[at]) continue
        buffer.refusals ??= new Map()
        buffer.refusals.set(rank, indexRefusalOf(results[at], indexRefusals.shift()))
      }
    }
  }

  resolve(): void {
    for (const item of this.items) {
      if (item instanceof QueuedTransaction) item.conclude()
      else item.outcome.resolve(true)
    }
  }

  /** Takes items from the queue until the request is full, and returns how many milliseconds that took. */
  private pack(queue: readonly Item[], parts: RequestParts): number {
    const { clock } = parts
    const startedAt = clock.elapsed()
    let [bytes, records, isPredictable] = [0, 0, true]
    for (const item of queue) {
      if (item instanceof Command || item instanceof Barrier) break
      if (bytes >= FULL_BYTES || records >= FULL_RECORDS) break
      if (item instanceof QueuedTransaction) {
        if (!isPredictable) break
        if (
          this.optimisticRun &&
          (parts.conflicts >= CONFLICTS_BEFORE_ALONE || clock.elapsed() - startedAt > RUN_MS)
        )
          break
        this.optimisticRun ??= this.beginRun(parts)
      }
      const buffer = item instanceof WriteBuffer ? item : this.optimisticRun!.run(item)
      if (!buffer) break
      buffer.isSealed = true
      this.items.push(item)
      this.buffers.push(buffer)
      this.optimisticRun?.show(buffer)
      bytes += buffer.bytes
      records += Math.max(1, buffer.records)
      isPredictable &&= buffer.isPredictable
    }
    return clock.elapsed() - startedAt
  }

  private beginRun(parts: RequestParts): OptimisticRun {
    const optimisticRun = parts.newRun()
    for (const buffer of this.buffers) optimisticRun.show(buffer)
    return optimisticRun
  }
}

/** A receipt has only the results, so the reason is lost if the owner died before it could say. */
function refusalOf(sent: SentError | undefined): Error {
  if (sent) return receiveError(sent)
  return invalidArgument('Cannot increment this key: its value is not a number, or the sum is out of range.')
}

function indexRefusalOf(reason: number, sent: SentError | undefined): Error {
  if (sent) return receiveError(sent)
  const code = INDEX_REFUSALS[reason - 1]
  const message =
    code === 'FIRKIN_CONFLICT'
      ? 'A unique index has refused this write: another key has the same fields.'
      : 'An index has refused this write: two of its fields hold arrays, or its entries are too large.'
  return new FirkinError(code, message)
}
