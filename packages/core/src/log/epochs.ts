import type { Epoch } from '@firkin/record'
import type { Timeline } from '../time/index.js'
import type { Syncer } from './syncer.js'

/** What a writer does with versions: gives out its own, will once it has jumped, or only takes another store's. */
export enum Role {
  Original,
  /** A backup, a repaired store or a replica's directory, until its first write. */
  Copy,
  Replica,
}

/**
 * Where a copy's versions go on. It cannot know how far its source went, so it jumps far; and by a random amount, so that
 * two restores of one backup do not give out the same versions.
 */
export function farPast(version: number, twoRandomBytes: Buffer): number {
  return version + 2 ** 32 + 2 ** 22 * twoRandomBytes.readUInt16LE()
}

/** Decides where a writer's versions jump, so that none is given out twice. */
export class Epochs {
  /** Until the disk shows that this writer is here, and has its newest epochs, it may give out no version. */
  isAnnounced = false

  constructor(
    public role: Role,
    private readonly timeline: Timeline,
    private readonly syncer: Syncer,
    private readonly randomBytes: (length: number) => Buffer,
  ) {}

  /** Those that are not in a file yet. */
  get unlogged(): Epoch[] {
    return this.timeline.epochs.filter(({ base }) => base > this.syncer.writtenVersion)
  }

  /** Disowns every version that was given to a record which is not written. */
  begin(base: number): void {
    this.timeline.fork(this.lastKeptVersion, base)
    this.isAnnounced = false
  }

  takeOver(): void {
    this.begin(farPast(this.timeline.version, this.randomBytes(2)))
    this.role = Role.Original
  }

  /** For when all unwritten records have been taken back. Another store's will come again, with the same versions. */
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
