import { Deferred, type FirkinError } from '@firkin/base'
import type { PartitionSummary } from '@firkin/record'
import type { Tail } from '../partitions/index.js'
import { keepHiddenClassOf } from '../runtime/index.js'

/** The records that one system call carries. They share their fate, and their writers share their promises. */
export class Group {
  /** Set when it is closed: where it is, and what its partition will be once it is written. */
  tail!: Tail
  start = 0
  summary!: PartitionSummary

  /** Written or failed. */
  hasEnded = false
  failure: FirkinError | undefined = undefined
  /** What writers wait for, without a sync and with one. A failure rejects these; nothing else here settles them. */
  written: Deferred<true> | undefined = undefined
  durable: Deferred<true> | undefined = undefined
  private ending: Deferred | undefined = undefined

  get bytes(): number {
    return this.summary.size - this.start
  }

  /** Its first bytes are the header of a partition that has no file yet. */
  get beginsPartition(): boolean {
    return this.start === 0
  }

  /** For one that has not ended. Never rejects. */
  get ended(): Promise<void> {
    return (this.ending ??= new Deferred()).promise
  }

  end(failure?: FirkinError): void {
    this.hasEnded = true
    this.failure = failure
    this.ending?.resolve()
    if (!failure) return
    this.written?.reject(failure)
    this.durable?.reject(failure)
  }
}

keepHiddenClassOf(new Group())
keepHiddenClassOf(new Deferred())
