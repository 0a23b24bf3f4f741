import { Deferred, type FirkinError } from '@firkin/base'
import type { PartitionSummary } from '@firkin/record'
import type { Tail } from '../partitions/index.js'
import { keepHiddenClassOf } from '../runtime/index.js'

/** The records that one system call carries. They succeed or fail together, and their writers share their promises. */
export class Group {
  /** Set when the group is closed: where its bytes are, and what its partition will be once they are written. */
  tail!: Tail
  start = 0
  summary!: PartitionSummary

  /** Whether the group has been written, or has failed. */
  hasEnded = false
  failure: FirkinError | undefined = undefined
  /** What writers wait for, without a sync and with one. A failure rejects these, and `Commits` resolves them. */
  written: Deferred<true> | undefined = undefined
  durable: Deferred<true> | undefined = undefined
  private ending: Deferred | undefined = undefined

  get bytes(): number {
    return this.summary.size - this.start
  }

  /** Whether the group's first bytes are the header of a partition that has no file yet. */
  get beginsPartition(): boolean {
    return this.start === 0
  }

  /** Resolves when the group ends, which it must not have done yet. Never rejects. */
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
