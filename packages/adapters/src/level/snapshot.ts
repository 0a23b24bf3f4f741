import type { Snapshot, Store } from '@firkin/core'
import { AbstractSnapshot } from 'abstract-level'

// abstract-level's types leave out the constructor that implementations must call.
const Base = AbstractSnapshot as new (options: object) => AbstractSnapshot

/** An explicit snapshot. abstract-level keeps it open while a read uses it, and refuses reads afterwards. */
export class LevelSnapshot extends Base {
  readonly frozen: Snapshot

  constructor(store: Store, options: object) {
    const frozen = store.snapshot()
    super(options)
    this.frozen = frozen
  }

  async _close(): Promise<void> {
    this.frozen.close()
  }
}
