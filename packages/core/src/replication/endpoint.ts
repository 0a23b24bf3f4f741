import type { EncryptionKey } from '@firkin/files'
import type { EngineContext } from '../engines/index.js'
import { hasPassed, type Point, pointAt, type Timeline } from '../time/index.js'
import { diverged } from './divergence.js'

/** A store at either end of a replication stream: what a transport asks of a source and of a replica alike. */
export abstract class Endpoint<C extends EngineContext = EngineContext> {
  constructor(readonly context: C) {}

  protected abstract get timeline(): Timeline

  /** Aborts when the store is closed. */
  get closing(): AbortSignal {
    return this.context.lifetime.closing
  }

  get encryptionKey(): EncryptionKey | undefined {
    return this.context.folder.key
  }

  /** Whether a sync has failed, so that the store takes nothing more until it is opened again. */
  get hasFailed(): boolean {
    return this.context.writerStats.sync.failed
  }

  /** The newest write, which may not have resolved. At version 0, a replica's epoch is not yet its source's. */
  get point(): Point {
    return pointAt(this.timeline, this.timeline.version)
  }

  hasPassed(point: Point): boolean {
    return hasPassed(this.timeline, point)
  }

  /** The error for a stream that this store can neither join nor follow. */
  diverged(): Error {
    return diverged(this.context.folder.path)
  }

  /** Refuses a version that a crash, a failed write or a failover took back. */
  requireNotLost(version: number): void {
    this.timeline.requireNotLost(version)
  }

  /** Emits a `'warning'` on the store. */
  warn(error: unknown): void {
    this.context.lifetime.warn(error)
  }
}
