import { type Floor, raise } from '@firkin/runs'
import type { HistoryOptions } from '../api/index.js'

/** The history setting as it is stored: `false`, or limits of which none, one or both are set. */
export type HistorySetting = false | HistoryOptions

/** Which older versions of a key count as its history. */
export class Retention {
  enabled = false
  versions = Infinity
  ageMs = Infinity
  /**
   * Before this version and time, a key may have existed and left no record. From then on, a key that has no record did
   * not exist.
   */
  readonly floor: Floor = { version: 0, time: 0 }
  /**
   * Every write after this version is kept, and so is every value that was current both at this version or later and at
   * this time or later. So the whole store can be read as it was from then on.
   */
  readonly pastFloor: Floor = { version: 0, time: 0 }

  get setting(): HistorySetting {
    if (!this.enabled) return false
    return {
      ...(this.versions !== Infinity && { versions: this.versions }),
      ...(this.ageMs !== Infinity && { age: this.ageMs }),
    }
  }

  set setting(setting: HistorySetting) {
    this.enabled = setting !== false
    this.versions = (setting || undefined)?.versions ?? Infinity
    this.ageMs = (setting || undefined)?.age ?? Infinity
  }

  /** Whether the `rank`th older version, counting from 1, is within the limits, if it ended at `endedAt`. */
  allows(rank: number, endedAt: number, now: number): boolean {
    return this.enabled && rank <= this.versions && endedAt + this.ageMs > now
  }

  /** Records that a key's whole past, which ended at this version and time, is gone. */
  forget(version: number, time: number): void {
    raise(this.floor, version, time)
  }

  /** Records that some of a key's past is gone: what this version replaced, or what expired at this time. */
  prune(version: number, time: number): void {
    raise(this.pastFloor, version, time)
  }
}

/** The latest version and the latest time among some floors. */
export function latestOf(floors: Floor[]): Floor {
  const latest = { version: 0, time: 0 }
  for (const { version, time } of floors) raise(latest, version, time)
  return latest
}
