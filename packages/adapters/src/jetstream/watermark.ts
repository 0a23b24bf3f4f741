import { describe, invalidArgument } from '@firkin/base'

interface Waiter {
  version: number
  resolve(): void
  reject(error: unknown): void
}

/** How far replication has got, and who is waiting for it to get further. */
export class Watermark {
  version = 0
  private waiters: Waiter[] = []

  /**
   * `requireNotLost` throws for a version that a crash or a failover took back, which the watermark passes all the
   * same.
   */
  constructor(
    private readonly stopped: AbortSignal,
    private readonly requireNotLost: (version: number) => void,
    private readonly onMove?: (version: number) => void,
  ) {
    stopped.addEventListener('abort', () => {
      for (const waiter of this.waiters.splice(0)) waiter.reject(stopped.reason)
    })
  }

  moveTo(version: number): void {
    const due = this.waiters.filter((waiter) => waiter.version <= version)
    this.version = version
    if (due.length > 0) this.waiters = this.waiters.filter((waiter) => waiter.version > version)
    for (const waiter of due) waiter.resolve()
    this.onMove?.(version)
  }

  async waitFor(version: number): Promise<void> {
    if (!Number.isSafeInteger(version) || version < 0)
      throw invalidArgument(`A version must be an integer, 0 or more, not ${describe(version)}.`)
    this.requireNotLost(version)
    if (version <= this.version) return
    this.stopped.throwIfAborted()
    await new Promise<void>((resolve, reject) => this.waiters.push({ version, resolve, reject }))
    this.requireNotLost(version)
  }
}
