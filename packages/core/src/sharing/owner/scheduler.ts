import type { Cancel } from '@firkin/base'
import type { Clock } from '../../runtime/index.js'

const MAX_LEASE_MS = 10_000

/**
 * Has the owner serve its guests in the order of their requests. But a guest whose transaction has met a conflict gets
 * a lease: everyone else waits for its next try, which therefore passes, or until the lease lapses. A try that fails
 * even so gets no new lease, so those who waited are served before the guest can have another.
 */
export class Scheduler<Guest> {
  /** The requests that wait for their turn: at most one for each guest. */
  private readonly waiting = new Map<Guest, (hadLease: boolean) => void>()
  private lease: { holder: Guest; cancel?: Cancel } | undefined
  private isClosed = false

  constructor(private readonly clock: Clock) {}

  /** Whether no lease is held, so that the owner's own thread may write without waiting for a turn. */
  get isFree(): boolean {
    return !this.lease && !this.isClosed
  }

  join(guest: Guest, serve: (hadLease: boolean) => void): void {
    if (this.lease?.holder === guest && !this.isClosed) {
      this.endLease()
      serve(true)
    } else {
      this.waiting.set(guest, serve)
    }
    this.advance()
  }

  leave(guest: Guest): void {
    this.waiting.delete(guest)
    if (this.lease?.holder === guest) this.endLease()
    this.advance()
  }

  /** Gives a lease to the guest that is being served. Its time runs from when the returned function is called. */
  grantLease(holder: Guest): (leaseMs: number) => void {
    const lease: NonNullable<typeof this.lease> = (this.lease = { holder })
    return (leaseMs) => {
      if (this.lease !== lease) return
      lease.cancel = this.clock.after(Math.min(leaseMs, MAX_LEASE_MS), () => {
        this.endLease()
        this.advance()
      })
    }
  }

  /** Serves nobody from now on. */
  close(): void {
    this.isClosed = true
    this.endLease()
  }

  private endLease(): void {
    this.lease?.cancel?.()
    this.lease = undefined
  }

  private advance(): void {
    for (const [guest, serve] of this.waiting) {
      if (!this.isFree) return
      this.waiting.delete(guest)
      serve(false)
    }
  }
}
