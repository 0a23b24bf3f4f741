import type { FirkinError } from '@firkin/record'
import { Signal } from '../runtime/signal.js'
import type { Moment } from './expiry.js'

/** A reader's claim on the store as it was at one version and moment. */
export interface Pin {
  version: number
  moment: Moment
  /** Set if a write that it showed has been undone. Nothing is kept for it from then on. */
  failure: FirkinError | undefined
}

/** The claims of open snapshots, iterators and scans. */
export class Pins {
  /** The newest pin's version, or -1. A write need keep nothing that came after it. */
  newest = -1
  readonly released = new Signal()
  /** Oldest first. */
  private readonly pins: Pin[] = []

  add(pin: Pin): void {
    this.pins.push(pin)
    this.newest = pin.version
  }

  remove(pin: Pin): void {
    if (!pin.failure) this.pins.splice(this.pins.lastIndexOf(pin), 1)
    this.newest = this.pins.at(-1)?.version ?? -1
    this.released.fire()
  }

  /** For when the writes from this version on are undone. */
  revokeFrom(version: number, failure: FirkinError): void {
    while (this.newest >= version) {
      this.pins.pop()!.failure = failure
      this.newest = this.pins.at(-1)?.version ?? -1
    }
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
