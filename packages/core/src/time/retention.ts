import type { HistoryOptions } from '../api/index.js'
import type { Horizon } from './expiry.js'

/** The history setting as it is stored: `false`, or limits of which none, one or both are set. */
export type HistorySetting = false | HistoryOptions

/** Which older versions of a key count as its history. */
export class Retention {
  enabled = false
  versions = Infinity
  ageMs = Infinity
  /**
   * Before this version and time, a key may have existed of which nothing is left. From them on, a key that
   * has no trace did not exist.
   */
  readonly floor: Horizon = { version: 0, time: 0 }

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
    this.floor.version = Math.max(version, this.floor.version)
    this.floor.time = Math.max(time, this.floor.time)
  }
}
