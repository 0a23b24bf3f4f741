import { Checkpointer } from '../checkpoint/index.js'
import type { Log } from '../log/index.js'
import {
  Compressor,
  type Finishing,
  Housekeeping,
  isWithin,
  Merger,
  Prospects,
  Round,
} from '../merge/index.js'
import type { Partition } from '../partitions/index.js'
import type { Recovered } from './contents.js'
import type { Context } from './context.js'
import type { DiskPlan } from './disk-plan.js'

/** What keeps a writer's files in order, in the background. */
export interface Upkeep {
  checkpointer: Checkpointer
  merger: Merger
  housekeeping: Housekeeping
}

/** Builds it, and starts nothing. A merge gives up once `stopping` aborts. */
export function upkeepOf(
  context: Context,
  { contents, recovery, manifest }: Recovered,
  { log, plan, stopping }: { log: Log; plan: DiskPlan; stopping: AbortSignal },
): Upkeep {
  const { environment, settings, folder, clock, turns } = context
  const { directory, partitions, timeline, expiry, retention, pins, state, sweeper, identity, shapes } =
    contents
  const { warn } = context.lifetime
  const { pipeline } = log

  const receipts = () => (settings.shared ? contents.receipts.save(clock.now()) : undefined)
  const checkpointer = new Checkpointer(
    {
      folder,
      log,
      directory,
      recency: contents.recency,
      partitions,
      timeline,
      state,
      shapes,
      receipts,
      turns,
      stats: context.checkpoint,
      warn,
    },
    { manifest, tailBytes: contents.tail.bytes, rebuiltIndex: recovery.rebuiltIndex },
  )
  const workers = environment.workers(settings.merge.threads)
  const prospects = (): Prospects => {
    plan.measure()
    return new Prospects({ partitions, directory, retention, pins, state, timeline, settings: plan })
  }
  const forRound = {
    directory,
    partitions,
    timeline,
    expiry,
    identity,
    shapes,
    pipeline,
    checkpointer,
    workers,
    settings: plan,
    clock,
    turns,
    warn,
  }
  const newRound = (inputs: Partition[], finishing?: Finishing): Round =>
    new Round(forRound, inputs, finishing)
  const merger = new Merger({
    prospects,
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
    directory,
    sweeper,
    workers,
    settings: settings.merge,
    clock,
    turns,
    stats: context.merge,
    merged: context.merged,
    isInWindow: () => isWithin(plan.merge.window, clock.now()),
    stopping,
    warn,
  })
  const housekeeping = new Housekeeping({
    prospects,
    merger,
    checkpointer,
    log,
    partitions,
    directory,
    sweeper,
    settings: plan,
    clock,
    turns,
    stats: context.merge,
    warn,
  })
  plan.refused.listen(() => housekeeping.noteFailedWrite())

  return { checkpointer, merger, housekeeping }
}
