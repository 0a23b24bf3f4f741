import type { Moment } from './expiry.js'

/** A reader's claim on the store as it was at one version and moment. */
export interface Pin {
  version: number
  moment: Moment
}

/** The claims of open snapshots, iterators and scans. */
export class Pins {
  /** The newest pin's version, or -1. A write need keep nothing that came after it. */
  newest = -1
  /** Oldest first. */
  private readonly pins: Pin[] = []

  add(pin: Pin): void {
    this.pins.push(pin)
    this.newest = pin.version
  }

  remove(pin: Pin): void {
    this.pins.splice(this.pins.lastIndexOf(pin), 1)
    this.newest = this.pins.at(-1)?.version ?? -1
  }

  /** The oldest pin that sees a write which was current from `version` until just before `until`. */
  oldestBetween(version: number, until: number): Pin | undefined {
    const { pins } = this
    let low = 0
    for (let high = pins.length; low < high;) {
      const middle = (low + high) >>> 1
      if (pins[middle].version < version) low = middle + 1
      else high = middle
    }
    return low < pins.length && pins[low].version < until ? pins[low] : undefined
  }
}
