import type { Stats } from '../api/index.js'
import type { Log } from '../log/index.js'
import type { Lifetime } from '../runtime/index.js'
import type { Expiry, Timeline } from '../time/index.js'
import type { ValueCodec } from '../values/index.js'
import type { TransactionOperation } from './operation.js'
import { type Reads, Staging } from './staging.js'
import type { StoreRanges } from './transaction-ranges.js'
import type { Writes } from './writes.js'

interface Parts {
  reads: Reads
  ranges: StoreRanges
  writes: Writes
  values: ValueCodec
  log: Log
  timeline: Timeline
  expiry: Expiry
  lifetime: Lifetime
  operations: Stats['operations']
}

/** Runs transactions. One is a synchronous function, so nothing can come between its reads and its writes. */
export class Transactions {
  private readonly staging: Staging

  constructor(private readonly parts: Parts) {
    const { reads, ranges, values, writes, timeline, log } = parts
    // `getEntry` tells the version that a staged write will get, and a new epoch would change that. So reserve no bytes
    // before the first write, which begins any epoch that is due.
    const beforeFirstWrite = (): void => log.reserve(0, 0)
    this.staging = new Staging({
      reads,
      ranges: () => ranges,
      values,
      key: writes.key,
      version: () => timeline.version,
      beforeFirstWrite,
      lacksTombstone: (key) => writes.lacksTombstone(writes.key.load(key)),
    })
  }

  /** Whether a transaction's function is running. The store then refuses writes that do not go through its `tx`. */
  get isRunning(): boolean {
    return this.staging.running !== undefined
  }

  run({ body, isCounted, sync }: TransactionOperation): Promise<unknown> {
    const { writes, expiry, lifetime, operations } = this.parts
    const batch = writes.beginBatch()
    let result: unknown
    // No key may expire while the function runs.
    expiry.isStill = true
    try {
      result = this.staging.run(body, batch)
    } finally {
      expiry.isStill = false
      this.parts.ranges.release()
    }
    lifetime.requireOpen()
    if (isCounted) operations.transactions++
    return writes.commit(batch, result, sync)
  }
}
