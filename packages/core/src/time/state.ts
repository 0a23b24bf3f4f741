import { Signal } from '../runtime/signal.js'
import type { Expiry, Horizon } from './expiry.js'
import type { HistorySetting, Retention } from './retention.js'
import type { Timeline } from './timeline.js'

/** What must outlive a lost manifest. It is also logged, as a state record. */
export interface StoredState {
  origin: string
  history: HistorySetting
  historyFloor: Horizon
  feedFloor: number
  horizons: Horizon[]
}

/** Gathers a store's settings and floors to be stored, and puts stored ones back. */
export class State {
  /** Rises whenever the last state that was logged will no longer do. */
  revision = 0
  readonly historyChanged = new Signal()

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
      historyFloor: { ...retention.floor },
      feedFloor: timeline.feedFloor,
      horizons: expiry.save(),
    }
  }

  /** Floors only ever rise, so an older state does no harm to them. */
  adopt(state: StoredState): void {
    const { timeline, retention, expiry } = this
    timeline.origin = state.origin
    timeline.feedFloor = Math.max(timeline.feedFloor, state.feedFloor)
    retention.forget(state.historyFloor.version, state.historyFloor.time)
    expiry.recall(state.horizons)
    this.setHistory(state.history)
  }

  setHistory(setting: HistorySetting): void {
    const { retention } = this
    const before = JSON.stringify(retention.setting)
    retention.setting = setting
    if (JSON.stringify(retention.setting) === before) return
    this.revision++
    this.historyChanged.fire()
  }
}
