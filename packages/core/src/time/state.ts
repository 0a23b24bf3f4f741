import { invalidArgument } from '@firkin/base'
import { Signal } from '../runtime/index.js'
import type { Settings } from '../settings/index.js'
import type { Expiry, Horizon } from './expiry.js'
import { type HistorySetting, latestOf, type Retention } from './retention.js'
import type { Timeline } from './timeline.js'

/** What must outlive a lost manifest. It is also logged, as a state record. */
export interface StoredState {
  origin: string
  history: HistorySetting
  /** A cache's cap. It is left out for a store that has none. */
  maxBytes?: number
  historyFloor: Horizon
  /** Left out without a history. Formats 1 and 2 never have it. */
  pastFloor?: Horizon
  feedFloor: number
  horizons: Horizon[]
  /**
   * Absent until compression is first turned on. From then on this field tells an older release that files may be
   * compressed.
   */
  compression?: boolean
}

/**
 * The point from which the whole past is kept. A state without a `pastFloor` promises none from before it was saved.
 */
export function pastFloorOf({ pastFloor, horizons }: StoredState): Horizon {
  return pastFloor ?? latestOf(horizons)
}

/** The options of `open` that are stored. `history` and `compression` keep what is stored if they are `undefined`. */
export type StoredOptions = Pick<Settings, 'history' | 'maxBytes' | 'compression'>

/**
 * Saves and restores a store's stored options and its _floors_, the points before which feeds and history have gaps.
 */
export class State {
  /** Rises whenever the state must be logged again. */
  revision = 0
  maxBytes = Infinity
  compression: boolean | undefined = undefined
  readonly historyChanged = new Signal()
  readonly maxBytesChanged = new Signal()

  constructor(
    private readonly timeline: Timeline,
    private readonly retention: Retention,
    private readonly expiry: Expiry,
  ) {
    expiry.turnedBack.listen(() => this.revision++)
  }

  save(): StoredState {
    const { timeline, retention, expiry } = this
    return {
      origin: timeline.origin,
      history: retention.setting,
      ...(this.maxBytes !== Infinity && { maxBytes: this.maxBytes }),
      historyFloor: { ...retention.floor },
      ...(retention.enabled && { pastFloor: { ...retention.pastFloor } }),
      feedFloor: timeline.feedFloor,
      horizons: expiry.save(),
      compression: this.compression,
    }
  }

  adopt(state: StoredState): void {
    this.timeline.origin = state.origin
    this.adoptFloors(state)
    this.compression = state.compression ?? this.compression
    this.adoptOptions(state)
  }

  /** Raises the floors of the feeds and the history to those of a stored state. An older state lowers none. */
  adoptFloors(state: StoredState): void {
    const { timeline, retention, expiry } = this
    timeline.feedFloor = Math.max(timeline.feedFloor, state.feedFloor)
    retention.forget(state.historyFloor.version, state.historyFloor.time)
    const { version, time } = pastFloorOf(state)
    retention.prune(version, time)
    expiry.recall(state.horizons)
  }

  adoptOptions({ history, maxBytes = Infinity }: StoredState): void {
    this.setHistory(history)
    this.setMaxBytes(maxBytes)
  }

  /**
   * Refuses options that do not go with those that are stored. A cap deletes keys, so nobody gets one without having
   * asked for it. `isInUse` is whether the store has keys, or another handle that is open.
   */
  check(options: StoredOptions, isInUse: () => boolean): void {
    const { history = this.retention.setting } = options
    const isCache = this.maxBytes !== Infinity
    const willBeCache = this.capUnder(options) !== Infinity
    if (isCache && options.maxBytes === undefined) {
      throw invalidArgument(
        `This store is a cache, which deletes keys to stay within ${this.maxBytes} bytes. Open it with that ` +
          '"maxBytes", or with "maxBytes: Infinity" to keep every key from now on.',
      )
    }
    if (willBeCache && !isCache && isInUse()) {
      throw invalidArgument(
        'This store has keys or is open elsewhere without a cap, and "maxBytes" would delete any of its keys to ' +
          'make room. Give the cache a directory of its own.',
      )
    }
    if (willBeCache && history !== false) {
      throw invalidArgument(
        'A store cannot have both "maxBytes" and "history", and each is stored. ' +
          'Open it with "history: false" or "maxBytes: Infinity".',
      )
    }
  }

  /** Applies options that have passed `check`. */
  configure(options: StoredOptions): void {
    const { history = this.retention.setting, compression } = options
    this.setHistory(history)
    this.setMaxBytes(this.capUnder(options))
    if (compression !== undefined) this.setCompression(compression)
  }

  private capUnder({ maxBytes }: StoredOptions): number {
    return typeof maxBytes === 'number' ? maxBytes : this.maxBytes
  }

  private setCompression(isOn: boolean): void {
    if (isOn === (this.compression ?? false)) return
    this.compression = isOn
    this.revision++
  }

  private setMaxBytes(maxBytes: number): void {
    if (maxBytes === this.maxBytes) return
    this.maxBytes = maxBytes
    this.revision++
    this.maxBytesChanged.fire()
  }

  private setHistory(setting: HistorySetting): void {
    const { retention } = this
    const before = JSON.stringify(retention.setting)
    retention.setting = setting
    if (JSON.stringify(retention.setting) === before) return
    this.revision++
    this.historyChanged.fire()
  }
}
