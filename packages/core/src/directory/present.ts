import type { Expiry } from '../time/index.js'
import { type Location, Standing } from './location.js'
import { isInRange, type KeyRange } from './order/index.js'
import { NO_POSTING } from './postings.js'
import type { Shard } from './shard.js'

/** A state of the store that can be read: the present, or a frozen view. */
export interface Perspective {
  /** Whether the posting's key is there. If so, `into` has its record. */
  locate(shard: Shard, posting: number, into: Location): boolean
}

/** A `clear` that has been called, and has yet to write all its tombstones. */
export interface Clearing {
  range: KeyRange
  /** The store's at the call. */
  version: number
}

/** Whether one of them has deleted this version of the posting's key. */
export function isCleared(
  clearings: readonly Clearing[],
  { postings }: Shard,
  posting: number,
  version: number,
): boolean {
  const start = postings.keyStartOf(posting)
  const end = start + postings.keySizeOf(posting)
  return clearings.some(
    (clearing) => version <= clearing.version && isInRange(clearing.range, postings.block.bytes, start, end),
  )
}

/** The store as it is now. */
export class Present implements Perspective {
  /** Replaced, never changed. */
  clearings: readonly Clearing[] = []

  constructor(private readonly expiry: Expiry) {}

  locate(shard: Shard, posting: number, into: Location): boolean {
    const { clearings } = this
    return (
      this.locateInLog(shard, posting, into) &&
      (clearings.length === 0 || !isCleared(clearings, shard, posting, into.version))
    )
  }

  /** As `locate`, going only by the records that there are. */
  locateInLog(shard: Shard, posting: number, into: Location): boolean {
    if (posting === NO_POSTING) return false
    shard.postings.read(posting, into)
    return into.standing === Standing.Present && !this.expiry.hasExpired(into.expiresAt, into.version)
  }
}
