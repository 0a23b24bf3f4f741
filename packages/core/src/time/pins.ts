import type { FirkinError } from '@firkin/base'
import { Signal } from '../runtime/index.js'
import type { Moment } from './expiry.js'

/** A reader's claim on the store as it was at one version and moment. */
export interface Pin {
  version: number
  moment: Moment
  /** Set if a write that it showed has been undone. Nothing is kept for it from then on. */
  failure: FirkinError | undefined
  /** Belongs to `Pins`. */
  slot: number
  /** Belongs to the key directory: where something is kept for this pin, and needs a look once it is gone. */
  keeps: Set<number> | undefined
}

/** The claims of open snapshots, iterators and scans. Any number may be open, and they may end in any order. */
export class Pins {
  /** The newest pin's version, or -1. A write need keep nothing that came after it. */
  newest = -1
  readonly released = new Signal<Pin>()
  /** Oldest first. A released pin leaves its slot vacant until half of them are, but the last is never vacant. */
  private slots: (Pin | undefined)[] = []
  private versions: number[] = []
  /** For a vacant slot, a later one with only vacant slots between. */
  private onward: number[] = []
  private count = 0

  add(pin: Pin): void {
    pin.slot = this.slots.push(pin) - 1
    this.versions.push(pin.version)
    this.onward.push(pin.slot + 1)
    this.count++
    this.newest = pin.version
  }

  remove(pin: Pin): void {
    if (!pin.failure) this.vacate(pin)
    this.released.fire(pin)
  }

  /** For when the writes from this version on are undone. */
  revokeFrom(version: number, failure: FirkinError): void {
    while (this.count > 0 && this.newest >= version) {
      const pin = this.slots.at(-1)!
      pin.failure = failure
      this.vacate(pin)
    }
  }

  /** The oldest pin that sees a write which was current from `version` until just before `until`. */
  oldestBetween(version: number, until: number): Pin | undefined {
    if (version > this.newest || this.count === 0) return undefined
    const { slots, versions, onward } = this
    let slot = 0
    for (let high = versions.length; slot < high;) {
      const middle = (slot + high) >>> 1
      if (versions[middle] < version) slot = middle + 1
      else high = middle
    }
    // Each search halves the path for the next.
    for (; !slots[slot]; slot = onward[slot]) if (!slots[onward[slot]]) onward[slot] = onward[onward[slot]]
    return versions[slot] < until ? slots[slot] : undefined
  }

  private vacate(pin: Pin): void {
    const { slots, versions, onward } = this
    slots[pin.slot] = undefined
    this.count--
    while (slots.length > 0 && !slots[slots.length - 1]) {
      slots.pop()
      versions.pop()
      onward.pop()
    }
    this.newest = versions.at(-1) ?? -1
    if (this.count < slots.length / 2) this.closeRanks()
  }

  private closeRanks(): void {
    const { slots } = this
    this.slots = []
    this.versions = []
    this.onward = []
    this.count = 0
    for (const pin of slots) if (pin) this.add(pin)
  }
}
