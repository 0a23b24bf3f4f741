import { FirkinError } from '@firkin/base'
import type { Recovery, Stats } from '../api/index.js'
import type { Group } from '../log/index.js'
import type { Reads } from '../reading/index.js'
import type { Operation } from '../writing/index.js'
import type { Contents } from './contents.js'
import type { Context, WriterStats } from './context.js'

/** A `Context` without the means to close it. Shared handles use one context, and none of them may close it. */
export type EngineContext = Omit<Context, 'beginClosing' | 'finishClosing'>

/** What is behind a `Store`: a writer, a reader beside some other writer, a replica, or a shared handle. */
export interface Engine {
  readonly context: EngineContext
  /** The index and the partitions. A follower may replace them between turns of the event loop. */
  readonly contents: Contents
  readonly reads: Reads
  readonly recovery: Recovery
  /** How often the contents were replaced by another store's, or by a diverged copy's, as after a restore. */
  readonly replacements?: number
  /** Resolves when the contents have every write that was called so far. `undefined` if they have now. */
  readonly earlierWrites?: Promise<unknown>
  readonly sharing?: Stats['shared']
  /** On a guest of a shared store, what the owner last reported. */
  readonly ownerStats?: WriterStats
  /** No write after this version has resolved, and none up to it can be undone. */
  readonly resolvedVersion: number
  /** Resolves when `resolvedVersion` may have risen, when the store closes, or when `signal` aborts. */
  nextAdvance(signal: AbortSignal): Promise<void>
  /** Starts `work` when the contents have the writes that were called so far, and no later one. Absent if they always do. */
  inCallOrder?<T>(work: () => Promise<T>, signal: AbortSignal | undefined): Promise<T>
  /** Carries out a write, or queues it. Throws a refusal, such as `FIRKIN_READ_ONLY`, before anything has changed. */
  submit(operation: Operation): Promise<unknown>
  /**
   * Writes the log's pending records, if the disk takes them at once. Otherwise returns the last group that is on its
   * way. This is not the flush of the index's table.
   */
  flush(): Group | undefined
  /** Writes the rest of every `clear` that is under way. */
  finishClears(): void
  refresh(): Promise<void>
  sync(): Promise<void>
  /** Called once. */
  close(): Promise<void>
}

export function readOnly({ folder }: EngineContext, advice: string): FirkinError {
  return new FirkinError('FIRKIN_READ_ONLY', `The store in ${folder.path} is read-only. ${advice}`)
}
