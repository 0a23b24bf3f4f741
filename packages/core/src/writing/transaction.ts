import { checkOptions } from '@firkin/base'
import type { Stats } from '../api/index.js'
import type { Log } from '../log/index.js'
import type { Lifetime } from '../runtime/index.js'
import type { Expiry, Timeline } from '../time/index.js'
import type { ValueCodec } from '../values/index.js'
import { WRITE_RULES } from './rules.js'
import { type Reads, Staging, type StoredTransaction } from './staging.js'
import type { Writes } from './writes.js'

interface Parts {
  reads: Reads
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
    const { reads, values, writes, timeline, log } = parts
    // An epoch that is due begins at the first write, so that the versions which `getEntry` foretells are the real ones.
    const beforeFirstWrite = (): void => log.reserve(0, 0)
    this.staging = new Staging({
      reads,
      values,
      key: writes.key,
      version: () => timeline.version,
      beforeFirstWrite,
      lacksTombstone: (key) => writes.lacksTombstone(writes.key.load(key)),
    })
  }

  /** While one is, the store refuses writes that go around it. */
  get isRunning(): boolean {
    return this.staging.running !== undefined
  }

  run(body: (tx: StoredTransaction) => unknown, options: unknown): Promise<unknown> {
    const { writes, expiry, lifetime, operations } = this.parts
    const { sync } = checkOptions(options, WRITE_RULES)
    const batch = writes.beginBatch()
    let result: unknown
    expiry.isStill = true
    try {
      result = this.staging.run(body, batch)
    } finally {
      expiry.isStill = false
    }
    lifetime.requireOpen()
    operations.transactions++
    return writes.commit(batch, result, sync)
  }
}
