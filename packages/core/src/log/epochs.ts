import type { Epoch } from '@firkin/record'
import type { Timeline } from '../time/index.js'
import type { Syncer } from './syncer.js'

/**
 * Where a writer's versions come from. An original gives out its own, a copy does once it has jumped ahead, and a
 * replica takes another store's.
 */
export enum Role {
  Original,
  /** A backup, a repaired store or a replica's directory, until its first write. */
  Copy,
  Replica,
}

/**
 * The version at which a copy of a store continues. It cannot know how far its source went, so it jumps far; and by a
 * random amount, so that two restores of one backup do not give out the same versions.
 */
export function versionFarAhead(version: number, twoRandomBytes: Buffer): number {
  return version + 2 ** 32 + 2 ** 22 * twoRandomBytes.readUInt16LE()
}

/** Decides where a writer's versions jump, so that none is given out twice. */
export class Epochs {
  /**
   * Whether the log on disk shows that this writer has the store, and has its newest epochs. Until then it may give
   * out no version.
   */
  isAnnounced = false

  constructor(
    public role: Role,
    private readonly timeline: Timeline,
    private readonly syncer: Syncer,
    private readonly randomBytes: (length: number) => Buffer,
  ) {}

  /** The epochs that are not in a file yet. */
  get unlogged(): Epoch[] {
    return this.timeline.epochs.filter(({ base }) => base > this.syncer.writtenVersion)
  }

  /** Disowns every version that was given to a record which is not written. */
  begin(base: number): void {
    this.timeline.fork(this.lastKeptVersion, base)
    this.isAnnounced = false
  }

  takeOver(): void {
    this.begin(versionFarAhead(this.timeline.version, this.randomBytes(2)))
    this.role = Role.Original
  }

  /** Notes that all unwritten records have been undone. A replica's records will come again, with the same versions. */
  noteUndone(): void {
    const { timeline } = this
    if (this.role !== Role.Original) timeline.version = this.syncer.writtenVersion
    else if (timeline.version > this.lastKeptVersion) {
      timeline.skip(this.lastKeptVersion, timeline.version + 1)
      this.isAnnounced = false
    }
  }

  private get lastKeptVersion(): number {
    return Math.max(this.syncer.writtenVersion, this.timeline.epochs.at(-1)?.base ?? 0)
  }
}
