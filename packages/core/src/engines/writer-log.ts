import type { FirkinError } from '@firkin/base'
import { type File, partitionName } from '@firkin/files'
import {
  Appender,
  DiskSpeed,
  Epochs,
  Log,
  LogFiles,
  Pipeline,
  type Role,
  Syncer,
  SyncPace,
} from '../log/index.js'
import type { Contents } from './contents.js'
import type { Context } from './context.js'
import type { DiskPlan } from './disk-plan.js'

/** Builds the log that continues recovered contents. All that those have read must already be on the disk. */
export function openLog(context: Context, contents: Contents, role: Role, plan: DiskPlan): Log {
  const { environment, folder, settings, clock, lifetime } = context
  const { partitions, timeline, state, shapes, identity } = contents
  const { reservedVersions, maxUnwrittenBytes, slowWriteMs, slowSyncMs } = environment.thresholds
  const { active } = partitions
  active.capacity = plan.partitionSize
  // Tests open stores in memory by the thousand, and collecting a whole block for each would be much of their cost.
  // Nor need a block be larger than its partition.
  const firstBlockBytes = Math.max(16 * 1024, environment.host ? 0 : plan.partitionSize)
  const appender = new Appender(partitions.tails, context.cache, identity.salt, active, firstBlockBytes)

  const file = folder.open(partitionName(active.id), 'write')
  let directory: File | undefined
  try {
    directory = folder.openForSync()
  } catch (error) {
    file.close()
    throw error
  }
  // The syncer has already warned of a failure.
  const onDue = (): void => void lifetime.track(log.sync().catch(() => {}))
  const syncer = new Syncer(
    {
      clock,
      pace: new SyncPace(slowSyncMs),
      stats: context.writerStats.sync,
      warn: lifetime.warn,
      intervalMs: settings.syncInterval,
      onDue,
    },
    { file, directory, end: { partition: active.id, offset: active.size }, version: timeline.version },
  )
  const files = new LogFiles(folder, syncer)
  const epochs = new Epochs(role, timeline, syncer, (length) => environment.randomBytes(length))
  const undo = (error: FirkinError): void => {
    try {
      if (!lifetime.broken) contents.directory.undo(syncer.writtenVersion, error)
    } catch (cause) {
      lifetime.breakDown(cause)
    }
  }
  const onUndone = (): void => {
    // A log that has failed lets no checkpoint or merge through, so the disk never hears of a broken directory.
    if (lifetime.broken) syncer.stop(lifetime.broken)
    epochs.noteUndone()
    state.revision++
  }
  const speed = new DiskSpeed(clock, slowWriteMs)
  const pipeline = new Pipeline({ appender, files, syncer, speed, partitions, undo, onUndone })
  const limits = { reservedVersions, maxUnwrittenBytes }
  const log: Log = new Log({
    appender,
    pipeline,
    files,
    syncer,
    epochs,
    directory: contents.directory,
    partitions,
    timeline,
    state,
    shapes,
    clock,
    identity,
    limits,
    plan,
  })
  plan.resized.listen(() => {
    partitions.active.capacity = appender.pending.capacity = plan.partitionSize
  })
  return log
}
