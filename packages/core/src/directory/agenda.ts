import { NO_POSTING } from './postings.js'

/** A segment is 2 KiB of a shard's postings: a few dozen. */
const SEGMENT_SHIFT = 9

export function segmentOf(posting: number): number {
  return posting >>> SEGMENT_SHIFT
}

/** The least number that a posting of the segment can have. */
export function startOfSegment(segment: number): number {
  return segment << SEGMENT_SHIFT
}

/**
 * When each segment of a shard's postings next needs a sweep, so that a sweep's cost follows what is due and not the
 * size of the store. Every posting that can change with time has been added, if only as due at `Infinity`.
 */
export class Agenda {
  private readonly dueAts: number[] = []
  /** The lowest posting that was ever added. Freed or not, it is a place to start walking from. */
  private readonly firsts: number[] = []

  get earliest(): number {
    let earliest = Infinity
    for (const dueAt of this.dueAts) if (dueAt < earliest) earliest = dueAt
    return earliest
  }

  add(posting: number, dueAt: number): void {
    const { dueAts, firsts } = this
    const segment = segmentOf(posting)
    while (dueAts.length <= segment) {
      dueAts.push(Infinity)
      firsts.push(NO_POSTING)
    }
    if (dueAt < dueAts[segment]) dueAts[segment] = dueAt
    if (firsts[segment] === NO_POSTING || posting < firsts[segment]) firsts[segment] = posting
  }

  /** Makes what was added in a segment due now. The number may be from before the shard was compacted. */
  hasten(segment: number): void {
    if (this.firsts[segment]) this.dueAts[segment] = 0
  }

  hastenAll(): void {
    for (let segment = 0; segment < this.firsts.length; segment++) this.hasten(segment)
  }

  /** Takes the next segment that is due by `time` off the agenda, and returns its first posting, or `NO_POSTING`. */
  takeDue(fromSegment: number, time: number): number {
    const { dueAts } = this
    for (let segment = fromSegment; segment < dueAts.length; segment++) {
      if (dueAts[segment] > time) continue
      dueAts[segment] = Infinity
      return this.firsts[segment]
    }
    return NO_POSTING
  }
}
