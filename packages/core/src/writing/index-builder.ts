import { asFirkinError, type FirkinError, hasCode, unlessAborted } from '@firkin/base'
import { Space } from '@firkin/runs'
import {
  Advance,
  estimateBytes,
  type KeyDirectory,
  type KeyRange,
  keyRangeOf,
  type View,
} from '../directory/index.js'
import {
  type Build,
  type CatalogReader,
  INDEX_REFUSALS,
  type IndexChange,
  type Indexer,
  rangeOfIds,
  type SecondaryIndex,
  SecondaryWrites,
  type StoredCatalog,
  textOf,
} from '../indexes/index.js'
import { Alarm, type Clock, type Turns } from '../runtime/index.js'
import type { Commits } from './commits.js'
import type { Writes } from './writes.js'

/** A batch ends at either limit, and so takes about a millisecond, or a few if its values come from the disk. */
const KEYS_A_BATCH = 128
const BYTES_A_BATCH = 256 * 1024
const RETRY_MS = 1000

interface Parts {
  catalogs: CatalogReader
  indexer: Indexer
  writes: Writes
  commits: Commits
  directory: KeyDirectory
  timeline: { readonly version: number }
  /** Takes a view of the store that also shows the keys which an unfinished `clear` has yet to delete. */
  freeze: () => View
  /**
   * Whether the store was a replica and has had no write of its own. A build must not be the first, since the store
   * could then no longer catch up with its stream.
   */
  isStillReplica: () => boolean
  /** How much of the store a build goes through before it notes its progress. */
  chunkBytes: number
  clock: Clock
  turns: Turns
  warn: (error: unknown) => void
}

/**
 * Changes the catalog, which is the stored list of secondary indexes, and does the rest in the background: it indexes
 * the values that are older than a new index, and deletes the entries of a deleted one. Ordinary writes update an index
 * from the moment that it is in the catalog. All progress is in the catalog too, so the next writer goes on from there.
 */
export class IndexBuilder {
  /**
   * Resolves when a batch may be written. The owner of a shared store sets it, so that no batch is written while a
   * guest has a lease: a time free of other writes, in which to retry its transaction.
   */
  awaitTurn: () => Promise<void> | undefined = () => undefined
  /** Resolves when the work is done, or has failed and waits to be tried again. Never rejects. */
  running: Promise<void> | undefined
  /** Why the last try failed, until a batch has been written since. */
  failure: FirkinError | undefined

  private readonly alarm: Alarm
  private readonly stopper = new AbortController()

  constructor(private readonly parts: Parts) {
    this.alarm = new Alarm(parts.clock, () => this.resume())
  }

  /**
   * Resolves when the catalog has the change, which may be long before an index is built. Throws if the change is
   * invalid.
   */
  submit(change: IndexChange, sync: boolean): Promise<void> {
    const { catalogs, commits } = this.parts
    if (change.action === 'check' && this.failure) throw this.failure
    const next = catalogs.current.after(change)
    const done = next ? this.store(next, sync) : commits.settle(undefined, sync)
    if (change.action !== 'check') this.running ??= this.run()
    return done
  }

  /** Takes up what an earlier writer has left. */
  resume(): void {
    const { catalogs, isStillReplica } = this.parts
    try {
      if (!catalogs.current.isUnfinished) this.failure = undefined
      else if (isStillReplica()) this.alarm.within(RETRY_MS)
      else this.running ??= this.run()
    } catch (error) {
      this.retryLater(error)
    }
  }

  /** Nothing is written from now on. */
  stop(): void {
    this.stopper.abort()
    this.alarm.stop()
  }

  private async run(): Promise<void> {
    const { catalogs } = this.parts
    try {
      await this.pause()
      while (catalogs.current.isUnfinished) await this.step()
    } catch (error) {
      if (this.stopper.signal.aborted) return
      this.retryLater(error)
    }
    this.running = undefined
  }

  private retryLater(error: unknown): void {
    if (!this.failure) this.parts.warn(error)
    this.failure = asFirkinError(error, 'Building an index')
    this.alarm.within(RETRY_MS)
  }

  /** The build that has got least far goes next, so that a small index does not wait for a large one. */
  private async step(): Promise<void> {
    const { catalogs, freeze, turns } = this.parts
    const { stored, indexes } = catalogs.current
    const [index] = indexes
      .filter(({ definition }) => definition.build)
      .sort((a, b) => a.definition.build!.processedBytes - b.definition.build!.processedBytes)
    const view = freeze()
    try {
      await turns.inSlices(view.sort(), () => this.stopper.signal.throwIfAborted())
      if (index?.definition.unique) await turns.inSlices(this.parts.indexer.prepare(view))
      await this.pause()
      await (stored.dropped.length > 0 ? this.drop(view, stored.dropped[0]) : this.buildChunk(view, index))
    } finally {
      view.release()
    }
  }

  private async drop(view: View, [from, to]: [number, number]): Promise<void> {
    const { catalogs, writes } = this.parts
    const cursor = view.cursor(rangeOfIds(from, to), Space.Secondary)
    for (let advance; advance !== Advance.Ended;) {
      const secondary = new SecondaryWrites()
      while (
        secondary.records.length < KEYS_A_BATCH &&
        (advance = cursor.next(KEYS_A_BATCH)) === Advance.Found
      )
        secondary.deleteEntry(textOf(cursor.block, 0, cursor.size))
      if (advance === Advance.Ended) secondary.putCatalog(catalogs.current.withoutFirstDropped())
      await this.pause(writes.commit(writes.beginBatch(), undefined, false, secondary))
    }
  }

  /**
   * Indexes the next `chunkBytes` of the store. The view only lists the keys: each is indexed with the value that it
   * has when its turn comes. A key that was added after the view was indexed by its own put.
   */
  private async buildChunk(view: View, index: SecondaryIndex): Promise<void> {
    const { catalogs, indexer, writes, timeline, chunkBytes } = this.parts
    const { id } = index.definition
    const build = await this.measure(view, index)
    const cursor = view.cursor(remainderOf(index))
    const goal = build.processedBytes + chunkBytes
    for (let isOver = false; !isOver && catalogs.current.stored.indexes.some((other) => other.id === id);) {
      view.requireSound()
      const keys: string[] = []
      const until = Math.min(goal, build.processedBytes + BYTES_A_BATCH)
      let advance = Advance.Found
      for (let count = 0; count < KEYS_A_BATCH && build.processedBytes < until; count++) {
        if ((advance = cursor.next(KEYS_A_BATCH)) !== Advance.Found) break
        build.processedBytes += cursor.entry.size
        const key = textOf(cursor.block, 0, cursor.size)
        if (index.covers(key)) keys.push(key)
      }
      const batch = writes.beginBatch()
      let secondary: SecondaryWrites
      try {
        secondary = indexer.writesForExisting(index, keys, batch)
      } catch (error) {
        if (!this.isFinal(error)) throw error
        return this.pause(this.store(catalogs.current.withFailure(index.definition, error), false))
      }
      if (advance === Advance.Ended)
        secondary.putCatalog(
          catalogs.current.withProgress(id, { build: undefined, wholeSince: timeline.version }),
        )
      else if (build.processedBytes >= goal) {
        const after = cursor.block.bytes.toString('base64', 0, cursor.size)
        const totalBytes = Math.max(build.totalBytes, build.processedBytes)
        secondary.putCatalog(catalogs.current.withProgress(id, { build: { ...build, after, totalBytes } }))
      }
      isOver = advance === Advance.Ended || build.processedBytes >= goal
      await this.pause(writes.commit(batch, undefined, false, secondary))
    }
  }

  /** A copy of the build's progress. For a new build, it first estimates `totalBytes`. */
  private async measure(view: View, index: SecondaryIndex): Promise<Build> {
    const { directory, turns } = this.parts
    const build = { ...index.definition.build! }
    if (build.after !== undefined) return build
    const job = estimateBytes(directory, view, remainderOf(index))
    build.totalBytes = await turns.inSlices(job, () => this.stopper.signal.throwIfAborted())
    await this.pause()
    return build
  }

  /** Whether a build would fail in the same way again. Damage to an index file is mended in the background. */
  private isFinal(error: unknown): error is FirkinError {
    if (hasCode(error, 'FIRKIN_CORRUPT')) return !this.parts.directory.isDamaged
    return hasCode(error, ...INDEX_REFUSALS)
  }

  private store(catalog: StoredCatalog, sync: boolean): Promise<void> {
    const { writes } = this.parts
    return writes.commit(writes.beginBatch(), undefined, sync, new SecondaryWrites().putCatalog(catalog))
  }

  /** Waits until the next batch may be written. A batch that is undone ends the run, so that no later one skips its keys. */
  private async pause(written?: Promise<void>): Promise<void> {
    const { signal } = this.stopper
    await unlessAborted(Promise.resolve(written), signal)
    if (written) this.failure = undefined
    await this.parts.turns.share()
    await unlessAborted(Promise.resolve(this.awaitTurn()), signal)
    signal.throwIfAborted()
  }
}

/** The keys that a build has yet to go through, with those of the sub-stores within. */
function remainderOf({ prefix, definition: { build } }: SecondaryIndex): KeyRange {
  const after = build?.after === undefined ? undefined : Buffer.from(build.after, 'base64')
  return keyRangeOf({ prefix, gt: after })
}
