import { Checkpointer } from '../checkpoint/index.js'
import type { Log } from '../log/index.js'
import {
  Compressor,
  type OutputCompressor,
  Maintenance,
  isWithin,
  Merger,
  MergePolicy,
  Round,
} from '../merge/index.js'
import type { Partition } from '../partitions/index.js'
import type { Recovered } from './contents.js'
import type { Context } from './context.js'
import type { DiskPlan } from './disk-plan.js'

/** What keeps a writer's files in order, in the background. */
export interface Background {
  checkpointer: Checkpointer
  merger: Merger
  maintenance: Maintenance
  /** Frees the threads. Call it once nothing is running. */
  close: () => Promise<void>
}

/** Builds a writer's background work, and starts none of it. A merge gives up once `stopping` aborts. */
export function backgroundOf(
  context: Context,
  { contents, recovery, manifest }: Recovered,
  { log, plan, stopping }: { log: Log; plan: DiskPlan; stopping: AbortSignal },
): Background {
  const { environment, settings, folder, clock, turns, writerStats } = context
  const { directory, partitions, timeline, expiry, retention, state, sweeper, identity, shapes } = contents
  // Work that was told to stop has not failed.
  const warn = (error: unknown): void => void (error !== stopping.reason && context.lifetime.warn(error))
  const { files } = contents.indexWriting(manifest.index)
  const compactor = contents.newCompactor()
  compactor.isDiskSlow = () => log.pipeline.isSlow

  const receipts = () => (settings.shared ? contents.receipts.save(clock.now()) : undefined)
  const checkpointer = new Checkpointer(
    {
      folder,
      log,
      compactor,
      directory,
      files,
      recency: contents.recency,
      catalog: () => contents.catalogs.save(),
      partitions,
      timeline,
      state,
      shapes,
      receipts,
      randomBytes: (length) => environment.randomBytes(length),
      turns,
      stats: writerStats.checkpoint,
      warn,
    },
    { manifest, tailBytes: contents.tail.bytes, rebuiltIndex: recovery.rebuiltIndex },
  )
  const workers = environment.workers(settings.merge.threads)
  const policy = (): MergePolicy => {
    plan.measure()
    return new MergePolicy({ partitions, directory, retention, state, timeline, settings: plan })
  }
  const forRound = {
    compactor,
    directory,
    partitions,
    timeline,
    expiry,
    identity,
    shapes,
    log,
    checkpointer,
    workers,
    settings: plan,
    clock,
    warn,
  }
  const newRound = (inputs: Partition[], compressOutput?: OutputCompressor): Round =>
    new Round(forRound, inputs, compressOutput)
  const merger = new Merger({
    policy,
    newRound,
    compressor: new Compressor({
      partitions,
      identity,
      log,
      workers,
      newRound,
      settings: settings.merge,
      warn,
    }),
    checkpointer,
    log,
    compactor,
    sweeper,
    settings: settings.merge,
    clock,
    turns,
    stats: writerStats.merge,
    merged: context.merged,
    isInWindow: () => isWithin(plan.merge.window, clock.now()),
    stopping,
    warn,
  })
  const maintenance = new Maintenance({
    policy,
    merger,
    index: {
      directory,
      compactor,
      checkpointer,
      merger,
      rebuild: (signal) => contents.rebuildIndex(() => log.pipeline.writeNow(), signal),
      retention,
      settings: plan,
      stats: writerStats.merge,
      clock,
      stopping,
    },
    log,
    partitions,
    sweeper,
    settings: plan,
    clock,
    nextTurn: () => turns.next(),
    stats: writerStats.merge,
    warn,
  })
  plan.refused.listen(() => maintenance.noteFailedWrite())

  const stopListening = [
    state.historyChanged.listen(() => maintenance.index.noteNewLimits()),
    context.segments.damaged.listen((damage) => {
      warn(damage)
      maintenance.reviewSoon()
    }),
  ]
  const close = async (): Promise<void> => {
    for (const stop of stopListening) stop()
    await merger.ended()
    await Promise.all([workers.close(), contents.endIndexWriting()])
  }
  return { checkpointer, merger, maintenance, close }
}
