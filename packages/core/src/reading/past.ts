/** Finds the whole state that a store had at some version or time, or finds that the history no longer has all of it. */
import { type FirkinError, invalidArgument } from '@firkin/base'
import { type HashSecret, Key } from '@firkin/record'
import { IndexEntry, KeyBuffer, type KeySpan, Pruner } from '@firkin/runs'
import { PastView, type View } from '../directory/index.js'
import type { Records } from '../partitions/index.js'
import type { Job } from '../runtime/index.js'
import { type Expiry, type Horizon, type Retention, type Timeline, versionGone } from '../time/index.js'
import type { PastPoint } from './past-point.js'
import { type Boundary, type Visit, visitAll, visitNear } from './writes-near.js'

/**
 * How far clocks may differ, or be corrected. An `atTime` may lie this far ahead, and a clock that went back by no more
 * leaves no time ambiguous.
 */
const MAX_SKEW_MS = 60_000

interface Parts {
  records: Records
  timeline: Timeline
  retention: Retention
  expiry: Expiry
  secret: HashSecret
}

/** One write, as the index has it. */
class Write {
  readonly key = new KeyBuffer()
  readonly entry = new IndexEntry()

  assign(key: KeySpan, entry: IndexEntry): this {
    this.key.assign(key)
    this.entry.assign(entry)
    return this
  }
}

/**
 * One search for a past state, through a view of the present. The floor is the point from which the history is
 * complete. Every write from there on is in the view's index with its timestamp, so the index has the
 * writes on either side of any later point.
 */
export class PastSearch {
  private readonly floor: Horizon
  private readonly limits: Pick<Retention, 'versions' | 'ageMs'>
  private readonly now: number
  private readonly key: Key

  /** Call this in the turn in which `present` was frozen. Throws if the point can be refused at once. */
  constructor(
    private readonly parts: Parts,
    private readonly present: View,
    private readonly point: PastPoint,
  ) {
    const { timeline, retention, expiry, secret } = parts
    const { version, time } = retention.pastFloor
    // The write that raised the floor may have been lost since.
    const kept = timeline.epochs.reduceRight(
      (last, { after, base }) => (last > after && last <= base ? after : last),
      Math.min(version, present.version),
    )
    this.floor = { version: kept, time }
    this.limits = { versions: retention.versions, ageMs: retention.ageMs }
    this.now = expiry.now().time
    this.key = new Key(secret)
    if (!retention.enabled)
      throw versionGone(`This store keeps no past. Open it with "history" to keep the past from then on.`)
    if (point.version !== undefined) timeline.requireReached(point.version)
    else if (point.time > this.now + MAX_SKEW_MS)
      throw invalidArgument(`The option "atTime" is ${nameTime(point.time)}, which is yet to come.`)
  }

  /** The result holds `present`, and is the caller's to release. */
  *run(): Job<PastView> {
    const { present, point } = this
    if (this.limits.versions !== Infinity) yield* this.applyLimitOnVersions()
    const found = yield* point.version === undefined ? this.atTime(point.time) : this.atVersion(point.version)
    return new PastView(present, found, this.parts.secret)
  }

  /** The earliest time that can be shown. */
  private get earliest(): number {
    return Math.max(this.floor.time, this.now - this.limits.ageMs)
  }

  /**
   * The state just before the first write that is stamped later: where the clock was corrected, the first of the states
   * that had this time. A batch has one timestamp, so it is never split.
   */
  private *atTime(time: number): Job<Horizon> {
    const { floor } = this
    if (time < this.earliest) throw this.gone()
    const { last: latest, next } = yield* this.around(
      ({ version, timestamp }) => timestamp <= time || version === floor.version,
      time,
    )
    let last = latest
    if (last && next && last.entry.version > next.version) {
      if (next.timestamp - last.entry.timestamp > MAX_SKEW_MS)
        throw versionGone(
          `The clock was turned back, so the store had more than one state at ${nameTime(time)}. Give "atVersion": ` +
            `the first of them ended at version ${next.version}.`,
        )
      last = (yield* this.around(({ version }) => version < next.version)).last
    }
    return { version: last?.entry.version ?? floor.version, time }
  }

  /**
   * The state after the last whole batch up to a version. Keys expire without a new version, so one version may stand
   * for many states. This gives the earliest that the history still has.
   */
  private *atVersion(bound: number): Job<Horizon> {
    const { floor, limits, now } = this
    if (bound < floor.version) throw this.gone()
    let found = yield* this.around(({ version }) => version <= bound)
    const { last: latest, next: following } = found
    if (
      latest &&
      following?.version === latest.entry.version + 1 &&
      this.continues(latest.key, latest.entry)
    ) {
      const start = yield* this.startOfBatch(following)
      if (start <= floor.version) throw this.gone()
      found = yield* this.around(({ version }) => version < start)
    }
    const { last, next } = found
    if (next && (next.timestamp < floor.time || next.timestamp + limits.ageMs <= now)) throw this.gone()
    // If the floor's own record is gone, only a later timestamp shows that its batch did not go on.
    if (!last && floor.version > 0 && next?.version === floor.version + 1 && next.timestamp <= floor.time)
      throw this.gone()
    return {
      version: last?.entry.version ?? floor.version,
      time: Math.max(last?.entry.timestamp ?? 0, this.earliest),
    }
  }

  /** The first version of a write's batch, or the floor's if that is later. A batch's keys have consecutive versions. */
  private *startOfBatch({ version, timestamp }: IndexEntry): Job<number> {
    const continued = new Set<number>()
    const isBefore = (entry: IndexEntry): boolean => entry.version < version
    const isNear = (entry: IndexEntry): boolean =>
      entry.timestamp === timestamp || entry.version === this.floor.version
    yield* this.near({ isBefore, isNear }, (key, entry) => {
      if (isNear(entry) && isBefore(entry) && this.continues(key, entry)) continued.add(entry.version)
    })
    while (continued.has(version - 1)) version--
    return version
  }

  /** Raises the floor as a compaction would, so that an answer never depends on when one last ran. */
  private *applyLimitOnVersions(): Job {
    const { floor, now, present } = this
    const rules = {
      versions: this.limits.versions,
      ageMs: Infinity,
      now,
      version: present.version,
      mayForget: false,
    }
    const pruner = new Pruner(rules, () => {})
    yield* present.sort()
    yield* visitAll(present.layers.cursors(present.end, false), (key, entry) => pruner.add(key, entry))
    const { version, time } = pruner.pruned.prunedThrough
    floor.version = Math.max(floor.version, version)
    floor.time = Math.max(floor.time, time)
  }

  /** Among the writes from the floor on: the last that `isBefore`, and the first that is not. `time` is as in a `Boundary`. */
  private *around(
    isBefore: (entry: IndexEntry) => boolean,
    time?: number,
  ): Job<{ last: Write | undefined; next: IndexEntry | undefined }> {
    let last: Write | undefined
    let next: IndexEntry | undefined
    yield* this.near({ isBefore, time }, (key, entry) => {
      if (!isBefore(entry)) {
        if (!next || entry.version < next.version) next = (next ?? new IndexEntry()).assign(entry)
      } else if (!last || entry.version > last.entry.version) last = (last ?? new Write()).assign(key, entry)
    })
    return { last, next }
  }

  private *near(boundary: Omit<Boundary, 'floor'>, visit: Visit): Job {
    yield* visitNear(this.present, { ...boundary, floor: this.floor.version }, (key, entry) => {
      if (entry.hasRecord && entry.version >= this.floor.version) visit(key, entry)
    })
    this.present.requireSound()
  }

  /** Whether more of its batch follows a write. */
  private continues({ keyBlock, keyStart, keySize }: KeySpan, entry: IndexEntry): boolean {
    this.present.requireSound()
    return this.parts.records.read(entry, this.key.loadFrom(keyBlock, keyStart + 1, keySize - 1)).continues
  }

  private gone(): FirkinError {
    const { point, earliest } = this
    const when = point.version === undefined ? nameTime(point.time) : `version ${point.version}`
    return versionGone(
      `The store as it was at ${when} is no longer kept in full. Its whole past begins at ${nameTime(earliest)}, ` +
        'and wider limits for "history" keep more from now on.',
    )
  }
}

function nameTime(time: number): string {
  return new Date(time).toJSON() ?? String(time)
}
