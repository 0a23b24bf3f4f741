import { invalidArgument } from '@firkin/base'
import type { Snapshot, Store } from '@firkin/core'
import { AbstractSnapshot } from 'abstract-level'

// Firkin accepts any version of this peer, so as never to block an install. `AbstractSnapshot` came with version 3.
if (typeof AbstractSnapshot !== 'function') {
  throw invalidArgument(
    'firkin/level needs abstract-level 3, and found an older one. Run "npm install abstract-level@3".',
  )
}

// abstract-level's types leave out the constructor that implementations must call.
const Base = AbstractSnapshot as new (options: object) => AbstractSnapshot

/** An explicit snapshot. abstract-level keeps it open while a read uses it, and refuses reads afterwards. */
export class LevelSnapshot extends Base {
  readonly storeSnapshot: Snapshot

  constructor(store: Store, options: object) {
    const storeSnapshot = store.snapshot()
    super(options)
    this.storeSnapshot = storeSnapshot
  }

  async _close(): Promise<void> {
    this.storeSnapshot.close()
  }
}
