import type { FirkinError } from '@firkin/base'
import {
  type Clearing,
  isCleared,
  type Location,
  NO_ENTRY,
  NO_POSTING,
  type Perspective,
  type Shard,
  Standing,
  Superseded,
} from '../directory/index.js'
import type { Holders } from '../runtime/index.js'
import type { Moment, Pin, Pins } from '../time/index.js'

const older = new Superseded()

/** The store at one instant. */
export interface Instant {
  version: number
  moment: Moment
  clearings: readonly Clearing[]
}

/** The store frozen at one instant. Snapshots, iterators and scans all read through one. */
export class View implements Pin, Perspective {
  readonly version: number
  readonly moment: Moment
  failure: FirkinError | undefined = undefined
  slot = 0
  keeps: Set<number> | undefined = undefined
  private readonly clearings: readonly Clearing[]
  private users = 1

  /** The key directory must have every write up to the instant. The view is one of `holders` until it is released. */
  constructor(
    { version, moment, clearings }: Instant,
    private readonly pins: Pins,
    private readonly holders: Holders,
  ) {
    this.version = version
    this.moment = moment
    this.clearings = clearings
    pins.add(this)
    holders.retain()
  }

  retain(): this {
    this.users++
    return this
  }

  release(): void {
    if (--this.users > 0) return
    this.pins.remove(this)
    this.holders.release()
  }

  /** A view that was taken while the disk was slow may show a write that then failed, and is of no use after that. */
  requireSound(): void {
    if (this.failure) throw this.failure
  }

  locate(shard: Shard, posting: number, into: Location): boolean {
    this.requireSound()
    if (posting === NO_POSTING) return false
    shard.postings.read(posting, into)
    if (into.version > this.version) {
      const { past } = shard
      const entry = past.asOf(shard.postings.pastOf(posting), this.version)
      if (entry === NO_ENTRY || past.read(entry, older).until <= this.version) return false
      into.assign(older)
    }
    if (into.standing === Standing.Deleted || this.moment.hasExpired(into.expiresAt, into.version))
      return false
    return this.clearings.length === 0 || !isCleared(this.clearings, shard, posting, into.version)
  }
}
