import type { Context } from '../engines/context.js'
import { Alarm } from '../runtime/clock.js'

const EARLY_SYNC_BYTES = 64 * 1024 * 1024

/** Decides when writes that did not ask for a sync get one: within the interval, or sooner if they pile up. */
export class SyncSchedule {
  private readonly alarm: Alarm

  constructor(
    private readonly context: Context,
    sync: () => Promise<void>,
  ) {
    // The syncer has already warned of a failure.
    this.alarm = new Alarm(context.clock, () => void context.track(sync().catch(() => {})))
  }

  /** `unsyncedBytes` includes these `bytes`. */
  noteWritten(bytes: number, unsyncedBytes: number): void {
    const { alarm, context } = this
    context.sync.unsyncedBytes = unsyncedBytes
    if (unsyncedBytes >= EARLY_SYNC_BYTES && unsyncedBytes - bytes < EARLY_SYNC_BYTES) alarm.within(0)
    else if (!alarm.isSet) alarm.within(context.settings.syncInterval)
  }

  noteSealed(): void {
    this.alarm.within(0)
  }

  stop(): void {
    this.alarm.stop()
  }
}
