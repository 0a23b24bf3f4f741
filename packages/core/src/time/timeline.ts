import { randomBytes } from 'node:crypto'
import { FirkinError, invalidArgument } from '@firkin/base'
import { type Epoch, EPOCH_ID_BYTES } from '@firkin/record'

/** An epoch that only skips failed writes is forgotten once this many have followed it. */
const RECENT_EPOCHS = 64

/**
 * A store's versions. They rise by one within an _epoch_, and jump to a new epoch after a crash, a restore or a failed
 * write, so that none is given out twice.
 */
export class Timeline {
  /** The version of the newest write, whether or not that is in a file yet. */
  version = 0
  /** Names the history that begins at version 0. Backups and replicas share it with their source. */
  origin = ''
  /** In version order. Of those that only skip failed writes, it has just the newest; the log has them all. */
  epochs: Epoch[] = []
  /** No feed can resume from before this version: it is a deletion or expiry that was merged away, or follows a loss. */
  feedFloor = 0

  /** Begins an epoch at `base`. The versions between `lastKept` and `base` count as lost. */
  fork(lastKept: number, base: number): void {
    this.enter({ id: randomId(), after: lastKept, base })
  }

  /** As `fork`, for writes that failed. No copy of the store can have those, so the epoch keeps the last one's id. */
  skip(lastKept: number, base: number): void {
    this.enter({ id: this.epochs.at(-1)?.id ?? this.origin, after: lastKept, base })
  }

  /** Takes note of an epoch, which may be known already. */
  enter(epoch: Epoch): void {
    const { epochs } = this
    if (epoch.base > (epochs.at(-1)?.base ?? 0)) {
      const old = epochs.push(epoch) - 1 - RECENT_EPOCHS
      if (old >= 0 && epochs[old].id === (epochs[old - 1]?.id ?? this.origin)) epochs.splice(old, 1)
    }
    this.version = Math.max(this.version, epoch.base)
  }

  /** The version of the newest put or deletion up to a version, which may itself be where an epoch jumped to. */
  lastWriteBy(version: number): number {
    for (const { after, base } of this.epochs.toReversed()) if (base === version) version = after
    return version
  }

  /** For a read of the past: refuses a version that the store has yet to reach, or has lost. */
  requireReached(version: number): void {
    if (version > this.version)
      throw invalidArgument(
        `The option "atVersion" is ${version}, but the store has only reached ${this.version}.`,
      )
    this.requireNotLost(version)
  }

  /** Refuses a version that was given to a write which a crash or a failure then took back. */
  requireNotLost(version: number): void {
    const epoch = this.epochs.findLast(({ after }) => after < version)
    if (epoch) requireNotSkipped(version, epoch)
  }
}

export function requireNotSkipped(version: number, { after, base }: Epoch): void {
  if (version > after && version < base)
    throw versionGone(
      `Version ${version} was lost in a crash or a failed write. The last one kept is ${after}.`,
    )
}

export function versionGone(message: string): FirkinError {
  return new FirkinError('FIRKIN_VERSION_GONE', message)
}

export function randomId(): string {
  return randomBytes(EPOCH_ID_BYTES).toString('hex')
}
